"""Open a catalogue: wait for it, refuse what is not ours, and create or upgrade it when writing.

A connection is to an empty database in memory, to which the file is attached. Attaching is what
takes the lock, so a connection and its results can outlive their hold on the file.
"""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from ringdb.catalogue.formats import formats, names_since
from ringdb.catalogue.own_locks import sparing
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.turns import require_locks, take_turn
from ringdb.errors import RingdbError
from ringdb.version import __version__

STORAGE_VERSION = "v1.4.0"
"""The oldest DuckDB that can open the files we create."""
_ALIAS = "catalogue"


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[DuckDBPyConnection]:
    """A connection that cannot change the catalogue. Writers wait until the block ends."""
    with new_connection() as connection, holding(connection, Path(path)):
        yield connection


@contextmanager
def writing(
    path: str | os.PathLike[str], *, create: bool = True, on: DuckDBPyConnection | None = None
) -> Iterator[DuckDBPyConnection]:
    """A connection that has the catalogue to itself, created or upgraded if need be.

    Each statement commits by itself, unless it is inside a `transaction`. `on` is a connection to use again.
    """
    path = Path(path)
    if create:
        create_if_missing(path)
    with nullcontext(on) if on else new_connection() as connection, holding(connection, path, write=True):
        yield connection


def upgrade(path: Path) -> None:
    """Bring a catalogue to the current format and restore its views, in one transaction."""
    from ringdb.catalogue.caveats import warn_if_mixed_up
    from ringdb.catalogue.datasets import choose_datasets

    with new_connection() as connection, holding(connection, path, write=True, restore=True):
        warn_if_mixed_up(choose_datasets(connection))


@contextmanager
def transaction(connection: DuckDBPyConnection) -> Iterator[None]:
    """Keep all that the block does, or none of it."""
    connection.execute("BEGIN")
    try:
        yield
        connection.execute("COMMIT")
    except BaseException:
        _roll_back(connection)
        raise


def new_connection() -> DuckDBPyConnection:
    """A connection with no file yet, which fetches no extension and sees no Python variable."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            # In DuckDB 2.0 it drops a LIMIT above an outer join whose other side it can prove empty.
            "disabled_optimizers": "statistics_propagation",
            "temp_directory": os.path.join(tempfile.gettempdir(), f"ringdb-{os.urandom(8).hex()}"),
        }
    )
    # In a notebook with no ipywidgets the bar is off, and DuckDB refuses to touch the setting.
    with suppress(duckdb.InvalidInputException):
        connection.execute("SET enable_progress_bar = false")
    return connection


@contextmanager
def holding(
    connection: DuckDBPyConnection,
    path: Path,
    *,
    write: bool = False,
    own_first: bool = False,
    restore: bool = False,
) -> Iterator[None]:
    """Make the catalogue at `path` the connection's default database while the block runs.

    One of an older format is upgraded for writing, and only looks current for reading. `own_first` is for
    people's own SQL: whatever they made keeps its name, so that they can still read it, or rename it.
    `restore` writes the views anew even in a file of the current format.
    """
    try:
        if write and log_of(path).exists():
            # Opening to write would fold the log into the file, which may not be ours to change.
            with _attached(connection, path, _ALIAS, write=False):
                format_of(connection, path)
        with _attached(connection, path, _ALIAS, write=write):
            connection.execute(f"USE {_ALIAS}")
            format = format_of(connection, path)
            if write and (restore or format != formats()[-1]):
                from ringdb.catalogue.migrating import Clash, migrate

                with suppress(*[Clash] * own_first):
                    migrate(connection, format)
            elif format != formats()[-1]:
                from ringdb.catalogue.overlay import overlay

                overlay(connection, _ALIAS, format, own_first=own_first)
            yield
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise RingdbError(f"Could not {'write to' if write else 'read'} {path}: {error}") from error
    except (RuntimeError, duckdb.InterruptException) as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        raise


def is_interruption(error: BaseException) -> bool:
    """Whether this is Ctrl-C, which DuckDB turns into errors of its own while a query runs."""
    return (
        isinstance(error, KeyboardInterrupt | duckdb.InterruptException) or str(error) == "Query interrupted"
    )


@contextmanager
def beside(
    connection: DuckDBPyConnection, path: Path, alias: str, *, write: bool = False
) -> Iterator[frozenset[str]]:
    """Attach a further catalogue as `alias`, in the format that it has. Gives the names which that lacks."""
    with _attached(connection, path, alias, write=write):
        yield names_since(format_of(connection, path, alias))


def is_duckdb_file(path: Path) -> bool:
    """Whether the file starts as DuckDB's do."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(12)
        with sparing(path):
            file.close()
    return start[8:] == b"DUCK"


