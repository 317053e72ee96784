"""Find Guttman's rings, the shortest through each bond, and King's, the shortest through each angle.

An angle is an atom with two of its bonds (King, Nature 213, 1112, 1967; Guttman, J. Non-Cryst. Solids 116,
145, 1990). Call either a seed. All ties count, and a ring counts at the first seed that finds it:

    for seed in seeds:
        size = _meet(seed)                # search from both ends of the seed until the two searches touch
        for ring in _close_rings(seed):   # each way back from each bond at which they touch
            if no earlier seed on the ring has shortest[earlier] == size:   # _is_new
                record(ring)
        shortest[seed] = size

So no ring is kept in memory, and none is compared with another.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, Budget, inner, kernel, signed, unsigned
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
from ringdb.engine.ragged import lengths_of, offsets_of

LINK = OWN
"""The column of `Ball.nodes` with a node's first link."""
# Columns of `_Space.links`.
FROM, TO, ARC, NEXT = range(4)


class _Seeds(NamedTuple):
    """Bonds are numbered as edges. A slot is a place in the graph's `arcs`."""

    are_angles: bool
    starts: np.ndarray
    """The angles between a slot and the earlier slots of its node are numbered from `starts[slot]` on."""
    slots: np.ndarray
    """For each arc."""
    shortest: np.ndarray
    """For each seed that is done and has a ring, the ring's size. Else 0."""


class _Space(NamedTuple):
    ball: Ball
    links: np.ndarray
    """Linked lists of bonds, ending in row 0: a node's ways back, and the bonds between the two searches."""
    arcs: np.ndarray
    """The ring at hand, from the seed on."""
    chosen: np.ndarray
    """The links that it follows."""


@inner
def _link(space: _Space, row: int, tail: int, head: int, arc: int, following: int) -> None:
    links, at = space.links, unsigned(row)
    links[at, FROM], links[at, TO], links[at, ARC], links[at, NEXT] = tail, head, arc, following


@inner
def _meet(net: Net, space: _Space, a: int, b: int, tally: Tally) -> tuple[int, int, int]:
    """Search from the head of arc a, and from the head of arc b or, if b is -1, from the tail of a.

    The tail is node 0, which no path crosses. Returns the number of nodes, negated if cut short, the size
    of the shortest rings, and the list of the bonds from the first search to the second.
    """
    graph, ball, nodes, zero = net.graph, space.ball, space.ball.nodes, signed(0)
    count = size = 2 + signed(b >= 0)
    for q in range(count):
        arc = b if q == 2 else a
        atom, shift = signed(graph.tails[arc ^ (q > 0)]), net.shifts[arc] * (q > 0)
        add_node(ball, q, place_of(ball, atom, shift), atom, shift, zero)
    start, end, other_start, other_end = 1, 2, 2 * count - 4, 2 * count - 3
    is_second, n_links, meeting = False, zero, zero
    while size < tally.counts.shape[1] and start < end:
        if other_end - other_start < end - start:
            start, end, other_start, other_end, is_second = other_start, other_end, start, end, not is_second
        level_start = count
        for p in range(start, end):
            first, last = graph.offsets[nodes[p, ATOM]], graph.offsets[nodes[p, ATOM] + 1]
            if count + last - first > len(nodes) or n_links + last - first >= len(space.links):
                return -count, size, zero
            tally.state[STEPS] += 4 * (last - first)
            for slot in range(unsigned(first), unsigned(last)):
                arc, atom = signed(graph.arcs[slot]), signed(graph.heads[slot])
                shift = nodes[unsigned(p), SHIFT] + net.shifts[unsigned(arc)]
                place = place_of(ball, atom, shift)
                q = signed(ball.table[unsigned(place)])
                if q < 0 and not meeting:
                    add_node(ball, count, place, atom, shift, nodes[unsigned(p), LEVEL] + 1)
                    q, count = count, count + 1
                if q >= level_start:
                    n_links += 1
                    _link(space, n_links, q, p, arc ^ 1, nodes[unsigned(q), LINK])
                    nodes[unsigned(q), LINK] = n_links
                elif other_start <= q < other_end and size > 2:  # at size 2 it is the seed itself
                    n_links += 1
                    tail, head = (q, p) if is_second else (p, q)
                    _link(space, n_links, tail, head, arc ^ is_second, meeting)
                    meeting = n_links
        if meeting:
            break
        start, end, size = level_start, count, size + 1
    return count, size, meeting


