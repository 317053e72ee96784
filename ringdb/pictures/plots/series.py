"""Counts along trajectories: of rings and polyhedra, or of closed cages."""

from collections.abc import Sequence
from functools import partial

from duckdb import DuckDBPyConnection

from ringdb.analysis import bounds
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.quoting import identifier, literal
from ringdb.pictures.plots import charts
from ringdb.pictures.plots.plot import Plot, PlotOptions, Rows, by_dataset, listed, run_named, time_label
from ringdb.pictures.subjects.parts import shape_label
from ringdb.shapes.lookup import identify_in
from ringdb.shapes.symbols import parse_symbol

_CAGES = """\
-- Closed cages in each frame, per input cell.
SELECT dataset, structure, timestep, time,
       {columns}
FROM structures LEFT JOIN closed_cages USING (dataset, structure)
WHERE dataset IN ({datasets})
GROUP BY dataset, structure, timestep, time, cells ORDER BY dataset, structure"""
_COMMONEST = """
    SELECT symbol FROM cage_rates WHERE dataset IN ({datasets})
    GROUP BY symbol ORDER BY sum(per_1000_atoms) DESC, symbol LIMIT {top}
"""


def over_time(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """A panel for each count, and in it a line for each trajectory."""
    if options.cages:
        data, sql, panels = _cages(connection, [d for d in datasets if d.kind == "frames"], options)
    else:
        shapes = [identify_in(connection, shape) for shape in options.shapes]
        counted = {shape_label(shape): {"shape": shape.smiles} for shape in shapes} or {"polyhedra": {}}
        found = {
            label: run_named(connection, "rings_over_time", datasets, **given)
            for label, given in counted.items()
        }
        data, sql = next(iter(found.values()))
        for label, (own, _) in found.items():
            for name, rows in own.items():
                for row, counts in zip(data[name], rows, strict=True):
                    row[label] = counts["polyhedra"]
        panels = {"n_basis": "rings of a basis", "n_relevant": "relevant rings"} | {
            label: label for label in found
        }
    trajectories = {name: rows for name, rows in data.items() if len(rows) > 1}
    draw = partial(
        charts.over_time,
        names=[dataset.name for dataset in datasets],
        columns=panels,
        time=time_label(datasets),
    )
    return Plot(trajectories, sql, draw, "There is no trajectory.")


def _cages(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions
) -> tuple[Rows, str, dict[str, str]]:
    """All cages, and beside them the trivalent ones and the commonest symbols, or what was asked for."""
    names = [dataset.name for dataset in datasets]
    wanted: dict[str, tuple[str, str | None]] = {"closed cages": ("true", None)}  # A condition and a symbol.
    trivalent = f"FROM closed_cages WHERE trivalent AND dataset IN ({listed(names)}) LIMIT 1"
    shapes = options.shapes
    if not shapes:
        if connection.sql(trivalent).fetchall():
            wanted["trivalent cages"] = "trivalent", None
        query = _COMMONEST.format(datasets=listed(names), top=int(options.top or 3))
        shapes = [symbol for (symbol,) in connection.sql(query).fetchall()]
    for what in shapes:
        if symbol := parse_symbol(what):
            wanted[symbol] = f"symbol = {literal(symbol)}", symbol
        else:
            shape = identify_in(connection, what)
            wanted[shape_label(shape)] = (
                f"shape = {literal(shape.smiles)}",
                bounds.symbol_as_cage(connection, shape),
            )
    bounds.warn_if_cages_missed(connection, datasets)
    columns = []
    for label, (condition, symbol) in wanted.items():
        count = f"count(cage_id) FILTER ({condition}) / cells"
        searched = bounds.searched_for_cage(connection, datasets, symbol) if symbol else datasets
        if unsearched := [dataset.name for dataset in datasets if dataset not in searched]:
            count = f"if(dataset IN ({listed(unsearched)}), NULL, {count})"
        columns.append(f"{count} AS {identifier(label)}")
    sql = _CAGES.format(columns=",\n       ".join(columns), datasets=listed(names))
    return by_dataset(connection.sql(sql), names), sql, {label: label for label in wanted}
