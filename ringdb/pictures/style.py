"""What all flat pictures share: the treatment of text, legends, saving, and display in a notebook."""

import os
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, Self

from ringdb.pictures import backend  # noqa: F401

# isort: split
import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ringdb.catalogue.files import replacing
from ringdb.errors import UsageError
from ringdb.paths import expanded
from ringdb.pictures.colours import SERIES

MARKERS = "os^Dv<>PX*hp"
"""They repeat what the colours say."""

_ON_WHITE: dict[Any, Any] = {
    key: matplotlib.rcParamsDefault[key]
    for key in matplotlib.rcParamsDefault
    if "color" in key or key in ("axes.prop_cycle", "path.effects")
}
"""The palette is made for white paper, so a style chooses no colour. Its fonts and the like still hold."""
_SETTINGS: dict[Any, Any] = {
    **_ON_WHITE,
    "savefig.transparent": False,
    # A name with dollar signs or backslashes is text, not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "ringdb",
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
}
_NO_DATE: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MAX_INLINE_SVG = 500_000
"""A longer one would slow the notebook, which then shows the PNG."""
_turn = threading.RLock()
"""Matplotlib's settings are those of the whole process."""


@contextmanager
def house_style() -> Iterator[None]:
    """Build and save figures inside this. The caller's own Matplotlib settings come back afterwards."""
    with _turn, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def series_style(index: int) -> dict[str, Any]:
    """The colour and marker of the series with this number."""
    return {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}


def legend_below(figure: Figure, entries: Sequence[tuple[Artist, str]], columns: int | None = None) -> None:
    """Put a legend under the axes, where it covers no data."""
    if not entries:
        return
    widest = max(len(label) for _, label in entries)
    fitting = max(1, int(figure.get_figwidth() / (0.6 + 0.075 * widest)))
    handles = [handle for handle, _ in entries]
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    legend = figure.legend(handles, ["-"] * len(entries), loc=place, ncols=columns or fitting)
    # Set afterwards, since Matplotlib hides a label that starts with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)


class Drawing(Figure):
    """A Matplotlib figure that displays itself in a notebook, with or without pyplot."""

    def save(self, path: str | os.PathLike[str]) -> Self:
        """Write it as PNG, SVG or PDF, by the suffix of the file."""
        format = Path(path).suffix.lower().lstrip(".")
        if format not in _NO_DATE:
            raise UsageError(f"Cannot tell a picture format from {path}. End the name in .png, .svg or .pdf")
        with replacing(expanded(path)) as draft:
            draft.write_bytes(render(self, format))
        return self

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As Matplotlib's, but on white paper whatever the style, unless `facecolor` is given."""
        with _turn, matplotlib.rc_context(_ON_WHITE):
            super().savefig(*args, **kwargs)

    def _repr_svg_(self) -> str | None:
        svg = render(self, "svg").decode()
        return svg if len(svg) < _MAX_INLINE_SVG else None

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def notice(message: str) -> Drawing:
    """The figure for when there is nothing to draw."""
    figure = Drawing(figsize=(6.4, 1.0))
    figure.text(0.5, 0.5, message, ha="center", va="center", color="#555555")
    return figure


def render(figure: Figure, format: str, dpi: int | None = None) -> bytes:
    """The figure as a file's bytes, which hold no date and so repeat from run to run."""
    buffer = BytesIO()
    with house_style():
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_NO_DATE[format], facecolor="white")
    return buffer.getvalue()
