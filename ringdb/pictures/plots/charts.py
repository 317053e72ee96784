"""Turn rows into charts. Each function takes its paper, and the rows of each dataset, keyed by its name.

Some also take the `names` of all datasets, so that one keeps its colour where another has no rows.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import LogNorm

from ringdb.analysis.power_law import default_range, fit_power_law
from ringdb.pictures.colours import GREY, INK
from ringdb.pictures.plots.axes import (
    SIZE_LABEL,
    column,
    label_panels,
    log_scales,
    log_ticks,
    panel_grid,
    whole_ticks,
)
from ringdb.pictures.plots.paper import Paper
from ringdb.pictures.plots.plot import Rows
from ringdb.pictures.style import series_style
from ringdb.pictures.text import caption
from ringdb.results import RING_KINDS

_TITLES = {kind.name: kind.title for kind in RING_KINDS if kind.compared}
_LARGEST = 1e280
"""Log axes overflow near the range of a double, so counts past this are left off."""


def ring_rates(paper: Paper, data: Rows, fit: tuple[float, float] | None, box_from: dict[str, int]) -> None:
    """Rings per atom against size on log axes, with a power law through the tail.

    Unless `fit` gives the sizes, it goes only through those that the box does not affect.
    """
    panels = panel_grid(paper, list(data), height=4.6)
    shared: dict[str, Artist] = {}  # Narrow panels have one legend, and their exponents in their titles.
    is_tight = paper.is_narrow and len(panels) > 1
    for axes, (name, rows) in zip(panels, data.items(), strict=True):
        handles, between = [], fit or default_range(box_from.get(name))
        for index, (kind, label) in enumerate(_TITLES.items()):
            sizes, rates = _positive(rows, "size", f"{kind}_per_atom")
            if not sizes:
                continue
            style = series_style(index)
            hollow = {"mfc": "none", "ms": 6} if index else {"ms": 3.5, "zorder": 3}
            if between and (law := fit_power_law(sizes, rates, between=between)):
                ends = [max(between[0], sizes[0]), min(between[1], sizes[-1])]
                axes.plot(ends, [law(size) for size in ends], "--", color=INK, linewidth=1.1, zorder=4)
                exponent = f"{law.exponent:z.2f} ± {law.stderr:.2f}".replace("-", "−")
                if is_tight:
                    axes.set_title(f"{axes.get_title()}\n{kind} {exponent}", size="small")
                else:
                    label += f": exponent {exponent}"
            handles += axes.plot(sizes, rates, linestyle="", label=label, **style, **hollow)
        if (wrap := box_from.get(name)) and wrap <= rows[-1]["size"]:
            label = f"from size {wrap}, counts depend on the box" + (
                "" if between else ",\nso no power law is fitted"
            )
            label = "the box matters" if is_tight else label
            handles.append(axes.axvline(wrap, color=GREY, linestyle=":", label=label))
        if paper.is_narrow:
            shared |= {str(handle.get_label()): handle for handle in handles}
        else:
            axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.17))
    label_panels(paper, panels, SIZE_LABEL, "rings per atom")
    paper.legend([(handle, label) for label, handle in shared.items()])
    log_scales(panels, "xy")


def sli_length(paper: Paper, data: Rows) -> None:
    """The joint distribution of an sli class's ring size and its number of rings."""
    panels = panel_grid(paper, list(data))
    counts = [row["n"] for rows in data.values() for row in rows]
    norm = LogNorm(min(counts), max(*counts, 10 * min(counts)))
    for axes, rows in zip(panels, data.values(), strict=True):
        shown = sorted((row for row in rows if row["n_rings"] < _LARGEST), key=lambda row: row["n"])
        sizes, n_rings, n = (column(shown, name) for name in ("size", "n_rings", "n"))
        dots = axes.scatter(sizes, n_rings, c=n, s=16, marker="s", norm=norm, cmap="viridis", linewidths=0)
        whole_ticks(axes.xaxis)
    label_panels(paper, panels, SIZE_LABEL, "rings in the sli class")
    log_scales(panels, "y")
    log_ticks(panels[0].figure.colorbar(dots, ax=panels, label="sli classes (count)").ax.yaxis)


def distribution(paper: Paper, data: Rows, names: Sequence[str], x: str, x_label: str, y_label: str) -> None:
    """The share of classes with each value of a column, on log axes."""
    [axes] = panel_grid(paper, [""])
    entries: list[tuple[Artist, str]] = []
    for name, rows in data.items():
        style = series_style(names.index(name))
        [line] = axes.plot(*_positive(rows, x, "share"), linestyle="", mfc="none", **style)
        entries.append((line, caption(name)))
    axes.set(xlabel=x_label, ylabel=y_label)
    log_scales([axes], "xy")
    paper.legend(entries)


def over_time(paper: Paper, data: Rows, names: Sequence[str], columns: dict[str, str], time: str) -> None:
    """Counts in each frame, with a panel for each of the `columns`, which give their labels."""
    clocks = {"time": time, "timestep": "time (simulation steps)", "structure": "time (frames)"}
    clock = next(key for key in clocks if all(_rises([row[key] for row in rows]) for rows in data.values()))
    panels = paper.panels(len(columns), 1, (7.5, 1.1 + 1.8 * len(columns)), share="x")
    entries: dict[str, Artist] = {}
    for axes, (key, label) in zip(panels, columns.items(), strict=True):
        for name, rows in data.items():
            times = [row[clock] for row in rows]
            values = [n if n < _LARGEST else math.nan for n in column(rows, key)]
            marks = {
                "ms": 2 if paper.is_narrow else 4,
                "markevery": max(1, len(rows) // 30),
                **series_style(names.index(name)),
            }
            [entries[name]] = axes.plot(times, values, linewidth=1.2, **marks)
        if paper.is_narrow and len(panels) > 1:
            axes.set_title(f"{caption(label, 30)} per frame", size="small", pad=2)
        else:
            axes.set_ylabel(f"{caption(label, 22)}\n(per frame)")
        axes.tick_params(labelbottom=axes is panels[-1])
        axes.update_datalim([(times[0], 0), (times[0], 1)])
        whole_ticks(axes.yaxis, least=2)
    panels[-1].set_xlabel(clocks[clock])
    if clock != "time":
        whole_ticks(panels[-1].xaxis)
    panels[0].figure.align_ylabels(panels)
    paper.legend([(line, caption(name)) for name, line in entries.items()])


def _positive(rows: list[dict[str, Any]], x: str, y: str) -> tuple[list[float], list[float]]:
    """Two columns, of the rows that log axes can show."""
    kept = [row for row in rows if all(0 < (row[name] or 0) < _LARGEST for name in (x, y))]
    return [row[x] for row in kept], [row[y] for row in kept]


def _rises(times: list[float | None]) -> bool:
    return None not in times and bool((np.diff(np.array(times)) > 0).all())
