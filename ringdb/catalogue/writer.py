"""Store the rows of a load, one transaction at a time.

What a load leaves behind depends only on its input and options, never on how it was batched or
interrupted. `merge` and `check` rely on these rules:

- Records are stored in order. Each one that `--frames` selects among the first `progress.read` has
  exactly one row in `structures` or in `rejects`, and no other has any.
- `datasets.progress` is `{"read": n, "last_size": bytes, "digests": {"k": hex, ...}}`. Digest k
  identifies the first k records of the input, selected or not. It is kept for each power of two
  and for n - 2, n - 1 and n. Two parts come from the same input when the digests that both have
  are equal, as are those of the sources' `headers`, if any. Their union has the `progress` of the
  part that read furthest. Once the reading has ended, `more` is the number of records that were seen
  to follow, up to one step of `--frames`, or null if a pipe was left unread.
- `datasets.options` has the options that decide rows, as far as `datasets.version` knew them. `frames`
  is null for all frames, else text such as "0:10" or "1::2". Parts may differ in `frames` and in the
  paths of files whose content is in the digests. Their union has the `frames` that selects both.
- `datasets.n_structures` counts the rows of `structures`, and all of them have all the dataset's results.
- A load that replaces a dataset, or adds results to it, fills a catalogue of its own beside this one,
  and swaps the dataset in with one transaction. So no table ever holds a staged row.
"""

import signal
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset, read_datasets
from ringdb.catalogue.deriving import store
from ringdb.catalogue.inserting import delete_dataset, delete_from, insert_rows, prune_shapes
from ringdb.catalogue.opening import new_connection, transaction, writing
from ringdb.catalogue.state import Stored, Totals, totals
from ringdb.errors import RingdbError

WRITE_BYTES = 64 << 20
WRITE_SECONDS = 4.0
"""Rows are gathered up to these bounds, since each write starts a row group in every table."""
_SMALL_WRITE, _VACUUM_TASKS = 4 << 20, 100
_ROW_GROUP = 122_880
"""The rows that DuckDB compresses together. It gives each Arrow batch to one thread."""


class Overtaken(RingdbError):
    """Another program changed the dataset between two writes of this load."""


class WriteFailed(RingdbError):
    """The catalogue could not be written. It is as it was after the last write."""


