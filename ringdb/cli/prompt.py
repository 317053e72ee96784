"""The prompt of `ringdb sql`, and its dot commands."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from duckdb import DuckDBPyRelation

from ringdb.catalogue.files import Sink
from ringdb.catalogue.read_only import tokens
from ringdb.catalogue.session import NO_RESULT, Session
from ringdb.cli import signals
from ringdb.cli.common import note
from ringdb.errors import RingdbError, UsageError
from ringdb.paths import expanded

_HELP = "End SQL with a semicolon. Also: .tables, .schema [TABLE], .help and .quit (or Ctrl-D)."
# A file of an older format has the rest of today's names in `overlay`.
_TABLES = """
    SELECT * EXCLUDE (database_name) FROM (
        SELECT table_name AS name, 'table' AS kind, comment, database_name FROM duckdb_tables()
        UNION ALL SELECT view_name, 'view', comment, database_name FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT function_name || '(' || array_to_string(parameters, ', ') || ')', 'macro', comment,
                         database_name
        FROM duckdb_functions() WHERE NOT internal AND function_type LIKE '%macro'
    ) WHERE database_name IN ('catalogue', 'temp', 'overlay')
        AND name NOT IN ('alembic_version', 'current_database()')
    QUALIFY rank() OVER (PARTITION BY lower(name) ORDER BY database_name = 'overlay') = 1
    ORDER BY kind = 'macro', kind, name
"""
_SCHEMA = """
    SELECT table_name AS "table", column_name AS "column", data_type AS type, comment FROM duckdb_columns()
    WHERE database_name IN ('catalogue', 'temp', 'overlay') AND NOT internal
        AND lower($table) IN ('', lower(table_name))
    QUALIFY rank() OVER (PARTITION BY lower(table_name)
                         ORDER BY database_name = 'catalogue', schema_name <> 'own') = 1
    ORDER BY table_name, column_index
"""


def answer(session: Session, text: str, into: Sink | None = None) -> DuckDBPyRelation | None:
    """The rows for SQL or a dot command; None for a statement that gives none, or streams them `into`."""
    if not text.lstrip().startswith("."):
        rows = session.run(text, into=into)
        return None if rows.columns == [NO_RESULT] else rows
    match text.strip().rstrip(";").split():
        case [".tables"]:
            return session.run(_TABLES)
        case [".schema"]:
            return session.run(_SCHEMA, {"table": ""})
        case [".schema", table]:
            if len(columns := session.run(_SCHEMA, {"table": table})) == 0:
                raise RingdbError(f"There is no table or view {table!r}. See .tables")
            return columns
        case [".help"]:
            note(_HELP)
            return None
    raise UsageError(f"Unknown command {text.strip()}. {_HELP}")


def prompt(session: Session, show: Callable[[DuckDBPyRelation], None]) -> None:
    """Answer what is typed until the input ends. A mistake or Ctrl-C ends only that statement."""
    session.run("SELECT 1")  # A missing or foreign catalogue is reported before anything is typed.
    note(_HELP)
    with _history(), suppress(EOFError):
        while True:
            try:
                text = _read_statement()
                if text.strip(" ;") in (".quit", ".exit"):
                    return
                if (rows := answer(session, text)) is not None:
                    show(rows)
            except RingdbError as error:
                note(str(error))
            except KeyboardInterrupt:
                if signals.heard():
                    raise
                note("")


def _read_statement() -> str:
    text = ""
    while not text.strip():
        text = input("ringdb> ")
    while not _is_finished(text):
        text += "\n" + input("   ...> ")
    return text


def _is_finished(text: str) -> bool:
    """Whether it is a dot command, or ends in a semicolon that is in no string or comment."""
    return text.lstrip().startswith(".") or tokens(text)[-1:] == [";"]


@contextmanager
def _history() -> Iterator[None]:
    """Line editing, with the lines of earlier sessions, where Python has readline."""
    try:
        import readline
    except ImportError:
        yield
        return
    file = expanded(os.environ.get("RINGDB_HISTORY") or "~/.ringdb_history")
    readline.set_history_length(1000)
    with suppress(OSError):
        readline.read_history_file(file)
    try:
        yield
    finally:
        with suppress(OSError):
            readline.write_history_file(file)
