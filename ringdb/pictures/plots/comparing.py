"""The plots of a comparison: rates side by side, ring sizes, and rates against a tag."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ringdb.analysis.box import box_matters_from
from ringdb.analysis.compare import compare
from ringdb.analysis.groups import Group, choose_groups
from ringdb.analysis.labels import with_captions
from ringdb.analysis.query_files import as_number
from ringdb.catalogue.datasets import Dataset
from ringdb.errors import UsageError
from ringdb.pictures.colours import GREY
from ringdb.pictures.drawing.skeleton import thumbnail
from ringdb.pictures.plots.axes import SIZE_LABEL, column, panel_grid, whole_ticks
from ringdb.pictures.plots.paper import Paper
from ringdb.pictures.plots.plot import Plot, PlotOptions, Rows, by_dataset, first_few, listed
from ringdb.pictures.style import series_style
from ringdb.pictures.subjects.parts import graph_of_smiles
from ringdb.pictures.text import caption, raised
from ringdb.results import RING_KINDS

_KINDS = {kind.name: kind for kind in RING_KINDS}
_UNITS = {
    "per_1000_atoms": "{} per 1,000 atoms",
    "per_structure": "{} per structure",
    "fraction": "fraction of {}",
}
_THUMBNAIL = 26
"""In points, at most."""


def side_by_side(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """`plot compare`."""
    groups = first_few(choose_groups(datasets, options.by, as_given=options.as_given))
    if not (options.rings or options.kinds):
        plot, unit = _fetch(connection, groups, options, top=10)
        return replace(plot, draw=partial(_rates, rate=options.rate, unit=unit))
    plot, _ = _fetch(connection, groups, options, top=None)
    limits = box_matters_from(connection, [dataset for group in groups for dataset in group.datasets])
    return replace(
        plot, draw=partial(_ring_sizes, options=options, box_from=min(limits.values(), default=None))
    )


def trend(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """`plot trend`."""
    if options.by is None:
        raise UsageError("The plot trend needs --by TAG, the tag whose numbers go on its x axis")
    groups, places = choose_groups(datasets, options.by), {}
    for group in groups:
        places[group.label] = as_number(group.label[len(options.by) + 1 :])
        if isinstance(places[group.label], str):
            raise UsageError(
                f"The plot trend needs numbers, but {group.datasets[0].name!r} has {group.label}. Change it "
                "with `ringdb tag`, or use `plot compare`"
            )
    plot, unit = _fetch(connection, groups, options, top=4)
    return replace(plot, draw=partial(_trend, places=places, tag=options.by, rate=options.rate, unit=unit))


def _fetch(
    connection: DuckDBPyConnection, groups: Sequence[Group], options: PlotOptions, top: int | None
) -> tuple[Plot, str]:
    """A plot that lacks its drawing, and the unit of its rates. Each row gains a `caption`."""
    if options.rings and not options.kinds:
        datasets = [dataset for group in groups for dataset in group.datasets]
        asked = (k.name for k in RING_KINDS if k.per_cell and all(d.has(k.result) for d in datasets))
        options = replace(options, kind=next(asked, "relevant"))
    rows, subject = compare(
        connection, groups, replace(options, top=options.top or (None if options.shapes else top))
    )
    data = by_dataset(with_captions(connection, rows.to_dicts()), [group.label for group in groups])
    for row in (row for own in data.values() for row in own):
        row["caption"] = (
            f"{row['rings']}, " * (len(options.kinds) > 1) + row["caption"]
            if "rings" in row
            else row["caption"]
        )
    sql = "-- What `ringdb compare` works from, for each structure.\n"
    sql += f"SELECT * FROM (\n{textwrap.dedent(subject.counts).strip()}\n)\n"
    sql += f"WHERE dataset IN ({listed(dataset.name for group in groups for dataset in group.datasets)})"
    plot = Plot(data, sql, lambda paper, data: None, f"There are no {subject.things}.")
    return plot, _UNITS[options.rate].format(subject.things)


def _rates(paper: Paper, data: Rows, rate: str, unit: str) -> None:
    """Each thing's rate in each dataset and, where there is room, its difference from the first."""
    things = next(iter(data.values()))
    unnamed = {k: row["shape"] for k, row in enumerate(things) if row.get("shape") and not row["name"]}
    height = 1.5 + len(things) * max(0.16 + 0.1 * len(data), 0.4 * bool(unnamed))
    n = 1 if paper.is_narrow else min(len(data), 2)
    rates, *others = paper.panels(n, n, (9.5 if n > 1 else 6.4, height), share="y")
    for index, rows in enumerate(data.values()):
        places = np.arange(len(rows)) + 0.75 * ((index + 0.5) / len(data) - 0.5)
        marks = {"linestyle": "", **_marks(paper, index)}
        rates.errorbar(column(rows, rate), places, xerr=column(rows, "stderr"), **marks)
        for axes in others if index else ():
            margins = column(rows, "ci_high") - column(rows, "difference")
            axes.errorbar(column(rows, "difference"), places, xerr=margins, **marks)
    rates.set(xlabel=unit + _bars(data), ylim=(len(things) - 0.5, -0.5))
    rates.set_yticks(range(len(things)), [_caption(row, 24 if paper.is_narrow else 36) for row in things])
    _add_thumbnails(rates, unnamed, min(_THUMBNAIL, 0.55 * 72 * (paper.size or (0, 99))[1] / len(things)))
    for axes in others:
        axes.set_xlabel(
            f"difference from {caption(next(iter(data)), 20)}" + _bars(data, "ci_low", "95% interval")
        )
        axes.tick_params(labelleft=False)
    for axes in (rates, *others):
        axes.axvline(0, color=GREY, linewidth=0.8, zorder=1)
        for band in range(0, len(things), 2):
            axes.axhspan(band - 0.5, band + 0.5, color="#F3F3F3", zorder=0)
    paper.legend(
        [(Line2D([], [], linestyle="", **_marks(paper, k)), caption(name)) for k, name in enumerate(data)]
    )


