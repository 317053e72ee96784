"""What a comparison can be about. Each subject is a SQL statement of counts, and so may people's own be."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.analysis import bounds
from ringdb.analysis.comparison import Comparison
from ringdb.analysis.own_counts import OWN_COUNTS, count_own
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.quoting import literal
from ringdb.errors import UsageError
from ringdb.results import RING_KINDS
from ringdb.results.declaring import RingKind
from ringdb.shapes.lookup import identify_in
from ringdb.shapes.named import by_key
from ringdb.shapes.symbols import faces_in, parse_symbol

ALL = "all"
"""The label of a total."""


@dataclass(frozen=True)
class Subject:
    """Things that are counted in each structure, as pieces of SQL."""

    things: str
    """What to call them."""
    needs: tuple[str, ...]
    """The results that a dataset must have."""
    keys: tuple[str, ...]
    """The columns that tell one thing from another."""
    counts: str
    """A query with a row for each structure and thing in it: dataset, structure, the keys, `n`, and
    `longest`, the size of its largest ring. An `n` of NULL is unknown. It reads tables, for speed."""
    columns: str
    """How the result starts."""
    per_cell: bool = False
    """Whether `n` is per input cell, and not for the whole supercell."""
    wanted: dict[str, int] | None = None
    """If set, the only values of the one key, each with its `longest`. They get rows even where unseen."""
    is_total: str = "false"
    """Whether a thing is the sum of the others."""
    last_columns: str = ""
    names: str | None = None
    """A query for the keys and `name`."""
    structures: str = "true"
    """Which rows of `structures` were searched."""
    reach: Callable[[Dataset], dict[str, float]] = lambda dataset: {"": math.inf}
    """For a dataset, the ring size up to which each kind of thing was searched for."""
    kind: str = "''"
    """The kind of a thing, from its keys. The commonest, and fractions, are taken within each kind."""
    in_box: str = "true"
    """Whether a thing is counted in the periodic box, and not in the infinite network."""
    order: str = "is_total, place"
    lists_unknown: bool = True
    """Whether what a dataset was not searched for gets a row of NULL, and not no row."""
    unaffected_by: tuple[str, ...] = ()
    """Options in which datasets may differ and still be compared fairly."""
    warn: Callable[[DuckDBPyConnection, Sequence[Dataset]], None] = lambda connection, datasets: None
    """Says where the counts may be too low."""


_NAMED = ", ".join(f"({literal(key)}, {literal(known.shape.name)})" for key, known in by_key().items())
POLYHEDRA = Subject(
    things="polyhedra",
    needs=("polyhedra",),
    keys=("shape",),
    counts="""
        SELECT dataset, structure, shape, count(*) AS n, max(size) AS longest FROM polyhedra GROUP BY ALL""",
    # A shape may have got its name since it was stored.
    names=f"""
        SELECT shape, max(coalesce(known, name)) AS name
        FROM shapes LEFT JOIN (VALUES {_NAMED}) AS named(key, known) USING (key) GROUP BY shape""",
    columns="shape, name",
    reach=lambda dataset: {"": dataset.reach("polyhedra")},
    unaffected_by=("cages", "only"),
    warn=bounds.warn_if_polyhedra_missed,
)
_FAMILIES = replace(
    POLYHEDRA,
    keys=("family",),
    counts=f"""
        SELECT dataset, structure, coalesce(size || '^' || n_faces, '{ALL}') AS family, count(*) AS n,
               max(size) AS longest
        FROM polyhedra GROUP BY GROUPING SETS ((dataset, structure, size, n_faces), (dataset, structure))""",
    names=None,
    columns="family",
    is_total=f"family = '{ALL}'",
)
CAGES = Subject(
    things="closed cages",
    needs=("cages",),
    keys=("symbol",),
    counts=r"""
        SELECT *, regexp_extract(symbol, '(\d+)(\^\d+)?$', 1)::INTEGER AS longest
        FROM (SELECT dataset, structure, symbol, count(*) AS n FROM closed_cages GROUP BY ALL)""",
    # Cages of one symbol can differ in shape.
    names="""
        SELECT symbol, min(name) AS name FROM closed_cages SEMI JOIN compared_members USING (dataset)
        GROUP BY symbol HAVING count(name) = count(*) AND count(DISTINCT name) = 1""",
    columns="symbol, name",
    reach=lambda dataset: {"": bounds.longest_cage_face(dataset)},
    unaffected_by=("max_faces", "wrapping_rings", "only"),
    warn=bounds.warn_if_cages_missed,
)
_RING_SYSTEMS = Subject(
    things="ring systems",
    needs=("chemistry",),
    keys=("smiles",),
    counts="""
        SELECT dataset, structure, smiles, count(*) AS n, 0 AS longest FROM chem_ring_systems GROUP BY ALL""",
    columns="smiles",
    last_columns="100 * holders / nullif(n_structures, 0) AS percent_with,",
    structures="n_aromatic_rings IS NOT NULL",
    unaffected_by=("cages", "max_faces", "max_ring", "wrapping_rings", "only"),
)


def _rings(names: Sequence[str]) -> Subject:
    """The sizes of these kinds of ring, or of all."""
    known = {kind.name: kind for kind in RING_KINDS}
    for name in set(names) - known.keys():
        raise UsageError(f"--kind takes {', '.join(known)}, not {name!r}")
    kinds = [known[name] for name in dict.fromkeys(names)] or [kind for kind in RING_KINDS if kind.compared]
    infinite = [literal(kind.name) for kind in RING_KINDS if kind.per_cell]
    unboxed = ("max_ring", "wrapping_rings") if all(kind.per_cell for kind in kinds) else ()
    return Subject(
        things=kinds[0].title if len(kinds) == 1 else "rings",
        needs=tuple(kind.result for kind in kinds) if names else ("counts",),
        keys=("rings", "size"),
        counts=" UNION ALL ".join(map(_rings_of_kind, kinds)),
        columns="size, rings",
        reach=lambda dataset: {kind.name: dataset.reach(kind.result, kind.option) for kind in kinds},
        kind="rings",
        in_box=f"rings NOT IN ({', '.join(infinite)})",
        order=f"list_position([{', '.join(literal(kind.name) for kind in kinds)}], rings), size",
        lists_unknown=False,
        unaffected_by=("cages", "max_faces", "only", *unboxed),
    )


def _rings_of_kind(kind: RingKind) -> str:
    n, cells = ("n * cells", "JOIN structures USING (dataset, structure)") if kind.per_cell else ("n", "")
    return f"""
        SELECT dataset, structure, {literal(kind.name)} AS rings, size, sum({n})::DOUBLE AS n, size AS longest
        FROM ({kind.counts}) {cells} GROUP BY dataset, structure, size"""


def _own(connection: DuckDBPyConnection, sql: Any) -> Subject:
    needs, columns = count_own(connection, sql)

    def warn(connection: DuckDBPyConnection, datasets: Sequence[Dataset]) -> None:
        for subject in (POLYHEDRA, CAGES):
            if subject.needs[0] in needs:
                subject.warn(connection, datasets)

    label = "label" if "label" in columns else f"'{ALL}'"
    return Subject(
        things="count",
        needs=tuple(needs),
        keys=("own_label",),
        counts=f"SELECT dataset, structure, {label} AS own_label, n, 0 AS longest FROM {OWN_COUNTS}",
        columns="own_label AS label",
        per_cell="n" in columns,
        wanted=None if "label" in columns else {ALL: 0},
        unaffected_by=(
            "only",
            *["cages"] * ("cages" not in needs),
            *["max_faces"] * ("polyhedra" not in needs),
        ),
        warn=warn,
    )


def choose_subject(connection: DuckDBPyConnection, asked: Comparison) -> Subject:
    """The subject that the options choose. With none it is polyhedra, unless the shapes can only be cages."""
    switches = {name: getattr(asked, name) for name in ("rings", "cages", "ring_systems", "families")}
    switches |= {"rings": asked.rings or bool(asked.kinds), "sql": asked.sql is not None}
    chosen = [name for name, on in switches.items() if on]
    flags = " and ".join(f"--{name.replace('_', '-')}" for name in chosen)
    if len(chosen) > 1:
        raise UsageError(f"A comparison has one subject, but {flags} are given. Choose one")
    if asked.shapes and chosen not in ([], ["cages"], ["families"]):
        raise UsageError(f"--shape chooses polyhedra, families or closed cages, and does not go with {flags}")
    if chosen == ["sql"]:
        return _own(connection, asked.sql)
    if chosen in (["rings"], ["ring_systems"]):
        return _RING_SYSTEMS if asked.ring_systems else _rings(asked.kinds)
    if not chosen and any(bounds.means_cages(connection, shape) for shape in asked.shapes):
        chosen = ["cages"]
    subject = _FAMILIES if asked.families else CAGES if chosen else POLYHEDRA
    wanted = dict(_key_of(connection, subject, shape) for shape in asked.shapes)
    return replace(subject, wanted=wanted or None)


def _key_of(connection: DuckDBPyConnection, subject: Subject, what: Any) -> tuple[str, int]:
    """What a subject calls a shape, a symbol or a family, and the size of its largest ring."""
    if subject is CAGES:
        symbol = bounds.symbol_of(connection, what)
        return symbol, max(faces_in(symbol))
    if subject is _FAMILIES and (what == ALL or parse_symbol(what)):
        faces = faces_in(family := parse_symbol(what) or "0")
        if len(faces) > 1:
            raise UsageError(
                f"The faces of a family have one size, as in 6^3. {family} is a symbol of --cages"
            )
        return (ALL if what == ALL else family), max(faces)
    shape = identify_in(connection, what)
    if (found := bounds.polyhedron_faces(connection, shape)) is None:
        raise UsageError(f"{what} is not a single polyhedron. `ringdb count` gives its whole pi classes")
    return ("{}^{}".format(*found) if subject is _FAMILIES else shape.smiles), found[0]
