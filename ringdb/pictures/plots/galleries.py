"""Grids of the commonest polyhedra, closed cages and ring systems, each drawn over its counts."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes

from ringdb.analysis import bounds
from ringdb.analysis.labels import labels
from ringdb.catalogue.datasets import Dataset
from ringdb.pictures.drawing.skeleton import draw_shape, frame, size_keys
from ringdb.pictures.plots.paper import Paper, Size
from ringdb.pictures.plots.plot import Plot, PlotOptions, Rows, by_dataset, listed
from ringdb.pictures.style import own_font_size
from ringdb.pictures.subjects.graph import RingGraph
from ringdb.pictures.subjects.parts import graph_of_smiles
from ringdb.pictures.text import caption, rounded
from ringdb.text import counted

Cell = Callable[[Axes, dict[str, Any]], list[str]]
"""Draws a row's thing, and returns its title and any further lines."""
_WIDTH, _DRAWING = 2.5, 1.55
"""In inches, of a cell and of the drawing in it."""
_LONGEST_BOND = 0.3

_POLYHEDRA = """\
-- The commonest shapes, by their rates summed over the datasets.
WITH rates AS (
    SELECT * FROM polyhedron_rates WHERE shape IS NOT NULL AND dataset IN ({datasets})
), common AS (
    SELECT shape, row_number() OVER (ORDER BY sum(per_1000_atoms) DESC, shape) AS place
    FROM rates GROUP BY shape QUALIFY place <= {top}
), faces AS (
    SELECT shape, min(size) AS size, min(n_faces) AS n_faces FROM polyhedra GROUP BY shape
)
SELECT dataset, place, shape, name, size, n_faces, n, per_structure, rtrim(kind, 's') AS unit
FROM rates JOIN common USING (shape) JOIN faces USING (shape) JOIN datasets USING (dataset)
ORDER BY place, dataset"""

_CAGES = """\
-- The commonest symbols, by their rates summed over the datasets, each with a cage of its commonest shape.
WITH rates AS (
    SELECT dataset, symbol, n, per_structure, per_1000_atoms FROM cage_rates WHERE dataset IN ({datasets})
), common AS (
    SELECT symbol, row_number() OVER (ORDER BY sum(per_1000_atoms) DESC, symbol) AS place
    FROM rates GROUP BY symbol QUALIFY place <= {top}
), forms AS (
    SELECT symbol, shape, name, count(*) AS seen, min_by(faces, (dataset, structure, cage_id)) AS faces
    FROM closed_cages SEMI JOIN common USING (symbol) WHERE dataset IN ({datasets})
    GROUP BY symbol, shape, name
), examples AS (
    SELECT symbol, count(*) AS n_shapes, if(n_shapes = 1, min(name), NULL) AS name,
           first(faces ORDER BY seen DESC, shape) AS faces
    FROM forms GROUP BY symbol
)
SELECT dataset, place, symbol, name, n_shapes, n, per_structure, rtrim(kind, 's') AS unit, faces
FROM rates JOIN common USING (symbol) JOIN examples USING (symbol) JOIN datasets USING (dataset)
ORDER BY place, dataset"""

_RING_SYSTEMS = """\
-- The commonest ring systems, by the shares of the molecules that have them, summed over the datasets.
WITH totals AS (
    SELECT dataset, count(n_aromatic_rings) AS molecules FROM structures GROUP BY dataset
), shares AS (
    SELECT dataset, smiles, count(DISTINCT structure) AS n, 100 * n / molecules AS percent
    FROM chem_ring_systems JOIN totals USING (dataset) WHERE dataset IN ({datasets})
    GROUP BY dataset, smiles, molecules
), common AS (
    SELECT smiles, row_number() OVER (ORDER BY sum(percent) DESC, smiles) AS place
    FROM shares WHERE smiles IS NOT NULL GROUP BY smiles QUALIFY place <= {top}
)
SELECT dataset, place, smiles, n, percent FROM shares JOIN common USING (smiles) ORDER BY place, dataset"""


