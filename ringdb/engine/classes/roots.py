"""Choose the roots of a round, and their order. Any edges will do that leave no annotated ring without one.

In a periodic box, the wrapping rings keep a whole cross-section of edges annotated, and nearly all of these
have one of a few hashes. When few other rings are left, their roots are searched first. That shows at which
size the search will end, and the cross-sections, which wait, need go no deeper.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import kernel, signed, unsigned
from ringdb.engine.graph import Graph

URGENT = 1 << 30
"""A root's gate is its edge, with this bit unless the root waits."""
FEW = 40
"""The most rings that a system may lack for its roots to wait. Hashes show a rank of less than 64."""
_CROSS_SECTION = 8
"""The fewest roots with one hash that are taken for a cross-section."""
_DEEP, _SWEEPS = 12, 2
"""From this ring size on, searches cost enough to be worth some work on their roots."""


class Round(NamedTuple):
    """What the searches of a round share. A slot is a place in the graph's `arcs` and `heads`."""

    twins: np.ndarray
    """For each slot, that of the opposite arc."""
    hashes: np.ndarray
    """For each slot, a hash of its edge. Round a ring, these add up to the hash of its annotation."""
    gates: np.ndarray
    """For each slot, its gate if it is on a root, else -1. The paths of a root pass only lower gates."""


def new_round(graph: Graph) -> Round:
    slots = np.empty(len(graph.arcs), np.int32)
    slots[graph.arcs] = np.arange(len(slots), dtype=np.int32)
    return Round(slots.take(graph.arcs ^ 1), np.empty(len(slots), np.int64), slots)


@kernel
def _gather_roots(graph: Graph, hashes: np.ndarray) -> None:
    """Leave fewer edges with a hash. Adding one hash to all the edges of a node changes that of no ring.

    A move that gains nothing is made too, since it slides a hash along a chain to where it can meet another.
    """
    for _ in range(_SWEEPS):
        for arc in range(len(graph.tails) - 1, -1, -1):
            change, gain = hashes[arc >> 1], 0
            if change == 0:
                continue
            around = graph.arcs[graph.offsets[graph.tails[arc]] : graph.offsets[graph.tails[arc] + 1]]
            for k in range(len(around)):
                gain += signed(hashes[around[k] >> 1] == change) - signed(hashes[around[k] >> 1] == 0)
            if gain > 0 or (gain == 0 and arc & 1):
                for k in range(len(around)):
                    hashes[around[k] >> 1] ^= change


@kernel
def _set_slots(graph: Graph, hashes: np.ndarray, gates: np.ndarray, out: Round) -> None:
    for slot in range(len(graph.arcs)):
        edge = unsigned(graph.arcs[slot] >> 1)
        out.hashes[slot], out.gates[slot] = hashes[edge], gates[edge]


def begin_round(
    graph: Graph, shared: Round, hashes: np.ndarray, limit: int, wanted: np.ndarray, may_wait: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fill `shared` from the hashes of the edges' annotations. Returns the urgent roots and those that wait.

    `wanted` and `may_wait` flag the edges of the systems that are searched, and of those with `FEW` to find.
    """
    hashes = hashes * wanted
    if limit >= _DEEP:
        _gather_roots(graph, hashes)
    roots = np.flatnonzero(hashes != 0)
    waits = may_wait[roots] & (limit >= _DEEP)
    _, which, counts = np.unique(hashes[roots[waits]], return_inverse=True, return_counts=True)
    waits[waits] = counts[which] >= _CROSS_SECTION
    urgent, waiting, gates = roots[~waits], roots[waits], np.full(len(hashes), -1, np.int32)
    gates[urgent], gates[waiting] = urgent | URGENT, waiting
    _set_slots(graph, hashes, gates, shared)
    return urgent, waiting
