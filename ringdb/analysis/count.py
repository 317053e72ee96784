"""Count one shape as polyhedra, whole pi classes and closed cages, or one symbol as closed cages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis import bounds
from ringdb.analysis.comparison import Comparison
from ringdb.analysis.estimator import estimate
from ringdb.analysis.groups import choose_groups
from ringdb.analysis.subjects import CAGES, POLYHEDRA, Subject
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.catalogue.quoting import literal
from ringdb.errors import warn
from ringdb.shapes.lookup import Shape, identify_in
from ringdb.shapes.symbols import label_of, parse_symbol

_TABLES = {
    "polyhedra": "polyhedra",
    "pi_classes": "pi_classes",
    "closed_cages": "closed_cages",
    "in_family": "polyhedra",
}
"""The table whose rows each column counts."""

_COUNT = """\
WITH found AS (
    SELECT dataset, structure, {tallies} FROM ({rows}) GROUP BY dataset, structure
), totals AS (
    SELECT dataset, {sums}, count({rated}) FILTER ({rated} > 0) AS n_with,
           count(structure) AS n_structures, sum(n_atoms) AS n_atoms
    FROM datasets LEFT JOIN structures USING (dataset) LEFT JOIN found USING (dataset, structure)
    WHERE list_contains($datasets::VARCHAR[], dataset)
    GROUP BY dataset
)
SELECT dataset, polyhedra, pi_classes,
       CASE WHEN {rated} IS NOT NULL THEN n_with END AS structures_with,
       coalesce({rated} / nullif(n_structures, 0), {rated}) AS per_structure,
       coalesce(1000 * {rated} / nullif(n_atoms, 0), {rated}) AS per_1000_atoms,
       closed_cages, ($errors::DOUBLE[])[list_position($datasets::VARCHAR[], dataset)] AS stderr,
       $family::VARCHAR AS family, in_family
FROM totals
ORDER BY dataset
"""


def count(connection: DuckDBPyConnection, what: Any, names: Sequence[str]) -> DuckDBPyRelation:
    """A row for each of the named datasets, or of all. The rates are of polyhedra, or a symbol's cages."""
    symbol = parse_symbol(what)
    shape = None if symbol else identify_in(connection, what)
    datasets = choose_datasets(connection, names)
    warn_if_unsound(datasets)
    if shape is None:
        known = {"closed_cages": bounds.searched_for_cage(connection, datasets, str(symbol))}
        return _count(connection, datasets, replace(CAGES, wanted={str(symbol): 0}), known)
    # Only the columns that the shape can be in get warnings.
    known = {column: [each for each in datasets if each.has(table)] for column, table in _TABLES.items()}
    faces = bounds.polyhedron_faces(connection, shape)
    for column in ("polyhedra", "pi_classes", "in_family") if faces else ():
        known[column] = [each for each in known[column] if faces and each.reach("polyhedra") >= faces[0]]
    if not faces:
        del known["in_family"]
    if not bounds.is_only_a_cage(connection, shape):
        warn_about_polyhedron(connection, having(datasets, "polyhedra", "pi_classes"), shape)
    if symbol := bounds.symbol_as_cage(connection, shape):
        known["closed_cages"] = bounds.searched_for_cage(connection, datasets, symbol)
    return _count(connection, datasets, replace(POLYHEDRA, wanted={shape.smiles: 0}), known, faces)


def _count(
    connection: DuckDBPyConnection,
    datasets: Sequence[Dataset],
    subject: Subject,
    known: dict[str, list[Dataset]],
    faces: tuple[int, int] | None = None,
) -> DuckDBPyRelation:
    """`subject` wants one thing, and `known` has the datasets in which each column can be counted."""
    rated = "polyhedra" if "polyhedra" in known else "closed_cages"
    same = f"{subject.keys[0]} = {literal(*subject.wanted or ())}"
    conditions = {"pi_classes": f"{same} AND n_independent > 0", "in_family": f"(size, n_faces) = {faces}"}
    rows = [
        f"SELECT dataset, structure, '{column}' AS source FROM {_TABLES[column]} "
        f"WHERE {conditions.get(column, same)}"
        for column in known
    ]
    sums = (
        f"CASE WHEN list_contains(${column}::VARCHAR[], dataset) THEN coalesce(sum({column} / cells), 0) END"
        f" AS {column}"
        for column in _TABLES
    )
    query = _COUNT.format(
        rows=" UNION ALL ".join(rows),
        tallies=", ".join(f"count(*) FILTER (source = '{column}') AS {column}" for column in _TABLES),
        sums=", ".join(sums),
        rated=rated,
    )
    lists = {"datasets": datasets} | {column: known.get(column, []) for column in _TABLES}
    params: dict[str, Any] = {key: [dataset.name for dataset in members] for key, members in lists.items()}
    alone = replace(subject, counts=f"FROM ({subject.counts}) WHERE {same}", names=None)
    estimated = estimate(connection, alone, choose_groups(known[rated], None), Comparison())
    errors = dict(estimated.project("dataset, stderr").fetchall())
    params |= {
        "errors": list(map(errors.get, params["datasets"])),
        "family": faces and "{}^{}".format(*faces),
    }
    return connection.sql(query, params=params).materialize()


def warn_about_polyhedron(connection: DuckDBPyConnection, datasets: Sequence[Dataset], shape: Shape) -> None:
    """Say when the number of polyhedra of this shape is in doubt, or is zero by definition."""
    if faces := bounds.polyhedron_faces(connection, shape):
        bounds.warn_if_polyhedra_missed(connection, datasets, faces)
        bounds.warn_if_box_reaches(connection, datasets, faces[0])
        return
    name = label_of(shape.smiles, shape.key, shape.name)
    if symbol := bounds.symbol_as_cage(connection, shape):
        warn(
            f"{name} is a closed cage ({symbol}) and no polyhedron, and this question is about polyhedra. "
            "Ask `ringdb count` or `ringdb query common_cages`, or the view cage_counts"
        )
    else:
        warn(
            f"{name} is not a single polyhedron, so none is found. "
            "Whole pi classes of this shape are counted in the pi_classes column of `ringdb count`, "
            "and whole ring systems by `ringdb query ring_systems`"
        )