def gallery(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """The commonest polyhedra, or closed cages."""
    if options.cages:
        bounds.warn_if_cages_missed(connection, datasets)
        data, sql = _fetch(connection, _CAGES, datasets, options.top or 8)
        return Plot(data, sql, partial(_grid, cell=_cage), "There are no closed cages.")
    bounds.warn_if_polyhedra_missed(connection, datasets)
    data, sql = _fetch(connection, _POLYHEDRA, datasets, options.top or 8)
    called = labels(connection, {row["shape"] for rows in data.values() for row in rows})
    return Plot(data, sql, partial(_grid, cell=partial(_polyhedron, called)), "There are no polyhedra.")


def ring_systems(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """The commonest ring systems of molecules."""
    data, sql = _fetch(connection, _RING_SYSTEMS, datasets, options.top or 12)
    return Plot(data, sql, partial(_grid, cell=_ring_system, tall=1.15), "There are no ring systems.")


def _fetch(
    connection: DuckDBPyConnection, query: str, datasets: Sequence[Dataset], top: int
) -> tuple[Rows, str]:
    names = [dataset.name for dataset in datasets]
    sql = query.format(datasets=listed(names), top=int(top))
    found = by_dataset(connection.sql(sql), names)
    return {name: found.get(name, []) for name in names if found}, sql


def _polyhedron(called: dict[str, str], axes: Axes, row: dict[str, Any]) -> list[str]:
    draw_shape(axes, graph_of_smiles(row["shape"]), (), _inches(axes).min())
    return [called.get(row["shape"], row["shape"]), f"{row['n_faces']} faces of size {row['size']}"]


def _cage(axes: Axes, row: dict[str, Any]) -> list[str]:
    draw_shape(axes, RingGraph.of_rings(row["faces"]), row["faces"], _inches(axes).min())
    if row["n_shapes"] > 1:
        return [row["symbol"], f"the commonest of {row['n_shapes']:,} shapes"]
    return (
        [row["name"], row["symbol"]] if row["name"] else [row["symbol"], counted(len(row["faces"]), "face")]
    )


def _ring_system(axes: Axes, row: dict[str, Any]) -> list[str]:
    from ringdb.pictures.drawing.molecules import depict_smiles

    if depiction := depict_smiles(row["smiles"]):
        width, height = _inches(axes)
        depiction.draw(axes, frame(axes, depiction.places, width, height, margin=0.5, most=_LONGEST_BOND))
    else:
        axes.text(0.5, 0.5, "too large to draw", ha="center")
        axes.set_axis_off()
    return [row["smiles"]]


def _grid(paper: Paper, data: Rows, cell: Cell, tall: float = _DRAWING) -> None:
    """The rows' `place` orders the things. Those that have `faces` get a legend of their sizes."""
    things = {row["place"]: row for rows in data.values() for row in rows}
    counts = {(name, row["place"]): row for name, rows in data.items() for row in rows}
    keys = size_keys([face for row in things.values() for face in row.get("faces", ())], counted=False)
    few = len(data) <= 3  # Of many datasets, only those that have the thing are listed.
    n_lines = len(data) if few else max(Counter(place for _, place in counts).values())
    height = tall + 0.75 + 0.17 * n_lines

    def natural(n_columns: int) -> Size:
        legend = 0.25 * math.ceil(len(keys) / (2 * n_columns)) + 0.1 if keys else 0
        return _WIDTH * n_columns, height * math.ceil(len(things) / n_columns) + legend

    # On paper of a given size the whole grid is scaled, in the arrangement that leaves it largest.
    choices = range(1, len(things) + 1) if paper.size else [min(len(things), 4)]
    scale, n_columns = max((float(min(np.divide(paper.size or natural(n), natural(n)))), n) for n in choices)
    add_axes, total = paper.blank(natural(n_columns)), (paper.size or natural(n_columns))[1] / scale
    wide = (_DRAWING if tall == _DRAWING else 0.9 * _WIDTH) / _WIDTH
    points = scale * (rcParams["font.size"] / 10 if own_font_size() and not paper.size else 1)
    for number, (place, thing) in enumerate(sorted(things.items())):
        row, column = divmod(number, n_columns)
        left, bottom = (column + 0.5 - wide / 2) / n_columns, 1 - (row * height + 0.1 + tall) / total
        axes = add_axes((left, bottom, wide / n_columns, tall / total))
        title, *lines = cell(axes, thing)
        lines += [_tally(name, counts.get((name, place))) for name in data if few or (name, place) in counts]
        below = partial(
            axes.annotate,
            xy=(0.5, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="top",
        )
        size = points * min(10, max(6.5, 235 / len(title)))
        below(caption(title, 36), xytext=(0, -2 * points), size=size, weight="bold")
        below("\n".join(lines), xytext=(0, -17 * points), size=8.5 * points, linespacing=1.4)
    with rc_context({"legend.fontsize": 9 * points}):
        paper.legend(keys)


def _inches(axes: Axes) -> np.ndarray:
    return np.array(axes.bbox.size) / axes.figure.dpi


def _tally(name: str, row: dict[str, Any] | None) -> str:
    amount = rounded(row["n"] if row else 0)
    if row and "percent" in row:
        amount = f"in {amount} ({rounded(row['percent'])}%)"
    elif row and row["per_structure"] != row["n"]:
        amount += f" ({rounded(row['per_structure'])} per {row['unit']})"
    return f"{caption(name, min(22, max(9, 35 - len(amount))))}: {amount}"
