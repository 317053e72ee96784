"""Turn the searches of a round into candidate families. Threads share the roots."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from ringdb.engine.allowance import Allowance
from ringdb.engine.classes.roots import FEW, URGENT, Round, begin_round, new_round
from ringdb.engine.classes.search import STEP, TRACED, Search, explore, new_search
from ringdb.engine.compiled import SLICE, STEPS_PER_BYTE, gather, inner, kernel, signed, unsigned
from ringdb.engine.graph import Graph
from ringdb.engine.ragged import Ragged, record_starts, slices
from ringdb.engine.systems import Systems
from ringdb.engine.threads import spread

# A record is its length, these fields, the family's arcs, and the annotated edges of one of its rings.
ROOT, SIZE, PARITY, N_ARCS, N_FIELDS = range(5)
_ANNOTATED = 8
"""The bit of an edge's mark above the three of its parity."""
_STEPS_PER_CANDIDATE = 40 * STEPS_PER_BYTE
"""For the memory that it takes beside its record."""
_BYTES_PER_CANDIDATE = 120
"""That memory at its peak, while the candidates are sorted into classes."""
_ROOTS_PER_PART = 4096


class Candidates(NamedTuple):
    """Families that were not sums of accepted rings when the round began, by root."""

    roots: np.ndarray
    sizes: np.ndarray
    parities: np.ndarray
    """The winding of one ring of the family, modulo 2."""
    edges: Ragged
    """The edges of that ring that had an annotation."""
    records: np.ndarray
    starts: np.ndarray
    """Where the fields of each record start."""

    def families(self, rows: np.ndarray) -> Ragged:
        """The arcs of some candidates, in the form that `families` describes."""
        starts = self.starts[rows]
        return slices(self.records, starts + N_FIELDS, self.records[starts + N_ARCS])


@inner
def _trace(graph: Graph, shared: Round, search: Search, gate: int, p: int, step: int, out: np.ndarray) -> int:
    """Write the arcs of all shortest paths from p, by nodes of `step`, back to the root, level by level."""
    labels, count, done, parent = search.labels, 0, 0, search.base[0] + step * STEP
    while parent >= search.base[0]:
        for slot in range(unsigned(graph.offsets[p]), unsigned(graph.offsets[p + 1])):
            out[unsigned(count)] = graph.arcs[slot]
            count += (labels[unsigned(graph.heads[slot])] & ~TRACED == parent) & (shared.gates[slot] < gate)
        while labels[unsigned(graph.tails[unsigned(out[done] ^ 1)])] & TRACED:
            done += 1
        p = signed(graph.tails[unsigned(out[done] ^ 1)])
        parent = labels[unsigned(p)] - 2 * STEP
        labels[unsigned(p)] |= TRACED
    for k in range(count):
        labels[unsigned(graph.tails[unsigned(out[k] ^ 1)])] &= ~TRACED
    return count


