"""What to call the shapes of a catalogue, and the other things that are compared, where people read them."""

from collections.abc import Iterable
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.shapes.bicycles import descriptor
from ringdb.shapes.named import by_key
from ringdb.shapes.symbols import label_of

_SHAPES = """
    SELECT shape, key, name, family FROM shapes LEFT JOIN (
        SELECT shape, arg_max(size || '^' || n_faces, (n_faces, size)) AS family FROM polyhedra
        WHERE shape IN (SELECT unnest($1::VARCHAR[])) GROUP BY shape
    ) USING (shape) WHERE shape IN (SELECT unnest($1::VARCHAR[]))"""


def labels(
    connection: DuckDBPyConnection, shapes: Iterable[str], *, beside_name: bool = False
) -> dict[str, str]:
    """What `label_of` calls each SMILES. `beside_name`, even a named bicycle has its descriptor."""
    found = {smiles: descriptor(smiles) or smiles for smiles in shapes}
    for smiles, key, stored_name, family in connection.sql(_SHAPES, params=[list(found)]).fetchall():
        # The shape may have got its name since it was stored.
        name = by_key()[key].shape.name if key in by_key() else stored_name
        found[smiles] = (beside_name and descriptor(smiles)) or label_of(smiles, key, name, family)
    return found


def with_captions(connection: DuckDBPyConnection, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows of a comparison, each with a `caption` for its thing."""
    firsts = [next(iter(row.items())) for row in rows]
    shapes = {value for key, value in firsts if key in ("shape", "label") and isinstance(value, str)}
    called = labels(connection, shapes) if shapes else {}
    for row, (key, value) in zip(rows, firsts, strict=True):
        if key == "size":
            row["caption"] = f"size {value}"
        elif key == "symbol" and row["name"]:
            row["caption"] = f"{row['name']}, {value}"
        elif value is None:
            row["caption"] = "(large)" if key == "shape" else "NULL"
        else:
            row["caption"] = row.get("name") or called.get(str(value), str(value))
    return rows
