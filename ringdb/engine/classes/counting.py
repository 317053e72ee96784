"""Count the minimum cycle bases, and the share of them in which each sli class has a ring.

A basis of a pi class takes one ring from each of `rank` independent sli classes, so the count is the sum,
over those sets, of the product of their ring counts. It is exponential in general, and is computed only
where the sets are few enough to list.
"""

import math
from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.families import RingCounts, as_float
from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.compiled import EXACT, interpreted, kernel

MAX_CHOICES = 1_000_000
"""The most ways to choose the left-out classes that are gone through."""


class BaseCounts(NamedTuple):
    """NaN stands for a value that was not computed."""

    n_bases: np.ndarray
    """For each pi class."""
    huge: dict[int, int]
    """The exact counts from 2^53 up, by pi class."""
    p_basis: np.ndarray
    """For each sli class."""

    def exact(self, pi: int) -> int | None:
        if math.isnan(self.n_bases[pi]):
            return None
        return self.huge[pi] if pi in self.huge else int(self.n_bases[pi])


@kernel
def _sum_choices(
    masks: np.ndarray, k: int, table: np.ndarray, stack: np.ndarray, partial: np.ndarray
) -> float:
    """Sum, over the independent sets of k masks, the product of one factor for each item.

    The rows of `table` are the factor of an item in the set, that of an item outside it, space for
    products of the latter, and the result: for each item, the part of the sum from sets that hold it.
    """
    inside, outside, rest, holding = table[0], table[1], table[2], table[3]
    chosen, reduced, n = stack[0], stack[1], len(masks)
    rest[n - 1] = partial[0] = 1
    for item in range(n - 1, 0, -1):
        rest[item - 1] = rest[item] * outside[item]
    total, depth, item = holding[0], 0, 0
    while depth or item <= n - k:
        if item > n - k + depth:
            depth -= 1
            item = chosen[depth]
        else:
            mask = masks[item]
            for j in range(depth):
                mask = min(mask, mask ^ reduced[j])
            chosen[depth], reduced[depth] = item, mask
            if mask and depth + 1 < k:
                partial[depth + 1] = partial[depth] * inside[item]
                depth, item = depth + 1, item + 1
                continue
            if mask:
                product = partial[depth] * inside[item] * rest[item]
                total += product
                for j in range(k):
                    holding[chosen[j]] += product
        partial[depth] *= outside[item]
        item += 1
    return total


def _masks(classes: Classes, pi: int, dual: bool) -> np.ndarray:
    """A bit vector for each sli class: the circuits that hold it if `dual`, else its basis expansion."""
    first, end = classes.pi_offsets[pi : pi + 2]
    offsets = classes.circuits.offsets[first : end + 1]
    circuits = classes.circuits.values[offsets[0] : offsets[-1]].astype(np.int64)
    if dual:
        return np.add.reduceat(1 << circuits, offsets[:-1] - offsets[0])
    left_out = classes.left_out[first:end]
    masks = np.zeros(end - first, np.int64)
    masks[~left_out] = 1 << np.arange(np.count_nonzero(~left_out))
    masks[left_out] = np.bincount(circuits, masks.repeat(np.diff(offsets)))
    return masks


def _count_class(classes: Classes, pi: int, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """The count and the shares for one class. The arithmetic is that of `weights`: floats or Python ints."""
    n, d = len(weights), int(classes.n_independent[pi])
    dual = d <= n - d  # list the left-out sets or the bases, whichever are smaller
    k = min(d, n - d)
    table = np.zeros((4, n), weights.dtype)
    table[int(dual)], table[1 - dual] = weights, 1
    run = interpreted(_sum_choices) if weights.dtype == object else _sum_choices
    total = run(_masks(classes, pi, dual), k, table, np.empty((2, k), np.int64), np.empty(k, weights.dtype))
    with np.errstate(invalid="ignore"):
        return total, (total - table[3] if dual else table[3]) / total


def _is_countable(n: int, d: int) -> bool:
    k = min(d, n - d)
    return k == 1 or (k < MAX_CHOICES.bit_length() and math.comb(n, k) <= MAX_CHOICES)


def count_bases(classes: Classes, rings: RingCounts) -> BaseCounts:
    offsets, has_choice = classes.pi_offsets, classes.n_independent > 0
    n_bases = np.where(has_choice, math.nan, rings.values[offsets[:-1]])
    p_basis = np.where(has_choice, math.nan, 1.0).repeat(classes.n_sli)
    huge = {pi: rings.huge[offsets[pi]] for pi in np.flatnonzero(n_bases >= EXACT).tolist()}
    # Most classes with a choice are one polyhedron of single rings, of which a basis leaves out any one.
    n_sli = classes.n_sli
    plain = (classes.n_independent == 1) & (np.maximum.reduceat(rings.values, offsets[:-1]) == 1)
    n_bases[plain] = n_sli[plain]
    p_basis[plain.repeat(n_sli)] = ((n_sli - 1) / n_sli)[plain].repeat(n_sli[plain])
    for pi in np.flatnonzero(has_choice & ~plain).tolist():
        first, end = offsets[pi : pi + 2].tolist()
        if not _is_countable(end - first, int(classes.n_independent[pi])):
            continue
        n_bases[pi], p_basis[first:end] = _count_class(classes, pi, rings.values[first:end])
        if not n_bases[pi] < EXACT:
            exact = np.array([rings.exact(sli) for sli in range(first, end)], object)
            total, p_basis[first:end] = _count_class(classes, pi, exact)
            huge[pi], n_bases[pi] = int(total), as_float(int(total))
    return BaseCounts(n_bases, huge, p_basis)
