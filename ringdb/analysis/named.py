"""Run named queries: bind their values in a catalogue, and say what there is to doubt in their answers."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import duckdb

from ringdb.analysis import bounds
from ringdb.analysis.box import warn_if_rings_reach_box, with_originals
from ringdb.analysis.count import warn_about_polyhedron
from ringdb.analysis.query_files import NamedQuery
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.catalogue.files import Sink, in_little_memory
from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.needs import needs_of
from ringdb.catalogue.property_names import warn_of_unknown_properties
from ringdb.catalogue.views import without_macros
from ringdb.errors import RingdbError
from ringdb.results import RESULTS
from ringdb.results.track_kinds import KINDS
from ringdb.shapes.lookup import Shape, identify_in
from ringdb.shapes.symbols import parse_symbol


def prepare(
    connection: duckdb.DuckDBPyConnection,
    query: NamedQuery,
    given: Mapping[str, Any],
    datasets: Sequence[Dataset] | None = None,
) -> dict[str, Any]:
    """The values to bind in this catalogue. Warns about `datasets`, by default those that the query reads."""
    values = query.bind(given)
    names = [] if values.get("dataset") is None else [str(values["dataset"])]
    if names or datasets is None:
        datasets = choose_datasets(connection, names)
    if query.built_in and values.get("reference") is not None:
        datasets = choose_datasets(
            connection, [*(dataset.name for dataset in datasets), str(values["reference"])]
        )
    warn_if_unsound(datasets)
    needs = query.needs if query.built_in else [*query.needs, *needs_of(connection, query.text)]
    having(datasets, *needs)
    datasets = [dataset for dataset in datasets if dataset.has(*query.needs or needs)]
    if "originals" in query.doubts:
        datasets = with_originals(connection, datasets, query.needs[0])
    if query.takes_datasets:
        values.setdefault("datasets", [dataset.name for dataset in datasets])

    if query.built_in and "tracks" in needs:
        _prepare_tracks(values, datasets)
    of_cages = "cages" in needs
    if of_cages and "symbol" in values and parse_symbol(values.get("shape")) and values["symbol"] is None:
        values["symbol"], values["shape"] = values["shape"], None
    shape = None if values.get("shape") is None else identify_in(connection, values["shape"])
    if shape:
        values["shape"] = shape.smiles
    symbol = None
    if of_cages and values.get("symbol") is not None:
        symbol = values["symbol"] = bounds.symbol_of(connection, values["symbol"])
    if query.built_in:
        _warn_of_doubts(connection, query, datasets, shape, symbol)
        if (kind := str(values.get("kind")).lower()) in RESULTS:
            having(datasets, kind)
        if datasets and values.get("property") is not None:
            warn_of_unknown_properties(connection, [str(values["property"])], [d.name for d in datasets])
    return values


def _prepare_tracks(values: dict[str, Any], datasets: Sequence[Dataset]) -> None:
    """A cage's symbol is a label, in any spelling. Warns of datasets in which the kind was not followed."""
    if symbol := parse_symbol(values.get("shape")):
        values["label"], values["shape"] = symbol, None
    elif symbol := parse_symbol(values.get("label")):
        values["label"] = symbol
    if values["kind"] is not None:
        having(datasets, KINDS[values["kind"]].result)


def _warn_of_doubts(
    connection: duckdb.DuckDBPyConnection,
    query: NamedQuery,
    datasets: Sequence[Dataset],
    shape: Shape | None,
    symbol: str | None,
) -> None:
    """Say where the limits of a load, or its box, touch what the query needs."""
    if "cages" in query.needs:
        if symbol := symbol or (shape and bounds.symbol_as_cage(connection, shape)):
            bounds.searched_for_cage(connection, datasets, symbol)
        else:
            bounds.warn_if_cages_missed(connection, datasets)
    if "polyhedra" in query.needs:
        if shape:
            warn_about_polyhedron(connection, datasets, shape)
            if bounds.polyhedron_faces(connection, shape):
                bounds.warn_if_only_cages(connection, datasets, shape)
        else:
            bounds.warn_if_polyhedra_missed(connection, datasets)
    if "box" in query.doubts:
        warn_if_rings_reach_box(connection, datasets)


def run(
    connection: duckdb.DuckDBPyConnection, query: NamedQuery, values: Mapping[str, Any], into: Sink | None
) -> duckdb.DuckDBPyRelation | None:
    """The rows of one of ringdb's own queries, or None once they have streamed `into` a sink."""

    def work() -> duckdb.DuckDBPyRelation | None:
        rows = connection.sql(without_macros(query.text), params=values)
        if into is None:
            return rows.materialize()
        in_little_memory(connection, partial(into, rows))
        return None

    try:
        return interruptibly(connection, work)
    except (duckdb.DataError, duckdb.ProgrammingError, duckdb.OutOfMemoryException) as error:
        raise RingdbError(str(error).removeprefix("Invalid Input Error: ")) from error
