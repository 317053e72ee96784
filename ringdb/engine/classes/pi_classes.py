"""Group sli classes into pi classes.

Sli classes of one size are in the same pi class when they can replace one another in a basis (the paper,
section 3.1): when some minimal set of them that sums to shorter rings holds both. So the pi classes are the
connected components of the matroid of their vectors. This does the work of Algorithms 2 and 3.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.annotations import annotate, impose, pairs
from ringdb.engine.classes.relevant import RelevantRings
from ringdb.engine.compiled import Budget, inner, kernel
from ringdb.engine.ragged import Ragged, grouped, lengths_of, offsets_of, owners_of, transposed

MAX_TABLEAU = 2000
"""The most independent polyhedra that a class may have for its circuits to be kept."""


class Classes(NamedTuple):
    """Pi classes by system and size, and the sli classes in that order."""

    pi_offsets: np.ndarray
    """Pi class p holds the sli classes from `pi_offsets[p]` up to `pi_offsets[p + 1]`."""
    systems: np.ndarray
    sizes: np.ndarray
    n_independent: np.ndarray
    """For each pi class, the number of sli classes that a basis leaves out."""
    vectors: Ragged
    """For each sli class, its vector modulo shorter rings."""
    left_out: np.ndarray
    """For each sli class, whether one particular basis leaves it out."""
    circuits: Ragged
    """For each sli class, the circuits that hold it. Empty in a class past `MAX_TABLEAU`.

    Circuit j of a pi class is its j-th left-out class, with the basis classes whose sum that is.
    """
    family_offsets: np.ndarray
    """Sli class s holds the families from `family_offsets[s]` up to `family_offsets[s + 1]`."""
    families: Ragged

    @property
    def n_sli(self) -> np.ndarray:
        return lengths_of(self.pi_offsets)

    @property
    def pi_of_sli(self) -> np.ndarray:
        return owners_of(self.pi_offsets)


@inner
def _leader(parents: np.ndarray, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def connect(a: np.ndarray, b: np.ndarray, parents: np.ndarray) -> None:
    """Union-find. Leaves each item with the least item of its component."""
    for k in range(len(a)):
        x, y = _leader(parents, a[k]), _leader(parents, b[k])
        parents[max(x, y)] = min(x, y)
    for item in range(len(parents)):
        parents[item] = parents[parents[item]]


def compacted(vectors: Ragged, sizes: np.ndarray) -> tuple[Ragged, int]:
    """Number the coordinates in use from 0, in order, keeping those of different ring sizes apart."""
    keys = (sizes.astype(np.int64).repeat(vectors.lengths) << 32) | vectors.values
    distinct, values = np.unique(keys, return_inverse=True)
    return Ragged(vectors.offsets, values.astype(np.int32)), len(distinct)


def _find_circuits(rings: RelevantRings, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of an sli class and a left-out class whose circuit holds it."""
    groups = (rings.systems.astype(np.int64) << 32) | rings.sizes
    runs = np.cumsum(np.diff(groups, prepend=-1) != 0)
    members = np.flatnonzero((np.bincount(runs, ~rings.independent) > 0)[runs])
    # A set of classes sums to zero when it meets each coordinate's carriers an even number of times.
    carriers = transposed(*compacted(rings.vectors.take(members), rings.sizes[members]))
    # Coordinates far from the root of the spanning tree have few carriers, so starting there saves much fill.
    carriers = carriers.take(np.arange(carriers.n)[::-1])
    space, _ = impose(annotate(np.ones(len(members), np.bool_)), carriers, budget)
    held, circuit = pairs(space)
    return members.astype(np.int32)[held], members.astype(np.int32)[circuit]


def group_classes(rings: RelevantRings, n_systems: int, budget: Budget) -> Classes:
    n = len(rings.sizes)
    held, circuit = _find_circuits(rings, budget)
    leaders = np.arange(n, dtype=np.int32)
    connect(held, circuit, leaders)
    order = grouped(leaders, n).values
    order = order[grouped(rings.systems[order], n_systems).values]
    number = np.empty(n, np.int32)
    number[order] = np.arange(n)

    starts = np.flatnonzero(leaders[order] == order)
    pi_offsets = np.append(starts, n)
    left_out = np.zeros(n, np.bool_)
    left_out[number[circuit]] = True
    left_before = offsets_of(left_out)
    n_independent = lengths_of(left_before[pi_offsets])
    pi_of_sli = owners_of(pi_offsets)
    circuit_number = (left_before[:-1] - left_before[starts][pi_of_sli]).astype(np.int32)
    kept = (n_independent <= MAX_TABLEAU)[pi_of_sli][number][held]
    families = grouped(number[rings.family_classes], n)
    return Classes(
        pi_offsets=pi_offsets,
        systems=rings.systems[order[starts]],
        sizes=rings.sizes[order[starts]],
        n_independent=n_independent,
        vectors=rings.vectors.take(order),
        left_out=left_out,
        circuits=grouped(number[held[kept]], n).mapped(circuit_number[number[circuit[kept]]]),
        family_offsets=families.offsets,
        families=rings.families.take(families.values),
    )
