"""Choose the sli classes of a uniformly random minimum cycle basis (the paper's Algorithm 4).

A step takes one of the d left-out classes at random, forms its circuit with the basis, and leaves out one
member of that circuit instead, chosen in inverse proportion to its number of rings. This is the down-up walk
on the dual matroid. By Cryan, Guo and Mousa (arXiv:1903.06081) it comes within total variation e in
d (ln ln(1/p) + ln(1/(2 e^2))) steps, where p is the chance of the least likely state.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ringdb.engine.classes.pi_classes import MAX_TABLEAU, Classes
from ringdb.engine.compiled import SLICE, draw, inner, kernel, signed
from ringdb.engine.ragged import Ragged

TOTAL_VARIATION = 1e-4


def is_uniform(n_independent: np.ndarray | int) -> np.ndarray:
    """Whether pi classes are small enough to be sampled. The others keep one fixed choice of sli classes."""
    return np.less_equal(n_independent, MAX_TABLEAU)


def n_steps(classes: Classes, log_counts: np.ndarray) -> np.ndarray:
    """For each pi class, the length of its walk. With one circuit, one step is an exact draw."""
    d, starts = classes.n_independent, classes.pi_offsets[:-1]
    spread = np.maximum.reduceat(log_counts, starts) - np.minimum.reduceat(log_counts, starts)
    # There are at most n^d states, and their chances differ by at most exp(d * spread).
    surprise = np.maximum(d * (np.log(classes.n_sli) + spread), 1)
    steps = np.ceil(d * (np.log(surprise) - math.log(2 * TOTAL_VARIATION**2)))
    return np.where(d <= 1, d, steps * is_uniform(d)).astype(np.int64)


@inner
def _choose(row: np.ndarray, log_counts: np.ndarray, chance: float, members: np.ndarray) -> int:
    """One of the set bits of a row, in inverse proportion to its count."""
    n, least, total = 0, math.inf, 0.0
    for word in range(len(row)):
        bits = row[word]
        while bits:
            members[n] = 64 * word + signed(trailing_zeros(bits))
            least = min(least, log_counts[members[n]])
            bits &= bits - np.uint64(1)
            n += 1
    for second in range(2):  # add the weights up, then go through them to the drawn share
        goal, total = total * chance, 0.0
        for k in range(n):
            excess = log_counts[members[k]] - least
            total += math.exp(-excess) if excess else 1.0
            if second and total > goal:
                return members[k]
    return members[n - 1]


@kernel
def _walk(
    circuits: Ragged,
    log_counts: np.ndarray,
    tasks: np.ndarray,
    left_out: np.ndarray,
    tableau: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Do the tasks of one slice and return their number. Row j of the tableau is circuit j, as bits."""
    outs, members, work = scratch[0], scratch[1], 0
    for task in range(len(tasks)):
        first, end, steps, key = tasks[task, 0], tasks[task, 1], tasks[task, 2], tasks[task, 3]
        words, d = (end - first + 63) // 64, 0
        for sli in range(first, end):
            outs[d] = sli - first
            d += left_out[sli]
            left_out[sli] = False
        for k in range(d * words):
            tableau[k] = 0
        for i in range(end - first):
            for k in range(circuits.offsets[first + i], circuits.offsets[first + i + 1]):
                tableau[circuits.values[k] * words + (i >> 6)] |= np.uint64(1) << np.uint64(i & 63)
        for step in range(steps):
            j = int(draw(key, 2 * step) * d)
            row = tableau[j * words : (j + 1) * words]
            out = _choose(row, log_counts[first:end], draw(key, 2 * step + 1), members)
            if out != outs[j]:
                outs[j], bit = out, np.uint64(1) << np.uint64(out & 63)
                for i in range(d):
                    if tableau[i * words + (out >> 6)] & bit and i != j:
                        other = tableau[i * words : (i + 1) * words]
                        for word in range(words):
                            other[word] ^= row[word]
        for j in range(d):
            left_out[first + outs[j]] = True
        work += steps * (d + words)
        if work > SLICE:
            return task + 1
    return len(tasks)


def sample_classes(classes: Classes, log_counts: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """The ascending sli classes of a random basis. Each pi class draws from the stream of its key."""
    steps, left_out = n_steps(classes, log_counts), classes.left_out.copy()
    tasks = np.column_stack([classes.pi_offsets[:-1], classes.pi_offsets[1:], steps, keys])[steps > 0]
    n_sli, d = classes.n_sli[steps > 0], classes.n_independent[steps > 0]
    tableau = np.empty((d * ((n_sli + 63) // 64)).max(initial=0), np.uint64)
    scratch = np.empty((2, n_sli.max(initial=0)), np.int64)
    while len(tasks):
        tasks = tasks[_walk(classes.circuits, log_counts, tasks, left_out, tableau, scratch) :]
    return np.flatnonzero(~left_out)
