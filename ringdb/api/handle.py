"""The base of `Database`: where the catalogue is, and SQL on it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ringdb.paths import expanded

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

    from ringdb.catalogue.narrowing import Frames
    from ringdb.catalogue.session import Parameters


class Handle:
    """A catalogue's place. The file is held only while a method runs, so there is nothing to release."""

    path: Path
    """The catalogue's file."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = expanded(path or os.environ.get("RINGDB") or "ringdb.duckdb").absolute()

    def sql(
        self,
        query: str,
        params: Parameters = None,
        *,
        write: bool = False,
        tables: Mapping[str, Any] | None = None,
    ) -> DuckDBPyRelation:
        """Run SQL, and return the rows of its last statement as a DuckDB relation.

        The rows are held in memory, and the catalogue is free again on return. `params` fills `?`
        from a list or `$name` from a dict. Nothing can be changed unless `write` is true.
        `tables` gives names to your own data frames or Arrow tables, for this query to join.

        `shape_of(text)` gives the shape of a name or a SMILES, as this catalogue spells it.
        `has_substructure(smiles, smarts)` matches a pattern, and is NULL where RDKit cannot sanitise.
        An RDKit molecule in `params` stands for its SMILES.

        >>> db.sql("SELECT * FROM polyhedron_rates WHERE shape = shape_of(?)", ["barrelene"]).df()
        >>> frame = db.sql("SELECT 'cubane' AS title, 1.29 AS density").df()
        >>> db.sql("FROM structures JOIN mine USING (title)", tables={"mine": frame}).df()
        """
        from ringdb.catalogue.session import Session

        return Session(self.path, write=write).run(query, params, tables=tables)

    @contextmanager
    def _answering(self, frames: Frames = None, *, views: bool = True) -> Iterator[DuckDBPyConnection]:
        """A read-only connection that stays open after it lets the file go, since its results live in it.

        It sees only the `frames`, in the tables and, with `views`, in the views too.
        """
        from ringdb.catalogue.opening import holding, new_connection

        connection = new_connection()
        with holding(connection, self.path):
            if frames is not None:
                from ringdb.catalogue.narrowing import narrow

                narrow(connection, frames, views=views)
            yield connection

    def close(self) -> None:
        """Do nothing, since the file is not held between calls. For code that expects to close."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"
