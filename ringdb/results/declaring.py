"""What a module gives to add a kind of result.

Every command imports these modules, so they import NumPy, Arrow, RDKit and the engine inside their functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pyarrow as pa
    from duckdb import DuckDBPyConnection

    from ringdb.results.bundle import Bundle

Options = Mapping[str, Any]
"""A dataset's options as they are stored, with those that are younger than it turned off."""
Settings = dict[str, Any]
"""What a result was computed with, as JSON holds it."""
Ask = Callable[[str], tuple[Any, ...]]
"""Gives the first row of a query, in which `$dataset` is the name of the dataset."""

ATOMS = "BIGINT[]"


class Column(NamedTuple):
    name: str
    type: str
    """As DuckDB spells it."""
    comment: str


OWNER = (
    Column("dataset", "VARCHAR", "The dataset's name."),
    Column("structure", "BIGINT", "The position of the record or frame in the input, from 0."),
)
ORIGINALS = Column(
    "originals", ATOMS, "For each of its atoms, the atom of the input cell; NULL if that was not repeated."
)
DATASET_KEY = {OWNER[0].name: OWNER[0].comment}
STRUCTURE_KEY = {column.name: column.comment for column in OWNER}
"""The first columns of a view."""


class Table(NamedTuple):
    """A column called `shape` refers to `shapes`, and `name` beside it repeats the name from there."""

    name: str
    comment: str
    columns: tuple[Column, ...]
    id: str | None = None
    """The column that numbers the rows of a structure from 0."""
    noun: tuple[str, str] | None = None
    """One row and several in words, if the summary of a load is to count them."""

    def has(self, column: str) -> bool:
        return any(each.name == column for each in self.columns)


def table(
    name: str, comment: str, *columns: Column, id: str | None = None, noun: tuple[str, str] | None = None
) -> Table:
    """A table that joins any other of its kind with `USING (dataset, structure)`."""
    return Table(name, comment, (*OWNER, *columns), id, noun)


class Macro(NamedTuple):
    """A stored function."""

    name: str
    parameters: str | None
    """None for one that takes nothing and returns rows."""
    comment: str
    body: str


class View(NamedTuple):
    """A stored query, with a comment for each of its columns, in order.

    Count in whole numbers first and divide by `cells` last, which keeps the sums exact. Give a UNION only
    two branches: the file stores a longer one regrouped, which `check` takes for a change. Use no WITH,
    since DuckDB 1.4.0 cannot read one back from within a subquery.
    """

    name: str
    comment: str
    columns: dict[str, str]
    query: str


class RingKind(NamedTuple):
    """A way to count rings by size. `ring_sizes`, `ring_rates`, `compare --rings` and the plots follow."""

    name: str
    """As in `n_{name}` and `{name}_per_atom`."""
    title: str
    """What a legend calls its rings."""
    comment: str
    counts: str
    """A query for `dataset`, `structure`, `size` and `n`. Rows of the same size add up."""
    result: str
    option: str
    """The result that counts it, and its setting for the largest size. If that is unset, there is none."""
    per_cell: bool = False
    """Whether `n` is per input cell, and not for the whole supercell."""
    compared: bool = True
    """Whether `compare --rings` and the plots show it."""


class Result(NamedTuple):
    """A kind of result. Nothing outside its module needs to name it, but the list in `__init__`.

    A load makes it if it has `rows`, and it is made later from stored rows if it has `derive`. A dataset that
    lacks it has no rows in its tables, and NULL in its columns.
    """

    name: str
    """As `dataset_results` records it, so it is part of the format."""
    what: str
    """In words, for a message that a dataset has no such thing."""
    advice: str
    """How to get it. For a result of a load, how to load: `with --cages 12`. Otherwise a whole sentence."""
    needs: tuple[str, ...] = ()
    """The results that a dataset must have with it. They come before it in the list."""
    options: tuple[str, ...] = ()
    """The options of `load` that are its settings. A dataset that lacks it is free to take other values."""
    wanted: Callable[[Options], bool] = lambda options: False
    """Whether a load's options ask for it. A load also makes all that those results need."""
    rows: Callable[[Bundle], Mapping[str, pa.Table]] | None = None
    """Its tables for a batch, from `Bundle.table`. Its `structure_columns` come under `structures`."""
    derive: Callable[[DuckDBPyConnection, str, Settings], None] | None = None
    """Inserts its rows for the dataset of this name. It runs again whenever the dataset's rows change.

    It raises `RingdbError` for a dataset that cannot have it.
    """
    tables: tuple[Table, ...] = ()
    structure_columns: tuple[Column, ...] = ()
    macros: tuple[Macro, ...] = ()
    views: tuple[View, ...] = ()
    ring_kinds: tuple[RingKind, ...] = ()
    preparation: str = ""
    """SQL that `check` runs before the rules, to make tables for them."""
    rules: Mapping[str, str | Callable[[DuckDBPyConnection], str]] = {}
    """For each fault, a query for the `dataset` and `structure` that have it, or a function that gives one.

    A rule is for the datasets that have this result, and all the tables that its query reads.
    """
    dataset_rules: Mapping[str, str] = {}
    """The same for faults that lie across structures. These see the whole catalogue, and not a slice."""
    notes: Callable[[Ask, Options], Iterable[str | Warning]] = lambda ask, options: ()
    """Lines for the summary of a load, from what is stored. A `RingdbWarning` is issued instead."""


def asking(connection: DuckDBPyConnection, dataset: str) -> Ask:
    return lambda query: connection.execute(query, {"dataset": dataset}).fetchall()[0]


def includes(options: Options, part: str) -> bool:
    """Whether `--only` leaves a part in."""
    return options["only"] is None or part in options["only"]


def datasets_with(result: str) -> str:
    """A query for the names of the datasets that have a result."""
    return f"SELECT dataset FROM dataset_results WHERE result = '{result}' AND ready"


def with_cells(rows: str) -> str:
    """Add `cells` to the rows. Most structures are not repeated, so the join is with the few that are."""
    # DuckDB 2.0 drops a LIMIT above an outer join whose other side it can prove empty. Of whole numbers this
    # test is `cells > 1`, in a form that it cannot decide ahead. An inner join would take four times as long.
    return f"""(
        SELECT found.*, coalesce(cells, 1) AS cells
        FROM {rows} AS found
        LEFT JOIN (SELECT dataset, structure, cells FROM structures WHERE cells > 1 + random() / 2)
        AS repeated USING (dataset, structure))"""
