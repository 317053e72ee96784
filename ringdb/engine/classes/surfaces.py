"""What a periodic box does to the rings and polyhedra of the network that it stands for.

The box adds rings that wrap, and surfaces of closed rings that close only through it. With one face of the
largest size, such a surface hides that ring. With two, it merges their sli classes. With more, it looks like
a polyhedron. `lifts` has the tests, and this module chooses among them by a system's ring sizes.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ringdb.engine.classes import lifts
from ringdb.engine.classes.lifts import NEVER, Lifts, sums_of
from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.classes.polyhedra import Polyhedra
from ringdb.engine.classes.skeletons import closed_pieces, skeleton_edges, wrapping
from ringdb.engine.compiled import Budget
from ringdb.engine.graph import PARITY_RANK, parities, unpacked_shifts
from ringdb.engine.ragged import Ragged, ranges
from ringdb.engine.systems import Systems

STEP = 2
"""Ring sizes that differ by no more than this have no gap between them, as where all rings are even."""
GLASS_SIZES = 4
"""So many ring sizes with no gap mark a glass, unless their counts have a common factor, as in a crystal."""
CONSECUTIVE_SIZES = 6
BROAD_SIZES = 10
"""So many consecutive sizes, or so many in all, mark a glass whatever their counts."""
DEEPEST = 16
"""In a network of that many sizes, the longest hidden ring that is sought. Longer ones cost as much as the
decomposition, so their size is estimated."""
_MARGIN = 0.9
"""The estimate, as a share of the size at which the box first shows."""
_MOST_MOVED = 16
"""The most faces whose moves leave room in a hash of 64 bits."""


class Periodic(NamedTuple):
    """A ring system that runs through the box."""

    system: int
    axes: np.ndarray
    """(3,) bool. The cell vectors along which it does."""
    dimensions: int
    sizes: list[int]
    """Of its relevant rings."""
    shortest_wrap: int
    finished: bool
    """Whether the rings that were found span all that might be closed."""
    glassy_to: int
    """If its ring sizes are those of a glass, the size at which they peter out, or NEVER. Otherwise 0."""

    @property
    def is_broad(self) -> bool:
        return len(self.sizes) >= BROAD_SIZES


def _glassy_to(sizes: np.ndarray, counts: np.ndarray) -> int:
    if not len(sizes):
        return 0
    run = max(np.split(sizes, np.flatnonzero(np.diff(sizes) > STEP) + 1), key=len)
    if len(sizes) >= BROAD_SIZES:
        return NEVER if sizes[-1] + STEP > DEEPEST else int(sizes[-1]) + STEP
    irregular = math.gcd(*np.minimum(counts, 2.0**53).astype(np.int64).tolist()) == 1
    consecutive = (run[CONSECUTIVE_SIZES - 1 :] - run[: 1 - CONSECUTIVE_SIZES] < CONSECUTIVE_SIZES).any()
    return int(run[-1]) + STEP if consecutive or (len(run) >= GLASS_SIZES and irregular) else 0


def _in_span(vectors: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each row of hashes, whether some of them add up to its target."""
    table = np.column_stack([vectors, targets])
    for k in range(vectors.shape[1]):
        pivots = table[:, k, None]
        table[:, k + 1 :] ^= pivots * (table[:, k + 1 :] & pivots & -pivots != 0)
    return table[:, -1] == 0


