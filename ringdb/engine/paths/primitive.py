"""Find primitive rings: those with no shortcut between any two of their atoms.

These are Franzblau's shortest-path rings (Phys. Rev. B 44, 4925, 1991). From each root the search copies the
ball of radius N/2 of the infinite network, which holds the root's rings and their shortcuts, and grows each
ring from its far side back to the root.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, Budget, derive_keys, inner, kernel, signed
from ringdb.engine.paths.infinite import (
    ALLOWED,
    ATOM,
    LEVEL,
    OWN,
    SHIFT,
    STEPS,
    Ball,
    Net,
    Tally,
    add_node,
    empty_table,
    new_ball,
    place_of,
    record,
    run_tasks,
)

# Columns of `Ball.nodes`. BRANCHES has a bit for each neighbour of the root through which an open path
# reaches the node: a shortest path on which no atom comes before the root in the order of priority.
BRANCHES, VISIT = OWN, OWN + 1


class _Copy(NamedTuple):
    """A ball with its bonds, and the space in which to search it."""

    ball: Ball
    offsets: np.ndarray
    neighbours: np.ndarray
    queues: np.ndarray
    ring: np.ndarray
    """Rows of a node and the next of its neighbours to try. The two ends of the path take turns."""
    mark: np.ndarray
    """One number: the last that was written under VISIT."""
    state: np.ndarray
    """That of the tally."""


@inner
def _copy_ball(net: Net, priorities: np.ndarray, root: int, radius: int, copy: _Copy) -> int:
    """Breadth-first search in the infinite network. Returns the number of nodes, negated if cut short."""
    graph, ball, nodes = net.graph, copy.ball, copy.ball.nodes
    p, count, at = signed(0), signed(1), 0
    add_node(ball, p, place_of(ball, root, p), root, p, p)
    while p < count:
        first, end = graph.offsets[nodes[p, ATOM]], graph.offsets[nodes[p, ATOM] + 1]
        if count + end - first >= len(nodes) or at + end - first > len(copy.neighbours):
            return -count
        for slot in range(first, end):
            atom, shift = signed(graph.heads[slot]), nodes[p, SHIFT] + net.shifts[graph.arcs[slot]]
            place = place_of(ball, atom, shift)
            q = ball.table[place]
            if q < 0:
                if nodes[p, LEVEL] == radius:
                    continue
                add_node(ball, count, place, atom, shift, nodes[p, LEVEL] + 1)
                q, count = count, count + 1
            if nodes[q, LEVEL] > nodes[p, LEVEL] and priorities[atom] >= priorities[root]:
                nodes[q, BRANCHES] |= nodes[p, BRANCHES] if p else 1 << (slot - first) % 62
            copy.neighbours[at] = q
            at += 1
        p += 1
        copy.offsets[p] = at
    copy.state[STEPS] += 4 * at
    return count


@inner
def _is_closer(copy: _Copy, a: int, b: int, distance: int) -> bool:
    """Whether a path shorter than `distance` joins two nodes. Searches from both ends in turn."""
    copy.mark[0] += 2
    mark, nodes, queues = copy.mark[0], copy.ball.nodes, copy.queues
    queues[0, 0], queues[1, 0], nodes[a, VISIT], nodes[b, VISIT] = a, b, mark, mark + 1
    start, end, other_start, other_end = 0, 1, 0, 1
    for turn in range(distance - 1 if a != b else 0):
        side, stop = turn & 1, end
        for i in range(start, stop):
            for k in range(copy.offsets[queues[side, i]], copy.offsets[queues[side, i] + 1]):
                q = copy.neighbours[k]
                if nodes[q, VISIT] == mark + 1 - side:
                    return True
                if nodes[q, VISIT] < mark:
                    nodes[q, VISIT], queues[side, end] = mark + side, q
                    end += 1
        copy.state[STEPS] += 4 * (stop - start)
        start, end, other_start, other_end = other_start, other_end, stop, end
    return a == b


@inner
def _holds_at_root(copy: _Copy, size: int) -> bool:
    """Whether the stretches through the root are shortest paths too."""
    half = size // 2
    for reach in range(1, half):
        a, b = copy.ring[size - 2 * reach, 0], copy.ring[size - 2 * (half - reach) - 1, 0]
        if _is_closer(copy, a, b, half):
            return False
    return True


@inner
def _close_rings(copy: _Copy, size: int, n_given: int, tally: Tally, owner: int) -> None:
    """Record the rings whose far side, a node or an edge, is in the first rows of `copy.ring`.

    A ring is primitive when each stretch of half its length is a shortest path. One that holds several
    images of the root counts at the lowest.
    """
    ring, nodes, half, row = copy.ring, copy.ball.nodes, size // 2, n_given
    ring[row, 1] = copy.offsets[ring[0, 0]]
    while row >= n_given and copy.state[STEPS] < copy.state[ALLOWED]:
        before = ring[max(row - 2, 0), 0]
        if row == size - 1:
            ring[row, 0], is_lowest = 0, True
            for k in range(size):
                atom = nodes[ring[k, 0], ATOM]
                tally.ring[k // 2 if k & 1 else size - 1 - k // 2] = atom
                is_lowest &= atom != nodes[0, ATOM] or nodes[ring[k, 0], SHIFT] >= 0
            if is_lowest and _holds_at_root(copy, size):
                record(tally, owner, size)
            row -= 1
        elif ring[row, 1] == copy.offsets[before + 1]:
            row -= 1
        else:
            q = copy.neighbours[ring[row, 1]]
            ring[row, 0] = q
            ring[row, 1] += 1
            if nodes[q, LEVEL] >= nodes[before, LEVEL] or not nodes[q, BRANCHES]:
                continue
            if row == 2 and n_given == 1 and q <= ring[1, 0]:  # the same ring, the other way round
                continue
            # The path is the rows ..., 4, 2, 0, 1, 3, ... Look back along it from the new end.
            back = min(row, half)
            partner = row - 2 * back if row >= 2 * back else 2 * back - row - 1
            if not _is_closer(copy, signed(q), ring[partner, 0], back):
                row += 1
                ring[row, 1] = copy.offsets[ring[row - 2, 0]] if row > 1 else 0


@kernel
def _search(net: Net, priorities: np.ndarray, copy: _Copy, tally: Tally, root: int) -> tuple[int, bool]:
    """Returns the next root, and whether it needs a larger ball."""
    nodes, largest = copy.ball.nodes, tally.counts.shape[1] - 1
    while root < len(priorities) and tally.state[STEPS] < SLICE:
        n = _copy_ball(net, priorities, root, largest // 2, copy)
        empty_table(copy.ball, abs(n))
        if n < 0:
            return root, True
        wide = copy.offsets[1] > 62  # branches then share bits
        for p in range(1, n):
            branches, level = nodes[p, BRANCHES], nodes[p, LEVEL]
            for k in range(copy.offsets[p] - 1, copy.offsets[p + 1] if branches else 0):
                odd = k >= copy.offsets[p]
                q = copy.neighbours[k] if odd else p
                both, size = branches | nodes[q, BRANCHES], 2 * level + odd
                is_far_side = q >= p and nodes[q, LEVEL] == level and nodes[q, BRANCHES] != 0
                if is_far_side and 3 <= size <= largest and (both & (both - 1) or wide):
                    copy.ring[0, 0], copy.ring[1, 0] = p, q
                    _close_rings(copy, size, 1 + odd, tally, net.owners[root])
        root += 1
    return root, False


def find_primitive(net: Net, tally: Tally, budget: Budget) -> None:
    # Random, so that a root is first among few of the rings through it, and the same in any batch.
    numbers = net.atoms - net.atom_offsets[net.owners]
    priorities = derive_keys(numbers, numbers)

    def prepare(room: int) -> partial[tuple[int, bool]]:
        copy = _Copy(
            ball=new_ball(room),
            offsets=np.zeros(room + 1, np.int64),
            neighbours=np.empty(8 * room, np.int32),
            queues=np.empty((2, room), np.int64),
            ring=np.empty((len(tally.ring), 2), np.int64),
            mark=np.zeros(1, np.int64),
            state=tally.state,
        )
        return partial(_search, net, priorities, copy, tally)

    run_tasks(prepare, len(priorities), tally, budget)
