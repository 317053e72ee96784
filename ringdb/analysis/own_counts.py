"""Run the statement of `compare --sql`, and keep its counts for the estimator."""

import os
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from ringdb.analysis.query_files import find_query
from ringdb.catalogue.functions import Functions
from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.needs import needs_of
from ringdb.catalogue.read_only import lock_settings, require_read_only
from ringdb.errors import RingdbError, UsageError

OWN_COUNTS = "compared_own"
_EXAMPLE = "SELECT dataset, structure, size AS label FROM polyhedra"


def count_own(connection: DuckDBPyConnection, sql: Any) -> tuple[list[str], set[str]]:
    """Fill `OWN_COUNTS` from a SELECT or its file. Returns the results that it reads, and its columns."""
    is_file = isinstance(sql, os.PathLike) or (str(sql).lower().endswith(".sql") and "\n" not in sql)
    file = find_query(sql) if is_file else None
    text, functions = file.text if file else str(sql), Functions(connection)
    try:
        statements = connection.extract_statements(text)
        if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
            raise UsageError(f"--sql takes one SELECT statement, or a .sql file that holds one: {_EXAMPLE}")
        require_read_only(statements[0].query)
        lock_settings(connection)
        functions.offer(text)
        functions.read_spellings(text)
        values = file.bind({}) if file else {}
        if unbound := statements[0].named_parameters - values.keys():
            raise UsageError(f"--sql takes no parameters. Write a value in place of ${min(unbound)}")
        rows = connection.sql(text, params=values or None)
        columns = _checked(rows)
        keys = "dataset, structure" + ", label" * ("label" in columns)
        n = "if(count(n) = count(*), sum(n::DOUBLE), NULL)" if "n" in columns else "count(*)"
        counts = rows.aggregate(f"{keys}, {n} AS n", keys)
        connection.register(OWN_COUNTS, interruptibly(connection, counts.materialize))
    except duckdb.Error as error:
        raise functions.cause_of(error) or RingdbError(f"The SQL of --sql failed: {error}") from error
    return [*(file.needs if file else ()), *needs_of(connection, text)], columns


def _checked(rows: duckdb.DuckDBPyRelation) -> set[str]:
    names = [name.lower() for name in rows.columns]
    for name in ("dataset", "structure"):
        if name not in names:
            raise UsageError(
                f"The SQL of --sql gives no column {name}, only {', '.join(rows.columns)}. It needs dataset "
                f"and structure, and may have label and n: {_EXAMPLE}"
            )
    for name in (name for name in ("dataset", "structure", "label", "n") if names.count(name) > 1):
        raise UsageError(f"The SQL of --sql gives two columns called {name}. Leave one out")
    return set(names)