class Writer:
    """Appends to one dataset. `stored` is what it held before, of which the first `keep` records stay."""

    def __init__(self, path: Path, dataset: Dataset, stored: Stored | None, keep: int, threads: int) -> None:
        self._stores_structures = stored is not None and stored.last_structure >= 0
        self._path = path
        self._dataset = dataset
        self._threads = threads
        self.most_bytes = WRITE_BYTES * min(max(threads // 4, 1), 4)
        """What is gathered for one write. More threads need more row groups to share."""
        self._expected = stored and stored.dataset
        self._stale_from = keep if stored and keep < stored.dataset.progress["read"] else None
        self._tables: dict[str, list[pa.Table]] = defaultdict(list)
        self._kept: DuckDBPyConnection | None = None
        self._bytes = 0.0
        self._progress: dict[str, Any] = {}
        self._due = time.monotonic() + WRITE_SECONDS

    @property
    def has_structures(self) -> bool:
        """Whether the dataset has any, stored or gathered."""
        return self._stores_structures or bool(self._tables.get("structures"))

    def start(self, progress: dict[str, Any]) -> None:
        """List a new dataset as incomplete, which also finds out at once if the file cannot be written."""
        if self._expected is None:
            self._progress = progress
            self.flush()

    def add(self, batch: tuple[Mapping[str, Sequence[pa.Table]], dict[str, Any]], size: float) -> None:
        """Take a batch's rows, which fill `size` bytes, and its progress. Write if enough has gathered."""
        tables, progress = batch
        gathered = defaultdict(list, self._tables)
        for name, parts in tables.items():
            gathered[name] = gathered[name] + [part for part in parts if part.num_rows]
        self._bytes += size
        # In one step, so that Ctrl-C cannot part the rows from their progress.
        self._tables, self._progress = gathered, progress
        if (
            size and not self._stores_structures
        ):  # The first rows come early, so there is soon something to query.
            self._due = min(self._due, time.monotonic() + WRITE_SECONDS / 4)
        if self._bytes >= self.most_bytes or (self._bytes and time.monotonic() >= self._due):
            self.flush()

    def flush(self) -> None:
        """Store what has gathered, and leave the dataset incomplete."""
        if self._progress:
            if self._kept is None and self._tables:  # Not before, since workers may have yet to be forked.
                self._kept = new_connection()
            with self._connection(self._path) as connection:
                # DuckDB's threads waste time when they lack cores. But a huge structure is worth them all.
                if self._bytes < 2 * self.most_bytes:
                    connection.execute(f"SET threads = {max(1, self._threads - 1)}")
                self._append(connection, complete=False)

    def finish(self, progress: dict[str, Any]) -> Totals:
        """Store the rest, and mark the dataset complete."""
        self._progress = progress
        with self._connection(self._path) as connection:
            return totals(connection, self._append(connection, complete=True))

    def abandon(self) -> None:
        """Clear up after bad input. A dataset with no structure stored is not left behind."""
        if self._expected and not self._stores_structures:
            with self._connection(self._path) as connection, transaction(connection):
                self._as_expected(connection)
                delete_dataset(connection, self._dataset.name)

    @contextmanager
    def _connection(self, path: Path) -> Iterator[DuckDBPyConnection]:
        try:
            with _hearing_ctrl_c(), writing(path, on=self._kept) as connection:
                # A checkpoint follows each write anyway. One that is due at once spares writing the log.
                yield connection.execute(f"SET threads = {self._threads}; SET wal_autocheckpoint = '1MB'")
        except Overtaken:
            raise
        except (RingdbError, duckdb.OutOfMemoryException) as error:
            raise WriteFailed(
                f"{error}\nWhat was stored is safe. Once that is mended, run the same command to resume."
            ) from error

    def _append(self, connection: DuckDBPyConnection, *, complete: bool) -> Dataset:
        # Each write starts a row group in every table. To join them costs time, but small ones waste room.
        connection.execute(f"SET max_vacuum_tasks = {_VACUUM_TASKS * (self._bytes < _SMALL_WRITE)}")
        with transaction(connection):
            before = self._as_expected(connection)
            if self._stale_from is not None:
                delete_from(connection, self._dataset.name, self._stale_from)
            written = self._insert(connection, before, complete=complete)
            if self._stale_from is not None:
                prune_shapes(connection)
        self._expected = written
        self._stores_structures = self.has_structures
        self._tables, self._bytes, self._progress, self._stale_from = {}, 0, {}, None
        self._due = time.monotonic() + WRITE_SECONDS
        return written

    def _as_expected(self, connection: DuckDBPyConnection) -> Dataset | None:
        """The dataset as it is stored. Raises `Overtaken` unless it has the rows that this load last saw."""
        name = self._dataset.name
        now, then = read_datasets(connection).get(name), self._expected
        if (now and (now.recorded, now.progress)) != (then and (then.recorded, then.progress)):
            raise Overtaken(f"another program changed the dataset {name} during this load. Run it again")
        return now

    def _insert(self, connection: DuckDBPyConnection, before: Dataset | None, *, complete: bool) -> Dataset:
        """Add the gathered rows, and write the dataset, with the tags and derived results that it had."""
        relations = {name: f"gathered_{name}" for name, parts in self._tables.items() if parts}
        for name, relation in relations.items():
            connection.register(relation, _in_row_groups(self._tables[name]))
        insert_rows(connection, relations, self._dataset.name)
        for relation in relations.values():
            connection.unregister(relation)
        dataset = replace(self._dataset, progress=self._progress, complete=complete).changed()
        if before is not None:
            dataset = replace(dataset, tags=before.tags | dataset.tags, due=before.changed().due)
        return store(connection, dataset, catch_up=complete)


def bytes_of(tables: Mapping[str, Sequence[pa.Table]]) -> int:
    """The memory that some rows hold."""
    return sum(part.get_total_buffer_size() for parts in tables.values() for part in parts)


def _in_row_groups(parts: Sequence[pa.Table]) -> pa.Table:
    rows = pa.concat_tables(parts, promote_options="permissive")
    return pa.Table.from_batches(rows.to_batches(_ROW_GROUP), rows.schema)


@contextmanager
def _hearing_ctrl_c() -> Iterator[None]:
    """End in `KeyboardInterrupt` after Ctrl-C, which DuckDB turns into various errors of its own."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard = False

    def hear(number: int, frame: object) -> None:
        nonlocal heard
        heard = True
        raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGINT, hear)
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if heard:
            raise KeyboardInterrupt from None
