"""Build an empty catalogue from the declarations, which is much quicker than to run every migration."""

import os
from collections.abc import Iterator, Mapping

from duckdb import DuckDBPyConnection

from ringdb.catalogue.formats import formats
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.schema import TABLES
from ringdb.catalogue.views import MACROS, kind_of, macro_definition, view_definitions
from ringdb.results import VIEWS
from ringdb.results.declaring import Macro, Table

MARK = "The format of this catalogue, whose mark is "
"""With 16 hexadecimal digits, the comment by which macros know their own file."""


def create(connection: DuckDBPyConnection) -> None:
    """Make the empty default database a catalogue of the current format."""
    statements = [
        "BEGIN",
        "CREATE TABLE alembic_version (version_num VARCHAR PRIMARY KEY)",
        f"INSERT INTO alembic_version VALUES ({literal(formats()[-1])})",
        *map(table_definition, TABLES.values()),
    ]
    connection.execute(";\n".join([*statements, *furnishings(), "COMMIT"]))


def table_definition(table: Table) -> str:
    """The statement that creates a table."""
    key = ", PRIMARY KEY (dataset)" if table.name == "datasets" else ""
    return f"CREATE TABLE {table.name} ({', '.join(f'{c.name} {c.type}' for c in table.columns)}{key})"


def furnishings() -> list[str]:
    """The statements that add the macros, views and comments to the tables."""
    mark = MARK + os.urandom(8).hex()
    return [
        *(f"CREATE {macro_definition(macro, mark)}" for macro in MACROS),
        *view_definitions(),
        *_comment("TABLE", "alembic_version", mark, {"version_num": "Its name."}),
        *(statement for table in TABLES.values() for statement in table_comments(table)),
        *view_comments(),
        *map(macro_comment, MACROS),
    ]


def macro_comment(macro: Macro) -> str:
    """The statement that describes a macro."""
    return f"COMMENT ON {kind_of(macro)} {macro.name} IS {literal(macro.comment)}"


def table_comments(table: Table, kind: str = "TABLE") -> Iterator[str]:
    """The statements that describe a table, or the view that stands for it."""
    return _comment(kind, table.name, table.comment, {c.name: c.comment for c in table.columns})


def view_comments() -> Iterator[str]:
    """The statements that describe the views."""
    for view in VIEWS:
        yield from _comment("VIEW", view.name, view.comment, view.columns)


def _comment(kind: str, name: str, comment: str, columns: Mapping[str, str]) -> Iterator[str]:
    yield f"COMMENT ON {kind} {name} IS {literal(comment)}"
    for column, text in columns.items():
        yield f"COMMENT ON COLUMN {name}.{column} IS {literal(text)}"
