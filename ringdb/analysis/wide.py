"""Lay a comparison out as a paper prints it: a row for each thing, and a column for each dataset."""

import math
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis.labels import with_captions
from ringdb.catalogue.quoting import identifier


def wide(
    connection: DuckDBPyConnection, rows: DuckDBPyRelation, datasets: list[str], rate: str
) -> DuckDBPyRelation:
    """The rates as text, each with its error. A header says where that is the root of the count."""
    found = with_captions(connection, rows.to_dicts())
    is_rings = "rings" in rows.columns
    keys = rows.columns[: 1 + (is_rings and len({row["rings"] for row in found}) > 1)]
    things: dict[tuple[Any, ...], dict[str, str | None]] = {}
    firsts: dict[tuple[Any, ...], list[Any]] = {}
    for row in found:
        key = tuple(repr(row[name]) for name in keys)
        firsts[key] = [row[name] for name in keys] if is_rings else [row["caption"]]
        things.setdefault(key, {})[row["dataset"]] = with_error(row[rate], row["stderr"])
    by_counts = {row["dataset"] for row in found if row.get("errors") == "counts"}
    names = [*keys, *(f"{name} (√n errors)" if name in by_counts else name for name in datasets)]
    table = [[*firsts[key], *map(cells.get, datasets)] for key, cells in things.items()]
    columns = ", ".join(
        f"unnest(?::{'INTEGER' if k == 0 and is_rings else 'VARCHAR'}[]) AS {identifier(name)}"
        for k, name in enumerate(names)
    )
    values = [[row[k] for row in table] for k in range(len(names))]
    return connection.sql(f"SELECT {columns}", params=values).materialize()


def with_error(value: float | None, error: float | None) -> str | None:
    """Such as `1.05 ± 0.23`: two digits of the error, and the value to the same place, or else to three."""
    if value is None:
        return None
    if not math.isfinite(value) or abs(value) >= 1e15:
        return f"{value:.3g}" + (f" ± {error:.2g}" if error else "")
    has_error = error is not None and 0 < error < math.inf
    leading = int(f"{error:.1e}".partition("e")[2] if has_error else f"{value:.2e}".partition("e")[2])
    places = (1 if has_error else 2) - leading
    if not has_error:
        return f"{value:z.0f}" if value == round(value) else f"{value:z.{max(places, 0)}f}"
    return " ± ".join(f"{round(number or 0, places):z.{max(places, 0)}f}" for number in (value, error))
