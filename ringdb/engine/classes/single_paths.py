"""Change a minimum basis until any two of its rings share at most one path.

This does the job of the paper's Algorithm 5, which is not known to end. Under edge weights that leave no
ties, the lightest minimum basis is unique, and each of its rings holds the one lightest shortest path
between any two of its atoms (Hartvigsen and Mardon, 1994). Two such rings therefore meet in one piece.

So when two rings meet in several, each gives way to the lightest ring of its sli class. If both are that
already, their pi classes take their lightest bases. No ring ever changes back, so this ends, and a basis
that needs no change gets none.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.annotations import annotate, impose
from ringdb.engine.classes.dual import split_pairs
from ringdb.engine.classes.pi_classes import Classes, compacted
from ringdb.engine.compiled import Budget
from ringdb.engine.ragged import Ragged, joined, ranges


class Basis(NamedTuple):
    """Rings in the order of their pi classes."""

    slis: np.ndarray
    rings: Ragged
    """Their atoms, in ring order."""


def _lightest_basis(classes: Classes, pis: np.ndarray, weights: np.ndarray, budget: Budget) -> np.ndarray:
    """Flags, over all sli classes, for the greedy basis of each of the given pi classes."""
    members, chosen = ranges(classes.pi_offsets).take(pis).values, np.zeros(len(weights), np.bool_)
    members = members[np.argsort(weights[members], kind="stable")]
    vectors, n = compacted(classes.vectors.take(members), classes.sizes[classes.pi_of_sli[members]])
    chosen[members] = impose(annotate(np.ones(n, np.bool_)), vectors, budget)[1]
    return chosen


def differing(a: Ragged, b: Ragged) -> np.ndarray:
    """For two sets of rings of the same sizes, which rows differ."""
    return np.logical_or.reduceat(a.values != b.values, a.offsets[:-1])


def with_single_paths(
    classes: Classes, sampled: Basis, lightest: Ragged, weights: np.ndarray, n_atoms: int, budget: Budget
) -> Basis:
    """`lightest` and `weights` describe the lightest ring of each sli class."""
    slis, rings, pi_of_sli = sampled.slis.copy(), sampled.rings, classes.pi_of_sli
    pis, both = pi_of_sli[slis], joined([sampled.rings, lightest])
    is_lightest = ~differing(rings, lightest.take(slis))
    is_final, unsettled = classes.n_independent == 0, np.arange(len(slis))
    while len(pairs := split_pairs(rings, unsettled, n_atoms, budget)):
        unsettled = np.unique(pairs)
        stuck = np.unique(pis[pairs[is_lightest[pairs].all(axis=1)]])
        stuck = stuck[~is_final[stuck]]
        if not len(stuck) and is_lightest[pairs].all():
            raise ArithmeticError("two rings have the same weight; renumbering the atoms avoids this")
        is_lightest[pairs] = is_final[stuck] = True
        if len(stuck):
            chosen, affected = _lightest_basis(classes, stuck, weights, budget), np.isin(pis, stuck)
            leaving = affected & ~chosen[slis]
            chosen[slis] = False
            slis[leaving], is_lightest[leaving] = np.flatnonzero(chosen), True
            unsettled = np.union1d(unsettled, np.flatnonzero(leaving))
        rings = both.take(np.where(is_lightest, len(slis) + slis, np.arange(len(slis))))
    return Basis(slis, rings)
