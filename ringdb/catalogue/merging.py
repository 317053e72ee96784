"""Copy other catalogues into one, in a single transaction."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from ringdb.catalogue.caveats import warn_if_mixed_up
from ringdb.catalogue.datasets import Dataset, load_again, read_datasets
from ringdb.catalogue.deriving import store
from ringdb.catalogue.inserting import delete_result, insert_rows, prune_shapes
from ringdb.catalogue.opening import beside, create_if_missing, holding, new_connection, transaction
from ringdb.catalogue.parts import Part, unite
from ringdb.catalogue.quoting import identifier
from ringdb.catalogue.schema import RECORD_TABLES, TABLES
from ringdb.errors import RingdbError, UsageError, warn
from ringdb.results import RESULTS


def merge(path: Path, sources: Sequence[Path]) -> list[str]:
    """Add the sources' datasets to the catalogue at `path`, and return their names."""
    _require_distinct(path, sources)
    files = {f"source_{number}": source for number, source in enumerate(sources)}
    with new_connection() as connection, ExitStack() as held:
        lacking = {
            alias: held.enter_context(beside(connection, file, alias)) for alias, file in files.items()
        }
        # Planned first without the target, so that a clash among the sources leaves no new file.
        names = [dataset.name for dataset, _ in _plan(connection, files)]
        create_if_missing(path)
        with holding(connection, path, write=True), transaction(connection):
            plan = [each for each in _plan(connection, {"catalogue": path} | files) if each[0].name in names]
            respelled = [_copy(connection, alias, source, lacking[alias]) for alias, source in files.items()]
            if any(respelled):  # What is derived may spell shapes in any of its columns.
                plan = [(replace(each.changed(), loaded_at=each.loaded_at), said) for each, said in plan]
            messages = [text for dataset, said in plan for text in (*said, *_store(connection, dataset))]
    for message in messages:
        warn(message)
    warn_if_mixed_up([dataset for dataset, _ in plan])
    return names


def _require_distinct(path: Path, sources: Sequence[Path]) -> None:
    if not sources:
        raise UsageError("Name the catalogues to merge.")
    times = Counter(source.resolve() for source in sources)
    if path.resolve() in times:
        raise UsageError(f"{path} cannot be merged into itself. Name only the others, or another --db.")
    if repeated := [source for source, n in times.items() if n > 1]:
        raise UsageError(f"{repeated[0]} is named twice. Name each catalogue once.")


def _plan(connection: DuckDBPyConnection, files: dict[str, Path]) -> list[tuple[Dataset, list[str]]]:
    """The files' datasets together, with warnings. Raises if two of one name clash."""
    found: dict[str, dict[str, Dataset]] = {}
    for alias in files:
        for name, dataset in read_datasets(connection, alias).items():
            found.setdefault(name, {})[alias] = dataset
    planned = []
    for name, held in sorted(found.items()):
        parts = [
            Part(files[alias], dataset, _positions(connection, alias, name) if len(held) > 1 else [])
            for alias, dataset in held.items()
        ]
        planned.append(unite(parts))
    return planned


def _positions(connection: DuckDBPyConnection, alias: str, name: str) -> list[int]:
    query = f"""
        SELECT structure FROM {alias}.structures WHERE dataset = $1
        UNION SELECT structure FROM {alias}.rejects WHERE dataset = $1 ORDER BY structure"""
    return [position for (position,) in connection.execute(query, [name]).fetchall()]


def _copy(connection: DuckDBPyConnection, alias: str, source: Path, lacking: frozenset[str]) -> bool:
    """Returns whether a shape had to be spelled or named otherwise."""
    tables = [table for table in (*RECORD_TABLES, "shapes") if table not in lacking]
    try:
        return insert_rows(connection, {table: _ours(alias, table, lacking) for table in tables})
    except duckdb.ProgrammingError as error:
        raise RingdbError(f"Nothing was merged. Run `ringdb check --db {source}`: {error}") from error


def _ours(alias: str, table: str, lacking: frozenset[str]) -> str:
    """A source's table without the columns that people added."""
    columns = [column.name for column in TABLES[table].columns if f"{table}.{column.name}" not in lacking]
    return f"(SELECT {', '.join(map(identifier, columns))} FROM {alias}.{table})"


def _store(connection: DuckDBPyConnection, dataset: Dataset) -> list[str]:
    """Write the dataset, and remove what only some of its parts have. Returns warnings."""
    messages = [
        f"The dataset {dataset.name!r} has no {result.what}, since its oldest part was loaded without them. "
        f"{load_again([dataset.name], result.advice)}."
        for result in RESULTS.values()
        if result.rows and not dataset.has(result.name) and delete_result(connection, dataset.name, result)
    ]
    if messages:
        prune_shapes(connection)
    store(connection, dataset)
    return messages
