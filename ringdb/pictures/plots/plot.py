"""What a plot is asked with, and what it is between the fetching of its rows and their drawing.

Those are two steps, so that the catalogue is not held while a figure is made.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis import named, query_files
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.views import without_macros
from ringdb.errors import UsageError
from ringdb.pictures.style import Drawing, house_style, notice

Rows = dict[str, list[dict[str, Any]]]
"""The rows of each dataset, keyed by its name."""


@dataclass(frozen=True)
class PlotOptions:
    """The options of `ringdb plot`. Each kind of plot takes some of them."""

    fit: str | tuple[float, float] | None = None
    shape: Any = None
    top: int | None = None
    by: str | None = None
    rings: bool = False
    frames: str | slice | None = None
    cages: bool = False
    ring_systems: bool = False

    def fit_range(self) -> tuple[float, float] | None:
        """The sizes to fit power laws to, if any were given."""
        if not self.fit:
            return None
        try:
            low, high = map(float, self.fit.split(":") if isinstance(self.fit, str) else self.fit)
            if 0 < low < high:
                return low, high
        except (ValueError, TypeError):
            pass
        raise UsageError(f"--fit takes a rising range of ring sizes, such as 15:40, not {self.fit!r}")


@dataclass(frozen=True)
class Plot:
    """A figure that is ready to be drawn."""

    data: Rows
    """Empty if there is nothing to draw."""
    sql: str
    draw: Callable[[Rows], Drawing]
    if_empty: str

    def figure(self) -> Drawing:
        with house_style():
            return self.draw(self.data) if self.data else notice(self.if_empty)


def listed(names: Iterable[str]) -> str:
    """Names as SQL, for `IN (...)`."""
    return ", ".join(map(literal, names)) or "NULL"


def run_named(
    connection: DuckDBPyConnection, name: str, datasets: Sequence[Dataset], **given: Any
) -> tuple[Rows, str]:
    """The rows of a named query, and its SQL with the parameters written out."""
    query = query_files.find_query(name)
    values = named.prepare(connection, query, given, datasets=datasets)
    rows = by_dataset(
        connection.sql(without_macros(query.text), params=values), [dataset.name for dataset in datasets]
    )
    return rows, query_files.with_literals(query.text, values)


def by_dataset(relation: DuckDBPyRelation, names: Iterable[str]) -> Rows:
    """The rows of each of these datasets that has any, in their order."""
    data: Rows = {name: [] for name in names}
    for row in relation.to_dicts():
        data.get(row["dataset"], []).append(row)
    return {name: rows for name, rows in data.items() if rows}
