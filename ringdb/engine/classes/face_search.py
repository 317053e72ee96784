"""Find the small polyhedra of a large pi class, by rising number of faces.

A set of faces grows depth first: take a coordinate that is still set in their sum, and try each face that
has it. As in the search for rings, faces carry annotations modulo the polyhedra found so far, and only a
face whose annotation is not zero can start a new one.

With recursion for its `stack`, and sets for `sums`, one level of the search is:

    def _grow(chosen, total):                       # total: the sum of the vectors of the chosen faces
        if chosen has over half of a smaller polyhedron:                            # _use_slack
            return
        if not total and len(chosen) == n_faces:
            _record(chosen)                         # if their hashes do not cancel, and their residues do
        if not total or _needs_more(total, n_faces - len(chosen)):
            return
        coordinate = min(total, key=available)                                      # _tightest
        for face in carriers[coordinate] if not barred[face]:
            barred[face] = True                     # until this call returns, so that no set is met twice
            _grow(chosen + [face], total ^ vectors[face])

    for root in faces if hashes[root]:                                              # _search
        barred[root] = True
        _grow([root], vectors[root])
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.annotations import annotate, impose
from ringdb.engine.classes.thinning import thinned
from ringdb.engine.compiled import SLICE, Budget, gather, inner, kernel, signed
from ringdb.engine.ragged import Ragged, joined, transposed, unpacked
from ringdb.engine.threads import spread

STEPS_PER_CLASS = 5_000_000
STEPS_PER_FACE = 2_000
"""With `STEPS_PER_CLASS`, what one level may cost. A level that needs more is given up whole."""
_ROOTS_PER_PART, _MOST_PARTS = 512, 16
_CHOSEN, _COORDINATE, _NEXT, _BARRED, _SUM_END = range(5)


class _Problem(NamedTuple):
    vectors: Ragged
    """For each face, its coordinates."""
    carriers: Ragged
    """For each coordinate, its faces."""
    widest: int
    hashes: np.ndarray
    """For each face, the hash of its annotation."""
    residues: np.ndarray
    """For each face, a hash. Those of a surface through a periodic box do not cancel."""
    smaller: Ragged
    """For each face, the polyhedra of earlier levels that have it."""
    slack: np.ndarray
    """For each of those, how many more of its faces may be taken.

    A set with over half of them is its sum with a set of fewer faces, and so is no polyhedron.
    """


class _State(NamedTuple):
    barred: np.ndarray
    """For each face, whether it is taken, or was tried in an earlier branch."""
    available: np.ndarray
    """For each coordinate, the number of its faces that are not barred."""
    trail: np.ndarray
    """The barred faces, in order."""
    stack: np.ndarray
    """For each depth: the face taken, the coordinate and the place in its list, and the ends of the
    trail and the sums."""
    sums: np.ndarray
    """The running sum at each depth, one after another."""
    marks: np.ndarray
    claims: np.ndarray
    """For each face, the last call of `_needs_more` that set it aside. Then the number of that call."""


@inner
def _bar(problem: _Problem, state: _State, face: int, change: int) -> None:
    state.barred[face] += change
    for k in range(problem.vectors.offsets[face], problem.vectors.offsets[face + 1]):
        state.available[problem.vectors.values[k]] -= change


@inner
def _use_slack(problem: _Problem, face: int, change: int) -> bool:
    """Whether the face still fits."""
    fits = True
    for k in range(problem.smaller.offsets[face], problem.smaller.offsets[face + 1]):
        problem.slack[problem.smaller.values[k]] -= change
        fits &= problem.slack[problem.smaller.values[k]] >= 0
    return fits


@inner
def _add(problem: _Problem, state: _State, start: int, end: int, face: int) -> int:
    """Write the sum of `sums[start:end]` and a face after them, and return where it ends."""
    sums, marks, at = state.sums, state.marks, end
    vector = problem.vectors.values[problem.vectors.offsets[face] : problem.vectors.offsets[face + 1]]
    for coordinate in vector:
        marks[coordinate] = 1
    for k in range(start, end):
        sums[at] = sums[k]
        at += 1 - marks[sums[k]]
        marks[sums[k]] = 0
    for coordinate in vector:
        sums[at] = coordinate
        at += marks[coordinate]
        marks[coordinate] = 0
    return at


@inner
def _needs_more(problem: _Problem, state: _State, start: int, end: int, faces_left: int) -> bool:
    """Whether more than `faces_left` of the set coordinates have no available face in common."""
    carriers, claims, needed = problem.carriers, state.claims, 0
    claims[-1] += 1
    for k in range(start, end):
        if needed + end - k <= faces_left:
            return False
        faces, shared = (
            carriers.values[carriers.offsets[state.sums[k]] : carriers.offsets[state.sums[k] + 1]],
            False,
        )
        for face in faces:
            shared |= claims[face] == claims[-1]
        if not shared:
            needed += 1
            if needed > faces_left:
                return True
            for face in faces:
                claims[face] = claims[-1] - state.barred[face]
    return False


@inner
def _tightest(problem: _Problem, state: _State, start: int, end: int, faces_left: int) -> int:
    """The set coordinate with the fewest faces available, or -1 if the sum cannot be cancelled in time."""
    if end == start or end - start > faces_left * problem.widest:
        return -1
    best = state.sums[start]
    for k in range(start + 1, end):
        if state.available[state.sums[k]] < state.available[best]:
            best = state.sums[k]
    hopeless = not state.available[best] or _needs_more(problem, state, start, end, faces_left)
    return -1 if hopeless else best


@inner
def _grow(
    problem: _Problem, state: _State, root: int, n_faces: int, allowed: int, out: np.ndarray
) -> tuple[int, int]:
    """Write the new polyhedra of `n_faces` that hold the root. Returns their length, or -1, and the steps."""
    stack, carriers = state.stack, problem.carriers
    at = steps = depth = top = start = end = 0
    face = root
    while True:
        if face >= 0:
            _bar(problem, state, face, 1)
            state.trail[top], stack[depth, _CHOSEN] = face, face
            top += 1
            coordinate, new_end = -1, end
            if _use_slack(problem, face, 1) and steps <= allowed:
                new_end = _add(problem, state, start, end, face)
                coordinate = _tightest(problem, state, end, new_end, n_faces - depth - 1)
                steps += 10 + new_end - start
                if new_end == end and depth + 1 == n_faces and at >= 0:
                    at = _record(problem, stack, n_faces, at, out)
            stack[depth, _COORDINATE], stack[depth, _BARRED] = coordinate, top
            stack[depth, _SUM_END] = new_end
            stack[depth, _NEXT] = carriers.offsets[max(coordinate, 0)]
            depth += 1
        face, coordinate = -1, stack[depth - 1, _COORDINATE]
        while coordinate >= 0 and face < 0 and stack[depth - 1, _NEXT] < carriers.offsets[coordinate + 1]:
            carrier = carriers.values[stack[depth - 1, _NEXT]]
            stack[depth - 1, _NEXT] += 1
            face = -1 if state.barred[carrier] else carrier
            steps += 1
        if face < 0:
            depth -= 1
            _use_slack(problem, stack[depth, _CHOSEN], -1)
            while top > stack[depth, _BARRED]:
                top -= 1
                _bar(problem, state, signed(state.trail[top]), -1)
            if depth == 0:
                return at, steps
        start, end = stack[depth - 2, _SUM_END] if depth > 1 else 0, stack[depth - 1, _SUM_END]


@inner
def _record(problem: _Problem, stack: np.ndarray, n_faces: int, at: int, out: np.ndarray) -> int:
    """Write the faces on the stack, in ascending order, if they are a new polyhedron."""
    if at + n_faces + 1 > len(out):
        return -1
    out[at], total, residue = n_faces, 0, 0
    for depth in range(n_faces):
        face, k = stack[depth, _CHOSEN], at + depth + 1
        total, residue = total ^ problem.hashes[face], residue ^ problem.residues[face]
        while k > at + 1 and out[k - 1] > face:
            out[k] = out[k - 1]
            k -= 1
        out[k] = face
    return at + n_faces + 1 if total and not residue else at


@kernel
def _search(
    problem: _Problem, state: _State, roots: np.ndarray, level: np.ndarray, first: int, out: np.ndarray
) -> tuple[int, int, int]:
    """`level` is the number of faces and the steps left. Each root stays barred to the later ones."""
    at = steps = 0
    while first < len(roots) and steps < SLICE and level[1] >= 0:
        allowed = min(level[1], 4 * SLICE)
        length, work = _grow(problem, state, roots[first], level[0], allowed, out[at:])
        if length < 0:
            _bar(problem, state, roots[first], -1)
            break
        first, at, steps = first + 1, at + length, steps + work
        level[1] = level[1] - work if work <= allowed else -1
    return first if level[1] >= 0 else len(roots), at, steps


def _new_state(problem: _Problem, n_faces: int, earlier: np.ndarray) -> _State:
    """The state once the `earlier` roots are done."""
    n, n_coordinates = problem.vectors.n, problem.carriers.n
    taken = np.bincount(problem.vectors.take(earlier).values, minlength=n_coordinates)
    return _State(
        barred=np.bincount(earlier, minlength=n).astype(np.int8),
        available=(problem.carriers.lengths - taken).astype(np.int32),
        trail=np.empty(n, np.int32),
        stack=np.empty((n_faces, 5), np.int64),
        sums=np.empty(n_faces * min(n_faces * problem.widest, n_coordinates) + 1, np.int32),
        marks=np.zeros(n_coordinates, np.int8),
        claims=np.zeros(n + 1, np.int64),
    )


def _search_level(problem: _Problem, n_faces: int, budget: Budget) -> Ragged | None:
    """The polyhedra with this many faces, or None if finding them costs too much.

    Threads share the roots. How soon they give up depends on their timing, so they pay only at the end.
    """
    roots, allowed = np.flatnonzero(problem.hashes), STEPS_PER_CLASS + STEPS_PER_FACE * problem.vectors.n
    n_parts, spent = min(1 + len(roots) // _ROOTS_PER_PART, _MOST_PARTS), list[int]()

    def search(part: int) -> np.ndarray:
        first, end, left = (
            len(roots) * part // n_parts,
            len(roots) * (part + 1) // n_parts,
            allowed - sum(spent),
        )
        own, level = problem._replace(slack=problem.slack.copy()), np.array([n_faces, left])
        fill = partial(_search, own, _new_state(problem, n_faces, roots[:first]), roots[first:end], level)
        stream = gather(fill, end - first, 8 * problem.vectors.n, Budget(math.inf, 0))
        spent.append(left - level[1] if level[1] >= 0 else allowed + 1)
        return stream

    stream = np.concatenate(spread(search, range(n_parts)))
    if sum(spent) > allowed:
        budget.spend(allowed)
        return None
    budget.spend(sum(spent), n_bytes=stream.nbytes)
    return unpacked(stream)


def search_class(
    vectors: Ragged, left_out: np.ndarray, residues: np.ndarray, missing: int, max_faces: int, budget: Budget
) -> tuple[Ragged, int | None]:
    """The polyhedra of one class, and the number of faces up to which they are complete (None: all).

    The sets of faces whose vectors and residues both cancel have `missing` dimensions. The search is complete
    once it has spanned those: the rest are surfaces through a box.
    """
    vectors, carriers = thinned(vectors, budget)
    widest = int(vectors.lengths.max())
    # A set that sums to zero is known by its left-out faces, so only they need coordinates.
    space, found = annotate(left_out), joined([])
    for n_faces in range(3, max_faces + 1):
        slack, smaller = (found.lengths // 2).astype(np.int32), transposed(found, vectors.n)
        problem = _Problem(vectors, carriers, widest, space.hashes, residues, smaller, slack)
        level = _search_level(problem, n_faces, budget)
        if level is None:
            return found, n_faces - 1
        space, independent = impose(space, level, budget)
        found, missing = joined([found, level]), missing - int(independent.sum())
        if missing <= 0:
            return found, None
    return found, max_faces
