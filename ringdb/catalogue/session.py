"""Run people's own SQL, holding the catalogue only while it runs."""

import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyRelation

from ringdb.catalogue.files import Sink, in_little_memory
from ringdb.catalogue.functions import Functions, with_smiles
from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.narrowing import Frames, narrow
from ringdb.catalogue.needs import warn_about
from ringdb.catalogue.opening import create_if_missing, holding, new_connection
from ringdb.catalogue.property_names import properties_asked, warn_of_unknown_properties
from ringdb.catalogue.read_only import lock_settings, only_temporary_changes, refusal, require_read_only
from ringdb.errors import RingdbError, UsageError

Parameters = Sequence[Any] | Mapping[str, Any] | None
NO_RESULT = "(no result)"
"""The only column of the empty relation that stands for a statement with no rows to give."""


class Session:
    """A series of queries on one catalogue. Temporary tables and variables last from one to the next."""

    def __init__(self, path: Path, *, write: bool = False) -> None:
        self._path = path
        self._write = write
        self._connection = new_connection()
        self._functions = Functions(self._connection)
        if not write:
            lock_settings(self._connection)

    def run(
        self,
        script: str,
        params: Parameters = None,
        *,
        tables: Mapping[str, Any] | None = None,
        into: Sink | None = None,
        caveats: bool = True,
        frames: Frames = None,
    ) -> DuckDBPyRelation:
        """The rows of the last statement, in memory. `params` are bound to that statement.

        The script can read `tables` by their names. With `into`, the rows stream there instead. With
        `caveats`, it warns of the datasets that lack what it reads. `frames` holds from then on.
        """
        try:
            statements, params = self._statements(script), with_smiles(params)
            if self._write:
                create_if_missing(self._path)
            self._functions.offer(script)
            with ExitStack() as stack:
                if tables is not None:
                    from ringdb.catalogue.own_tables import offering

                    stack.enter_context(offering(self._connection, tables))
                stack.enter_context(holding(self._connection, self._path, write=self._write, own_first=True))
                self._functions.read_spellings(script)
                narrow(self._connection, frames)
                rows = interruptibly(self._connection, lambda: self._execute(statements, params, into))
                if caveats:
                    warn_about(self._connection, statements, params)
                if "properties" in script.lower():
                    asked = [key for statement in statements[:-1] for key in properties_asked(statement)]
                    asked += properties_asked(statements[-1], params)
                    warn_of_unknown_properties(self._connection, asked)
                return rows
        except duckdb.Error as error:
            raise self._explain(error) from error

    def _statements(self, script: str) -> list[str]:
        if not isinstance(script, str) or re.search("[\0\ud800-\udfff]", script):
            raise UsageError("The SQL must be text in UTF-8, with no NUL character.")
        statements = [statement.query for statement in self._connection.extract_statements(script)]
        if not statements:
            raise UsageError("There is no SQL to run. Try: SELECT * FROM datasets")
        if not self._write:
            for statement in statements:
                require_read_only(statement)
        return statements

    def _execute(self, statements: list[str], params: Parameters, into: Sink | None) -> DuckDBPyRelation:
        def guard(statement: str) -> AbstractContextManager[None]:
            return nullcontext() if self._write else only_temporary_changes(self._connection, statement)

        try:
            for statement in statements[:-1]:
                with guard(statement):
                    self._connection.execute(statement).fetchall()
            with guard(statements[-1]):
                rows: DuckDBPyRelation | None = self._connection.sql(statements[-1], params=params)
                if rows is not None and into is not None:
                    in_little_memory(self._connection, partial(into, rows))
                    rows = None
                if rows is None:
                    rows = self._connection.sql(f'SELECT true AS "{NO_RESULT}" LIMIT 0')
                rows = rows.materialize()
        except duckdb.IOException as error:
            # Most likely about a file that the query names, so it must not be blamed on the catalogue.
            raise RingdbError(str(error)) from error
        self._require_no_transaction()
        return rows

    def _require_no_transaction(self) -> None:
        """The file is let go after each script, so a transaction cannot stay open."""
        try:
            self._connection.execute("ROLLBACK")
        except duckdb.TransactionException:
            return
        raise RingdbError("The transaction was rolled back. Send BEGIN and COMMIT together, in one script.")

    def _explain(self, error: duckdb.Error) -> RingdbError:
        """DuckDB's message, unless it only wraps one of ours or lacks the way out."""
        if ours := self._functions.cause_of(error):
            return ours
        if "read-only mode" in str(error) and not self._write:
            return refusal("this statement")
        return RingdbError(str(error))
