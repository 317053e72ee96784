"""Where counts are those of a periodic box, and not of the infinite network."""

from collections.abc import Mapping, Sequence

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset
from ringdb.errors import warn
from ringdb.results import RESULTS, RING_KINDS
from ringdb.text import some_names

BOX_MATTERS_FROM = "least(shortest_wrap, box_limit)"
"""The ring size from which they are, for a row of `structures`. NULL where the box affects no size."""


def box_matters_from(connection: DuckDBPyConnection, datasets: Sequence[Dataset]) -> dict[str, int]:
    """The least such size in each of the datasets that has one."""
    query = f"""
        SELECT dataset, min({BOX_MATTERS_FROM}) AS size FROM structures WHERE list_contains(?, dataset)
        GROUP BY dataset HAVING size IS NOT NULL ORDER BY dataset
    """
    return dict(connection.sql(query, params=[[dataset.name for dataset in datasets]]).fetchall())


def warn_if_box_matters(sizes: Mapping[str, int], every_kind: Sequence[Dataset] = ()) -> None:
    """Say that an answer holds ring sizes from these up, which are given by dataset.

    For the datasets `every_kind` it has all kinds of ring that they have, of which some need no box.
    """
    holders: dict[int, list[str]] = {}
    for name, size in sizes.items():
        holders.setdefault(size, []).append(name)
    if holders:
        places = [f"from ring size {size} in {some_names(names)}" for size, names in sorted(holders.items())]
        more = " and later in others" if places[5:] else ""
        free = [k.title for k in RING_KINDS if k.per_cell and any(d.has(k.result) for d in every_kind)]
        counts = "The basis and the relevant rings" if free else "Counts"
        warn(
            f"{counts} depend on the periodic box {', '.join(places[:5])}{more}. Trust only those of smaller "
            f"rings, or use a larger box" + f". It does not affect {' or '.join(free)}" * bool(free)
        )


def warn_if_rings_reach_box(connection: DuckDBPyConnection, datasets: Sequence[Dataset]) -> None:
    """Warn for the datasets that have rings of a size that depends on the box."""
    if sizes := box_matters_from(connection, datasets):
        query = """SELECT dataset, max(size) FROM ring_rates
                   WHERE list_contains(?, dataset) AND relevant_per_atom > 0 GROUP BY dataset"""
        longest = dict(connection.sql(query, params=[list(sizes)]).fetchall())
        warn_if_box_matters(
            {name: size for name, size in sizes.items() if size <= longest.get(name, 0)}, datasets
        )


def warn_if_cages_do_not_fit(connection: DuckDBPyConnection, datasets: Sequence[Dataset], what: str) -> None:
    """Say where polyhedra or closed cages, as `what` calls them, may be missing for want of room."""
    query = "SELECT DISTINCT dataset FROM structures WHERE NOT cages_fit AND list_contains(?, dataset)"
    if rows := connection.sql(query, params=[[dataset.name for dataset in datasets]]).fetchall():
        warn(
            f"The count of {what} is a lower bound in {some_names(sorted(name for (name,) in rows))}: some "
            "reach round the periodic box (structures.cages_fit). A larger --supercell finds them"
        )


def with_originals(connection: DuckDBPyConnection, datasets: Sequence[Dataset], result: str) -> list[Dataset]:
    """The datasets that can name the input's atoms of their polyhedra or cages. Warns of the others."""
    query = f"""
        SELECT DISTINCT dataset FROM {RESULTS[result].tables[0].name}
        JOIN structures USING (dataset, structure)
        WHERE cells > 1 AND originals IS NULL AND list_contains(?::VARCHAR[], dataset) ORDER BY dataset"""
    doubtful = [dataset.name for dataset in datasets if dataset.kind == "frames" and not dataset.has("atoms")]
    if names := [name for (name,) in connection.sql(query, params=[doubtful]).fetchall()]:
        warn(
            f"Left out: {some_names(names)}. An earlier release did not keep the atoms of a supercell under "
            f"--only, so nothing can be followed there. Load again with --replace"
        )
    return [dataset for dataset in datasets if dataset.name not in names]
