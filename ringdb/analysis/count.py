"""Count one shape as polyhedra, whole pi classes and closed cages, or one symbol as closed cages."""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis import bounds
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.catalogue.quoting import literal
from ringdb.errors import warn
from ringdb.shapes.lookup import Shape, identify_in
from ringdb.shapes.symbols import label_of, parse_symbol

_COLUMNS = ("polyhedra", "pi_classes", "closed_cages")
"""Each counts rows of the table of its name."""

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
       closed_cages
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
        return _count(connection, datasets, f"symbol = {literal(symbol)}", known, "closed_cages")
    # Only the columns that the shape can be in get warnings.
    known = {table: [dataset for dataset in datasets if dataset.has(table)] for table in _COLUMNS}
    if faces := bounds.polyhedron_faces(connection, shape):
        for table in ("polyhedra", "pi_classes"):
            known[table] = [dataset for dataset in known[table] if dataset.reach(table) >= faces[0]]
    if not bounds.is_only_a_cage(connection, shape):
        warn_about_polyhedron(connection, having(datasets, "polyhedra", "pi_classes"), shape)
    if symbol := bounds.symbol_as_cage(connection, shape):
        known["closed_cages"] = bounds.searched_for_cage(connection, datasets, symbol)
    return _count(connection, datasets, f"shape = {literal(shape.smiles)}", known, "polyhedra")


def _count(
    connection: DuckDBPyConnection,
    datasets: Sequence[Dataset],
    condition: str,
    known: dict[str, list[Dataset]],
    rated: str,
) -> DuckDBPyRelation:
    rows = [
        f"SELECT dataset, structure, '{table}' AS source FROM {table} WHERE {condition}"
        + " AND n_independent > 0" * (table == "pi_classes")
        for table in known
    ]
    sums = (
        f"CASE WHEN list_contains(${table}::VARCHAR[], dataset) THEN coalesce(sum({table} / cells), 0) END"
        f" AS {table}"
        for table in _COLUMNS
    )
    query = _COUNT.format(
        rows=" UNION ALL ".join(rows),
        tallies=", ".join(f"count(*) FILTER (source = '{table}') AS {table}" for table in _COLUMNS),
        sums=", ".join(sums),
        rated=rated,
    )
    lists = {"datasets": datasets} | {table: known.get(table, []) for table in _COLUMNS}
    params = {key: [dataset.name for dataset in members] for key, members in lists.items()}
    return connection.sql(query, params=params).materialize()


def warn_about_polyhedron(connection: DuckDBPyConnection, datasets: Sequence[Dataset], shape: Shape) -> None:
    """Say when the number of polyhedra of this shape is in doubt, or is zero by definition."""
    if faces := bounds.polyhedron_faces(connection, shape):
        bounds.warn_if_polyhedra_missed(connection, datasets, faces)
        bounds.warn_if_box_reaches(connection, datasets, faces[0])
        return
    name = shape.smiles if not shape.name and len(shape.smiles) < 60 else label_of(shape.key, shape.name)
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
