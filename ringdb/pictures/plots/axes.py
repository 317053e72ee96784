"""Lay out the panels of a chart, and give their axes readable ticks."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ringdb.pictures.plots.paper import Paper
from ringdb.pictures.text import SUPERSCRIPTS, caption

SIZE_LABEL = "ring size (bonds)"


def panel_grid(paper: Paper, titles: list[str], height: float = 3.6, share: str = "xy") -> list[Axes]:
    """Titled axes, up to three abreast, on common scales."""
    n_columns = 2 if len(titles) == 4 else min(len(titles), 3)
    natural = (6.4, 9.4, 11.5)[n_columns - 1], height * math.ceil(len(titles) / n_columns) + 0.2
    panels = paper.panels(len(titles), n_columns, natural, share)
    for axes, title in zip(panels, titles, strict=True):
        if title:
            axes.set_title(caption(title, 36 // n_columns if paper.is_narrow else 32))
    return panels


def label_panels(paper: Paper, panels: list[Axes], x: str, y: str) -> None:
    """Label axes that share both scales: each of them, or on narrow paper the outer ones."""
    for axes in panels:
        axes.set(xlabel=x, ylabel=y)
        if paper.is_narrow and len(panels) > 1:
            axes.set_xlabel(x.partition(" (")[0])
            axes.label_outer()


def column(rows: list[dict[str, Any]], name: str) -> np.ndarray:
    """A column, with NaN for NULL."""
    return np.array([row[name] for row in rows], dtype=float)


def log_scales(panels: list[Axes], which: str) -> None:
    """Give log scales to axes that share their scales, once they hold their data."""
    for name in which:
        panels[0].set(**{f"{name}scale": "log"})
        low, high = getattr(panels[0], f"get_{name}lim")()
        if high < 3 * low:
            panels[0].set(**{f"{name}lim": (low / 1.15, high * 2)})
        log_ticks(getattr(panels[0], f"{name}axis"))


def log_ticks(axis: Axis) -> None:
    """Plain labels, since formulas are off. A short axis gets more of them than its powers of ten."""
    low, high = axis.get_view_interval()
    decades = math.log10(high) - math.log10(low)
    inches = axis.axes.bbox.size[int(axis is axis.axes.yaxis)] / axis.axes.figure.dpi
    if decades < 2.3 and inches < 1.5:
        axis.set_major_locator(LogLocator(subs=(1, 3) if decades < 1.6 else (1,)))
    elif decades < 2.3:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 4, 6) if decades < 1.3 else (1, 2, 5)))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: _log_label(value, plain=low > 2e-3 and high < 1e5))
    )
    axis.set_minor_formatter(NullFormatter())


def _log_label(value: float, *, plain: bool) -> str:
    if plain or not math.isfinite(value):
        return f"{value:,g}"
    digit, exponent = f"{value:.0e}".split("e")
    return ("" if digit == "1" else f"{digit}×") + "10" + str(int(exponent)).translate(SUPERSCRIPTS)


def whole_ticks(axis: Axis, least: int = 1) -> None:
    """Ticks only at whole numbers."""
    axis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=least))
