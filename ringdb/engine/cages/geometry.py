"""Where closed cages are, how much room they enclose, and which points they hold.

A cage is unwrapped along its bonds, and each face is cut into triangles that meet at the mean of its atoms.
Two cages cut a face that they share in the same way, so those of a tiling add up to their box.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ringdb.engine.cages.finding import Cages
from ringdb.engine.compiled import inner, kernel
from ringdb.engine.ragged import Ragged, offsets_of
from ringdb.engine.systems import Systems
from ringdb.engine.unwrapping import Walk, walk

Point = tuple[float, float, float]


class Solids(NamedTuple):
    """The cages as surfaces in space."""

    centres: np.ndarray
    """For each cage, the mean of its atoms. It may lie outside the box."""
    volumes: np.ndarray
    offsets: np.ndarray
    """Cage c has the triangles from `offsets[c]` up to `offsets[c + 1]`."""
    triangles: np.ndarray
    """(t, 3, 3) corners, from the cage's centre. Those of one cage all turn the same way."""


@inner
def _triple(a: Point, b: Point, c: Point) -> float:
    return (
        a[0] * (b[1] * c[2] - b[2] * c[1])
        + a[1] * (b[2] * c[0] - b[0] * c[2])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
    )


@inner
def _dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def _corner(solids: Solids, triangle: int, k: int, origin: Point) -> Point:
    corner = solids.triangles[triangle, k]
    return corner[0] - origin[0], corner[1] - origin[1], corner[2] - origin[2]


@kernel
def _shape(
    tails: np.ndarray, steps: np.ndarray, cages: Cages, edges: Ragged, space: Walk, out: Solids
) -> None:
    """Fill in `out`, with each centre as seen from the start of the cage's first edge."""
    at = space.places
    for cage in range(len(out.volumes)):
        row = out.offsets[cage]
        n_atoms = walk(tails, steps, edges.values[edges.offsets[cage] : edges.offsets[cage + 1]], space)
        for atom in space.order[:n_atoms]:
            for axis in range(3):
                out.centres[cage, axis] += at[atom, axis]
        for k in range(cages.faces.offsets[cage], cages.faces.offsets[cage + 1]):
            face = cages.faces.values[k]
            arcs = cages.rings.values[cages.rings.offsets[face] : cages.rings.offsets[face + 1]]
            for axis in range(3):
                middle, backward = 0.0, cages.senses[k] < 0
                for arc in arcs:
                    middle += at[tails[arc], axis] / len(arcs)
                for j in range(len(arcs)):
                    out.triangles[row + j, 0, axis] = middle
                    out.triangles[row + j, 1, axis] = at[tails[arcs[j] ^ backward], axis]
                    out.triangles[row + j, 2, axis] = at[tails[arcs[j] ^ backward ^ 1], axis]
            row += len(arcs)
        for axis in range(3):
            out.centres[cage, axis] /= n_atoms
        centre, volume = (out.centres[cage, 0], out.centres[cage, 1], out.centres[cage, 2]), 0.0
        for t in range(out.offsets[cage], row):
            volume += _triple(
                _corner(out, t, 0, centre), _corner(out, t, 1, centre), _corner(out, t, 2, centre)
            )
            for k in range(3):
                for axis in range(3):
                    out.triangles[t, k, axis] -= centre[axis]
        out.volumes[cage] = abs(volume) / 6


def solids_of(
    systems: Systems, cages: Cages, edges: Ragged, positions: np.ndarray, steps: np.ndarray
) -> Solids:
    """The cages in space, given their edges, each atom's position, and the vector along each even arc."""
    n, graph = cages.faces.n, systems.graph
    offsets = offsets_of(cages.rings.lengths[cages.faces.values])[cages.faces.offsets]
    out = Solids(np.zeros((n, 3)), np.empty(n), offsets, np.empty((offsets[-1], 3, 3)))
    _shape(graph.tails, steps, cages, edges, Walk.of(graph.n_nodes, int(edges.lengths.max())), out)
    return out._replace(centres=out.centres + positions[systems.atoms[graph.tails[2 * edges.firsts]]])


@kernel
def _enclose(solids: Solids, cages: np.ndarray, points: np.ndarray, inside: np.ndarray) -> None:
    """Add up the solid angles of a cage's triangles, by the formula of Van Oosterom and Strackee."""
    for k in range(len(cages)):
        point, total = (points[k, 0], points[k, 1], points[k, 2]), 0.0
        for t in range(solids.offsets[cages[k]], solids.offsets[cages[k] + 1]):
            a, b, c = _corner(solids, t, 0, point), _corner(solids, t, 1, point), _corner(solids, t, 2, point)
            ra, rb, rc = math.sqrt(_dot(a, a)), math.sqrt(_dot(b, b)), math.sqrt(_dot(c, c))
            total += math.atan2(
                _triple(a, b, c), ra * rb * rc + ra * _dot(b, c) + rb * _dot(a, c) + rc * _dot(a, b)
            )
        inside[k] = abs(total) > math.pi


def into_box(points: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The images of some points that lie in the box with the given (k, 3) periodic vectors."""
    return points - np.floor(points @ np.linalg.pinv(vectors) + 1e-9) @ vectors


_NUDGE = np.array([1, math.e, math.pi]) * 1e-7
"""A crystal may have a guest exactly in a face. This gives it to the cage on one side."""


def held_points(solids: Solids, cages: np.ndarray, points: np.ndarray, vectors: np.ndarray) -> Ragged:
    """For each of some consecutive cages, the points that it holds, in a box with these periodic vectors."""
    from scipy.spatial import KDTree

    if not len(cages) or not len(points):
        return Ragged.blank(np.zeros(len(cages), np.int64))
    corners = solids.triangles[solids.offsets[cages[0]] : solids.offsets[cages[-1] + 1], 1]
    starts = solids.offsets[cages] - solids.offsets[cages[0]]
    radii = np.sqrt(np.maximum.reduceat(np.einsum("ij,ij->i", corners, corners), starts))
    centres, points = into_box(solids.centres[cages], vectors), into_box(points + _NUDGE, vectors)
    inverse = np.linalg.pinv(vectors)
    margins, fractions = radii.max() * np.linalg.norm(inverse, axis=0), points @ inverse
    originals, images = [], []
    for shift in itertools.product(*(range(-k, k + 1) for k in np.ceil(margins).astype(int))):
        originals.append(np.flatnonzero((abs(fractions + shift - 0.5) <= 0.5 + margins).all(axis=1)))
        images.append(points[originals[-1]] + shift @ vectors)
    near = KDTree(all_images := np.concatenate(images)).query_ball_point(centres, radii)
    owners = np.arange(len(cages)).repeat([len(own) for own in near])
    which = np.fromiter(itertools.chain.from_iterable(near), np.int64, len(owners))
    inside = np.empty(len(which), np.bool_)
    _enclose(solids, cages[owners].astype(np.int64), all_images[which] - centres[owners], inside)
    offsets = offsets_of(np.bincount(owners[inside], minlength=len(cages)))
    return Ragged(offsets, np.concatenate(originals)[which[inside]].astype(np.int32))
