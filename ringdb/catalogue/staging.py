"""Replace a dataset, or give it more results: load into a catalogue beside the real one, and then swap.

The swap is one transaction, and the old dataset stays whole and visible until then. The staging file is an
ordinary catalogue, so a load into it resumes like any other.
"""

import hashlib
import itertools
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ringdb.catalogue.datasets import Dataset, read_datasets
from ringdb.catalogue.inserting import delete_dataset, insert_rows, prune_shapes
from ringdb.catalogue.opening import beside, transaction
from ringdb.catalogue.schema import RECORD_TABLES
from ringdb.catalogue.state import Stored, Totals, totals
from ringdb.catalogue.writer import WriteFailed, Writer
from ringdb.errors import warn


class Replacer(Writer):
    """Writes to the staging file, of which `stored` and `keep` speak, and swaps as it finishes."""

    def __init__(
        self, path: Path, dataset: Dataset, stored: Stored | None, keep: int, threads: int, *, keep_tags: bool
    ) -> None:
        super().__init__(staging_path(path, dataset.name), dataset, stored, keep, threads)
        self._target, self._keep_tags = path, keep_tags

    def start(self, progress: dict[str, Any]) -> None:
        """Do nothing, since nobody lists the staging file."""

    def finish(self, progress: dict[str, Any]) -> Totals:
        """Swap the dataset in. One that fits in a single write needs no staging file."""
        name, staged = self._dataset.name, self._expected is not None
        if staged:
            self.flush()
        self._progress = progress
        with self._connection(self._target) as connection, ExitStack() as held:
            if staged:
                held.enter_context(beside(connection, self._path, "staged"))
            connection.execute("RESET max_vacuum_tasks")  # so that the room of the old rows is freed
            with transaction(connection):
                old = read_datasets(connection).get(name)
                delete_dataset(connection, name)
                if staged:
                    insert_rows(
                        connection, {table: f"staged.{table}" for table in (*RECORD_TABLES, "shapes")}
                    )
                before = old if self._keep_tags else old and replace(old, tags={})
                written = self._insert(connection, before, complete=True)
                prune_shapes(connection)
            figures = totals(connection, written)
        discard(self._path)
        return figures

    def abandon(self) -> None:
        """Clear up after bad input. The old dataset was never touched, and what is staged may resume."""
        if not self._stores_structures:
            discard(self._path)


@contextmanager
def staging(path: Path, name: str) -> Iterator[Path]:
    """The staging file of a dataset, once no other load uses it.

    The lock is SQLite's, which works on every platform and goes when its process dies.
    """
    staged = staging_path(path, name)
    lock = Path(f"{staged}.lock")
    for attempt in itertools.count():
        with ExitStack() as held:
            try:
                held.enter_context(closing(sqlite3.connect(lock, timeout=0))).executescript(
                    "PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE"
                )
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise WriteFailed(f"cannot write {lock}: {error}") from None
            else:
                held.callback(_remove, lock)
                yield staged
                return
        if attempt == 0:
            warn(f"waiting for another load that is replacing {name}")
        time.sleep(0.1)


def discard(staged: Path) -> None:
    """Delete a staging file and its log."""
    _remove(staged)
    _remove(Path(f"{staged}.wal"))


def staging_path(path: Path, name: str) -> Path:
    """Where a dataset's staging file is, if it has one."""
    return Path(f"{path.resolve()}.replacing-{hashlib.sha256(name.encode()).hexdigest()[:12]}")


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
