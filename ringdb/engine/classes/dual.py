"""The dual graph of a basis: which rings meet, and in which path (the paper, section 5.2)."""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, Budget, gather, kernel, signed, unsigned
from ringdb.engine.ragged import Ragged, transposed

# Columns of the scratch table, with a row for each other ring. MET lists the rows in use.
OWNER, LAST, PIECES, SHARED, START, AT_ZERO, MET = range(7)


class DualEdges(NamedTuple):
    ring_a: np.ndarray
    ring_b: np.ndarray
    """Greater than `ring_a`."""
    paths: Ragged
    """The shared atoms, in path order."""


@kernel
def _meet(
    rings: Ragged, index: Ragged, rows: np.ndarray, split: bool, seen: np.ndarray, first: int, out: np.ndarray
) -> tuple[int, int, int]:
    """Write (a, b, start in a, atoms shared) for rings that meet in several pieces if `split`, else in one.

    A relevant ring has no chord, so the pieces are the runs of consecutive atoms of a that b holds.
    Ring a is one of `rows`. If those are all the rings, then b is a later one.
    """
    at = steps = 0
    for row in range(first, len(rows)):
        a = rows[row]
        size, n_met, floor = rings.offsets[a + 1] - rings.offsets[a], 0, a if len(rows) == len(seen) else -1
        for position in range(size):
            atom = unsigned(rings.values[unsigned(rings.offsets[a] + position)])
            for k in range(index.offsets[atom + unsigned(1)] - 1, index.offsets[atom] - 1, -1):
                b = unsigned(index.values[unsigned(k)])
                if signed(b) <= floor:
                    break
                if seen[b, OWNER] != a:
                    seen[b, OWNER], seen[b, LAST], seen[b, AT_ZERO] = a, -2, position == 0
                    seen[b, PIECES] = seen[b, SHARED] = 0
                    seen[n_met, MET] = b
                    n_met += 1
                starts = seen[b, LAST] != position - 1
                seen[b, PIECES] += starts
                seen[b, START] = position if starts else seen[b, START]
                seen[b, LAST] = position
                seen[b, SHARED] += 1
                steps += 1
        if steps > SLICE and row > first or at + 4 * n_met > len(out):  # noqa: RUF021
            for k in range(n_met):
                seen[seen[k, MET], OWNER] = -1
            return row, at, steps
        for k in range(n_met):
            b = unsigned(seen[k, MET])
            pieces = seen[b, PIECES] - (seen[b, AT_ZERO] == 1 and seen[b, LAST] == size - 1)
            if (pieces > 1) == split:
                out[at], out[at + 1], out[at + 2], out[at + 3] = a, b, seen[b, START], seen[b, SHARED]
                at += 4
    return len(rows), at, steps


def _meetings(rings: Ragged, rows: np.ndarray, n_atoms: int, split: bool, budget: Budget) -> np.ndarray:
    index, seen = transposed(rings, n_atoms), np.full((rings.n, 7), -1, np.int32)
    room = 0 if split else min(8 * len(rings.values), 1 << 22)
    stream = gather(lambda *at: _meet(rings, index, rows, split, seen, *at), len(rows), room + 4096, budget)
    return stream.reshape(-1, 4)


def split_pairs(rings: Ragged, rows: np.ndarray, n_atoms: int, budget: Budget) -> np.ndarray:
    """The (k, 2) pairs of rings, given by their atoms, that meet in several pieces and have one of `rows`.

    The rows are distinct. A pair may come in both orders.
    """
    return _meetings(rings, rows, n_atoms, True, budget)[:, :2]


@kernel
def _copy_paths(rings: Ragged, meetings: np.ndarray, paths: Ragged) -> None:
    for row in range(len(meetings)):
        first, end = rings.offsets[meetings[row, 0]], rings.offsets[meetings[row, 0] + 1]
        at = first + meetings[row, 2]
        for k in range(meetings[row, 3]):
            paths.values[paths.offsets[row] + k] = rings.values[at]
            at = at + 1 if at + 1 < end else first


def dual_edges(rings: Ragged, n_atoms: int, budget: Budget) -> DualEdges:
    """The shared paths of rings of which any two share at most one."""
    meetings = _meetings(rings, np.arange(rings.n), n_atoms, False, budget)
    budget.spend(n_bytes=meetings.nbytes)
    paths = Ragged.blank(meetings[:, 3])
    _copy_paths(rings, meetings, paths)
    return DualEdges(meetings[:, 0], meetings[:, 1], paths)