@inner
def _write_family(graph: Graph, shared: Round, search: Search, gate: int, apex: int, out: np.ndarray) -> int:
    """Write the arcs of a row of `search.apexes`, and return their number."""
    slot, size, at = search.apexes[apex, 0], search.apexes[apex, 1], 0
    for side in range(2):
        end = graph.heads[slot] if side or size & 1 else graph.tails[graph.arcs[slot]]
        count = _trace(graph, shared, search, gate, signed(end), (size - 3 & -2) + side, out[at:])
        if side == 0:  # turn these paths round, to run from u
            for k in range((count + 1) // 2):
                out[k], out[count - 1 - k] = out[count - 1 - k] ^ 1, out[k] ^ 1
            out[count] = graph.arcs[slot]
            count += ~size & 1
        at += count
    out[at] = 2 * (gate & ~URGENT) + 1
    return at + 1


@kernel
def _find(
    graph: Graph,
    shared: Round,
    search: Search,
    marks: np.ndarray,
    tasks: np.ndarray,
    first: int,
    out: np.ndarray,
) -> tuple[int, int, int]:
    done = steps = 0
    for task in range(first, len(tasks)):
        if steps > SLICE:
            return task, done, steps
        root, at = tasks[task, 0], done
        gate, n_apexes, work = explore(graph, shared, search, root, tasks[task, 1])
        for apex in range(n_apexes):
            if at + 2 * work + 16 > len(out):  # a family has no more arcs than the search has seen
                return task, done, steps
            record, arcs = out[at + 1 :], out[at + 1 + N_FIELDS :]
            n_arcs = count = _write_family(graph, shared, search, gate, apex, arcs)
            p, parity = graph.tails[2 * root], 0
            for k in range(n_arcs - 1, -1, -1):  # walk back along one ring
                arc = arcs[unsigned(k)]
                if graph.tails[unsigned(arc ^ 1)] == p:
                    p, mark = graph.tails[unsigned(arc)], marks[unsigned(arc >> 1)]
                    arcs[unsigned(count)], parity = arc >> 1, parity ^ mark
                    count += mark >= _ANNOTATED
            out[at], record[ROOT], record[SIZE] = N_FIELDS + count, root, search.apexes[apex, 1]
            record[PARITY], record[N_ARCS] = parity & ~_ANNOTATED, n_arcs
            at += 1 + N_FIELDS + count
        done, steps = at, steps + 2 * work + n_apexes * _STEPS_PER_CANDIDATE
    return len(tasks), done, steps


class Finder:
    """Finds the candidates of one round after another."""

    def __init__(self, systems: Systems, parities: np.ndarray, budget: Allowance) -> None:
        self.graph, self.edge_system = systems.graph, systems.edge_system
        self.parities, self.budget = parities, budget
        self.periodic = np.logical_or.reduceat(parities > 0, systems.edge_offsets[:-1])
        self.shared = new_round(self.graph)
        self.idle: list[Search] = []

    def find(self, hashes: np.ndarray, missing: np.ndarray, limit: int) -> Candidates:
        """The candidates of up to `limit` edges, or as far as it takes to find what is `missing`."""
        wanted, may_wait = missing > 0, self.periodic & (missing <= FEW)
        urgent, waiting = begin_round(
            self.graph, self.shared, hashes, limit, wanted[self.edge_system], may_wait[self.edge_system]
        )
        marks = self.parities | (hashes != 0) * np.uint8(_ANNOTATED)
        records = self._search(marks, urgent, np.full(len(urgent), limit))
        starts = record_starts(records)
        if len(waiting):
            found = _candidates(records, starts[may_wait[self.edge_system[records[starts + ROOT]]]])
            limits = _last_sizes(found, self.edge_system, hashes, missing, limit)
            records = np.append(records, self._search(marks, waiting, limits[self.edge_system[waiting]]))
            starts = record_starts(records)
            starts = starts[np.argsort(records[starts + ROOT], kind="stable")]
        return _candidates(records, starts)

    def _search(self, marks: np.ndarray, roots: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """The records of some roots. The parts, and so the work, do not depend on the number of threads."""
        parts = np.array_split(np.column_stack([roots, limits]), 1 + len(roots) // _ROOTS_PER_PART)
        return np.concatenate(spread(partial(self._search_part, marks), parts))

    def _search_part(self, marks: np.ndarray, tasks: np.ndarray) -> np.ndarray:
        try:
            search = self.idle.pop()
        except IndexError:
            search = new_search(self.graph)
        search.known[:] = 0  # or the work would depend on which part this space served before
        fill = partial(_find, self.graph, self.shared, search, marks, tasks)
        records = gather(fill, len(tasks), 64 * len(tasks), self.budget)
        self.budget.hold(_BYTES_PER_CANDIDATE * len(record_starts(records)))
        self.idle.append(search)
        return records


def _candidates(records: np.ndarray, starts: np.ndarray) -> Candidates:
    skipped = N_FIELDS + records[starts + N_ARCS]
    edges = slices(records, starts + skipped, records[starts - 1] - skipped)
    roots, sizes, parities = (records[starts + field] for field in (ROOT, SIZE, PARITY))
    return Candidates(roots, sizes, parities, edges, records, starts)


def _last_sizes(
    found: Candidates, edge_system: np.ndarray, hashes: np.ndarray, missing: np.ndarray, limit: int
) -> np.ndarray:
    """For each system, the size by which these candidates give all that it is missing, or else `limit`.

    Rings whose hashes are independent are independent.
    """
    ring_hashes = np.bitwise_xor.reduceat(hashes[found.edges.values], found.edges.offsets[:-1])
    rows = np.column_stack([found.sizes, edge_system[found.roots], ring_hashes])[found.parities == 0]
    limits, bases = np.full(len(missing), limit), defaultdict[int, list[int]](list)
    for size, system, ring_hash in sorted(set(map(tuple, rows.tolist()))):
        rest = ring_hash % 2**64
        for other in bases[system]:
            rest = min(rest, rest ^ other)
        if rest:
            bases[system].append(rest)
            if len(bases[system]) == missing[system]:
                limits[system] = size
    return limits
