"""List the faces of closed cages: the relevant rings up to some size that close in space.

A face with a bond on no other face is on no closed surface, and dropping it may lay others bare. The faces
that this peeling leaves are then taken in order. Each one that is still there is a root: the first face of
some cages. It is dropped in its turn, and the peeling goes on. So the search from a root sees only the faces
that can close without earlier ones, and a closed surface is known by the roots that it holds.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import kernel
from ringdb.engine.cycles import Cycles
from ringdb.engine.graph import parities
from ringdb.engine.ragged import Ragged, grouped, lengths_of, owners_of

MAX_FACES = 100_000
MAX_FACES_PER_EDGE = 10
"""A ring system with more faces than these two allow together is not searched."""


class Faces(NamedTuple):
    """The faces of the ring systems that may have a cage, in an order that sweeps through space.

    A side is an arc of a face, by its position in `rings.values`. An image of a node is at a place, which is
    a packed shift. An image of an edge is at the place of the tail of its even arc, and an image of a face at
    that of its first node.
    """

    rings: Ragged
    """The arcs of each face, in ring order."""
    owners: np.ndarray
    """For each side, its face."""
    places: np.ndarray
    """For each side, the place of its edge when its face is at 0."""
    on_edge: Ragged
    """For each edge, its sides."""
    last_root: np.ndarray
    """For each face, the last root whose cages can have it, or -1. A root is its own."""


@kernel
def _list(tails: np.ndarray, families: Ragged, sizes: np.ndarray, scratch: np.ndarray, out: Ragged) -> None:
    """Write every ring of the families that have a size, by a depth-first walk back from the root arc."""
    into, previous, path, row = scratch[0], scratch[1], scratch[2], 0
    for family in range(len(sizes)):
        if not sizes[family]:
            continue
        arcs = families.values[families.offsets[family] : families.offsets[family + 1]]
        for arc in arcs:
            into[tails[arc ^ 1]] = -1
        for k in range(len(arcs)):
            previous[k], into[tails[arcs[k] ^ 1]] = into[tails[arcs[k] ^ 1]], k
        last = depth = sizes[family] - 1
        path[last] = len(arcs) - 1
        while depth <= last:
            while depth:
                path[depth - 1] = into[tails[arcs[path[depth]]]]
                depth -= 1
            for k in range(last + 1):
                out.values[out.offsets[row] + k] = arcs[path[k]]
            row += 1
            while depth <= last and previous[path[depth]] < 0:
                depth += 1
            if depth <= last:
                path[depth] = previous[path[depth]]


@kernel
def _peel(faces: Faces, may_root: np.ndarray, counts: np.ndarray, bare: np.ndarray) -> None:
    """Fill in `last_root`, which starts above every face. `counts` has the number of faces on each edge."""
    (offsets, arcs), last_root, n, top = faces.rings, faces.last_root, len(faces.last_root), 0
    for face in range(n):
        for side in range(offsets[face], offsets[face + 1]):
            if counts[arcs[side] >> 1] == 1 and last_root[face] == n:
                last_root[face], bare[top] = -1, face
                top += 1
    for root in range(-1, n):
        if root >= 0 and last_root[root] == n and may_root[root]:
            last_root[root], bare[0], top = root, root, 1
        while top:
            top -= 1
            face = bare[top]
            for side in range(offsets[face], offsets[face + 1]):
                edge = arcs[side] >> 1
                counts[edge] -= 1
                if counts[edge] == 1:
                    for k in range(faces.on_edge.offsets[edge], faces.on_edge.offsets[edge + 1]):
                        other = faces.owners[faces.on_edge.values[k]]
                        if last_root[other] == n:
                            last_root[other], bare[top] = root, other
                            top += 1


def rooted(faces: Faces, may_root: np.ndarray) -> Faces:
    """The faces peeled with only the flagged ones as roots, for the cages that have one of those."""
    n = faces.rings.n
    faces = faces._replace(last_root=np.full(n, n, np.int32))
    _peel(faces, may_root, faces.on_edge.lengths, np.empty(n, np.int32))
    return faces


def _steps(windings: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    return windings[arcs >> 1] * (1 - 2 * (arcs & 1))


def all_rings(cycles: Cycles, slis: np.ndarray) -> Ragged:
    """The arcs of every ring of the flagged sli classes, in their order. There may be very many."""
    classes, graph = cycles.classes, cycles.systems.graph
    sizes = classes.sizes.repeat(classes.n_sli)
    rings = Ragged.blank(sizes[slis].repeat(cycles.ring_counts.values[slis].astype(np.int64)))
    scratch = np.empty((3, max(graph.n_nodes, classes.families.lengths.max(initial=0))), np.int32)
    wanted = (sizes * slis).astype(np.int64)[owners_of(classes.family_offsets)]
    _list(graph.tails, classes.families, wanted, scratch, rings)
    return rings


def _closed_rings(cycles: Cycles, slis: np.ndarray) -> Ragged:
    """Those of `all_rings` that do not wrap, by their first edge."""
    rings, graph, windings = all_rings(cycles, slis), cycles.systems.graph, cycles.systems.windings
    order = grouped(np.minimum.reduceat(rings.values, rings.offsets[:-1]) >> 1, graph.n_edges).values
    if windings.any():
        order = order[np.add.reduceat(_steps(windings, rings.values), rings.offsets[:-1])[order] == 0]
    return rings.take(order)


def list_faces(cycles: Cycles, largest: int) -> tuple[Faces, np.ndarray]:
    """The faces of up to `largest` bonds, and for each ring system whether it has too many to list."""
    systems, classes = cycles.systems, cycles.classes
    sizes, owners = classes.sizes.repeat(classes.n_sli), classes.systems.repeat(classes.n_sli)
    short = sizes <= largest
    n_rings = np.bincount(owners[short], cycles.ring_counts.values[short], systems.n)
    dependent = n_rings > np.bincount(owners[short & ~classes.left_out], minlength=systems.n)
    too_many = n_rings > MAX_FACES + MAX_FACES_PER_EDGE * lengths_of(systems.edge_offsets)
    rings = _closed_rings(cycles, short & (dependent & ~too_many)[owners])
    places = np.zeros(len(rings.values), np.int64)
    if systems.windings.any():  # The steps of each ring add up to zero, so one running sum serves them all.
        steps = _steps(systems.windings, rings.values)
        places = steps.cumsum() - steps * (1 - (rings.values & 1))
    on_edge = grouped(rings.values >> 1, systems.graph.n_edges)
    faces = Faces(rings, rings.owners, places, on_edge, np.empty(0, np.int32))
    return rooted(faces, np.ones(rings.n, np.bool_)), too_many


def areas(faces: Faces, windings: np.ndarray) -> np.ndarray:
    """For each face, as three bits, the parities of the areas that its places enclose in xy, yz and zx.

    They cancel over a surface that closes in space, but not over one that cuts through the box.
    """
    steps = parities(windings)[faces.rings.values >> 1]
    swept = parities(faces.places) & (steps >> 1 | steps << 2)
    return np.bitwise_xor.reduceat(swept, faces.rings.offsets[:-1])
