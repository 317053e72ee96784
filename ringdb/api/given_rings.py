"""Cycles and bases that a caller gives as sequences of nodes: their checks, expansions and shared paths."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from ringdb.api.graph_input import GraphInput
from ringdb.engine.classes.dependencies import dependencies
from ringdb.engine.compiled import Budget
from ringdb.engine.ragged import Ragged, joined, offsets_of
from ringdb.errors import UsageError

Ring = tuple[Hashable, ...]


def as_ring(cycle: Iterable[Hashable], what: str = "the cycle") -> Ring:
    try:
        ring = tuple(cycle)
        hash(ring)
    except TypeError:
        raise UsageError(f"{what} must be a sequence of nodes, and is {cycle!r}") from None
    if isinstance(cycle, set | frozenset):
        raise UsageError(f"{what} is a set, which has no order. Give its nodes in ring order")
    return ring


def ragged(lists: list[list[int]]) -> Ragged:
    return Ragged(offsets_of(np.fromiter(map(len, lists), np.int64)), np.fromiter(chain(*lists), np.int32))


class GivenRings:
    """Reads rings against one graph. It keeps the last basis, so that many cycles cost one check of it."""

    def __init__(self, graph: GraphInput, ranks: range, max_work: float) -> None:
        self.positions = {node: k for k, node in enumerate(graph.nodes)}
        self._bonds = {(a, b): k for k, (a, b) in enumerate(np.sort(graph.edges, axis=1).tolist())}
        self._ranks, self._max_work = ranks, max_work
        self._last: tuple[list[Ring], Ragged] | None = None

    def bonds(self, ring: Ring, what: str = "the cycle") -> list[int]:
        """The input's bonds round a ring. Raises `UsageError` unless it is a simple cycle."""
        for node in ring:
            if node not in self.positions:
                raise UsageError(f"{what} has {node!r}, which is no node of the network")
        if len(ring) < 3:
            raise UsageError(f"{what} has {len(ring)} nodes, and a cycle needs at least 3")
        if len(set(ring)) < len(ring):
            twice = next(node for node in ring if ring.count(node) > 1)
            raise UsageError(f"{what} has {twice!r} twice. Name each node of a cycle once, the first one too")
        bonds, atoms = [], [self.positions[node] for node in ring]
        for k, (a, b) in enumerate(zip(atoms, atoms[1:] + atoms[:1], strict=True)):
            if (bond := self._bonds.get((a, b) if a < b else (b, a))) is None:
                raise UsageError(
                    f"{what} goes from {ring[k]!r} to {ring[(k + 1) % len(ring)]!r}, which are not bonded. "
                    "Give the nodes of a cycle in ring order"
                )
            bonds.append(bond)
        return bonds

    def basis(self, basis: Iterable[Iterable[Hashable]]) -> tuple[list[Ring], Ragged]:
        """The rings and their bonds. Raises `UsageError` unless they are a cycle basis."""
        if not isinstance(basis, Iterable):
            raise UsageError(f"the basis must be a sequence of cycles, and is {basis!r}")
        rings = [as_ring(ring, f"ring {k} of the basis") for k, ring in enumerate(basis)]
        if self._last is None or rings != self._last[0]:
            bonds = ragged([self.bonds(ring, f"ring {k} of the basis") for k, ring in enumerate(rings)])
            if len(rings) not in self._ranks:
                least, most = self._ranks[0], self._ranks[-1]
                raise UsageError(
                    f"a basis of this network has {most} rings"
                    + f", or {least} without those of skipped_rank" * (least < most)
                    + f", and this has {len(rings)}. random_basis() gives one"
                )
            if (found := self._dependencies(bonds)).n:
                raise UsageError(f"this is no basis: its rings at {found.tolist()[0]} sum to nothing")
            self._last = rings, bonds
        return self._last

    def expand(self, cycle: Iterable[Hashable], basis: Iterable[Iterable[Hashable]]) -> list[int]:
        bonds = ragged([self.bonds(as_ring(cycle))])
        found = self._dependencies(joined([self.basis(basis)[1], bonds]))
        if not found.n:
            raise UsageError(
                "the cycle is no sum of these rings, which lack those of skipped_rank. For a whole basis, "
                "decompose with wrapping_rings=True and no max_ring"
            )
        return found.tolist()[0][:-1]

    def _dependencies(self, bonds: Ragged) -> Ragged:
        return dependencies(bonds, Budget(self._max_work, len(self.positions)))


def shared_paths(rings: list[Ring]) -> Iterator[tuple[int, int, list[Ring]]]:
    """Each two different rings that meet, and the paths that they share. A path can be one node."""
    places, rings_at = [{node: k for k, node in enumerate(ring)} for ring in rings], defaultdict(list)
    for number, ring in enumerate(rings):
        for node in ring:
            rings_at[node].append(number)
    for a, b in sorted({pair for numbers in rings_at.values() for pair in combinations(numbers, 2)}):
        ring, other = rings[a], places[b]
        # A ring that is not relevant can have chords, so two shared neighbours need not be a shared bond.
        goes_on = [
            before in other and node in other and abs(other[before] - other[node]) in (1, len(other) - 1)
            for before, node in zip(ring[-1:] + ring[:-1], ring, strict=True)
        ]
        paths, start = list[list[Hashable]](), goes_on.index(False)
        for k in range(start - len(ring), start):
            if goes_on[k]:
                paths[-1].append(ring[k])
            elif ring[k] in other:
                paths.append([ring[k]])
        yield a, b, list(map(tuple, paths))
