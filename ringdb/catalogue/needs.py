"""Find the results that some SQL reads, by asking DuckDB's parser."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from ringdb.catalogue.caveats import having, warn_if_mixed_up
from ringdb.catalogue.datasets import read_datasets
from ringdb.results import MAKERS, RESULTS

_ADDERS = {column.name: result for result in RESULTS.values() for column in result.structure_columns}
_OWN_VIEWS = """
    SELECT lower(view_name), regexp_replace(sql, '(?s)^.*? AS ', '') FROM duckdb_views()
    WHERE NOT internal AND database_name IN ('catalogue', 'temp')"""


def needs_of(connection: DuckDBPyConnection, query: str) -> list[str]:
    """The results whose tables, views, macros or columns of `structures` a query reads.

    It looks into people's own views. A statement that is no query reads none.
    """
    found: set[str] = set()
    pending, views = [query], None
    while pending:
        names = _names_in(connection, pending.pop())
        sources, columns = names["source"], names["column"]
        found |= {MAKERS[name].name for name in sources & MAKERS.keys()}
        found |= {_ADDERS[name].name for name in columns & _ADDERS.keys() if "structures" in sources}
        if others := sources - MAKERS.keys():
            views = dict(connection.execute(_OWN_VIEWS).fetchall()) if views is None else views
            pending += [views.pop(name) for name in others & views.keys()]
    return [name for name in RESULTS if name in found]


def warn_about(connection: DuckDBPyConnection, queries: Sequence[str], params: Any) -> None:
    """Say what the datasets lack of what people's own SQL reads. If it names some, it is about those."""
    if needs := [need for query in queries for need in needs_of(connection, query)]:
        try:
            stored = read_datasets(connection)
        except (duckdb.Error, ValueError):  # Their SQL may be what mends a damaged catalogue.
            return
        texts = {text for query in queries for text in _names_in(connection, query)["text"]}
        values = params.values() if isinstance(params, Mapping) else params or ()
        texts |= {value for value in values if isinstance(value, str)}
        datasets = [stored[name] for name in stored if name in texts] or list(stored.values())
        warn_if_mixed_up(datasets)
        having(datasets, *needs)


def _names_in(connection: DuckDBPyConnection, query: str) -> dict[str, set[str]]:
    """A query's sources of rows, its columns and its texts. What a WITH defines is no source."""
    names: dict[str, set[str]] = {"source": set(), "column": set(), "text": set()}
    [(tree,)] = connection.execute("SELECT json_serialize_sql(?::VARCHAR)", [query]).fetchall()
    pending: list[tuple[Any, frozenset[str]]] = []
    with suppress(RecursionError):  # DuckDB takes deeper queries than Python's JSON reader does.
        pending.append((json.loads(tree), frozenset()))
    while pending:
        node, defined = pending.pop()
        if isinstance(node, list):
            pending += [(item, defined) for item in node]
        if not isinstance(node, dict):
            continue
        for entry in node.pop("cte_map", {"map": []})["map"]:
            pending.append((entry["value"], defined))
            defined |= {entry["key"].lower()}
        match node:
            case {"type": "RECURSIVE_CTE_NODE", "cte_name": name}:
                defined |= {name.lower()}
            case {"type": "BASE_TABLE", "table_name": name, "schema_name": schema}:
                names["source"] |= {name.lower()} - (frozenset() if schema else defined)
            case {"type": "TABLE_FUNCTION", "function": {"function_name": name}}:
                names["source"].add(name.lower())
            case {"type": "COLUMN_REF", "column_names": [*_, name]}:
                names["column"].add(name.lower())
            case {"kind": "STRING", "text": text}:
                names["text"].add(text)
        pending += [(value, defined) for value in node.values()]
    return names
