"""What a catalogue holds of one dataset, as a load needs to know it."""

from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset, read_datasets
from ringdb.catalogue.opening import reading
from ringdb.results import RESULTS
from ringdb.results.declaring import asking

RejectRow = tuple[int, str, int | None, str, str | None]
_FIRST_REJECT = "(SELECT min((structure, source, line, reason, text)) FROM rejects WHERE dataset = $dataset)"


class Stored(NamedTuple):
    """A dataset, and which records it holds."""

    dataset: Dataset
    positions: range | None
    """Those of its structures and rejects. None if they are not evenly spaced."""
    last_structure: int
    """The position of its last structure, or -1."""
    first_reject: RejectRow | None

    @property
    def is_blank(self) -> bool:
        """Whether its load stopped before it stored a record, so that any load may take the name."""
        return not self.dataset.complete and self.positions == range(0)


class Totals(NamedTuple):
    """A dataset in figures and words, for the summary of a load."""

    rows: dict[str, int]
    """Of `rejects`, and of each table that has a noun and was computed."""
    first_reject: RejectRow | None
    notes: list[str | Warning]


def stored_dataset(path: Path, name: str) -> Stored | None:
    """The state of a dataset, or None if neither it nor the catalogue exists."""
    if not path.exists():
        return None
    with reading(path) as connection:
        if (dataset := read_datasets(connection).get(name)) is None:
            return None
        n, firsts, last, last_structure, first_reject = connection.execute(
            f"""SELECT count(*), min(structure, 2), max(structure),
                       coalesce(max(structure) FILTER (good), -1), {_FIRST_REJECT}
                FROM (SELECT structure, true AS good FROM structures WHERE dataset = $dataset
                      UNION ALL SELECT structure, false FROM rejects WHERE dataset = $dataset)""",
            {"dataset": name},
        ).fetchall()[0]
    positions = range(firsts[0], last + 1, max(1, firsts[-1] - firsts[0])) if n else range(0)
    return Stored(dataset, positions if len(positions) == n else None, last_structure, first_reject)


def totals(connection: DuckDBPyConnection, dataset: Dataset) -> Totals:
    """Count what is stored, so that a resumed load reports the whole dataset."""
    ask = asking(connection, dataset.name)
    results = [RESULTS[name] for name in dataset.results]
    tables = [*(table.name for result in results for table in result.tables if table.noun), "rejects"]
    counting = "".join(f"(SELECT count(*) FROM {table} WHERE dataset = $dataset), " for table in tables)
    *counts, first_reject = ask(f"SELECT {counting}{_FIRST_REJECT}")
    notes = [note for result in results for note in result.notes(ask, dataset.options)]
    return Totals(dict(zip(tables, counts, strict=True)), first_reject, notes)
