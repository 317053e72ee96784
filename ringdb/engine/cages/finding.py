"""Find the closed cages.

A closed cage is a set of atoms, with all the bonds and all the `faces` among them, that obeys three rules.

1. It is a sphere: every bond lies on exactly two of its faces, the faces hang together through bonds, and
   atoms - bonds + faces = 2.
2. No ring cuts across a corner: at each of its atoms, each of its bonds turns into at most two others of its
   bonds along any face of the network.
3. It is not made of smaller cages: it is no sum, modulo 2, of cages with fewer faces, and it has at most half
   the faces of each of those.

`growing` finds the spheres in rounds of a rising number of faces, and rule 3 is settled here, one number
of faces at a time. A ring system is done when no branch hit the limit, or when its cages sum to every closed
surface. Where rings cross, neither may happen. It then stops at a budget of its own, and keeps the rounds
that were finished.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.cages import growing
from ringdb.engine.cages.faces import Faces, areas, list_faces, rooted
from ringdb.engine.cages.growing import OVERLAPS, TOUCHES, TRIVALENT, Found, Mesh, Round
from ringdb.engine.cages.surface import AT, CRAMPED, N_FOUND, N_WRITTEN, WHICH, Settled, Surface, admit
from ringdb.engine.classes.annotations import annotate, impose
from ringdb.engine.classes.skeletons import unions
from ringdb.engine.compiled import Budget, grown
from ringdb.engine.cycles import Cycles
from ringdb.engine.graph import parities
from ringdb.engine.ragged import Ragged, joined, lengths_of, offsets_of, slices, transposed
from ringdb.engine.sharing import shared
from ringdb.engine.systems import Systems

COMPLETE = np.iinfo(np.int32).max
STEPS = 100_000_000
STEPS_PER_NODE = 60_000
"""The budget of a ring system is these two together. A step takes a few nanoseconds."""
_PAIR_STEPS = 30
"""What two spheres cost that share a face."""
_FEWER = 3
"""New roots are taken if they are this many times fewer, since each of them sees more faces."""


class Cages(NamedTuple):
    """The cages of a batch, by structure and then by their number of faces."""

    structures: np.ndarray
    faces: Ragged
    """For each cage, its rows of `rings`. Each shares a bond with an earlier one."""
    senses: np.ndarray
    """For each value of `faces`, 1 or -1, such that all of a cage's faces run the same way round it."""
    rings: Ragged
    """The arcs of each face, in ring order."""
    trivalent: np.ndarray
    searched_faces: np.ndarray
    """For each structure, COMPLETE, or the number of faces up to which all its cages are there."""
    touching: np.ndarray
    """For each structure, whether a cage touches its own periodic image.

    A cage that shares atoms with its image cannot be told by its atoms, so it is left out, and
    `searched_faces` is less than its number of faces.
    """


class _Spheres(NamedTuple):
    """Some of what the search found."""

    systems: np.ndarray
    sizes: np.ndarray
    flags: np.ndarray
    starts: np.ndarray
    """Each one's first row of `Found.faces`."""

    def take(self, rows: np.ndarray) -> "_Spheres":
        return _Spheres._make(column[rows] for column in self)


def _together(*parts: _Spheres) -> _Spheres:
    return _Spheres._make(map(np.concatenate, zip(*parts, strict=True)))


def _with_room(array: np.ndarray, rows: int) -> np.ndarray:
    while len(array) < rows:
        array = grown(array)
    return array


