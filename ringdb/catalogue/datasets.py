"""A dataset, and the one place that reads and writes its rows of `datasets` and `dataset_results`."""

import json
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from duckdb import DuckDBPyConnection

from ringdb.errors import RingdbError
from ringdb.options.stored import filled_in
from ringdb.results import MAKERS, RESULTS, results_of_load
from ringdb.results.declaring import Result, Settings
from ringdb.text import did_you_mean, some_names
from ringdb.version import __version__

_RECORDED_SINCE = "ringdb_0003"


@dataclass(frozen=True)
class Dataset:
    """The structures loaded under one name."""

    name: str
    kind: str
    sources: list[str]
    recorded: dict[str, Any]
    """The options that decide its rows, as far as its release knew them."""
    results: dict[str, Settings]
    """What it has, by name."""
    tags: dict[str, str] = field(default_factory=dict)
    progress: dict[str, Any] = field(default_factory=dict)
    n_structures: int = 0
    complete: bool = False
    version: str = __version__
    loaded_at: int | None = None
    """Microseconds since 1970."""
    due: dict[str, Settings] = field(default_factory=dict)
    """Results that came from its stored rows, and are to be made again now that those have changed."""

    @cached_property
    def options(self) -> dict[str, Any]:
        """Its options, with those that are younger than it turned off."""
        return filled_in(self.recorded)

    def has(self, *needs: str) -> bool:
        """Whether it has all of these. Each is the name of a result, or of one of its tables or views."""
        return all(result_for(name).name in self.results for name in needs)

    def require(self, *needs: str) -> None:
        """Fail unless it has all of these, and say how to get them."""
        for message in shortfalls([self], needs):
            raise RingdbError(message)

    def reach(self, result: str, option: str = "max_ring") -> float:
        """The ring size up to which a result was searched for, by one of its settings. 0 if it was not."""
        return (self.results[result][option] or float("inf")) if result in self.results else 0

    def changed(self) -> Self:
        """The dataset once its stored rows have changed, which outdates what was derived from them."""
        derived = {name: settings for name, settings in self.results.items() if RESULTS[name].derive}
        kept = {name: settings for name, settings in self.results.items() if name not in derived}
        return replace(self, results=kept, due=self.due | derived, loaded_at=time.time_ns() // 1000)


def result_for(name: str) -> Result:
    """The result of this name, or the one that fills this table or view."""
    return RESULTS.get(name) or MAKERS[name]


def shortfalls(datasets: Sequence[Dataset], needs: Iterable[str]) -> Iterator[str]:
    """Sentences on which of the datasets lack which of these, and how to get it."""
    needed = {result_for(name).name for name in needs}
    missing: dict[tuple[tuple[str, ...], str], list[Result]] = {}
    for result in (result for result in RESULTS.values() if result.name in needed):
        if names := tuple(dataset.name for dataset in datasets if not dataset.has(result.name)):
            missing.setdefault((names, result.advice), []).append(result)
    for (names, advice), results in missing.items():
        verbs = ("has", "have") if results[0].derive else ("was loaded with", "were loaded with")
        way_out = advice if results[0].derive else load_again(names, advice)
        yield (
            f"{some_names(names)} {verbs[len(names) > 1]} no {', and no '.join(r.what for r in results)}, so "
            f"that part of the answer is unknown. {way_out}"
        )


def load_again(names: Sequence[str], advice: str) -> str:
    """The sentence that ends a message on what a load left out."""
    return f"Repeat {'their' if names[1:] else 'its'} load {advice}"


def read_datasets(connection: DuckDBPyConnection, alias: str = "catalogue") -> dict[str, Dataset]:
    """The datasets of an attached file, by name. Unrecorded results follow from the options."""
    query = f"""
        SELECT (SELECT max(version_num) FROM {alias}.main.alembic_version) >= '{_RECORDED_SINCE}', dataset,
               kind, sources, options, tags, progress, n_structures, complete, version, epoch_us(loaded_at)
        FROM {alias}.main.datasets ORDER BY dataset"""
    rows, found, records = connection.execute(query).fetchall(), {}, {}
    if rows and rows[0][0]:
        query = f"SELECT dataset, result, settings, ready FROM {alias}.main.dataset_results"
        records = {(name, result): rest for name, result, *rest in connection.execute(query).fetchall()}
    for _, name, kind, sources, *texts, n, complete, version, loaded_at in rows:
        options, tags, progress = (json.loads(text or "{}") for text in texts)
        own = [(result, *records[name, result]) for result in RESULTS if (name, result) in records]
        results, due = (
            {result: json.loads(settings or "{}") for result, settings, ready in own if bool(ready) is state}
            for state in (True, False)
        )
        results = results or results_of_load(filled_in(options))
        found[name] = Dataset(
            name, kind, sources, options, results, tags, progress, n, bool(complete), version, loaded_at, due
        )
    return found


def choose_datasets(
    connection: DuckDBPyConnection, names: Iterable[str | Iterable[str]] = ()
) -> list[Dataset]:
    """The datasets with these names, or lists of names, in order. With no names, all of them, by name."""
    stored = read_datasets(connection)
    chosen = list(
        dict.fromkeys(one for given in names for one in ([given] if isinstance(given, str) else given))
    )
    for name in chosen:
        if name not in stored:
            raise RingdbError(
                f"There is no dataset {name!r}.{did_you_mean(name, stored)} `ringdb list` shows them"
            )
    return [stored[name] for name in chosen or stored]


def write_dataset(connection: DuckDBPyConnection, dataset: Dataset) -> Dataset:
    """Store a dataset's row and its record of results, in the caller's transaction. Counts its structures."""
    counting = "SELECT count(*) FROM structures WHERE dataset = ?"
    dataset = replace(dataset, n_structures=connection.execute(counting, [dataset.name]).fetchall()[0][0])
    connection.execute(
        """INSERT OR REPLACE INTO datasets
               (dataset, kind, sources, options, tags, progress, n_structures, complete, version, loaded_at)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, make_timestamp(?::BIGINT))""",
        [
            *(dataset.name, dataset.kind, dataset.sources, json.dumps(dataset.recorded)),
            *(json.dumps(dataset.tags, ensure_ascii=False, sort_keys=True), json.dumps(dataset.progress)),
            *(dataset.n_structures, dataset.complete, dataset.version, dataset.loaded_at),
        ],
    )
    connection.execute("DELETE FROM dataset_results WHERE dataset = ?", [dataset.name])
    record_results(connection, [dataset])
    return dataset


def record_results(
    connection: DuckDBPyConnection, datasets: Iterable[Dataset], table: str = "dataset_results"
) -> None:
    """Add the datasets' rows to the record of results."""
    rows = [
        (dataset.name, name, json.dumps(settings), name in dataset.results)
        for dataset in datasets
        for name, settings in (dataset.results | dataset.due).items()
    ]
    if rows:
        connection.execute(
            f"INSERT INTO {table} (dataset, result, settings, ready) SELECT {', '.join(['unnest(?)'] * 4)}",
            [list(column) for column in zip(*rows, strict=True)],
        )
