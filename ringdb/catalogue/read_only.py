"""Tell which statements may run without --write.

The file is attached read-only, so DuckDB itself refuses to change its rows. What is left to refuse
here is every way round that: attaching it anew, writing over it as a file, or loading code.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from ringdb.errors import RingdbError

# These match a statement's `tokens`, each followed by a space.
_EXPLAIN = r"explain (analy[sz]e |verbose |\( [^()]*\) )*"
_QUERY = r"(\( )*(select|from|with|values|table|describe|desc|show|summarize|(un)?pivot\w*) "
_SESSION = (
    r"(call|set|reset|insert|update|delete) |(create (or replace )?temp\w*|drop) (table|view|macro|function) "
)
_PRAGMA = r"pragma (table_info|storage_info|database_size|database_list|show\w*|version) (\(|;|$)"
_HARMLESS = re.compile(f"({_EXPLAIN})?({_QUERY}|{_SESSION}|{_PRAGMA})")
_WRITES_FILE = re.compile(r"(^|^explain .*|(as|materialized) (\( )+)copy ")
_CHANGES = {"INSERT", "UPDATE", "DELETE", "MERGE_INTO", "DROP"}
_NOT_CHANGEABLE = re.compile("read-only mode|Can only .* base table|is not an? table")
_TOKEN = re.compile(rb"\w+|.", re.DOTALL)


def lock_settings(connection: duckdb.DuckDBPyConnection) -> None:
    """Some settings, such as those for logs and profiles, name files to write to."""
    if not connection.execute("SELECT current_setting('lock_configuration')").fetchall()[0][0]:
        connection.execute(
            "SET allowed_configs = ['memory_limit', 'max_memory', 'threads', 'TimeZone'];"
            "SET lock_configuration = true"
        )


def require_read_only(statement: str) -> None:
    """Raise unless the statement is a query, or touches only the session's temporary objects."""
    words = " ".join(tokens(statement)) + " "
    if _WRITES_FILE.search(words):
        raise RingdbError("Read-only SQL cannot COPY. Save a result with -o FILE, or add --write.")
    if not _HARMLESS.match(words):
        raise refusal(words.split()[0].upper())


@contextmanager
def only_temporary_changes(connection: duckdb.DuckDBPyConnection, statement: str) -> Iterator[None]:
    """A block to run a statement in. What stands in memory for an older file's tables would take a change."""
    if not any(each.type.name in _CHANGES for each in connection.extract_statements(statement)):
        yield
        return
    connection.execute("BEGIN READ ONLY")
    try:
        yield
    except duckdb.Error as error:
        if _NOT_CHANGEABLE.search(str(error)):
            raise refusal("this statement") from error
        raise
    connection.execute("COMMIT")


def refusal(what: str) -> RingdbError:
    """The error for a statement that needs --write."""
    return RingdbError(
        f"The catalogue is open read-only. To run {what}, add --write (in Python, write=True)."
    )


def tokens(statement: str) -> list[str]:
    """The first word or sign of each token but comments, in lower case.

    DuckDB's own tokenizer finds them, so a comment or a string can neither hide nor fake a keyword.
    """
    text = statement.encode()
    starts = (start for start, kind in duckdb.tokenize(statement) if kind != duckdb.token_type.comment)
    found = (_TOKEN.match(text, start) for start in starts)
    return [word[0].decode(errors="replace").lower() for word in found if word]
