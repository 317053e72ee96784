"""Let a file of an older format read as a current one, without a change to its bytes.

A database in memory gets the tables that the file lacks, a view with the new columns of those that it has,
and today's views and macros. It comes before the file in the search path, and after temporary objects.
"""

from collections.abc import Iterator, Set

from duckdb import DuckDBPyConnection

from ringdb.catalogue.creating import macro_comment, table_comments, table_definition, view_comments
from ringdb.catalogue.datasets import read_datasets, record_results
from ringdb.catalogue.formats import names_since
from ringdb.catalogue.quoting import identifier, literal
from ringdb.catalogue.schema import TABLES
from ringdb.catalogue.views import MACROS, macro_definition, view_definitions
from ringdb.results.declaring import Table

_RESULTS = "overlay.main.dataset_results"


def overlay(connection: DuckDBPyConnection, alias: str, format: str, *, own_first: bool) -> None:
    """Cover the file attached as `alias`, until the connection is told to USE another database.

    With `own_first`, what people made under a name that a later format took keeps that name. Our views still
    find ours, since a view looks in its own schema first.
    """
    lacking = names_since(format)
    theirs = lacking & stored_names(connection, alias).keys() if own_first else set()
    query = "SELECT database_name, schema_name FROM duckdb_schemas() ORDER BY schema_name <> 'main'"
    schemas = connection.execute(query).fetchall()
    # It is kept from one hold to the next. Its views could not be made once a temporary table hides a name.
    statements = [] if ("overlay", format) in schemas else [*_building(alias, format, lacking, theirs)]
    statements += ["DROP SCHEMA IF EXISTS overlay.own CASCADE", "CREATE SCHEMA overlay.own"]
    for name in _relations(theirs):
        whole = f"FROM {alias}.main.{name}"
        rows = whole if name in theirs else _widened(TABLES[name], alias, lacking - theirs)
        statements.append(f"CREATE VIEW overlay.own.{name} AS {rows}")
    # DuckDB looks for a schema that is not in the path only in the first database.
    path = ["overlay.own", "overlay.main", *(f"{alias}.{identifier(s)}" for d, s in schemas if d == alias)]
    connection.execute(";\n".join([*statements, f"SET search_path = {literal(','.join(path))}"]))
    if "dataset_results" in lacking:
        connection.execute(f"DELETE FROM {_RESULTS}")
        record_results(connection, read_datasets(connection, alias).values(), _RESULTS)


def _building(alias: str, format: str, lacking: Set[str], theirs: Set[str]) -> Iterator[str]:
    yield "DETACH DATABASE IF EXISTS overlay; ATTACH ':memory:' AS overlay"
    yield f"SET search_path = 'overlay.main,{alias}.main'"
    yield f"CREATE MACRO current_database() AS {literal(alias)}"
    for name in _relations(lacking) & TABLES.keys():
        table, is_new = TABLES[name], name in lacking
        yield (
            table_definition(table) if is_new else f"CREATE VIEW {name} AS {_widened(table, alias, lacking)}"
        )
        yield from table_comments(table, "TABLE" if is_new else "VIEW")
    for macro in MACROS:
        if f"{macro.name}()" not in theirs:
            yield f"CREATE {macro_definition(macro, None)}"
            yield macro_comment(macro)
    yield from view_definitions()
    yield from view_comments()
    yield f"CREATE SCHEMA overlay.{format}"


def stored_names(connection: DuckDBPyConnection, alias: str) -> dict[str, str]:
    """The kind of each of a file's objects, by its name as `names_since` spells it."""
    own = "database_name = $1 AND schema_name = 'main' AND NOT internal"
    query = f"""
        SELECT lower(table_name), 'table' FROM duckdb_tables() WHERE {own}
        UNION ALL SELECT lower(table_name || '.' || column_name), 'column'
                  FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) WHERE {own}
        UNION ALL SELECT lower(view_name), 'view' FROM duckdb_views() WHERE {own}
        UNION ALL SELECT lower(function_name) || '()', 'macro' FROM duckdb_functions() WHERE {own}"""
    return dict(connection.execute(query, [alias]).fetchall())


def _relations(names: Set[str]) -> set[str]:
    """The tables and views that these names are, or are columns of."""
    return {name.partition(".")[0] for name in names if not name.endswith("()")}


def _widened(table: Table, alias: str, lacking: Set[str]) -> str:
    """The file's rows, with NULL for each column that is lacking."""
    new = [column for column in table.columns if f"{table.name}.{column.name}" in lacking]
    kept = f"COLUMNS(lambda c: NOT list_contains({[column.name for column in new]}::VARCHAR[], lower(c)))"
    nulls = "".join(f", NULL::{column.type} AS {column.name}" for column in new)
    return f"SELECT {kept}{nulls} FROM {alias}.main.{table.name}"
