"""The kinds of plot: for each, the options that it takes, the tables that it needs, and how it is made."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from ringdb.analysis.bounds import means_cages
from ringdb.analysis.box import box_matters_from, warn_if_box_matters
from ringdb.analysis.comparison import Comparison
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.errors import UsageError
from ringdb.pictures.plots import charts, comparing, galleries, series, tracks
from ringdb.pictures.plots.plot import Plot, PlotOptions, by_dataset, first_few, listed, run_named
from ringdb.text import did_you_mean

_MAX_SHAPES = 60


def plot(connection: DuckDBPyConnection, kind: str, names: Sequence[str], options: PlotOptions) -> Plot:
    """Fetch the rows of one kind of plot, for the named datasets or for all."""
    kind = _checked(kind, options)
    if kind == "time" and any(means_cages(connection, shape) for shape in options.shapes):
        options = replace(options, cages=True)
    datasets, table = choose_datasets(connection, names), needed(kind, options)
    is_chosen = options.sql is not None or (options.shapes and _KINDS[kind].takes is _COMPARING)
    if datasets and not is_chosen and not any(dataset.has(table) for dataset in datasets):
        min(datasets, key=lambda dataset: dataset.kind != "molecules").require(table)
    if _KINDS[kind].takes is not _COMPARING:  # Those group the datasets first, and give their own warnings.
        datasets = first_few(having(datasets, table))
        warn_if_unsound(datasets)
    return _KINDS[kind].fetch(connection, datasets, options)


def needed(kind: str, options: PlotOptions) -> str:
    """The table that a dataset's load must have filled for this plot."""
    if _KINDS[kind].table == "tracks":
        return "tracks"
    if options.cages or options.ring_systems:
        return "closed_cages" if options.cages else "chem_ring_systems"
    return "ring_sizes" if options.rings or options.kinds else _KINDS[kind].table


def _checked(given: str, options: PlotOptions) -> str:
    kind = given.replace("_", "-")
    if kind not in _KINDS:
        raise UsageError(
            f"There is no plot {given!r}.{did_you_mean(given, _KINDS)} The kinds: {', '.join(_KINDS)}"
        )
    for option, value in vars(options).items():
        if option not in (*_KINDS[kind].takes, "as_given") and value is not None and value is not False:
            raise UsageError(f"The plot {given} takes no --{option.replace('_', '-')}. Leave it out")
    if kind == "time" and options.top is not None and (options.shape is not None or not options.cages):
        raise UsageError("The plot time takes no --top, but with --cages and no --shape. Leave it out")
    if options.top is not None and not 1 <= options.top <= _MAX_SHAPES:
        raise UsageError(f"A plot has room for --top 1 to {_MAX_SHAPES}, not {options.top}")
    return kind


def _ring_rates(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    fit, box_from = options.fit_range(), box_matters_from(connection, datasets)
    warn_if_box_matters({name: size for name, size in box_from.items() if fit and size <= fit[1]})
    draw = partial(charts.ring_rates, fit=fit, box_from=box_from)
    names = [dataset.name for dataset in datasets]
    sql = f"SELECT * FROM ring_rates WHERE dataset IN ({listed(names)}) ORDER BY dataset, size"
    return Plot(by_dataset(connection.sql(sql), names), sql, draw, "There are no rings.")


def _sli_length(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    data, sql = run_named(connection, "sli_size_by_length", datasets)
    return Plot(data, sql, charts.sli_length, "There are no rings.")


def _sli_sizes(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    draw = partial(
        charts.distribution,
        names=[dataset.name for dataset in datasets],
        x="n_rings",
        x_label="rings in the sli class",
        y_label="share of sli classes",
    )
    return Plot(*run_named(connection, "sli_sizes", datasets), draw, "There are no rings.")


def _pi_sizes(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    data, sql = run_named(connection, "pi_sizes", datasets)
    caged = {name: rows for name, rows in data.items() if rows[-1]["n_independent"]}
    draw = partial(
        charts.distribution,
        names=[dataset.name for dataset in datasets],
        x="n_independent",
        x_label="independent polyhedra in the pi class",
        y_label="share of all pi classes",
    )
    return Plot(caged, sql, draw, "There are no polyhedra.")


class _Kind(NamedTuple):
    fetch: Callable[[DuckDBPyConnection, Sequence[Dataset], PlotOptions], Plot]
    table: str
    takes: tuple[str, ...] = ()


_COMPARING = tuple(field.name for field in fields(Comparison))
_KINDS = {
    "ring-rates": _Kind(_ring_rates, "ring_rates", ("fit",)),
    "sli-length": _Kind(_sli_length, "sli_classes"),
    "sli-sizes": _Kind(_sli_sizes, "sli_classes"),
    "pi-sizes": _Kind(_pi_sizes, "pi_classes"),
    "gallery": _Kind(galleries.gallery, "polyhedra", ("top", "cages")),
    "ring-systems": _Kind(galleries.ring_systems, "chem_ring_systems", ("top",)),
    "time": _Kind(series.over_time, "ring_sizes", ("shape", "cages", "top")),
    "compare": _Kind(comparing.side_by_side, "polyhedra", _COMPARING),
    "survival": _Kind(tracks.survival, "tracks", ("top", "rings", "kind", "cages", "shape")),
    "events": _Kind(tracks.events, "tracks", ("top", "rings", "kind", "cages")),
    "trend": _Kind(comparing.trend, "polyhedra", _COMPARING),
}
