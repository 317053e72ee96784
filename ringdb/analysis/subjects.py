"""What a comparison can be about. A new subject is one more declaration: `compare` names none of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.analysis.bounds import longest_cage_face, warn_if_cages_missed, warn_if_polyhedra_missed
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.views import without_macros
from ringdb.errors import UsageError
from ringdb.results import RING_KINDS
from ringdb.results.declaring import RingKind
from ringdb.shapes.named import by_key


@dataclass(frozen=True)
class Subject:
    """Things that are counted in each structure, as pieces of SQL."""

    reads: str
    """The table or view that a dataset must have."""
    keys: tuple[str, ...]
    """The columns that tell one thing from another."""
    counts: str
    """A query for dataset, structure, the keys, `n` in the whole supercell, and `longest`: the size of the
    thing's largest ring. It reads tables, since the views are slower."""
    columns: str
    """How the result starts."""
    last_columns: str = ""
    names: str | None = None
    """A query for the keys and `name`."""
    structures: str = "true"
    """Which rows of `structures` were searched."""
    reach: Callable[[Dataset], dict[str, float]] = lambda dataset: {"": math.inf}
    """For a dataset, the ring size up to which each kind of thing was searched for."""
    kind: str = "''"
    """The kind of a thing, from its keys. The commonest are chosen within each kind."""
    order: str = "place"
    lists_unknown: bool = True
    """Whether what a dataset was not searched for gets a row of NULL, and not no row."""
    unaffected_by: tuple[str, ...] = ()
    """Options in which datasets may differ and still be compared fairly."""
    warn: Callable[[DuckDBPyConnection, Sequence[Dataset]], None] = lambda connection, datasets: None
    """Says where the counts may be too low."""

    def pieces(self) -> dict[str, Any]:
        """The fields as they go into a query."""
        same = " AND ".join(f"names.{key} = rates.{key}" for key in self.keys)
        name = f"(SELECT name FROM ({self.names}) AS names WHERE {same})" if self.names else "NULL::VARCHAR"
        return vars(self) | {
            "keys": ", ".join(self.keys),
            "counts": without_macros(self.counts),
            "name": name,
        }


_KINDS = [kind for kind in RING_KINDS if kind.compared]
_NAMED = ", ".join(f"({literal(key)}, {literal(known.shape.name)})" for key, known in by_key().items())


def _rings(kind: RingKind) -> str:
    n, cells = ("n * cells", "JOIN structures USING (dataset, structure)") if kind.per_cell else ("n", "")
    return f"""
        SELECT dataset, structure, {literal(kind.name)} AS rings, size, sum({n})::DOUBLE AS n, size AS longest
        FROM ({kind.counts}) {cells} GROUP BY dataset, structure, size"""


POLYHEDRA = Subject(
    reads="polyhedra",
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
    warn=warn_if_polyhedra_missed,
)
OTHERS = {
    "rings": Subject(
        reads="ring_sizes",
        keys=("rings", "size"),
        counts=" UNION ALL ".join(map(_rings, _KINDS)),
        columns="size, rings",
        reach=lambda dataset: {kind.name: dataset.reach(kind.result, kind.option) for kind in _KINDS},
        kind="rings",
        order=f"list_position([{', '.join(literal(kind.name) for kind in _KINDS)}], rings), size",
        lists_unknown=False,
        unaffected_by=("cages", "max_faces", "only"),
    ),
    "cages": Subject(
        reads="closed_cages",
        keys=("symbol",),
        counts=r"""
            SELECT *, regexp_extract(symbol, '(\d+)(\^\d+)?$', 1)::INTEGER AS longest
            FROM (SELECT dataset, structure, symbol, count(*) AS n FROM closed_cages GROUP BY ALL)""",
        # Cages of one symbol can differ in shape.
        names="""
            SELECT symbol, min(name) AS name FROM closed_cages SEMI JOIN members USING (dataset)
            GROUP BY symbol HAVING count(name) = count(*) AND count(DISTINCT name) = 1""",
        columns="symbol, name",
        reach=lambda dataset: {"": longest_cage_face(dataset)},
        unaffected_by=("max_faces", "wrapping_rings", "only"),
        warn=warn_if_cages_missed,
    ),
    "ring_systems": Subject(
        reads="chem_ring_systems",
        keys=("smiles",),
        counts="""
            SELECT dataset, structure, smiles, count(*) AS n, 0 AS longest
            FROM chem_ring_systems GROUP BY ALL""",
        columns="smiles",
        last_columns="100 * holders / nullif(n_structures, 0) AS percent_with,",
        structures="n_aromatic_rings IS NOT NULL",
        unaffected_by=("cages", "max_faces", "max_ring", "wrapping_rings", "only"),
    ),
}
"""The subjects that a switch chooses, by its keyword."""


def choose_subject(switches: Mapping[str, bool]) -> Subject:
    """The subject whose switch is on. With none, polyhedra."""
    chosen = [name for name, on in switches.items() if on]
    if len(chosen) > 1:
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in chosen)
        raise UsageError(f"A comparison has one subject, but {flags} are given. Choose one")
    return OTHERS[chosen[0]] if chosen else POLYHEDRA
