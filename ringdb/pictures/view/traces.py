"""Make a sketch into Plotly's traces.

There is one trace for each entry of the legend, never one for each cage, which keeps a large frame quick to
turn. Each cage is made whole across the box by itself, and shrunk a little so that neighbours stay apart.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from itertools import product
from typing import Any

import numpy as np
from plotly import graph_objects as go

from ringdb.pictures.colours import GREY, INK, KINDS, ORANGE, of_size
from ringdb.pictures.subjects import unwrapping
from ringdb.pictures.subjects.embedding import embed
from ringdb.pictures.subjects.graph import Ring
from ringdb.pictures.subjects.sketch import Dual, Sketch, Solid
from ringdb.pictures.text import caption
from ringdb.text import counted

MANY_BONDS = 3000
"""Past this, bonds hide what is inside, so the view opens without them if it has cages to show."""
_MAX_RINGS = 10_000
_MAX_DOTS = 300
_SHRUNK = 0.88
_HOVER = " %{{customdata}}: %{{{}}}<extra></extra>"
_LIGHT = {"ambient": 0.62, "diffuse": 0.55, "specular": 0.05, "roughness": 0.9, "fresnel": 0.1}


class Traces:
    """The traces of one sketch, in the order of the legend."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch, self._graph = sketch, sketch.graph
        graph = sketch.graph
        self._atoms, pairs = graph.within(sketch.bonds)
        if graph.in_space:
            positions = np.asarray(graph.positions)
        else:
            positions = np.zeros((len(graph.numbers), 3))
            positions[self._atoms] = 1.5 * embed(len(self._atoms), pairs)
        self._moved = unwrapping.images(graph, sketch.bonds)
        self._places = positions + unwrapping.displacements(graph, self._moved)
        self._cuts = unwrapping.cuts(graph, self._moved)

    def __iter__(self) -> Iterator[Any]:
        sketch = self._sketch
        has_solids, large = bool(sketch.cages or sketch.polyhedra), len(sketch.bonds) > MANY_BONDS
        yield from self._solids(sketch.cages, "closed cages", "closed cage", shown=True)
        yield from self._network(large=large, shown=not (large and has_solids))
        yield from self._solids(sketch.polyhedra, "polyhedra", "polyhedron", shown=not sketch.cages)
        if len(sketch.rings) <= _MAX_RINGS:
            yield from self._rings(sketch.rings, shown=not has_solids and not large)
        if sketch.dual:
            yield from self._dual(sketch.dual)

    def _network(self, *, large: bool, shown: bool) -> Iterator[Any]:
        sketch = self._sketch
        group = {"legendgroup": "network", "legendgrouptitle_text": "network"}
        small = len(self._atoms) <= _MAX_DOTS
        for stroke in (stroke for stroke in sketch.strokes if sketch.numbered and stroke.label):
            yield _lines(self._sticks(stroke.bonds), stroke.label, stroke.colour, 9, **group)
        colour, width = (INK, 5) if small else ("#777777", 1 if large else 2)
        name = f"bonds ({len(sketch.bonds):,})"
        yield _lines(self._sticks(sketch.bonds), name, colour, width, visible=_visible(shown), **group)
        yield from self._dots(small, group)
        if self._graph.cell is not None and not sketch.numbered:
            yield _lines(_box_edges(self._graph.cell) + self._graph.origin, "box", GREY, 2, **group)

    def _sticks(self, bonds: np.ndarray) -> np.ndarray:
        return unwrapping.sticks(self._places[self._graph.pairs[bonds]], self._cuts[bonds])

    def _dots(self, shown: bool, group: dict[str, str]) -> Iterator[Any]:
        """The atoms, with a trace for each element."""
        from ase.data import atomic_numbers
        from ase.data.colors import jmol_colors

        graph, by_element = self._graph, defaultdict(list)
        for atom in self._atoms.tolist():
            by_element[graph.elements[atom]].append(atom)
        for element, atoms in by_element.items():
            number = atomic_numbers.get(element or "C", 6)
            rgb = jmol_colors[number] if 6 != number < len(jmol_colors) else (0.3, 0.3, 0.3)
            colour = "#" + bytes(round(255 * part) for part in rgb).hex()
            yield go.Scatter3d(
                **_xyz(self._places[atoms]),
                mode="markers",
                marker={"size": 5 if shown else 2, "color": colour},
                text=[_plain(graph.name(atom)) for atom in atoms],
                hoverinfo="text",
                name=_plain(f"{element or 'atoms'} ({len(atoms):,})"),
                visible=_visible(shown),
                **group,
            )

    def _outlines(self, rings: Sequence[Ring]) -> list[np.ndarray]:
        """The corners of the rings of one cage, joined up across the box, but for any that run through it."""
        graph = self._graph
        indices = [graph.index(ring).tolist() for ring in rings]
        if graph.cell is None or not graph.in_space:
            return [self._places[ring] for ring in indices]
        places = unwrapping.whole(graph, graph.bonds_of(rings), self._moved)
        return [np.array([places[atom] for atom in ring]) for ring in indices if ring[0] in places]

    def _solids(self, solids: Sequence[Solid], title: str, noun: str, *, shown: bool) -> Iterator[Any]:
        look = {"legendgroup": title, "legendgrouptitle_text": title, "visible": _visible(shown)}
        for name, colour, members in _by_kind(solids):
            faces: list[np.ndarray] = []
            owners: list[Solid] = []
            for solid in members:
                if outlines := self._outlines(solid.faces):
                    centre = np.concatenate(outlines).mean(axis=0)
                    faces += [centre + _SHRUNK * (outline - centre) for outline in outlines]
                    owners += [solid] * len(outlines)
            if not faces:
                continue
            mesh, face_of = _mesh(faces, f"{name} ({len(members):,})", colour, **look)
            mesh.customdata = np.array([solid.id for solid in owners], dtype=np.int32)[face_of]
            kinds = np.array([_plain(solid.kind) for solid in owners], dtype=object)
            if len(set(kinds)) == 1:  # A text for each point would only make the page larger.
                yield mesh.update(meta=[kinds[0]], hovertemplate=noun + _HOVER.format("meta[0]"))
            else:
                yield mesh.update(text=kinds[face_of].tolist(), hovertemplate=noun + _HOVER.format("text"))

    def _rings(self, rings: Sequence[Ring], *, shown: bool) -> Iterator[Any]:
        by_size: dict[int, list[np.ndarray]] = defaultdict(list)
        for ring in rings:
            by_size[len(ring)] += self._outlines([ring])
        for size, faces in sorted(item for item in by_size.items() if item[1]):
            look = {"legendgroup": "rings", "legendgrouptitle_text": "rings", "visible": _visible(shown)}
            yield _mesh(faces, f"{size}-ring ({len(faces):,})", of_size(size), hoverinfo="skip", **look)[0]

    def _dual(self, dual: Dual) -> Iterator[Any]:
        graph = self._graph
        centres = {
            i: self._places[graph.index(ring)].mean(axis=0)
            for i, ring in enumerate(dual.rings)
            if not self._cuts[graph.bonds_of([ring])].any()
        }
        links = [(centres[a], centres[b]) for a, b, _ in dual.edges if a in centres and b in centres]
        group = {"legendgroup": "dual", "legendgrouptitle_text": "dual graph"}
        yield go.Scatter3d(
            **_xyz(np.array(list(centres.values()))),
            mode="markers",
            marker={"size": 7, "color": ORANGE},
            text=[f"{len(dual.rings[i])}-ring" for i in centres],
            hoverinfo="text",
            name=f"rings ({len(centres):,})",
            **group,
        )
        yield _lines(np.array(links).reshape(-1, 2, 3), "shared paths", ORANGE, 5, **group)


