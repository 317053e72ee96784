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
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from ringdb.catalogue.files import replacing
from ringdb.errors import UsageError
from ringdb.paths import expanded
from ringdb.pictures.colours import SERIES

MARKERS = "os^Dv<>PX*hp"
"""They repeat what the colours say."""

_DEFAULTS: Any = matplotlib.rcParamsDefault
_ON_WHITE: dict[Any, Any] = {
    key: _DEFAULTS[key] for key in _DEFAULTS if "color" in key or key in ("axes.prop_cycle", "path.effects")
}
"""The palette is made for white paper, so a style chooses no colour. Its fonts and the like still hold."""
_SETTINGS: dict[Any, Any] = {
    **_ON_WHITE,
    "savefig.transparent": False,
    # A name with dollar signs or backslashes is text, not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "savefig.bbox": "standard",
    "legend.frameon": False,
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
def house_style(points: float | None = None, *, spines: bool = True) -> Iterator[None]:
    """Build and save figures inside this. The caller's own Matplotlib settings come back afterwards.

    The sizes of type are the caller's, where they have set any. Else they follow `points`.
    """
    with _turn, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        settings: Any = matplotlib.rcParams
        settings["font.size"] = points = points or settings["font.size"]
        for key, scale in {"axes.titlesize": 1.1, "legend.fontsize": 0.9}.items():
            if settings[key] == _DEFAULTS[key]:
                settings[key] = scale * points
        if spines:
            settings.update({"axes.spines.top": False, "axes.spines.right": False})
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def own_font_size() -> bool:
    """Whether the caller has chosen the size of type."""
    return bool(matplotlib.rcParams["font.size"] != _DEFAULTS["font.size"])


def series_style(index: int) -> dict[str, Any]:
    """The colour and marker of the series with this number."""
    return {"color": SERIES[index % len(SERIES)], "marker": MARKERS[index % len(MARKERS)]}


def legend_below(figure: Figure, entries: Sequence[tuple[Artist, str]], inside: Axes | None = None) -> None:
    """Put a legend under the axes, where it covers no data, or else `inside` some."""
    if not entries:
        return
    handles, blanks = [handle for handle, _ in entries], ["-"] * len(entries)
    if inside is not None:
        legend = inside.legend(handles, blanks)
    else:
        em = FontProperties(size=matplotlib.rcParams["legend.fontsize"]).get_size_in_points() / 72
        widest = max(len(label) for _, label in entries)
        fitting = max(1, int(figure.get_figwidth() / (em * (3.4 + 0.6 * widest))))
        place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
        legend = figure.legend(
            handles, blanks, loc=place, ncols=fitting, columnspacing=1.2, handlelength=1.6, handletextpad=0.5
        )
    # Set afterwards, since Matplotlib hides a label that starts with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)


class Drawing(Figure):
    """A Matplotlib figure that displays itself in a notebook, with or without pyplot."""

    saved_dpi: float | None = None
    """The resolution of `save`, if not the usual."""

    def save(self, path: str | os.PathLike[str]) -> Self:
        """Write it as PNG, SVG or PDF, by the suffix of the file."""
        save(self, path, self.saved_dpi)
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


def save(figure: Figure, path: str | os.PathLike[str], dpi: float | None = None) -> None:
    """Write any figure as PNG, SVG or PDF, by the suffix of the file."""
    format = Path(path).suffix.lower().lstrip(".")
    if format not in _NO_DATE:
        raise UsageError(f"Cannot tell a picture format from {path}. End the name in .png, .svg or .pdf")
    with replacing(expanded(path)) as draft:
        draft.write_bytes(render(figure, format, dpi))


def notice(message: str, size: tuple[float, float] | None = None) -> Drawing:
    """The figure for when there is nothing to draw."""
    figure = Drawing(figsize=size or (6.4, 1.0))
    figure.text(0.5, 0.5, message, ha="center", va="center", color="#555555")
    return figure


def render(figure: Figure, format: str, dpi: float | None = None) -> bytes:
    """The figure as a file's bytes, which hold no date and so repeat from run to run."""
    buffer = BytesIO()
    with house_style():
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_NO_DATE[format], facecolor="white")
    return buffer.getvalue()