def create_if_missing(path: Path) -> None:
    """Build an empty catalogue beside `path` and link it into place, so that none is seen half made."""
    if path.exists():
        return
    from ringdb.catalogue.creating import create

    _require_plain_path(path, write=True)
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".ringdb-", dir=target.parent) as scratch:
            draft = Path(scratch, "new.duckdb")
            with new_connection() as connection:
                connection.execute(f"ATTACH {literal(draft)} AS new (STORAGE_VERSION '{STORAGE_VERSION}')")
                create(connection.execute("USE new"))
                connection.execute("CHECKPOINT")
            _publish(draft, target)
    except (OSError, RuntimeError, duckdb.Error) as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        require_locks(path, error)
        cause = error.strerror if isinstance(error, OSError) else error
        raise RingdbError(f"Could not create {path}: {cause}. Choose another place with --db.") from error


def _publish(draft: Path, path: Path) -> None:
    if log_of(path).exists() and not path.exists():
        log_of(path).unlink(missing_ok=True)  # It belongs to a catalogue that was deleted.
    try:
        os.link(draft, path)
    except OSError:
        # Either another process was first, or this file system has no hard links.
        if not path.exists():
            draft.rename(path)


def log_of(path: Path) -> Path:
    """DuckDB reads a path as a URL, and puts the suffix before its first question mark."""
    start, mark, rest = str(path.resolve()).partition("?")
    return Path(f"{start}.wal{mark}{rest}")


def _require_plain_path(path: Path, *, write: bool) -> None:
    """Refuse a path under which DuckDB would look for the file, or for its log, in the wrong place."""
    target = path.resolve()
    if os.sep != "\\" and "\\" in str(target):
        fault = "takes the backslash in its path for a slash"
    elif (write and "?" in str(target.parent)) or ("?" in str(target) and os.path.exists(f"{target}.wal")):
        fault = "cannot keep its log under a path with a question mark"
    elif re.search("[\ud800-\udfff]", str(target)):
        fault = "needs a path in UTF-8"
    else:
        return
    raise RingdbError(
        f"Cannot use {target} as a catalogue: DuckDB {fault}. "
        "Rename the file or folder, or choose another place with --db."
    )


@contextmanager
def _attached(connection: DuckDBPyConnection, path: Path, alias: str, *, write: bool) -> Iterator[None]:
    if not path.exists():
        raise RingdbError(
            f"There is no catalogue at {path}. Make one with `ringdb load FILE`, or name another with --db."
        )
    if not path.is_file():
        raise _foreign(path)
    _require_plain_path(path, write=write)
    attach = f"ATTACH {literal(path.resolve())} AS {alias} (TYPE duckdb, READ_ONLY {not write})"

    def lock() -> None:
        file = path.stat().st_ino
        connection.execute(attach)
        if path.stat().st_ino != file:  # `compact` has put a copy in its place, and this may be the old one.
            connection.execute(f"DETACH {alias}; {attach}")

    try:
        take_turn(path, lock)
    except duckdb.Error as error:
        if "not a valid DuckDB database" in str(error):
            raise _foreign(path) from error
        raise RingdbError(f"Could not open {path}: {error}") from error
    try:
        yield
    finally:
        _roll_back(connection)
        # What was committed is safe in the log, even if there is no room to fold it into the file.
        with suppress(duckdb.Error), nullcontext() if write else sparing(path):
            connection.execute(f"USE memory; DETACH {alias}")


def _roll_back(connection: DuckDBPyConnection) -> None:
    with suppress(duckdb.Error):
        connection.execute("ROLLBACK")


def format_of(connection: DuckDBPyConnection, path: Path, alias: str = _ALIAS) -> str:
    """The file's format. Raises unless it is one that this release knows."""
    try:
        rows = connection.execute(f"SELECT version_num::VARCHAR FROM {alias}.alembic_version").fetchall()
        if len(rows) == 1 and rows[0][0] in formats():
            return rows[0][0]
        connection.execute(f"FROM {alias}.datasets, {alias}.sli_classes LIMIT 0")
    except (duckdb.CatalogException, duckdb.BinderException):
        raise _foreign(path) from None
    if len(rows) != 1:
        raise RingdbError(f"{path} is damaged: alembic_version does not name one format. Restore a copy.")
    raise RingdbError(
        f"{path} was written by a newer ringdb: its format version is {rows[0][0]}, and ringdb "
        f"{__version__} reads up to {formats()[-1]}. Upgrade ringdb to open it."
    )


def _foreign(path: Path) -> RingdbError:
    return RingdbError(f"{path} is not a ringdb catalogue, and was left as it is. Name another with --db.")
