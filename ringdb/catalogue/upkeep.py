"""List, remove, rename and tag datasets."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.catalogue.caveats import warn_if_unsound
from ringdb.catalogue.datasets import choose_datasets, read_datasets, write_dataset
from ringdb.catalogue.inserting import delete_dataset, prune_shapes
from ringdb.catalogue.opening import reading, transaction, writing
from ringdb.catalogue.schema import DATASET_TABLES
from ringdb.catalogue.staging import discard, staging, staging_path
from ringdb.errors import RingdbError
from ringdb.text import did_you_mean

_LISTING = """
    SELECT dataset, kind, n_structures, coalesce(n_rejects, 0) AS n_rejects, complete, tags,
           date_trunc('second', loaded_at) AS loaded_at, sources, results
    FROM datasets
    LEFT JOIN (SELECT dataset, count(*) AS n_rejects FROM rejects GROUP BY dataset) USING (dataset)
    LEFT JOIN (SELECT unnest(?::VARCHAR[]) AS dataset, unnest(?::VARCHAR[][]) AS results) USING (dataset)
    ORDER BY dataset
"""


def listing(connection: DuckDBPyConnection) -> DuckDBPyRelation:
    """A row for each dataset. Its `results` leave out `structures`, which all have."""
    datasets = choose_datasets(connection)
    warn_if_unsound(datasets)
    results = [[name for name in dataset.results if name != "structures"] for dataset in datasets]
    return connection.sql(_LISTING, params=[[dataset.name for dataset in datasets], results]).materialize()


def drop(path: Path, names: Sequence[str]) -> None:
    """Remove all of the datasets or none, with the shapes that only they had."""
    with writing(path, create=False) as connection, transaction(connection):
        stored = read_datasets(connection)
        for name in names:
            if name not in stored:
                advice = did_you_mean(name, stored) or " See `ringdb list`."
                raise RingdbError(f"{path} has no dataset {name!r}, so nothing was dropped.{advice}")
            delete_dataset(connection, name)
        prune_shapes(connection)


def rename(path: Path, old: str, new: str) -> None:
    """Give a dataset a name that is free. What an interrupted load has staged for it goes along."""
    with reading(path) as connection:
        _require_renamable(connection, old, new)
    with staging(path, old) as staged:
        _rename(path, old, new)
        if staged.exists():
            with suppress(RingdbError, OSError):  # It only spares work.
                _rename(staged, old, new)
                discard(staging_path(path, new))
                staged.replace(staging_path(path, new))
            discard(staged)


def _rename(path: Path, old: str, new: str) -> None:
    with writing(path, create=False) as connection, transaction(connection):
        _require_renamable(connection, old, new)
        for table in DATASET_TABLES:
            connection.execute(f"UPDATE {table} SET dataset = ? WHERE dataset = ?", [new, old])


def _require_renamable(connection: DuckDBPyConnection, old: str, new: str) -> None:
    choose_datasets(connection, [old])
    if new in read_datasets(connection):
        raise RingdbError(f"There is already a dataset {new!r}. Choose another name, or drop that one first")


def retag(path: Path, name: str, tags: Mapping[str, str], remove: Sequence[str] = ()) -> dict[str, str]:
    """Remove and set tags of a dataset, and return those that it then has."""
    with writing(path, create=False) as connection, transaction(connection):
        [dataset] = choose_datasets(connection, [name])
        for key in set(remove) - dataset.tags.keys():
            hint = did_you_mean(key, dataset.tags)
            raise RingdbError(f"The dataset {name!r} has no tag {key!r}, so no tag was changed.{hint}")
        kept = {key: value for key, value in dataset.tags.items() if key not in remove}
        return write_dataset(connection, replace(dataset, tags=dict(sorted({**kept, **tags}.items())))).tags
