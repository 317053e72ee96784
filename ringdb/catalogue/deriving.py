"""Make the results that come from a dataset's stored rows, and keep them in step with those rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset, choose_datasets, write_dataset
from ringdb.catalogue.files import in_little_memory
from ringdb.catalogue.inserting import delete_result
from ringdb.catalogue.opening import holding, new_connection, transaction
from ringdb.errors import RingdbError, warn
from ringdb.results import RESULTS
from ringdb.results.declaring import Result, Settings


def derive(
    path: Path, names: Sequence[str], name: str, settings: Settings, jobs: int | None = None
) -> list[str]:
    """Give all the datasets a result, or none. Returns those that did not have it with these settings.

    The rows are drafted while the catalogue is only read, so others can go on asking.
    """
    result = RESULTS[name]
    with new_connection() as connection:
        # Else the checkpoint would repack all that the loads wrote, in memory that grows with the catalogue.
        connection.execute("SET max_vacuum_tasks = 0")
        if jobs:
            connection.execute(f"SET threads = {jobs}")
        while True:
            with holding(connection, path):
                datasets = choose_datasets(connection, names)
                for dataset in datasets:
                    dataset.require(*result.needs)
                todo = [dataset.name for dataset in datasets if dataset.results.get(name) != settings]
                if not todo:
                    return []
                in_little_memory(connection, partial(_draft, connection, todo, result, settings))
            with holding(connection, path, write=True):
                # A load may have come between the two holds.
                if (now := choose_datasets(connection, names)) == datasets:
                    changed = [dataset for dataset in now if dataset.name in todo]
                    in_little_memory(connection, partial(_adopt, connection, changed, result, settings))
                    return todo


def _draft(connection: DuckDBPyConnection, names: Sequence[str], result: Result, settings: Settings) -> None:
    """Fill a temporary table `draft_T` for each table T. It is called T while the rows are made."""
    assert result.derive
    for table in result.tables:
        connection.execute(f"DROP TABLE IF EXISTS temp.draft_{table.name}")
        connection.execute(f"CREATE OR REPLACE TEMP TABLE {table.name} AS FROM {table.name} LIMIT 0")
    for name in names:
        result.derive(connection, name, settings)
    for table in result.tables:
        connection.execute(f"ALTER TABLE temp.{table.name} RENAME TO draft_{table.name}")


def _adopt(
    connection: DuckDBPyConnection, datasets: list[Dataset], result: Result, settings: Settings
) -> None:
    with transaction(connection):
        for dataset in datasets:
            delete_result(connection, dataset.name, result)
            write_dataset(connection, _having(dataset, result.name, settings))
        for table in result.tables:
            connection.execute(f"INSERT INTO {table.name} BY NAME FROM temp.draft_{table.name}")


def _having(dataset: Dataset, name: str, settings: Settings | None) -> Dataset:
    """The dataset with a result that is no longer due: it has been made with these settings, or given up."""
    due = {other: its for other, its in dataset.due.items() if other != name}
    return replace(dataset, results=dataset.results | ({} if settings is None else {name: settings}), due=due)


def store(connection: DuckDBPyConnection, dataset: Dataset, *, catch_up: bool = True) -> Dataset:
    """Write a dataset, in the caller's transaction, and remove the rows of the results that are due.

    With `catch_up` they are made again, but for those whose needs the dataset no longer has. One that refuses
    the new rows is given up, since it must not keep those from being stored.
    """
    for name in dataset.due:
        delete_result(connection, dataset.name, RESULTS[name])
    dataset = write_dataset(connection, dataset)
    for name, result in RESULTS.items() if catch_up else ():
        if name in dataset.due and result.derive and dataset.has(*result.needs):
            try:
                result.derive(connection, dataset.name, dataset.due[name])
                dataset = _having(dataset, name, dataset.due[name])
            except RingdbError as error:
                delete_result(connection, dataset.name, result)
                dataset = _having(dataset, name, None)
                warn(f"The dataset {dataset.name!r} has lost its {result.what}. {error}")
            write_dataset(connection, dataset)
    return dataset
