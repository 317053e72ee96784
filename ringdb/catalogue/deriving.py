"""Make the results that come from a dataset's stored rows, and keep them in step with those rows."""

from dataclasses import replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset, choose_datasets, write_dataset
from ringdb.catalogue.inserting import delete_result
from ringdb.catalogue.opening import transaction, writing
from ringdb.results import RESULTS
from ringdb.results.declaring import Settings


def derive(path: Path, name: str, result: str, settings: Settings) -> bool:
    """Give a dataset a result, whole or not at all. Returns False if it has that with these settings."""
    with writing(path, create=False) as connection, transaction(connection):
        [dataset] = choose_datasets(connection, [name])
        dataset.require(*RESULTS[result].needs)
        if dataset.results.get(result) == settings:
            return False
        results = {other: its for other, its in dataset.results.items() if other != result}
        store(connection, replace(dataset, results=results, due=dataset.due | {result: settings}))
    return True


def store(connection: DuckDBPyConnection, dataset: Dataset, *, catch_up: bool = True) -> Dataset:
    """Write a dataset, in the caller's transaction, and remove the rows of the results that are due.

    With `catch_up` they are made again, but for those whose needs the dataset no longer has.
    """
    for name in dataset.due:
        delete_result(connection, dataset.name, RESULTS[name])
    dataset = write_dataset(connection, dataset)
    for name, result in RESULTS.items() if catch_up else ():
        if name in dataset.due and result.derive and dataset.has(*result.needs):
            due = dict(dataset.due)
            result.derive(connection, dataset.name, settings := due.pop(name))
            dataset = replace(dataset, results=dataset.results | {name: settings}, due=due)
            write_dataset(connection, dataset)
    return dataset
