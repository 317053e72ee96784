"""The polyhedra of each pi class.

The sets of sli classes that sum to shorter rings form a vector space, of dimension `n_independent`. A
polyhedron is such a set that is no sum of sets with fewer faces. That does for polyhedra what "relevant"
does for rings, so they do not depend on the numbering of the atoms. In a periodic box the space is cut down
to the sets that are no `surfaces` through it.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.face_search import search_class
from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.compiled import SLICE, Budget, gather, inner, kernel
from ringdb.engine.ragged import Ragged, grouped, joined, unpacked

MAX_LISTED = 16
"""The most independent polyhedra that a class may have for its whole space to be listed."""
COMPLETE = -1


class Polyhedra(NamedTuple):
    faces: Ragged
    """The ascending sli classes of each polyhedron, by pi class and then by number of faces."""
    searched_faces: np.ndarray
    """For each pi class, `COMPLETE` or the number of faces up to which all are here."""


@inner
def _circuit_mask(circuits: Ragged, sli: int) -> int:
    mask = 0
    for k in range(circuits.offsets[sli], circuits.offsets[sli + 1]):
        mask |= 1 << circuits.values[k]
    return mask


@inner
def _is_odd(bits: int) -> int:
    for shift in (8, 4, 2, 1):
        bits ^= bits >> shift
    return bits & 1


@kernel
def _list_spaces(
    circuits: Ragged,
    residues: np.ndarray,
    tasks: np.ndarray,
    scratch: np.ndarray,
    first_task: int,
    out: np.ndarray,
) -> tuple[int, int, int]:
    """Each sum of circuits is a mask. A Walsh-Hadamard transform gives all their numbers of faces at once."""
    balance, spanned = scratch[0], scratch[1]  # balance: classes outside the sum, less those inside
    residue, at, steps = scratch[2], 0, 0
    for task in range(first_task, len(tasks)):
        first, end, d, written = tasks[task, 0], tasks[task, 1], tasks[task, 2], at
        for mask in range(1 << d):
            balance[mask], spanned[mask], residue[mask] = 0, mask == 0, 0
        for sli in range(first, end):
            balance[_circuit_mask(circuits, sli)] += 1
            for k in range(circuits.offsets[sli], circuits.offsets[sli + 1]):
                residue[1 << circuits.values[k]] ^= residues[sli]
        for bit in range(d):
            for mask in range(1 << d):
                if mask >> bit & 1:
                    low, high = balance[mask ^ 1 << bit], balance[mask]
                    balance[mask ^ 1 << bit], balance[mask] = low + high, low - high
        never = first - end - 1
        for mask in range(1, 1 << d):
            residue[mask] = residue[mask & mask - 1] ^ residue[mask & -mask]
            if residue[mask]:
                balance[mask] = never
        rank = 0
        while rank < d:
            best = never
            for mask in range(1 << d):
                if not spanned[mask]:
                    best = max(best, balance[mask])
            if best == never:
                break
            for mask in range(1 << d):
                if balance[mask] == best and not spanned[mask]:
                    if at + end - first + 2 > len(out):
                        return task, written, steps
                    out[at] = (end - first - best) // 2
                    at += 1
                    for sli in range(first, end):
                        out[at] = sli
                        at += _is_odd(_circuit_mask(circuits, sli) & mask)
            for mask in range(1 << d):
                if balance[mask] == best and not spanned[mask]:
                    rank += 1
                    for other in range(1 << d):
                        spanned[other] |= spanned[other ^ mask]
        steps += 4 * d << d
        if steps > SLICE:
            return task + 1, at, steps
    return len(tasks), at, steps


def find_polyhedra(
    classes: Classes, residues: np.ndarray, dimensions: np.ndarray, max_faces: int, budget: Budget
) -> Polyhedra:
    """Only sets of sli classes whose `residues` cancel count. In each pi class they span `dimensions`."""
    offsets, d = classes.pi_offsets, np.where(dimensions > 0, classes.n_independent, 0)
    tasks = np.column_stack([offsets[:-1], offsets[1:], d])[(d > 0) & (d <= MAX_LISTED)]
    scratch = np.empty((3, 1 << tasks[:, 2].max(initial=0)), np.int64)
    stream = gather(
        lambda *at: _list_spaces(classes.circuits, residues, tasks, scratch, *at),
        len(tasks),
        16 * len(tasks),
        budget,
    )
    found, searched = [unpacked(stream)], np.full(len(d), COMPLETE, np.int32)
    for pi in np.flatnonzero(d > MAX_LISTED).tolist():
        slis = np.arange(offsets[pi], offsets[pi + 1], dtype=np.int32)
        vectors, left_out = classes.vectors.take(slis), classes.left_out[slis]
        faces, level = search_class(vectors, left_out, residues[slis], dimensions[pi], max_faces, budget)
        found.append(faces.mapped(slis))
        searched[pi] = COMPLETE if level is None else level
    faces = joined(found)
    pis = classes.pi_of_sli[faces.firsts]
    return Polyhedra(faces.take(grouped(pis, len(d)).values), searched)
