"""Breadth-first search from a root edge, which finds its V'-families (the paper's Algorithm 1).

A family is the rings made of the root (u, v), a shortest path from u to an apex, and a shortest path from
there to v. The apex is a node in an odd ring and an edge in an even one. Only an edge whose hash is
not zero can be a root, and a ring belongs to the last of its roots, so paths avoid later roots.

Unlike the paper's, this search does not cross later roots or go on past an apex at all. Nodes beyond them
then seem farther than they are, but never on a relevant ring, whose paths are shortest in the whole graph.
The extra candidates are sums of shorter rings, and are dropped like any other.

The two ends take turns, so step s finds the rings of size s. With branches for its masks, `explore` is:

    steps = {u: 0, v: 1}                            # u's side has the even steps, and v's the odd ones
    for step in 2, 3, ..., limit:
        for p with steps[p] == step - 2, unless p is an apex:
            for slot, q in slots_of(p) if gates[slot] < the root's gate:
                path_hash = path_hashes[p] ^ hashes[slot]
                if q not in steps:
                    steps[q], path_hashes[q] = step, path_hash
                elif steps[q] == step - 1 and q is no apex yet:
                    _note(slot, step, path_hash ^ path_hashes[q])
                    if step is odd:                 # q is as close to v as to u
                        q is an apex
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.roots import Round
from ringdb.engine.compiled import inner, signed, unsigned
from ringdb.engine.graph import Graph

# A node's label is the search's base, plus its step times STEP, plus flags. TRACED is for `candidates`.
APEX, TRACED, STEP = 1, 2, 4
_LOW = 2**32 - 1


class Search(NamedTuple):
    """The space in which one search after another runs."""

    base: np.ndarray
    """One number, which falls so far with each search that all older labels stand for unseen nodes."""
    labels: np.ndarray
    """For each node. One more place, with the lowest label, takes the ways that a gate bars."""
    path_hashes: np.ndarray
    """In the same places: the hash of one shortest path from the root."""
    queue: np.ndarray
    """For each node seen, the slot that led to it."""
    ways: np.ndarray
    """The slots that this step tries, each with its tail in the upper half."""
    apexes: np.ndarray
    """Rows of a slot on which the two sides meet, and a ring size."""
    known: np.ndarray
    """Rows of a hash and the least size of a ring seen with it: a cache, indexed by the hash."""


def new_search(graph: Graph) -> Search:
    n, m = graph.n_nodes, graph.n_edges
    labels = np.zeros(n + 1, np.int64)
    labels[n] = -(2**63)
    return Search(
        base=np.zeros(1, np.int64),
        labels=labels,
        path_hashes=np.empty(n + 1, np.int64),
        queue=np.empty(n + 1, np.uint32),
        ways=np.empty(2 * m + 8, np.int64),
        apexes=np.empty((m, 2), np.int32),
        known=np.empty((min(1 << n.bit_length(), 1 << 12), 2), np.int64),
    )


@inner
def _note(search: Search, count: int, slot: int, size: int, ring_hash: int) -> int:
    """Add an apex, unless its rings are equal to shorter ones. Returns the new count."""
    row = unsigned(ring_hash & (len(search.known) - 1))
    if search.known[row, 0] == ring_hash and search.known[row, 1] < size:
        return count
    search.known[row, 0], search.known[row, 1] = ring_hash, size
    search.apexes[count, 0], search.apexes[count, 1] = slot, size
    return count + 1


@inner
def _list_ways(graph: Graph, shared: Round, search: Search, start: int, stop: int) -> int:
    """List the slots that lead on from a part of the queue, and not back. Returns their number."""
    ways, count = search.ways, 0
    for i in range(unsigned(start), unsigned(stop)):
        entry = search.queue[i]
        p = signed(graph.heads[entry])
        first = graph.offsets[unsigned(p)]
        way, onward = p << 32 | first, graph.offsets[unsigned(p + 1)] - first - 1
        for k in range(3):  # a loop to `onward` would end where the processor cannot foresee
            ways[unsigned(count + k)] = way + k
        for more in range(3, onward, 8):
            for k in range(8):
                ways[unsigned(count + more + k)] = way + more + k
        ways[unsigned(count + shared.twins[entry] - first)] = way + onward
        count += onward & (search.labels[unsigned(p)] & APEX) - 1
    return count


@inner
def explore(graph: Graph, shared: Round, search: Search, root: int, limit: int) -> tuple[int, int, int]:
    """Search for rings up to size `limit`. Returns the root's gate, and how many apexes and ways.

    This is the engine's hottest loop. What the processor could not predict is done with masks, not branches.
    """
    labels, path_hashes, queue = search.labels, search.path_hashes, search.queue
    search.base[0] = base = search.base[0] - STEP * (limit + 1)
    u, v, barred = graph.tails[2 * root], graph.tails[2 * root + 1], len(labels) - 1
    slot = graph.offsets[u]
    while graph.heads[slot] != v:
        slot += 1
    queue[0], labels[u], path_hashes[u] = shared.twins[slot], base, shared.hashes[slot]
    queue[1], labels[v], path_hashes[v] = slot, base + STEP, 0
    gate, start, stop, end, count, work = signed(shared.gates[slot]), 0, 1, 2, 0, 0
    for step in range(2, limit + 1):
        n_ways, label = _list_ways(graph, shared, search, start, stop), base + step * STEP
        if not n_ways:
            break
        start, stop, work = stop, end, work + n_ways
        for i in range(n_ways):
            way = search.ways[unsigned(i)]
            slot = way & _LOW
            head = graph.heads[unsigned(slot)]
            q = unsigned(barred ^ (barred ^ head) & (shared.gates[unsigned(slot)] - gate) >> 63)
            path_hash = path_hashes[unsigned(way >> 32)] ^ shared.hashes[unsigned(slot)]
            old, old_hash = labels[q], path_hashes[q]
            is_new = old > label
            labels[q], path_hashes[q] = min(old, label), path_hash if is_new else old_hash
            queue[unsigned(end)] = slot
            end += is_new
            if old == label - STEP:
                labels[q] = old | step & APEX
                if path_hash != old_hash:
                    count = _note(search, count, slot, step, path_hash ^ old_hash)
    return gate, count, work
