"""Where a plot is drawn: on a figure of its own, perhaps of a given size, or in the caller's axes."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from ringdb.pictures.style import Drawing, house_style, legend_below, notice, own_font_size

# isort: split
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.transforms import Bbox

from ringdb.errors import UsageError

Size = tuple[float, float]
_NARROW = 5.0
"""Inches across, below which a plot takes its compact form."""


@dataclass
class Paper:
    """A chart asks this for its panels, and gives it its legend."""

    size: Size | None = None
    given: Sequence[Axes] = ()

    def __post_init__(self) -> None:
        self.figure: Figure
        self._first: Axes
        if self.given:
            self.figure = self.given[0].figure.figure  # A subfigure's is the whole.
            box = Bbox.union([axes.bbox for axes in self.given])
            self.size = (box.width / self.figure.dpi, box.height / self.figure.dpi)

    @classmethod
    def of(cls, size: str | Size | None, ax: Any) -> "Paper":
        """From `--size` or `ax`, as people give them."""
        if ax is not None:
            given = list(np.ravel(ax))
            if size is not None or not given or not all(isinstance(axes, Axes) for axes in given):
                raise UsageError("ax takes Matplotlib axes, or a list of them, and does not go with size")
            return cls(given=given)
        if size is None:
            return cls()
        try:
            width, height = map(
                float, size.lower().replace("x", ",").split(",") if isinstance(size, str) else size
            )
            if 1 <= width <= 50 and 1 <= height <= 50:
                return cls((width, height))
        except (ValueError, TypeError):
            pass
        raise UsageError(
            f"--size takes a width and a height from 1 to 50 inches, as in 3.3,2.5, not {size!r}"
        )

    @property
    def is_narrow(self) -> bool:
        """Whether there is about one column of a journal's page, or only one of the caller's axes."""
        return len(self.given) == 1 or (not self.given and self.size is not None and self.size[0] < _NARROW)

    def drawn(self, draw: Callable[["Paper"], None]) -> Figure:
        """The figure. At a given size the type shrinks until all fits, unless the caller chose it."""
        fits_itself = self.size is not None and not self.given and not own_font_size()
        for points in range(8 if self.is_narrow else 10, 3, -1) if fits_itself else [None]:
            with house_style(points, spines=not self.given):
                draw(self)
                if not fits_itself or not _is_crowded(self.figure):
                    break
        return self.figure

    def panels(self, n: int, n_columns: int, natural: Size, share: str = "") -> list[Axes]:
        """Axes in rows, which `share` the scales x or y. A single one of the caller's is split."""
        n_rows = math.ceil(n / n_columns)
        if len(self.given) not in (0, 1, n):
            raise UsageError(
                f"This plot has {n} panels. Give ax that many axes, or one, not {len(self.given)}"
            )
        panels = list(self.given)
        grid: Any = None
        if not panels:
            self.figure = Drawing(figsize=self.size or natural, layout="constrained")
            grid = self.figure.add_gridspec(n_rows, n_columns)
        elif len(panels) < n:
            left, bottom, right, top = panels[0].get_position().extents
            slot = panels[0].get_subplotspec() or GridSpec(1, 1, self.figure, left, bottom, right, top)[0]
            grid = slot.subgridspec(n_rows, n_columns)
            panels[0].set_subplotspec(grid[0])
        parent = panels[0].figure if panels else self.figure
        panels += [parent.add_subplot(grid[k]) for k in range(len(panels), n)]
        for axes in panels[1:]:
            for name in share:
                if not getattr(axes, f"get_shared_{name}_axes")().joined(axes, panels[0]):
                    getattr(axes, f"share{name}")(panels[0])
        self._first = panels[0]
        return panels

    def blank(self, natural: Size) -> Callable[[tuple[float, float, float, float]], Axes]:
        """For a chart that lays itself out: a function that makes axes from bounds in parts of the whole."""
        if not self.given:
            self.figure = Drawing(figsize=self.size or natural)
            return self.figure.add_axes
        [host] = self.panels(1, 1, natural)
        host.set_axis_off()
        return host.inset_axes

    def legend(self, entries: Sequence[tuple[Artist, str]]) -> None:
        """Under a figure of its own, and in the first of the caller's axes."""
        legend_below(self.figure, entries, inside=self._first if self.given else None)

    def say(self, message: str) -> None:
        """For when there is nothing to draw."""
        if self.given:
            self.given[0].text(0.5, 0.5, message, ha="center", transform=self.given[0].transAxes)
        else:
            self.figure = notice(message, self.size)


def _is_crowded(figure: Figure) -> bool:
    """Whether any label overlaps another or is cut, or the labels leave the data too little room."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*constrained_layout not applied")
        figure.draw_without_rendering()
    labels: list[Any] = [*figure.legends, *figure.texts]
    for axes in figure.axes:
        labels += [axes.title, *filter(None, [axes.get_legend()])]
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False)
            labels += [axis.label, axis.offsetText, *(tick.label1 for at, tick in ticks if low <= at <= high)]
    boxes = [label.get_window_extent() for label in labels if label.get_visible()]
    boxes = [box for box in boxes if box.width and box.height]
    room = sum(axes.bbox.width * axes.bbox.height for axes in figure.axes) / math.prod(figure.bbox.size)
    return (
        any(a.overlaps(b) for a, b in combinations(boxes, 2))
        or not all(figure.bbox.padded(0.5).contains(*corner) for box in boxes for corner in box.corners())
        or (figure.get_layout_engine() is not None and room < 0.25)
    )
