"""Draw a skeleton in space: near bonds are bold and dark, and break the ones that pass behind them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.offsetbox import AnnotationBbox, DrawingArea
from matplotlib.patches import Patch
from matplotlib.transforms import Transform

from ringdb.pictures.colours import INK, of_size, tint
from ringdb.pictures.drawing.viewpoint import best_view
from ringdb.pictures.subjects.embedding import embed
from ringdb.pictures.subjects.graph import Ring, RingGraph

_FILL = 0.45
_PIECES = 6
"""Each bond is drawn in pieces, so that it tapers and passes behind one bond and before another."""


def draw_shape(axes: Axes, graph: RingGraph, faces: Sequence[Ring], inches: float) -> None:
    """Draw a bare graph, with some faces filled, on axes that are about this many inches high."""
    bonds = graph.pairs
    view = best_view(embed(len(graph.numbers), bonds), bonds)
    fill_faces(axes, [view[graph.index(face)] for face in faces])
    unit = frame(axes, view, inches, inches)
    width = min(0.06 * unit, 1.9 * inches, 5.0) * min(1.0, 1.6 * len(view) / max(len(bonds), 1)) ** 0.7
    draw_sticks(axes, view[bonds], width=width, rims=not faces)
    near = nearness(view[:, 2], view[:, 2], 1.0)
    size = 2.2 * width * (0.7 + 0.5 * near)
    axes.scatter(view[:, 0], view[:, 1], s=size**2, c=_faded(INK, near), linewidths=0, zorder=3)


def thumbnail(graph: RingGraph, points: float, place: tuple[float, float], coordinates: Transform) -> Artist:
    """A skeleton of this many points across, just left of a place."""
    view = best_view(embed(len(graph.numbers), graph.pairs), graph.pairs)
    flat = view[:, :2] - (view[:, :2].min(axis=0) + view[:, :2].max(axis=0)) / 2
    flat = points * (0.5 + 0.95 * flat / np.ptp(flat, axis=0).max())
    area, depths = DrawingArea(points, points), view[graph.pairs, 2].mean(axis=1)
    order = depths.argsort()
    inks = _faded(INK, nearness(depths, depths, 1.0)[order])
    area.add_artist(LineCollection(list(flat[graph.pairs[order]]), colors=inks, linewidths=points / 32))
    return AnnotationBbox(
        area, place, (-3, 0), xycoords=coordinates, boxcoords="offset points", box_alignment=(1, 0.5),
        frameon=False, pad=0, annotation_clip=False,
    )  # fmt: skip


def fill_faces(axes: Axes, faces: list[np.ndarray]) -> None:
    """Colour rings by size, from the back to the front. They are opaque, so that no two colours mix."""
    faces = sorted(faces, key=lambda face: face[:, 2].mean())
    colours = [tint(of_size(len(face)), _FILL) for face in faces]
    axes.add_collection(PolyCollection([face[:, :2] for face in faces], facecolors=colours, zorder=1))


def size_keys(rings: Sequence[Ring], *, counted: bool = True) -> list[tuple[Artist, str]]:
    """The legend of `fill_faces`."""
    return [
        (Patch(fc=tuple(tint(of_size(size), _FILL))), f"{size}-ring" + (f" ({n:,})" if counted else ""))
        for size, n in sorted(Counter(map(len, rings)).items())
    ]


def frame(
    axes: Axes, view: np.ndarray, width: float, height: float, margin: float = 0.3, most: float = np.inf
) -> float:
    """Fit bare axes of about this size around the points, at `most` so many inches to a unit of length.

    Returns the points per unit of length.
    """
    low, high = view[:, :2].min(axis=0) - margin, view[:, :2].max(axis=0) + margin
    scale = min(most, *np.array([width, height]) / (high - low))
    centre, half = (low + high) / 2, np.array([width, height]) / scale / 2
    axes.set(xlim=centre[0] + half[0] * np.array([-1, 1]), ylim=centre[1] + half[1] * np.array([-1, 1]))
    axes.set_aspect("equal")
    axes.set_axis_off()
    return 72 * float(scale)


def nearness(depths: np.ndarray, among: np.ndarray, least_range: float) -> np.ndarray:
    """From 0 for the furthest of `among` to 1 for the nearest. All of a flat skeleton is near."""
    return 1 - (among.max() - depths) / max(np.ptp(among), least_range)


def draw_sticks(
    axes: Axes, sticks: np.ndarray, *, width: float, colours: str | Sequence[str] = INK, rims: bool = True
) -> None:
    """Draw (m, 2, 3) bonds from the back to the front. `rims` break the bonds that pass behind others."""
    if not len(sticks):
        return
    along = sticks[:, 1] - sticks[:, 0]
    cuts = sticks[:, None, 0] + np.linspace(0, 1, _PIECES + 1)[:, None] * along[:, None]
    pieces = np.stack([cuts[:, :-1], cuts[:, 1:]], axis=2).reshape(-1, 2, 3)
    depths = pieces[:, :, 2].mean(axis=1)
    length = float(np.median(np.linalg.norm(along, axis=1))) or 1.0
    near = nearness(depths, depths, length)
    widths = width * (0.55 + 0.65 * near)
    each = [colours] * len(sticks) if isinstance(colours, str) else colours
    inks = _faded(np.repeat(each, _PIECES), near)

    # The inner pieces get a white rim, set back so that it hides only bonds that are well behind.
    inner = np.tile((np.arange(_PIECES) > 0) & (np.arange(_PIECES) < _PIECES - 1), len(sticks)) & rims
    order = np.argsort(np.concatenate([depths, depths[inner] - 0.45 * length]), kind="stable")
    lines = LineCollection(
        list(np.concatenate([pieces, pieces[inner]])[order, :, :2]),
        colors=np.concatenate([inks, np.ones((inner.sum(), 3))])[order],
        linewidths=np.concatenate([widths, widths[inner] + 1.2 * width])[order],
        capstyle="round",
        zorder=2,
    )
    axes.add_collection(lines, autolim=False)


def _faded(colours: str | np.ndarray, near: np.ndarray) -> np.ndarray:
    """Colours that pale with distance."""
    rgb = np.array([to_rgb(str(colour)) for colour in np.atleast_1d(colours)])
    return rgb + (1 - rgb) * 0.6 * (1 - near[:, None])
