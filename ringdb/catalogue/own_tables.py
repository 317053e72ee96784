"""Let a query read the caller's own tables."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import duckdb

from ringdb.catalogue.schema import TABLES
from ringdb.errors import UsageError
from ringdb.foreign import is_a, is_mol
from ringdb.results import VIEWS

_OURS = {*TABLES, *(view.name for view in VIEWS)}


@contextmanager
def offering(connection: duckdb.DuckDBPyConnection, tables: Mapping[str, Any]) -> Iterator[None]:
    """Make each table a temporary view while the block runs."""
    if not isinstance(tables, Mapping) or not all(isinstance(name, str) and name for name in tables):
        raise UsageError('tables takes names and data frames, as in tables={"mine": frame}')
    if len({name.lower() for name in tables}) < len(tables):
        raise UsageError("Two names in tables differ only in case, which SQL does not tell apart")
    try:
        for name, table in tables.items():
            if name.lower() in _OURS:
                raise UsageError(f"The catalogue has its own {name}. Give your table another name")
            try:
                connection.register(name, _scannable(table))
            except (duckdb.Error, TypeError, ValueError) as error:
                reason = str(error).partition("\n")[0]
                raise UsageError(
                    f"Cannot read the {type(table).__name__} given as {name!r}: {reason}. "
                    "Give a pandas or Polars data frame, an Arrow table, or the result of another query"
                ) from None
        yield
    finally:
        for name in tables:
            with suppress(duckdb.Error):
                connection.unregister(name)


def _scannable(table: Any) -> Any:
    """A table that DuckDB can read any number of times, with RDKit's molecules as SMILES."""
    if is_a(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_a(table, "pandas", "DataFrame"):
        named = [name for name in table.index.names if name is not None and name not in table.columns]
        table = table.reset_index(named) if named else table.copy(deep=False)
        for k, kind in enumerate(table.dtypes):
            if kind == "object" and (smiles := _as_smiles(table.iloc[:, k])):
                table.isetitem(k, smiles)
        return table
    import pyarrow as pa

    if is_a(table, "polars", "DataFrame") and any(kind.is_object() for kind in table.dtypes):
        return pa.table(
            {
                column.name: _as_smiles(column) or column.to_list()
                if column.dtype.is_object()
                else column.to_arrow()
                for column in table.iter_columns()
            }
        )
    if not isinstance(table, Mapping) and not hasattr(table, "__arrow_c_stream__"):
        raise TypeError("it is no table")
    return pa.table(table)


def _as_smiles(column: Any) -> list[str | None] | None:
    """The SMILES of a column of RDKit's molecules. None for any other column."""
    if not any(is_mol(value) for value in column):
        return None
    from rdkit import Chem

    return [Chem.MolToSmiles(value) if isinstance(value, Chem.Mol) else None for value in column]