def _add_thumbnails(axes: Axes, shapes: dict[int, str], points: float) -> None:
    """Draw these shapes between the y axis and the labels of their rows."""
    if shapes and points >= 8:
        axes.tick_params(axis="y", length=0, pad=points + 6)
        for place, smiles in shapes.items():
            axes.add_artist(
                thumbnail(graph_of_smiles(smiles), points, (0, place), axes.get_yaxis_transform())
            )


def _ring_sizes(paper: Paper, data: Rows, options: PlotOptions, box_from: int | None) -> None:
    """The distribution of ring sizes in each dataset, with a panel for each kind that was asked for."""
    kinds = [_KINDS[name] for name in dict.fromkeys(row["rings"] for rows in data.values() for row in rows)]
    is_alone = len(kinds) == 1
    entries: dict[str, Artist] = {}
    for axes, kind in zip(
        panel_grid(paper, ["" if is_alone else k.title for k in kinds], share="x"), kinds, strict=True
    ):
        means, longest = [], 0
        for index, (name, rows) in enumerate(data.items()):
            if not (known := {row["size"]: row for row in rows if row["rings"] == kind.name}):
                continue
            sizes = sorted(known) if options.top else range(min(known), max(known) + 1)
            rows = [known.get(size, {options.rate: 0, "stderr": None}) for size in sizes]
            rates, longest = column(rows, options.rate), max(longest, *sizes)
            bars = axes.errorbar(
                sizes, rates, yerr=column(rows, "stderr"), linewidth=1, **_marks(paper, index)
            )
            has_mean = not options.top and 0 < float(rates.sum()) < np.inf
            mean = f"{np.average(sizes, weights=rates):.2f}" if has_mean else ""
            entries[caption(name, 24) + f" (mean {mean})" * (has_mean and is_alone)] = bars.lines[0]
            means += [mean] * has_mean
        if means and not is_alone:
            axes.set_title(f"{kind.title}\nmean {', '.join(means)}")
        if box_from and box_from <= longest and not kind.per_cell:
            entries[f"the box matters from {box_from}"] = axes.axvline(
                box_from - 0.5, color=GREY, linestyle=":"
            )
        unit = _UNITS[options.rate].format(kind.title if is_alone else "rings")
        axes.set(xlabel=SIZE_LABEL, ylabel=_wrapped(unit, paper) + _bars(data), ylim=(0, None))
        whole_ticks(axes.xaxis)
    paper.legend([(line, label) for label, line in entries.items()])


def _trend(paper: Paper, data: Rows, places: dict[str, Any], tag: str, rate: str, unit: str) -> None:
    """A line for each thing, through the values of the tag."""
    [axes] = panel_grid(paper, [""])
    lines: dict[str, list[dict[str, Any]]] = {}
    for row in (row for rows in data.values() for row in rows):
        lines.setdefault(row["caption"], []).append(row)
    entries: list[tuple[Artist, str]] = []
    for index, rows in enumerate(lines.values()):
        label, x = _caption(rows[0], 28), [places[row["dataset"]] for row in rows]
        marks = {"linewidth": 1, "label": label, **_marks(paper, index)}
        entries.append(
            (axes.errorbar(x, column(rows, rate), yerr=column(rows, "stderr"), **marks).lines[0], label)
        )
    axes.set(xlabel=caption(tag), ylabel=_wrapped(unit, paper) + _bars(data))
    axes.update_datalim([(x[0], 0)])
    if len(x) <= 6 and np.allclose(np.diff(x, 2), 0):
        axes.set_xticks(x)
    elif all(place == round(place) for place in places.values()):
        whole_ticks(axes.xaxis)
    paper.legend(entries)


def _caption(row: dict[str, Any], width: int) -> str:
    return caption(raised(row["caption"]) if "family" in row else row["caption"], width)


def _marks(paper: Paper, index: int) -> dict[str, Any]:
    return {"ms": 3.5 if paper.is_narrow else 5, **series_style(index)}


def _wrapped(label: str, paper: Paper) -> str:
    return textwrap.fill(label, 30 if paper.is_narrow else 40)


def _bars(data: Rows, name: str = "stderr", meaning: str = "one standard error") -> str:
    """A line that says what the error bars are, if there are any."""
    rows = [row for own in data.values() for row in own if row[name]]
    by_counts = {row.get("errors") == "counts" for row in rows}
    if name == "stderr" and True in by_counts:
        meaning = "√n" if len(by_counts) == 1 else "standard error, or √n"
    return f"\n(bars: {meaning})" * bool(rows)
