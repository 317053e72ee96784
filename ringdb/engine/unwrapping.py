"""Lay atoms out along their bonds, so that the faces of a periodic box do not cut them apart."""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import inner, kernel, signed


class Walk(NamedTuple):
    """Where the atoms of a set of bonds lie. It serves for one set after another."""

    places: np.ndarray
    """(n, 3): for each atom of the set, the sum of the steps from the first atom of its connected piece."""
    firsts: np.ndarray
    """For each atom of the set, that first atom."""
    order: np.ndarray
    """Starts with the atoms of the set, piece by piece."""
    latest: np.ndarray
    earlier: np.ndarray
    """The ends of bonds at each atom, as linked lists. End k belongs to the set's bond k // 2."""

    @classmethod
    def of(cls, n_atoms: int, most_bonds: int) -> "Walk":
        firsts, order, latest = np.empty((3, n_atoms), np.int64)
        return cls(np.empty((n_atoms, 3)), firsts, order, latest, np.empty(2 * most_bonds, np.int64))


@inner
def walk(ends: np.ndarray, steps: np.ndarray, bonds: np.ndarray, out: Walk) -> int:
    """Lay out the atoms of some bonds, and return their number.

    Bond b runs from atom `ends[2 * b]` by `steps[b]` to atom `ends[2 * b + 1]`.
    """
    for k in range(2 * len(bonds)):
        atom = ends[2 * bonds[k >> 1] + (k & 1)]
        out.latest[atom] = out.firsts[atom] = -1
    for k in range(2 * len(bonds)):
        atom = ends[2 * bonds[k >> 1] + (k & 1)]
        out.earlier[k], out.latest[atom] = out.latest[atom], k
    n = done = signed(0)
    for bond in bonds:
        first = ends[2 * bond]
        if out.firsts[first] < 0:
            out.firsts[first] = out.order[n] = first
            out.places[first, 0] = out.places[first, 1] = out.places[first, 2] = 0.0
            n += 1
        while done < n:
            atom, done = out.order[done], done + 1
            k = out.latest[atom]
            while k >= 0:
                other, sign = ends[2 * bonds[k >> 1] + 1 - (k & 1)], 1 - 2 * (k & 1)
                if out.firsts[other] < 0:
                    out.firsts[other], out.order[n], n = first, other, n + 1
                    for axis in range(3):
                        out.places[other, axis] = out.places[atom, axis] + sign * steps[bonds[k >> 1], axis]
                k = out.earlier[k]
    return n


@kernel
def _walk(ends: np.ndarray, steps: np.ndarray, bonds: np.ndarray, out: Walk) -> int:
    return walk(ends, steps, bonds, out)


def closed_pieces(pairs: np.ndarray, shifts: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The connected pieces of some bonds that close in space: their atoms, and the image of each."""
    atoms, ends = np.unique(pairs.ravel(), return_inverse=True)
    out = Walk.of(len(atoms), len(pairs))
    _walk(ends, np.ascontiguousarray(shifts, np.float64), np.arange(len(pairs)), out)
    a, b = ends.reshape(-1, 2).T
    endless = set(out.firsts[a[(out.places[a] + shifts != out.places[b]).any(axis=1)]].tolist())
    pieces = np.split(out.order, np.flatnonzero(out.firsts[out.order] == out.order))[1:]
    return [(atoms[own], out.places[own].astype(int)) for own in pieces if own[0] not in endless]