class _Search:
    """The search in all the ring systems of a batch. What one of them gets does not depend on the others."""

    def __init__(self, cycles: Cycles, faces: Faces) -> None:
        self.systems = systems = cycles.systems
        self.faces, n_faces, graph = faces, faces.rings.n, systems.graph
        self.net, self.budget = Mesh(graph, systems.windings, faces), Budget(np.inf, 0)
        self.face_systems = systems.edge_system[faces.rings.firsts >> 1]
        self.areas = areas(faces, systems.windings) if systems.windings.any() else np.zeros(n_faces, np.uint8)
        self.roots = np.flatnonzero(faces.last_root == np.arange(n_faces))
        self.longest, alive = np.zeros(systems.n, np.int64), faces.last_root >= 0
        np.maximum.at(self.longest, self.face_systems[alive], faces.rings.lengths[alive])
        self.steps = STEPS + STEPS_PER_NODE * lengths_of(systems.node_offsets)
        self.steps_left, self.searched = self.steps.copy(), np.full(systems.n, COMPLETE)

        starts = graph.n_nodes, graph.n_nodes + graph.n_edges, graph.n_nodes + graph.n_edges + n_faces
        stacks = np.empty((4096, 5), np.int64), np.empty(4096, np.int64), np.empty((0, 6), np.int64)
        self.surface = Surface(starts, np.full(starts[2], -1, np.int32), *stacks, np.zeros(9, np.int64))
        room = 4 * len(self.roots) + 1024
        self.found = Found(np.empty((room, 3), np.int64), np.empty((3 * room, 2), np.int64))
        self.settled, self.n_uses = Settled(np.full(n_faces, -1), np.empty((room, 4), np.int64)), 0
        self.cages = self.waiting = _Spheres(*np.empty((4, 0), np.int64))

        # A closed surface is known by its roots, and in a box by one more coordinate: see `_vectors`.
        self.space = annotate(np.ones(len(self.roots) + systems.n, np.bool_))
        self.coordinates = np.full(n_faces, -1, np.int32)
        self.coordinates[self.roots] = np.arange(len(self.roots))
        self.ranks, self.full_ranks = np.zeros(systems.n, np.int64), np.full(systems.n, -1)

    def run(self) -> None:
        roots, floor, limit = self.roots, 0, 3
        while len(roots):
            roots = self._search(roots, floor, limit)
            spent = (self.steps_left < 0) & (self.searched == COMPLETE)
            self.searched[spent] = floor
            unfinished = np.bincount(self.face_systems[roots], minlength=self.systems.n) > 0
            waiting = self.waiting.take(self.steps_left[self.waiting.systems] >= 0)
            ready = (waiting.sizes <= limit) | ~unfinished[waiting.systems]
            for size in np.unique(waiting.sizes[ready]).tolist():
                self._settle(waiting.take(ready & (waiting.sizes == size)), size)
            unfinished &= self.steps_left >= 0
            unfinished &= ~self._spanned(unfinished)
            self.waiting = waiting.take(~ready & unfinished[waiting.systems])
            roots = self._fewer_roots(roots[unfinished[self.face_systems[roots]]])
            floor, limit = limit, limit + (limit + 2) // 3

    def _fewer_roots(self, roots: np.ndarray) -> np.ndarray:
        """Where few cages are still missing, as round a crystal's vacancy, search only where they can be.

        A cage that is no sum of the settled ones has a coordinate that they have not cancelled.
        """
        n_roots, owners, n = len(self.roots), self.face_systems, self.systems.n
        if len(roots) < _FEWER:
            return roots
        telling = (self.areas & 1 > 0) & (self.space.hashes[n_roots:] != 0)[owners]
        telling[self.roots] |= self.space.hashes[:n_roots] != 0
        telling &= self.faces.last_root >= 0
        before = np.bincount(owners[roots], minlength=n)
        gains = before > _FEWER * np.bincount(owners[telling], minlength=n) + _FEWER
        if not gains.any():
            return roots
        changed, last_root = gains[owners], self.faces.last_root
        last_root[changed] = rooted(self.faces, telling).last_root[changed]
        self.waiting = self.waiting.take(~gains[self.waiting.systems])
        return np.union1d(
            roots[~changed[roots]], np.flatnonzero(changed & (last_root == np.arange(len(owners))))
        )

    def _search(self, roots: np.ndarray, floor: int, limit: int) -> np.ndarray:
        """Add one round's spheres to those that wait. Returns the roots that are unfinished."""
        unfinished = np.empty(len(roots), np.bool_)
        task = Round(floor, limit, roots, self.face_systems[roots], unfinished, self.steps_left, self.longest)
        self.surface = self.surface._replace(choices=np.empty((limit, 6), np.int64))
        state, done = self.surface.state, 0
        state[N_FOUND], start = 0, state[N_WRITTEN]
        while done < len(roots):
            done = growing.search(self.net, self.settled, self.surface, task, self.found, done)
            if state[CRAMPED]:
                self.found = Found(*map(grown, self.found))
                self._deepen(len(self.surface.changes) + 1)
        own_roots, sizes, flags = self.found.cages[: state[N_FOUND]].T
        spheres = _Spheres(self.face_systems[own_roots], sizes, flags, start + offsets_of(sizes)[:-1])
        # The larger spheres of an unfinished root are found again.
        kept = (sizes <= limit) | ~unfinished[np.searchsorted(roots, own_roots)]
        self.waiting = _together(self.waiting, spheres.take(kept))
        faces, counts = np.unique(self.found.faces[start : state[N_WRITTEN], WHICH] >> 1, return_counts=True)
        np.subtract.at(self.steps_left, self.face_systems[faces], _PAIR_STEPS * counts * (counts - 1) // 2)
        return roots[unfinished]

    def _deepen(self, rows: int) -> None:
        entries, changes = _with_room(self.surface.entries, rows), _with_room(self.surface.changes, rows)
        self.surface = self.surface._replace(entries=entries, changes=changes)
        self.surface.state[CRAMPED] = 0

    def _vectors(self, rows: np.ndarray, systems: np.ndarray) -> Ragged:
        """The coordinates of some spheres of one size.

        All the cages of a tiling cancel in the box, and not in the infinite network. So the last coordinate
        is the parity of the number of boxes that a sphere's places enclose.
        """
        faces = rows[..., WHICH] >> 1
        heights = parities(rows[..., AT]) >> 2
        odd = np.bitwise_xor.reduce(heights & self.areas[faces], axis=1)
        table = np.column_stack([self.coordinates[faces], np.where(odd, len(self.roots) + systems, -1)])
        return Ragged(offsets_of(np.count_nonzero(table >= 0, axis=1)), table[table >= 0].astype(np.int32))

    def _settle(self, spheres: _Spheres, size: int) -> None:
        """Apply rule 3 to spheres of one size, in systems whose smaller cages are all known."""
        rows = self.found.faces[spheres.starts[:, None] + np.arange(size)]
        vectors, first = self._vectors(rows, spheres.systems), len(self.surface.latest)
        independent = np.bitwise_xor.reduceat(self.space.hashes[vectors.values], vectors.offsets[:-1]) != 0
        items = np.where(independent, first + np.arange(len(rows)), -1)
        self._deepen(self.n_uses)
        self.settled = self.settled._replace(
            uses=_with_room(self.settled.uses, self.n_uses + size * len(rows))
        )
        self.n_uses = admit(self.settled, self.surface, rows, items, self.n_uses)
        self.surface = self.surface._replace(
            latest=np.append(self.surface.latest, np.full(len(rows), -1, np.int32))
        )
        cages = np.flatnonzero(items >= 0)
        self.space, new = impose(self.space, vectors.take(cages), self.budget)
        np.add.at(self.ranks, spheres.systems[cages[new]], 1)
        self.cages = _together(self.cages, spheres.take(cages))

    def _spanned(self, wanted: np.ndarray) -> np.ndarray:
        """For each system, whether its cages are known to sum to every surface that closes in space."""
        n_roots = np.bincount(self.face_systems[self.roots], minlength=self.systems.n)
        # This takes an elimination over all faces, so it waits until it may tell, or the search is dear.
        asked = (
            wanted
            & (self.full_ranks < 0)
            & ((self.ranks + 3 >= n_roots) | (self.steps_left < 0.9 * self.steps))
        )
        if asked.any():
            self.full_ranks[asked] = self._count_surfaces(asked)[asked]
        return self.ranks == self.full_ranks

    def _count_surfaces(self, asked: np.ndarray) -> np.ndarray:
        """For each flagged system, the most independent vectors that its cages could have."""
        systems, n_edges = self.systems, self.systems.graph.n_edges
        faces = np.flatnonzero((self.faces.last_root >= 0) & asked[self.face_systems])
        owners, rings = self.face_systems[faces], self.faces.rings.take(faces)
        # Each face is its edges and three more items, one for each of its areas that is odd.
        odd, plane = np.nonzero(self.areas[faces, None] >> np.arange(3) & 1)
        values = np.insert(rings.values >> 1, rings.offsets[odd], n_edges + 3 * owners[odd] + plane)
        boundaries = Ragged(offsets_of(rings.lengths + np.bincount(odd, minlength=len(faces))), values)
        planes = Ragged.singletons(n_edges + np.arange(3 * systems.n))
        space = annotate(np.append(~systems.in_tree, np.ones(planes.n, np.bool_)))
        _, independent = impose(space, joined([boundaries, planes]), self.budget)
        # Surfaces through the box in all three directions together enclose it.
        enclosed = ~independent[len(faces) :].reshape(-1, 3).any(axis=1)
        return np.bincount(owners[~independent[: len(faces)]], minlength=systems.n) + enclosed


@shared
def find_cages(cycles: Cycles, largest: int) -> Cages:
    """The closed cages whose faces have up to `largest` bonds, and no more than `cycles` was searched for.

    The choice of a supercell asks for them, and so do the rows of the one that it chose.
    """
    faces, too_many = list_faces(cycles, largest)
    search = _Search(cycles, faces)
    search.run()
    cages, owners = search.cages, cycles.system_structures
    structures, lost = owners[cages.systems], cages.flags & OVERLAPS > 0
    searched = np.full(cycles.n_structures, COMPLETE)
    np.minimum.at(searched, owners, np.where(too_many, 0, search.searched))
    np.minimum.at(searched, structures[lost], cages.sizes[lost] - 1)
    touching = np.bincount(structures[cages.flags & (TOUCHES | OVERLAPS) > 0], minlength=len(searched)) > 0
    order = np.lexsort((cages.starts, cages.systems, cages.sizes, structures))
    cages = cages.take(order[~lost[order]])
    written = search.found.faces[: search.surface.state[N_WRITTEN], WHICH].astype(np.int32)
    offsets, own = slices(written, cages.starts, cages.sizes)
    return Cages(
        structures=owners[cages.systems],
        faces=Ragged(offsets, own >> 1),
        senses=1 - 2 * (own & 1),
        rings=faces.rings,
        trivalent=cages.flags & TRIVALENT > 0,
        searched_faces=searched,
        touching=touching,
    )


def cage_edges(systems: Systems, cages: Cages) -> Ragged:
    """The edges of each cage."""
    return unions(cages.faces, cages.rings, True, systems.graph.n_edges)


def shared_faces(cages: Cages) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs of cages that share faces, in order and the lower first, and how many each pair shares."""
    users = transposed(cages.faces, cages.rings.n)
    after = np.arange(1, len(users.values) + 1)
    later = slices(users.values, after, users.offsets[1:].repeat(users.lengths) - after)
    pairs, counts = np.unique(
        users.values.astype(np.int64).repeat(later.lengths) << 32 | later.values, return_counts=True
    )
    return pairs >> 32, pairs & 0xFFFFFFFF, counts