def _by_kind(solids: Sequence[Solid]) -> Iterator[tuple[str, str, list[Solid]]]:
    """The entries of the legend: name, colour and solids.

    Trivalent kinds come first, since in a liquid the few that matter are lost among slivers. Kinds for
    which no colour is left share an entry.
    """
    members = defaultdict(list)
    for solid in solids:
        members[solid.kind].append(solid)
    regular = {kind for kind, own in members.items() if any(solid.trivalent for solid in own)}
    ranked = sorted(members, key=lambda kind: (kind not in regular, -len(members[kind]), kind))
    for kind, colour in zip(ranked, KINDS, strict=False):
        yield kind, colour, members[kind]
    for trivalent, noun, colour in (
        (True, "other trivalent kind", "#666666"),
        (False, "other kind", "#C8C8C8"),
    ):
        if rest := [kind for kind in ranked[len(KINDS) :] if (kind in regular) == trivalent]:
            yield counted(len(rest), noun), colour, [solid for kind in rest for solid in members[kind]]


def _plain(text: str) -> str:
    """Plotly reads tags, links and entities in every text."""
    return escape(caption(text, 60), quote=False)


def _visible(shown: bool) -> bool | str:
    return shown or "legendonly"


def _xyz(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip("xyz", points.reshape(-1, 3).T.astype(np.float32), strict=True))


def _lines(sticks: np.ndarray, name: str, colour: str, width: float, **look: Any) -> Any:
    """(k, 2, 3) lines as one trace, in which NaN lifts the pen."""
    points = np.concatenate([sticks, np.full((len(sticks), 1, 3), np.nan)], axis=1)
    line = {"color": colour, "width": width}
    return go.Scatter3d(**_xyz(points), mode="lines", line=line, hoverinfo="skip", name=_plain(name), **look)


def _mesh(faces: list[np.ndarray], name: str, colour: str, **look: Any) -> tuple[Any, np.ndarray]:
    """Each face as triangles that meet at its centre, and the face of each point.

    Faces share no corners, so their edges stay sharp.
    """
    sizes = np.array([len(face) for face in faces])
    corners, starts = np.concatenate(faces), sizes.cumsum() - sizes
    centres = np.add.reduceat(corners, starts) / sizes[:, None]
    face_of, first = np.arange(len(faces)).repeat(sizes), np.arange(len(corners))
    second = starts[face_of] + (first - starts[face_of] + 1) % sizes[face_of]
    triangles = np.array([first, second, len(corners) + face_of], dtype=np.int32)
    mesh = go.Mesh3d(
        **_xyz(np.concatenate([corners, centres])),
        **dict(zip("ijk", triangles, strict=True)),
        color=colour,
        lighting=_LIGHT,
        name=_plain(name),
        showlegend=True,
        **look,
    )
    return mesh, np.concatenate([face_of, np.arange(len(faces))])


def _box_edges(cell: np.ndarray) -> np.ndarray:
    corners = np.array(list(product((0, 1), repeat=3)))
    return (
        np.array([(a, b) for a, b in product(corners, corners) if (b - a).sum() == abs(b - a).sum() == 1])
        @ cell
    )
