"""Find a ring that a periodic box hides.

The ring round a single pore is relevant in the infinite network. In the box it is the sum of the shorter
rings of a cross-section, so the search for relevant rings drops it. Once each ring also carries its flux
(see `lifts`), such a ring is no longer zero: it is a pure flux. This searches for one, breadth first, from
the few nodes through which it must pass.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, Budget, kernel, unsigned
from ringdb.engine.graph import Graph
from ringdb.engine.systems import Systems

_DEPTH, _PLACE, _HASH = range(3)
_UNSEEN, _DONE = -1, -2


class Level(NamedTuple):
    """The edges and fluxes modulo the closed rings of some sizes."""

    steps: np.ndarray
    """For each edge, its winding modulo 2."""
    hashes: np.ndarray
    """For each edge, the hash of its annotation."""
    fluxes: np.ndarray
    """(n_systems, 8). The hash of each flux."""
    carrying: np.ndarray
    """For each edge, whether its annotation has a coordinate of a flux."""


@kernel
def _seek(
    graph: Graph, level: Level, tasks: np.ndarray, first: int, nodes: np.ndarray, limits: np.ndarray
) -> tuple[int, int]:
    """A task is a source and its system. A ring found lowers the system's limit to less than its size."""
    queue, steps = nodes[:, 3], 0
    while first < len(tasks) and steps < SLICE:
        source, system, start, end = tasks[first, 0], tasks[first, 1], 0, 1
        queue[0], nodes[source, _DEPTH], nodes[source, _PLACE], nodes[source, _HASH] = source, 0, 0, 0
        while start < end and 2 * nodes[queue[start], _DEPTH] < limits[system]:
            p = unsigned(queue[start])
            depth, place = nodes[p, _DEPTH], nodes[p, _PLACE]
            for slot in range(unsigned(graph.offsets[p]), unsigned(graph.offsets[p + 1])):
                q, arc = unsigned(graph.heads[slot]), graph.arcs[slot]
                step = level.steps[unsigned(arc >> 1)]
                total = nodes[p, _HASH] ^ level.hashes[unsigned(arc >> 1)]
                if step:
                    total ^= level.fluxes[system, (place ^ step * (arc & 1)) & (step >> 1 | step << 2 & 4)]
                if nodes[q, _DEPTH] == _UNSEEN:
                    nodes[q, _DEPTH], nodes[q, _PLACE], nodes[q, _HASH] = depth + 1, place ^ step, total
                    queue[end] = q
                    end += 1
                elif nodes[q, _DEPTH] >= depth and total != nodes[q, _HASH]:
                    for flux in range(1, 8):
                        if total ^ nodes[q, _HASH] == level.fluxes[system, flux]:
                            limits[system] = min(limits[system], depth + nodes[q, _DEPTH])
            start += 1
        for k in range(1, end):
            nodes[queue[k], _DEPTH] = _UNSEEN
        nodes[source, _DEPTH] = _DONE
        first, steps = first + 1, steps + 8 * end
    return first, steps


def find_hidden(systems: Systems, level: Level, limits: np.ndarray, budget: Budget) -> np.ndarray:
    """For each system, the size of the shortest hidden ring within its limit, or 0.

    A ring that is a pure flux has an edge that is `carrying` one, or a flux of its own, for which
    it needs an odd step along the first or the second cell vector.
    """
    graph = systems.graph
    edges = np.flatnonzero((level.carrying | (level.steps & 3 > 0)) & (limits > 0)[systems.edge_system])
    sources, first = np.unique(graph.tails[2 * edges], return_index=True)
    tasks = np.column_stack([sources, systems.edge_system[edges[first]]]).astype(np.int64)
    nodes, lowered, done = np.full((graph.n_nodes, 4), _UNSEEN), limits.astype(np.int64), 0
    while done < len(tasks):
        done, steps = _seek(graph, level, tasks, done, nodes, lowered)
        budget.spend(steps)
    return np.where(lowered < limits, lowered + 1, 0)
