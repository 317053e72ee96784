"""The statements that add and remove a dataset's rows. The caller holds the transaction."""

from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from ringdb.catalogue.quoting import literal
from ringdb.catalogue.schema import DATASET_TABLES, RECORD_TABLES, SHAPE_TABLES, TABLES
from ringdb.results.declaring import Result

_NAMED_TABLES = [table for table in SHAPE_TABLES if TABLES[table].has("name")]


def insert_rows(
    connection: DuckDBPyConnection, relations: Mapping[str, str], dataset: str | None = None
) -> bool:
    """Copy each relation into the table under which it is listed, with shapes spelled and named as stored.

    `dataset` is for rows that do not say whose they are. Returns whether any shape differed.
    """
    respell = "shapes" in relations and _add_shapes(connection, relations["shapes"])
    owner = "" if dataset is None else f"{literal(dataset)} AS dataset, "
    for table, relation in relations.items():
        if table == "shapes":
            continue
        rows = f"SELECT {owner}* FROM {relation}"
        if respell and table in SHAPE_TABLES:
            name = ", coalesce(stored_name, name) AS name" if table in _NAMED_TABLES else ""
            rows = f"""SELECT given.* REPLACE (coalesce(stored, shape) AS shape{name})
                       FROM ({rows}) AS given LEFT JOIN temp.respellings USING (shape)"""
        connection.execute(f"INSERT INTO {table} BY NAME {rows}")
    return respell


def _add_shapes(connection: DuckDBPyConnection, relation: str) -> bool:
    """Store the shapes that are new. Returns whether any other differs, as `temp.respellings` says.

    A shape keeps its first spelling, and gets a name as soon as any rows have one for it.
    """
    connection.execute(
        f"""INSERT INTO shapes BY NAME
            SELECT DISTINCT ON (shape) * FROM (
                SELECT DISTINCT ON (key) * FROM {relation} ANTI JOIN shapes USING (key) ORDER BY key, shape
            ) ANTI JOIN shapes USING (shape) ORDER BY shape, key"""
    )
    [(differences,)] = connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE respellings AS
            SELECT DISTINCT ON (given.shape) given.shape, shapes.shape AS stored,
                   coalesce(shapes.name, given.name) AS stored_name, shapes.name IS NULL AS was_unnamed
            FROM {relation} AS given JOIN shapes USING (key)
            WHERE given.shape <> shapes.shape OR given.name IS DISTINCT FROM shapes.name"""
    ).fetchall()
    for table in ("shapes", *_NAMED_TABLES) if differences else ():
        connection.execute(
            f"""UPDATE {table} SET name = stored_name FROM temp.respellings
                WHERE {table}.shape = stored AND was_unnamed AND stored_name IS NOT NULL"""
        )
    return differences > 0


def delete_dataset(connection: DuckDBPyConnection, dataset: str) -> None:
    """Delete all rows of a dataset. Its shapes stay."""
    for table in DATASET_TABLES:
        connection.execute(f"DELETE FROM {table} WHERE dataset = ?", [dataset])


def delete_from(connection: DuckDBPyConnection, dataset: str, position: int) -> None:
    """Delete the rows of a dataset's records from this position on."""
    for table in RECORD_TABLES:
        connection.execute(f"DELETE FROM {table} WHERE dataset = ? AND structure >= ?", [dataset, position])


def delete_result(connection: DuckDBPyConnection, dataset: str, result: Result) -> bool:
    """Delete what a dataset has of one kind of result. Returns whether it had any."""
    statements = [f"DELETE FROM {table.name} WHERE dataset = ?" for table in result.tables] + [
        f"UPDATE structures SET {column.name} = NULL WHERE dataset = ? AND {column.name} IS NOT NULL"
        for column in result.structure_columns
    ]
    return sum(connection.execute(statement, [dataset]).fetchall()[0][0] for statement in statements) > 0


def prune_shapes(connection: DuckDBPyConnection) -> None:
    """Delete the shapes to which no row refers."""
    used = " UNION ".join(f"SELECT shape FROM {table} WHERE shape IS NOT NULL" for table in SHAPE_TABLES)
    connection.execute(f"DELETE FROM shapes WHERE shape NOT IN ({used})")