@inner
def _is_new(net: Net, seeds: _Seeds, seed: int, arcs: np.ndarray, size: int) -> bool:
    """Whether this is the first seed to find the ring, and the lowest of that seed's images on it."""
    shift = net.shifts[arcs[0]]
    for k in range(1, size):
        arc, beyond = arcs[k], shift + net.shifts[arcs[k]]
        if seeds.are_angles:
            a, b = seeds.slots[arc], seeds.slots[arcs[k - 1] ^ 1]
            other, image = (
                seeds.starts[max(a, b)] + min(a, b) - net.graph.offsets[net.graph.tails[arc]],
                shift,
            )
        else:
            other, image = arc >> 1, beyond if arc & 1 else shift
        if seeds.shortest[other] == size or (other == seed and image < 0):
            return False
        shift = beyond
    return True


@inner
def _close_rings(
    net: Net, seeds: _Seeds, seed: int, space: _Space, meeting: int, size: int, tally: Tally
) -> None:
    """Go through the ways back from both ends of a link, depth first, and record the new rings."""
    nodes, links, arcs, chosen = space.ball.nodes, space.links, space.arcs, space.chosen
    p, q = links[meeting, FROM], links[meeting, TO]
    turn, depth, onward = nodes[p, LEVEL], 0, True
    arcs[turn + 1] = links[meeting, ARC]
    while depth >= 0 and tally.state[STEPS] < tally.state[ALLOWED]:
        if depth == turn + nodes[q, LEVEL]:
            tally.state[STEPS] += 4 * size
            if _is_new(net, seeds, seed, arcs, size):
                for k in range(size):
                    tally.ring[k] = net.graph.tails[arcs[k]]
                record(tally, net.owners[tally.ring[0]], size)
            link = 0
        elif onward:
            link = nodes[q if depth == turn else links[chosen[depth - 1], TO] if depth else p, LINK]
        else:
            link = links[chosen[depth], NEXT]
        if link:
            chosen[depth] = link
            arcs[turn - depth if depth < turn else depth + 2] = links[link, ARC] ^ (depth < turn)
        depth, onward = depth + (1 if link else -1), link != 0


@kernel
def _search(net: Net, seeds: _Seeds, space: _Space, tally: Tally, seed: int) -> tuple[int, bool]:
    """Returns the next seed, and whether it needs a larger ball."""
    graph, slot = net.graph, 0
    while seed < len(seeds.shortest) and tally.state[STEPS] < SLICE:
        a, b = 2 * seed, -1
        if seeds.are_angles:
            while seeds.starts[slot + 1] <= seed:
                slot += 1
            a = signed(graph.arcs[slot])
            b = signed(graph.arcs[graph.offsets[graph.tails[a]] + seed - seeds.starts[slot]])
        n_nodes, size, meeting = _meet(net, space, a, b, tally)
        empty_table(space.ball, abs(n_nodes))
        if n_nodes < 0:
            return seed, True
        if meeting:
            space.arcs[0], space.arcs[size - 1] = a, b ^ 1  # with no b, the path takes that place
            while meeting:
                _close_rings(net, seeds, seed, space, meeting, size, tally)
                meeting = signed(space.links[meeting, NEXT])
            seeds.shortest[seed] = size
        seed += 1
    return seed, False


def _find(net: Net, seeds: _Seeds, tally: Tally, budget: Budget) -> None:
    def prepare(room: int) -> partial[tuple[int, bool]]:
        ring = np.empty((2, len(tally.ring)), np.int64)
        space = _Space(new_ball(room), np.empty((2 * room, 4), np.int32), *ring)
        return partial(_search, net, seeds, space, tally)

    run_tasks(prepare, len(seeds.shortest), tally, budget)


def find_guttman(net: Net, tally: Tally, budget: Budget) -> None:
    none = np.empty(0, np.int64)
    _find(net, _Seeds(False, none, none, np.zeros(net.graph.n_edges, np.int32)), tally, budget)


def find_king(net: Net, tally: Tally, budget: Budget) -> None:
    offsets, arcs = net.graph.offsets, net.graph.arcs
    slots = np.empty(len(arcs), np.int64)
    slots[arcs] = np.arange(len(arcs))
    starts = offsets_of(np.arange(len(arcs)) - offsets[:-1].repeat(lengths_of(offsets)))
    budget.spend(n_bytes=4 * starts[-1])
    _find(net, _Seeds(True, starts, slots, np.zeros(starts[-1], np.int32)), tally, budget)
