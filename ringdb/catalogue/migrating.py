"""Bring a file to the current format. Only an upgrade imports this slow module."""

from collections.abc import Iterator

import duckdb
import sqlalchemy
from alembic import command
from alembic.config import Config
from duckdb import DuckDBPyConnection
from duckdb_engine import ConnectionWrapper

from ringdb.catalogue.creating import furnishings
from ringdb.catalogue.datasets import read_datasets, record_results
from ringdb.catalogue.formats import formats, migrations, names_since
from ringdb.catalogue.overlay import stored_names
from ringdb.catalogue.views import MACROS, kind_of
from ringdb.errors import RingdbError
from ringdb.results import VIEWS


class Clash(RingdbError):
    """Something that people made has a name that the current format needs."""


def migrate(connection: DuckDBPyConnection, format: str) -> None:
    """Run the migrations that a file of this format lacks and recreate its views, all in one transaction.

    Raises `Clash` rather than touch anything that people made.
    """
    query = "SELECT database_name, path FROM duckdb_databases() WHERE database_name = current_database()"
    [(alias, path)] = connection.execute(query).fetchall()
    _require_free_names(connection, alias, path, format)
    engine = sqlalchemy.create_engine(
        "duckdb://", creator=lambda: _Borrowed(connection), poolclass=sqlalchemy.StaticPool
    )
    config = Config()
    config.set_main_option("script_location", str(migrations()).replace("%", "%%"))
    try:
        with engine.begin() as open_transaction:
            config.attributes["connection"] = open_transaction
            for statement in _removals():
                connection.execute(statement)
            datasets = read_datasets(connection, alias).values()
            command.upgrade(config, "head")
            if "dataset_results" in names_since(format):
                record_results(connection, datasets)
            connection.execute(";\n".join(furnishings()))
    except (sqlalchemy.exc.DBAPIError, duckdb.Error) as error:
        cause = getattr(error, "orig", error)
        if not isinstance(cause, duckdb.IOException | duckdb.TransactionException):
            raise cause from None  # Callers know DuckDB's errors, and not SQLAlchemy's wrapping.
        state = "was not upgraded, and nothing in it was changed"
        if format == formats()[-1]:
            state = "has the current format, but its views could not be written anew"
        raise RingdbError(
            f"{path} {state}: {cause}\nIf its disk is full, make room and try again. It can still be read."
        ) from error


class _Borrowed(ConnectionWrapper):
    """A connection that SQLAlchemy may use but not close."""

    def close(self) -> None:
        """Leave it open for its owner."""


def _require_free_names(connection: DuckDBPyConnection, alias: str, path: str, format: str) -> None:
    stored = stored_names(connection, alias)
    clashes = names_since(format) & stored.keys() | {v.name for v in VIEWS if stored.get(v.name) == "table"}
    if clashes:
        ways = "".join(
            f"\n  the {stored[name]} {name}: {_renaming(stored[name], name)}" for name in sorted(clashes)
        )
        raise Clash(
            f"{path} was not upgraded, and nothing in it was changed: this release needs a name that "
            "something of your own has. Rename that, with `ringdb sql --write` or any DuckDB client, and try "
            f"again. Reading the file needs no upgrade.{ways}"
        )


def _renaming(kind: str, name: str) -> str:
    if kind == "macro":
        return f"create it under another name, then DROP MACRO {name.removesuffix('()')}"
    if kind == "column":
        table, column = name.split(".")
        return f"ALTER TABLE {table} RENAME COLUMN {column} TO my_{column}"
    return f"ALTER {kind.upper()} {name} RENAME TO my_{name}"


def _removals() -> Iterator[str]:
    """Drop our own views and macros. Those that people added stay."""
    for view in reversed(VIEWS):
        yield f"DROP VIEW IF EXISTS {view.name}"
    for macro in reversed(MACROS):
        yield f"DROP {kind_of(macro)} IF EXISTS {macro.name}"