class Surfaces:
    """The surfaces through the boxes of a batch. What one system gets does not depend on the others."""

    def __init__(
        self,
        systems: Systems,
        classes: Classes,
        wraps: np.ndarray,
        ring_counts: np.ndarray,
        max_ring: int,
        new_budget: Callable[[], Budget],
    ) -> None:
        self.systems, self.classes, self.wraps = systems, classes, wraps
        self.max_ring, self._new_budget = max_ring, new_budget
        self.sli_systems = classes.systems.repeat(classes.n_sli)
        self.sli_sizes = classes.sizes.repeat(classes.n_sli)
        wound = np.unique(systems.edge_system[systems.windings != 0]).tolist()
        self.periodic = [self._describe(system, ring_counts) for system in wound]

    def _slis(self, system: int) -> slice:
        return slice(*np.searchsorted(self.sli_systems, [system, system + 1]))

    def _describe(self, system: int, ring_counts: np.ndarray) -> Periodic:
        own, (first, end) = self._slis(system), self.systems.edge_offsets[system : system + 2]
        windings = self.systems.windings[first:end]
        windings = np.unique(windings[windings != 0])
        dimensions = int(PARITY_RANK[np.bitwise_or.reduce(np.uint8(1) << parities(windings))])
        counts = np.bincount(self.sli_sizes[own], ring_counts[own])
        sizes, left_out = np.flatnonzero(counts), self.classes.left_out[own]
        skipped = int(np.count_nonzero(~self.systems.in_tree[first:end]) - np.count_nonzero(~left_out))
        return Periodic(
            system=system,
            axes=np.count_nonzero(unpacked_shifts(windings), axis=0) > 0,
            dimensions=dimensions,
            sizes=sizes.tolist(),
            shortest_wrap=int(self.sli_sizes[own][self.wraps[own]].min(initial=NEVER)),
            finished=skipped <= dimensions,
            glassy_to=_glassy_to(sizes, counts[sizes]),
        )

    def _by_system(self, value: Callable[[Periodic], int]) -> np.ndarray:
        values = np.zeros(self.systems.n, np.int64)
        values[[each.system for each in self.periodic]] = [value(each) for each in self.periodic]
        return values

    def _reach(self, each: Periodic) -> int:
        """The size up to which rings that a flux would show are sought."""
        if each.dimensions < 2 or not each.sizes:
            return 0
        deepest = DEEPEST if each.is_broad else NEVER
        return min(each.shortest_wrap - 1, self.max_ring, each.sizes[-1] + STEP, deepest)

    @cached_property
    def _fluxes(self) -> Lifts:
        tested = (self._by_system(lambda each: True) > 0)[self.sli_systems] & ~self.wraps
        reach = self._by_system(self._reach)
        return lifts.by_flux(self.systems, self.classes, tested, reach, self._new_budget())

    @cached_property
    def _below_wraps(self) -> np.ndarray:
        """The sli classes of periodic systems that are shorter than any wrapping ring."""
        return self.sli_sizes < self._by_system(lambda each: each.shortest_wrap)[self.sli_systems]

    @cached_property
    def _layered(self) -> np.ndarray:
        """The sli classes that get the dearer test. A glass has no channels, nor have rings of one size."""
        chosen = self._by_system(lambda each: not each.glassy_to and len(each.sizes) > 1)
        return self._below_wraps & (chosen > 0)[self.sli_systems]

    @cached_property
    def _layers(self) -> Lifts:
        return lifts.by_layers(self.systems, self.classes, self._layered, self._new_budget())

    def wrong_from(self, each: Periodic, channels: bool) -> int:
        """The least size at which the box is known to matter, or NEVER. `channels` adds the dearer test."""
        size = min(each.shortest_wrap, int(self._fluxes.wrong_from[each.system]))
        if channels and not each.glassy_to:
            size = min(size, int(self._layers.wrong_from[each.system]))
        if each.glassy_to == NEVER and self.max_ring > DEEPEST and self._filled(each) > DEEPEST:
            shown = min(size, int(self._fluxes.filled[each.system, 0]), each.sizes[-1] + 1)
            size = min(size, max(DEEPEST + 1, int(_MARGIN * shown)))
        return size

    def _filled(self, each: Periodic) -> int:
        """The size at which the surfaces have all the fluxes that they can have."""
        n_fluxes = math.comb(each.dimensions, 2)
        return int(self._fluxes.filled[each.system, n_fluxes - 1]) if n_fluxes else 0

    def doubtful_from(self, each: Periodic) -> int:
        """The least size of a hidden ring that no test here rules out, or NEVER.

        Such a ring is a hole in a wall of shorter ones that runs through the box. Until surfaces have three
        fluxes the wall may be that of a channel, whose own rings come after a gap in the sizes. And a flux
        that is missing at the end must be that of a hidden ring.
        """
        if each.glassy_to == NEVER:
            return NEVER
        end, own = min(each.shortest_wrap, self.max_ring + 1), self._slis(each.system)
        sizes = [size for size in each.sizes if size < end]
        closed_off = each.finished and each.shortest_wrap == NEVER
        for size, following in zip(sizes, [*sizes[1:], 0 if closed_off else end], strict=False):
            if size + STEP < following and size < self._fluxes.filled[each.system, 2]:
                slis = own.start + np.flatnonzero(self.sli_sizes[own] <= size).astype(np.int32)
                walls = skeleton_edges(self.systems, self.classes, Ragged(np.array([0, len(slis)]), slis))
                if wrapping(self.systems, walls)[0]:
                    return size + 1
        # A wrapping ring that the search did not meet may cut across a hidden one that is longer than it.
        beyond = max(min(self._reach(each), max(sizes, default=0) + 1), 2) + 1
        return beyond if closed_off and beyond < end and self._filled(each) == NEVER else NEVER

    def residues(self) -> tuple[np.ndarray, np.ndarray]:
        """Hashes of the sli classes that cancel in a polyhedron, and not in a surface through the box. Also,
        for each pi class, the dimension of the sets in which both they and the rings cancel.

        From the shortest wrap up, the shorter rings that close a polyhedron may be lost, so nothing is asked.
        """
        classes, residues = self.classes, np.zeros(len(self.wraps), np.int64)
        starts, dependent = classes.pi_offsets[:-1], classes.left_out.copy()
        tested = self._below_wraps & (classes.n_independent > 0).repeat(classes.n_sli)
        if not tested.any():
            return residues, classes.n_independent
        for layered in True, False:
            if (slis := tested & (self._layered == layered)).any():
                found = self._layers if layered else self._fluxes
                residues[slis], dependent[slis] = found.residues[slis], found.dependent[slis]
        return residues, np.add.reduceat(dependent, starts, dtype=np.int64)

    def sift(self, found: Polyhedra, max_faces: int) -> tuple[Polyhedra, np.ndarray]:
        """The polyhedra that close in space, and for each system whether one was too large for its box."""
        faces, searched = found
        folded = np.zeros(self.systems.n, np.bool_)
        if not self.periodic or not faces.n:
            return found, folded
        firsts, starts = faces.firsts, faces.offsets[:-1]
        pieces = closed_pieces(self.systems, skeleton_edges(self.systems, self.classes, faces))
        closes, apart = (
            pieces > 0,
            (pieces > 1) & (self._by_system(lambda each: True) > 0)[self.sli_systems[firsts]],
        )
        layered = self._layered[firsts]
        rows = np.flatnonzero(apart & ~layered)
        if len(rows):
            closes[rows] = np.bitwise_xor.reduceat(self._fluxes.hashes[faces.values], starts)[rows] == 0
        for n_faces in np.unique(faces.lengths[apart & layered & (faces.lengths <= _MOST_MOVED)]).tolist():
            rows = np.flatnonzero(apart & layered & (faces.lengths == n_faces))
            slis = faces.take(rows).values.reshape(-1, n_faces)
            moves, hashes = self._layers.moves[slis].reshape(len(rows), -1), self._layers.hashes[slis]
            closes[rows] = _in_span(moves, np.bitwise_xor.reduce(hashes, axis=1))
        bounded = ~np.logical_or.reduceat(self._endless(faces.values), starts)
        wanted = faces.lengths <= max_faces
        if not wanted.all():
            pis = self.classes.pi_of_sli[firsts]
            wanted |= ~self._may_be_infinite(pis)
            searched = searched.copy()
            searched[pis[~wanted & bounded]] = max_faces
        folded[self.sli_systems[firsts[wanted & bounded & ~closes]]] = True
        return Polyhedra(faces.take(np.flatnonzero(wanted & bounded & closes)), searched), folded

    def _endless(self, slis: np.ndarray) -> np.ndarray:
        """Whether each sli class has rings all along a channel. A set with such a face has no end either."""
        distinct, which = np.unique(slis, return_inverse=True)
        endless = np.zeros(len(distinct), np.bool_)
        if (layered := self._layered[distinct]).any():
            endless = layered & (sums_of(self._layers.moves[distinct])[:, 1:] == 0).any(axis=1)
        edges = skeleton_edges(self.systems, self.classes, Ragged.singletons(distinct))
        return (endless | wrapping(self.systems, edges))[which]

    def _may_be_infinite(self, pis: np.ndarray) -> np.ndarray:
        """Whether each pi class is one of a crystal, and may grow with the box.

        In a large box such a class is searched only up to `max_faces`, so a small box must give no more.
        """
        classes, (distinct, which) = self.classes, np.unique(pis, return_inverse=True)
        edges = skeleton_edges(self.systems, classes, ranges(classes.pi_offsets).take(distinct))
        in_crystal = self._by_system(lambda each: not each.glassy_to)[classes.systems[distinct]] > 0
        joined_up = (classes.n_independent[distinct] > 1) | wrapping(self.systems, edges)
        return (in_crystal & self._below_wraps[classes.pi_offsets[distinct]] & joined_up)[which]
