"""What `track` follows, and where it is stored."""

from typing import NamedTuple

from ringdb.results.classes import COUNTED


class Kind(NamedTuple):
    result: str
    """What a dataset must have."""
    plural: str
    rows: str
    """A query for its objects. `weight` is about their atoms, and `{max_ring}` is to be filled in."""


_SOLID = (
    "dataset, structure, shape, name, coalesce(originals, atoms) AS atoms, originals, 4 * n_faces AS weight"
)
KINDS = {
    "ring": Kind(
        "sli_classes",
        "rings",
        f"""SELECT *, sli_id AS id, size::VARCHAR AS label, NULL::VARCHAR AS shape, NULL::VARCHAR AS name,
                   n_rings * size AS weight
            FROM ({COUNTED.body}) WHERE size <= {{max_ring}}""",
    ),
    "polyhedron": Kind(
        "polyhedra",
        "polyhedra",
        f"SELECT {_SOLID}, polyhedron_id AS id, shape AS label FROM polyhedra WHERE shape IS NOT NULL",
    ),
    "cage": Kind(
        "cages", "closed cages", f"SELECT {_SOLID}, cage_id AS id, symbol AS label FROM closed_cages"
    ),
}


def followed(kind: str) -> str:
    """A query for the datasets in which a kind can be followed.

    Under `--only`, release 0.2.0 did not store which atoms of the input those of a supercell are.
    """
    having = "SELECT dataset FROM dataset_results WHERE ready AND result ="
    query = f"{having} '{KINDS[kind].result}'"
    if kind == "ring":
        return query
    return f"""{query} AND (dataset IN ({having} 'atoms') OR dataset NOT IN (
        SELECT dataset FROM ({KINDS[kind].rows}) JOIN structures USING (dataset, structure)
        WHERE cells > 1 AND originals IS NULL))"""
