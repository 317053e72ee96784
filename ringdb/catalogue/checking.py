"""Verify a catalogue from its rows alone.

Structures are copied into memory a slice at a time and checked there. So memory does not grow with
the catalogue, and a load into it can go on between slices.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Set
from itertools import pairwise
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.catalogue.caveats import warn_if_mixed_up
from ringdb.catalogue.creating import MARK, create
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.catalogue.formats import formats, names_since
from ringdb.catalogue.needs import needs_of
from ringdb.catalogue.opening import format_of, holding, new_connection
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.rules import CATALOGUE_RULES, STRUCTURE_RULES
from ringdb.catalogue.schema import STRUCTURE_TABLES
from ringdb.results import RESULTS, results_of_load
from ringdb.results.rules import KEY

RINGS_PER_SLICE = 300_000
_EXAMPLES = 3
_TEXTS = [rule for result in RESULTS.values() for rule in result.rules.values() if isinstance(rule, str)]

Place = tuple[str | None, int | None]

_COLUMNS = """
    SELECT 'the column ' || table_name || '.' || column_name, data_type
    FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
    WHERE database_name = current_database() AND schema_name = 'main'"""
_DEFINITIONS = f"""
    SELECT 'the view ' || view_name, sql FROM duckdb_views()
    WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
    UNION ALL
    SELECT 'the macro ' || function_name,
           string_agg(parameters::VARCHAR || regexp_replace(macro_definition, '{MARK}[0-9a-f]+', ''))
    FROM duckdb_functions()
    WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal GROUP BY 1"""


def check(path: Path) -> list[str]:
    """A sentence for each kind of fault, with where it is. Tables and views that people added are ignored."""
    with new_connection() as model, new_connection() as connection:
        create(model)
        with holding(connection, path):
            format = format_of(connection, path)
            if faults := _differences(connection, model, _COLUMNS, names_since(format)):
                return faults  # The rules would trip over these.
            # An older file has the views of its own release.
            stale = _differences(connection, model, _DEFINITIONS) if format == formats()[-1] else []
            warn_if_mixed_up(datasets := choose_datasets(connection))
            found = defaultdict(list, _broken(connection, CATALOGUE_RULES))
            found["dataset_results is not what the dataset's options compute"] = [
                (dataset.name, None) for dataset in datasets if _is_misrecorded(dataset)
            ]
            needs = {rule: needs_of(connection, rule) for rule in _TEXTS}
            slices = _slices(connection)
        for condition in slices:
            with holding(connection, path):
                for table in STRUCTURE_TABLES:
                    connection.execute(
                        f"CREATE OR REPLACE TABLE memory.{table} AS FROM {table} WHERE {condition}"
                    )
                datasets = choose_datasets(connection)
            for fault, places in _faults_of_slice(connection, datasets, needs):
                found[fault] += places
    return [f"{fault}; `ringdb upgrade` restores it" for fault in stale] + [
        f"{fault}{_where(places)}" for fault, places in found.items() if places
    ]


def _differences(
    connection: DuckDBPyConnection, model: DuckDBPyConnection, query: str, spared: Set[str] = frozenset()
) -> list[str]:
    """What a new catalogue has, and this one lacks or has otherwise, but for the names spared."""
    stored = dict(connection.execute(query).fetchall())
    return [
        f"{name} {'differs from that of a new catalogue' if name in stored else 'is missing'}"
        for name, definition in sorted(model.execute(query).fetchall())
        for own in [name.split()[-1]]
        if stored.get(name) != definition and not {own, own.partition(".")[0]} & spared
    ]


def _slices(connection: DuckDBPyConnection) -> list[str]:
    """Conditions that share out all rows, even those of no structure, and never split a structure."""
    starts = connection.execute(f"""
        SELECT {KEY} FROM (
            SELECT {KEY}, sum(greatest(cycle_rank, 1)) OVER (ORDER BY {KEY}) // {RINGS_PER_SLICE} AS slice
            FROM structures WHERE dataset IS NOT NULL AND structure IS NOT NULL
        ) WHERE slice > 0 QUALIFY row_number() OVER (PARTITION BY slice ORDER BY {KEY}) = 1 ORDER BY slice
    """).fetchall()
    onward = [f"(dataset > {literal(d)} OR dataset = {literal(d)} AND structure >= {s})" for d, s in starts]
    return [f"{start} AND NOT {stop}" for start, stop in pairwise(["true", *onward, "false"])]


def _broken(connection: DuckDBPyConnection, rules: dict[str, str]) -> Iterator[tuple[str, list[Place]]]:
    for fault, query in rules.items():
        yield fault, _places(connection, query)


def _places(connection: DuckDBPyConnection, query: str) -> list[Place]:
    return connection.execute(f"SELECT DISTINCT {KEY} FROM ({query}) ORDER BY ALL").fetchall()


def _is_misrecorded(dataset: Dataset) -> bool:
    loaded = {name: settings for name, settings in dataset.results.items() if not RESULTS[name].derive}
    return loaded != results_of_load(dataset.options)


def _faults_of_slice(
    connection: DuckDBPyConnection, datasets: Collection[Dataset], needs: Mapping[Any, list[str]]
) -> Iterator[tuple[str, list[Place]]]:
    """`needs` has the further results that a rule reads, where there are any."""
    yield from _broken(connection, STRUCTURE_RULES)
    for result in RESULTS.values():
        without = {dataset.name for dataset in datasets if not dataset.has(result.name)}
        for table in result.tables if without else ():
            places = [place for place in _places(connection, f"FROM {table.name}") if place[0] in without]
            yield f"{table.name} has rows of a dataset that was loaded without them", places
        if datasets and len(without) == len(datasets):
            continue
        connection.execute(result.preparation)
        for fault, rule in result.rules.items():
            query = rule if isinstance(rule, str) else rule(connection)
            spared = without | {dataset.name for dataset in datasets if not dataset.has(*needs.get(rule, ()))}
            yield fault, [place for place in _places(connection, query) if place[0] not in spared]


def _where(places: list[Place]) -> str:
    named = [
        f"dataset {dataset!r}" + ("" if structure is None else f", structure {structure}")
        for dataset, structure in places[:_EXAMPLES]
        if dataset is not None
    ]
    if len(places) > _EXAMPLES:
        named.append(f"{len(places) - _EXAMPLES:,} more")
    return f" ({'; '.join(named)})" if named else ""
