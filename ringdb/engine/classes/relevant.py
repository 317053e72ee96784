"""Find the relevant rings, and group them into sli classes.

A ring is relevant when it is no sum of shorter rings. Two relevant rings of one size are in the same sli
class when their sum is a sum of shorter rings (the paper, section 3.2). With edge annotations modulo the
shorter rings, that means: a ring's vector is not zero, and two rings' vectors are equal.

The search runs in rounds of growing size. Each round leaves few edges with an annotation, so the deep
searches have few roots.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ringdb.engine.allowance import Allowance
from ringdb.engine.classes.annotations import (
    PENDING,
    STAMP,
    STEPS,
    Annotations,
    add_up,
    annotate,
    eliminate,
    may_impose,
    resumed,
)
from ringdb.engine.classes.candidates import Candidates, Finder
from ringdb.engine.compiled import SLICE, Budget, grown, inner, kernel, signed
from ringdb.engine.graph import PARITY_RANK, parities
from ringdb.engine.ragged import Ragged, grouped, joined
from ringdb.engine.systems import Systems

# Places in `_Classes.cursor`.
CANDIDATE, N_CLASSES, N_SETTLED, NEXT, N_IMPOSED, PASS = range(6)


class RelevantRings(NamedTuple):
    """The sli classes in the order found, which within a system is by size, and their families."""

    systems: np.ndarray
    sizes: np.ndarray
    independent: np.ndarray
    """Whether the class is in one particular basis."""
    vectors: Ragged
    """The class modulo shorter rings. Coordinates are edges, comparable within one size."""
    family_classes: np.ndarray
    families: Ragged


class _Goal(NamedTuple):
    """For each system, what the search has still to find.

    Windings modulo 2 are linear in the ring, so the rings that might be closed form a subspace. The
    search ends when the accepted rings span it.
    """

    edge_system: np.ndarray
    missing: np.ndarray
    """Dimensions of that subspace not yet spanned."""
    seen: np.ndarray
    """The parities of the accepted rings, as a mask."""


class _Classes(NamedTuple):
    """The sli classes of one round."""

    of_candidate: np.ndarray
    """-1 for a candidate that is not relevant."""
    first: np.ndarray
    """For each class, its first candidate."""
    independent: np.ndarray
    """1, 0 or `PENDING`."""
    vectors: Ragged
    table: np.ndarray
    """A hash table of classes. Those already settled count as empty slots."""
    cursor: np.ndarray


@inner
def _classify(space: Annotations, edges: Ragged, candidate: int, out: _Classes) -> bool:
    """Put a candidate in its class. Returns False if there is no room for a new vector."""
    ring_hash = 0
    for k in range(edges.offsets[candidate], edges.offsets[candidate + 1]):
        ring_hash ^= space.hashes[edges.values[k]]
    if ring_hash == 0:
        return True
    length, mask = add_up(space, edges, candidate), len(out.table) - 1
    offsets, values, slot = out.vectors.offsets, out.vectors.values, ring_hash & mask
    while out.table[slot] >= out.cursor[N_SETTLED]:
        other, shared = out.table[slot], 0
        for k in range(offsets[other], offsets[other + 1]):
            shared += space.marks[values[k]] == space.state[STAMP]
        if shared == length == offsets[other + 1] - offsets[other]:
            out.of_candidate[candidate] = other
            return True
        slot = (slot + 1) & mask
    new = out.cursor[N_CLASSES]
    if offsets[new] + length > len(values):
        return False
    for k in range(length):
        values[offsets[new] + k] = space.total[k]
    offsets[new + 1], out.first[new] = offsets[new] + length, candidate
    out.table[slot] = out.of_candidate[candidate] = new
    out.cursor[N_CLASSES] += 1
    return True


@inner
def _impose_next(space: Annotations, found: Candidates, goal: _Goal, system: int, out: _Classes) -> bool:
    """Take one step through the classes of a size. Returns False if `space` has no room."""
    cursor, row = out.cursor, out.cursor[NEXT]
    if out.independent[row] == PENDING:
        candidate = signed(out.first[row])
        length = add_up(space, found.edges, candidate)
        if may_impose(space, length, cursor[PASS]):
            if length:
                if not eliminate(space, length):
                    return False
                before = PARITY_RANK[goal.seen[system]]
                goal.seen[system] |= 1 << found.parities[candidate]
                goal.missing[system] -= PARITY_RANK[goal.seen[system]] == before
            out.independent[row] = length > 0
            cursor[N_IMPOSED] += 1
    cursor[NEXT] += 1
    if cursor[N_IMPOSED] == cursor[N_CLASSES]:
        cursor[N_SETTLED], cursor[NEXT], cursor[PASS] = cursor[N_CLASSES], cursor[N_CLASSES], 0
    elif cursor[NEXT] == cursor[N_CLASSES]:
        cursor[NEXT], cursor[PASS] = cursor[N_SETTLED], cursor[PASS] + 1
    return True


@kernel
def _settle(space: Annotations, found: Candidates, order: np.ndarray, goal: _Goal, out: _Classes) -> bool:
    """Classify the candidates of one size and system, then impose their classes, and so on.

    Returns True if it stopped for want of room in `out.vectors`.
    """
    cursor = out.cursor
    while space.state[STEPS] < SLICE:
        candidate = order[cursor[CANDIDATE]] if cursor[CANDIDATE] < len(order) else -1
        if cursor[N_SETTLED] < cursor[N_CLASSES]:
            pending = signed(out.first[cursor[N_SETTLED]])
            system = signed(goal.edge_system[found.roots[pending]])
            if (
                candidate < 0
                or found.sizes[candidate] != found.sizes[pending]
                or goal.edge_system[found.roots[candidate]] != system
            ):
                if not _impose_next(space, found, goal, system, out):
                    break
                continue
        if candidate < 0:
            break
        wanted = goal.missing[goal.edge_system[found.roots[candidate]]] > 0
        if wanted and not _classify(space, found.edges, candidate, out):
            return True
        cursor[CANDIDATE] += 1
    return False


def _settle_round(
    space: Annotations, found: Candidates, goal: _Goal, budget: Budget
) -> tuple[Annotations, _Classes]:
    n = len(found.roots)
    order = grouped(found.sizes, int(found.sizes.max()) + 1).values
    out = _Classes(
        of_candidate=np.full(n, -1, np.int32),
        first=np.empty(n, np.int32),
        independent=np.full(n, PENDING, np.int8),
        vectors=Ragged(np.zeros(n + 1, np.int64), np.empty(len(found.edges.values), np.int32)),
        table=np.full(2 << n.bit_length(), -1, np.int32),
        cursor=np.zeros(6, np.int64),
    )
    while out.cursor[CANDIDATE] < n or out.cursor[N_SETTLED] < out.cursor[N_CLASSES]:
        if _settle(space, found, order, goal, out):
            budget.spend(n_bytes=out.vectors.values.nbytes)
            out = out._replace(vectors=Ragged(out.vectors.offsets, grown(out.vectors.values)))
        space = resumed(space, budget)
    return space, out


def _limits(max_ring: int) -> Iterator[int]:
    """The largest ring size of each round."""
    limit = 4
    while limit < max_ring:
        yield limit
        limit = limit * 3 // 4 * 2  # half as much again, and even
    yield max_ring


def find_relevant(systems: Systems, max_ring: int, wrapping_rings: bool, budget: Allowance) -> RelevantRings:
    """Search each system up to `max_ring`, and unless `wrapping_rings` only while closed rings are left."""
    odd = np.zeros(systems.graph.n_edges, np.uint8) if wrapping_rings else parities(systems.windings)
    present = np.bitwise_or.reduceat(np.uint8(1) << odd, systems.edge_offsets[:-1])
    goal = _Goal(systems.edge_system, systems.cycle_ranks - PARITY_RANK[present], np.zeros_like(present))
    space, finder = annotate(~systems.in_tree), Finder(systems, odd, budget)
    none = np.empty(0, np.int32)
    rounds = [RelevantRings(none, none, none.astype(np.bool_), joined([]), none, joined([]))]
    n_classes = 0
    for limit in _limits(max_ring):
        if not goal.missing.any():
            break
        found = finder.find(space.hashes, goal.missing, limit)
        if not len(found.roots):
            continue
        space, classes = _settle_round(space, found, goal, budget)
        count, rows = int(classes.cursor[N_CLASSES]), np.flatnonzero(classes.of_candidate >= 0)
        first, offsets = classes.first[:count], classes.vectors.offsets[: count + 1]
        rounds.append(
            RelevantRings(
                systems=systems.edge_system[found.roots[first]],
                sizes=found.sizes[first],
                independent=classes.independent[:count] > 0,
                vectors=Ragged(offsets, classes.vectors.values[: offsets[-1]]),
                family_classes=classes.of_candidate[rows] + n_classes,
                families=found.families(rows),
            )
        )
        n_classes += count
    columns = zip(*rounds, strict=True)
    return RelevantRings._make(
        joined(parts) if isinstance(parts[0], Ragged) else np.concatenate(parts) for parts in columns
    )
