"""What a plot is asked with, and what it is between the fetching of its rows and their drawing.

Those are two steps, so that the catalogue is not held while a figure is made.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis import named, query_files
from ringdb.analysis.comparison import Comparison
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.views import without_macros
from ringdb.errors import UsageError, warn
from ringdb.pictures.plots.paper import Paper

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = dict[str, list[dict[str, Any]]]
"""The rows of each dataset, keyed by its name."""


_IN_PS = re.compile(r"\.(xtc|trr|gro|nc|ncdf)(\.\w+)?$", re.IGNORECASE)
MAX_DATASETS = 12
"""More than this cannot be told apart in one figure."""


@dataclass(frozen=True, kw_only=True)
class PlotOptions(Comparison):
    """The options of `ringdb plot` that choose its rows. Each kind of plot takes some of them."""

    fit: str | tuple[float, float] | None = None
    as_given: bool = False
    """Whether the datasets were named, and so give their order to the groups of `by`."""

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
    draw: Callable[[Paper, Rows], None]
    if_empty: str

    def figure(self, paper: Paper | None = None) -> "Figure":
        return (paper or Paper()).drawn(
            lambda paper: self.draw(paper, self.data) if self.data else paper.say(self.if_empty)
        )


def first_few(items: list[Any]) -> list[Any]:
    """As many datasets, or groups of them, as a figure has room for."""
    if len(items) > MAX_DATASETS:
        warn(
            f"Only the first {MAX_DATASETS} of {len(items)} datasets are plotted. Name the ones that you want"
        )
    return items[:MAX_DATASETS]


def time_label(datasets: Sequence[Dataset]) -> str:
    """For an axis of `structures.time`. Only some formats are sure to have it in picoseconds."""
    is_known = (dataset.options["dt"] or all(map(_IN_PS.search, dataset.sources)) for dataset in datasets)
    return "time (ps)" if all(is_known) else "time"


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


def by_dataset(rows: DuckDBPyRelation | list[dict[str, Any]], names: Iterable[str]) -> Rows:
    """The rows of each of these datasets that has any, in their order."""
    data: Rows = {name: [] for name in names}
    for row in rows if isinstance(rows, list) else rows.to_dicts():
        data.get(row["dataset"], []).append(row)
    return {name: rows for name, rows in data.items() if rows}
