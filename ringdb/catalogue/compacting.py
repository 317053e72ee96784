"""Give back the room of deleted rows, by copying a catalogue and putting the copy in its place."""

import os
import shutil
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import duckdb

from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.opening import beside, new_connection
from ringdb.catalogue.quoting import literal
from ringdb.errors import RingdbError


def compact(path: Path) -> tuple[int, int]:
    """Copy all that the file holds, in the format that it has. Returns its size in bytes before and after."""
    target = path.resolve()
    with new_connection() as connection, ExitStack() as drafting:
        with beside(connection, path, "old", write=True):
            try:
                connection.execute("CHECKPOINT old")  # Its log would not fit the copy.
                before = target.stat().st_size
                folder = drafting.enter_context(
                    tempfile.TemporaryDirectory(prefix=".ringdb-", dir=target.parent)
                )
                interruptibly(connection, partial(_copy, connection, draft := Path(folder, "draft.duckdb")))
                shutil.copymode(target, draft)
                if draft.stat().st_size >= before:
                    return before, before
                if sys.platform != "win32":  # While it is held, so that no write comes between.
                    os.replace(draft, target)
            except (OSError, duckdb.Error) as error:
                cause = error.strerror if isinstance(error, OSError) else error
                raise RingdbError(
                    f"Could not compact {path}, which is as it was: {cause}. It needs room for a copy beside it"
                ) from error
        if sys.platform == "win32":  # That replaces no file which is open, here or in another program.
            os.replace(draft, target)
    return before, target.stat().st_size


def _copy(connection: duckdb.DuckDBPyConnection, draft: Path) -> None:
    query = "SELECT rtrim(tags['storage_version'], '+') FROM duckdb_databases() WHERE database_name = 'old'"
    [(version,)] = connection.execute(query).fetchall()
    connection.execute(f"ATTACH {literal(draft)} AS new (STORAGE_VERSION {literal(version)})")
    connection.execute("COPY FROM DATABASE old TO new; CHECKPOINT new; DETACH new")
