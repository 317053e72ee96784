"""Skeletons: the graph of all edges on any ring of some sli classes."""

import numpy as np

from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.compiled import inner, kernel
from ringdb.engine.ragged import Ragged
from ringdb.engine.systems import Systems


@kernel
def _unite(groups: Ragged, arcs: Ragged, halve: int, seen: np.ndarray, out: Ragged) -> None:
    at = 0
    for group in range(len(groups.offsets) - 1):
        for member in groups.values[groups.offsets[group] : groups.offsets[group + 1]]:
            for k in range(arcs.offsets[member], arcs.offsets[member + 1]):
                item = arcs.values[k] >> halve
                if seen[item] != group:
                    seen[item], out.values[at] = group, item
                    at += 1
        out.offsets[group + 1] = at


def unions(groups: Ragged, lists: Ragged, halve: bool, n_items: int) -> Ragged:
    """For each group of lists, their distinct values, halved if asked, in order of appearance."""
    out = Ragged(np.zeros(groups.n + 1, np.int64), np.empty(lists.lengths[groups.values].sum(), np.int32))
    _unite(groups, lists, int(halve), np.full(n_items, -1, np.int32), out)
    return Ragged(out.offsets, out.values[: out.offsets[-1]])


def skeleton_edges(systems: Systems, classes: Classes, slis: Ragged) -> Ragged:
    """The edges of the skeleton of each list of sli classes."""
    arcs = Ragged(classes.families.offsets[classes.family_offsets], classes.families.values)
    return unions(slis, arcs, True, systems.graph.n_edges)


def skeleton_nodes(systems: Systems, edges: Ragged) -> Ragged:
    """The nodes of each list of edges."""
    tails = systems.graph.tails
    return unions(edges, Ragged(np.arange(0, len(tails) + 1, 2), tails), False, systems.graph.n_nodes)


@inner
def _locate(parents: np.ndarray, offsets: np.ndarray, node: int) -> tuple[int, int]:
    """The leader of a node's part, and the node's shift from it."""
    place = 0
    while parents[node] != node:
        parent = parents[node]
        offsets[node] += offsets[parent]
        parents[node] = parents[parent]
        place += offsets[node]
        node = parents[node]
    return node, place


@kernel
def _place(
    tails: np.ndarray, windings: np.ndarray, edges: Ragged, scratch: np.ndarray, pieces: np.ndarray
) -> None:
    """Union-find that places the nodes in space, until an edge disagrees."""
    parents, offsets, seen = scratch[0], scratch[1], scratch[2]
    for row in range(len(pieces)):
        members = edges.values[edges.offsets[row] : edges.offsets[row + 1]]
        for edge in members:
            for node in tails[2 * edge : 2 * edge + 2]:
                pieces[row] += seen[node] != row
                parents[node], offsets[node], seen[node] = node, 0, row
        for edge in members:
            a, place_a = _locate(parents, offsets, tails[2 * edge])
            b, place_b = _locate(parents, offsets, tails[2 * edge + 1])
            gap = place_a + windings[edge] - place_b
            if a != b:
                parents[b], offsets[b] = a, gap
                pieces[row] -= 1
            elif gap:
                pieces[row] = 0
                break


def closed_pieces(systems: Systems, edges: Ragged) -> np.ndarray:
    """For each list of edges, its number of connected pieces, or 0 if it wraps."""
    pieces, scratch = np.zeros(edges.n, np.int64), np.full((3, systems.graph.n_nodes), -1)
    _place(systems.graph.tails, systems.windings, edges, scratch, pieces)
    return pieces


def wrapping(systems: Systems, edges: Ragged) -> np.ndarray:
    """For each list of edges, whether it holds a cycle that runs through the box."""
    wraps = np.zeros(edges.n, np.bool_)
    winding = np.flatnonzero((systems.windings != 0).take(edges.values))
    wraps[np.searchsorted(edges.offsets, winding, side="right") - 1] = True  # The others cannot.
    rows = np.flatnonzero(wraps)
    if len(rows):
        wraps[rows] = closed_pieces(systems, edges.take(rows)) == 0
    return wraps
