"""Count, choose and list the rings of V'-families.

A family is a list of arcs. The last is the root, from v to u. The others form a directed acyclic graph, in
topological order, whose paths from u to v complete the root to the family's rings. So a family of 2^200
rings takes a few hundred arcs, and one pass over them answers each question here.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.compiled import EXACT, derive_keys, draw, inner, interpreted, kernel
from ringdb.engine.ragged import Ragged, owners_of, ranks_of
from ringdb.engine.systems import Systems


class RingCounts(NamedTuple):
    """The number of rings of each sli class."""

    values: np.ndarray
    """As floats: rounded past 2^53, and infinite past a double."""
    huge: dict[int, int]
    """The exact counts from 2^53 up, by class."""

    def exact(self, sli: int) -> int:
        return self.huge[sli] if sli in self.huge else int(self.values[sli])

    def all_exact(self) -> list[int]:
        counts = np.minimum(self.values, EXACT).astype(np.int64).tolist()
        for sli, count in self.huge.items():
            counts[sli] = count
        return counts

    @property
    def logs(self) -> np.ndarray:
        logs = np.log(self.values)
        logs[list(self.huge)] = [math.log(count) for count in self.huge.values()]
        return logs


def as_float(count: int) -> float:
    """The nearest double, or infinity."""
    try:
        return float(count)
    except OverflowError:
        return math.inf


@kernel
def _count(tails: np.ndarray, families: Ragged, paths: np.ndarray, counts: np.ndarray) -> None:
    for family in range(len(counts)):
        first, root = families.offsets[family], families.offsets[family + 1] - 1
        for k in range(first, root):
            paths[tails[families.values[k] ^ 1]] = 0
        paths[tails[families.values[first]]] = 1
        for k in range(first, root):
            paths[tails[families.values[k] ^ 1]] += paths[tails[families.values[k]]]
        counts[family] = paths[tails[families.values[root]]]


def count_rings(systems: Systems, classes: Classes) -> RingCounts:
    """Count in floats for speed, and again in Python ints where floats are not exact."""
    tails, offsets = systems.graph.tails, classes.family_offsets
    counts = np.empty(classes.families.n)
    _count(tails, classes.families, np.empty(systems.graph.n_nodes), counts)
    with np.errstate(over="ignore"):
        values = np.add.reduceat(counts, offsets[:-1])
    huge, paths = {}, np.empty(systems.graph.n_nodes if (values >= EXACT).any() else 0, object)
    for sli in np.flatnonzero(values >= EXACT).tolist():
        families = classes.families.take(np.arange(offsets[sli], offsets[sli + 1]))
        exact = np.empty(families.n, object)
        interpreted(_count)(tails, families, paths, exact)
        huge[sli] = exact.sum()
        values[sli] = as_float(huge[sli])
    return RingCounts(values, huge)


class _Walk(NamedTuple):
    """Space for a pass over a family: a score and a chosen incoming arc for each node."""

    tails: np.ndarray
    scores: np.ndarray
    via: np.ndarray


def _new_walk(systems: Systems) -> _Walk:
    n = systems.graph.n_nodes
    return _Walk(systems.graph.tails, np.empty(n), np.empty(n, np.int32))


@inner
def _start(walk: _Walk, families: Ragged, family: int) -> None:
    for k in range(families.offsets[family], families.offsets[family + 1]):
        walk.via[walk.tails[families.values[k]]] = -1
    walk.scores[walk.tails[families.values[families.offsets[family]]]] = 0.0


@inner
def _write_ring(walk: _Walk, root: int, rings: Ragged, row: int) -> None:
    arc = root
    for k in range(rings.offsets[row + 1] - 1, rings.offsets[row] - 1, -1):
        rings.values[k] = arc
        arc = walk.via[walk.tails[arc]]


@inner
def _log_sum(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


@kernel
def _sample(walk: _Walk, offsets: np.ndarray, families: Ragged, tasks: np.ndarray, rings: Ragged) -> None:
    """Scores are the logarithms of path counts. Each arc replaces the choice with its share of them."""
    for row in range(len(tasks)):
        sli, key, total, draws = tasks[row, 0], tasks[row, 1], -math.inf, 0
        for family in range(offsets[sli], offsets[sli + 1]):
            _start(walk, families, family)
            last = families.offsets[family + 1] - 1
            for k in range(families.offsets[family], last):
                arc = families.values[k]
                head, score = walk.tails[arc ^ 1], walk.scores[walk.tails[arc]]
                if walk.via[head] < 0:
                    walk.scores[head], walk.via[head] = score, arc
                else:
                    walk.scores[head], draws = _log_sum(walk.scores[head], score), draws + 1
                    if draw(key, draws) < math.exp(score - walk.scores[head]):
                        walk.via[head] = arc
            score = walk.scores[walk.tails[families.values[last]]]
            total, draws = _log_sum(total, score), draws + 1
            if draw(key, draws) < math.exp(score - total):
                _write_ring(walk, families.values[last], rings, row)


def sample_rings(systems: Systems, classes: Classes, slis: np.ndarray, keys: np.ndarray) -> Ragged:
    """The arcs of one uniformly drawn ring of each given class, from the random stream of its key."""
    rings = Ragged.blank(classes.sizes[classes.pi_of_sli[slis]])
    _sample(
        _new_walk(systems), classes.family_offsets, classes.families, np.column_stack([slis, keys]), rings
    )
    return rings


@kernel
def _lighten(
    walk: _Walk, offsets: np.ndarray, families: Ragged, weights: np.ndarray, rings: Ragged, best: np.ndarray
) -> None:
    for sli in range(len(best)):
        for family in range(offsets[sli], offsets[sli + 1]):
            _start(walk, families, family)
            arc, score = 0, 0.0
            for k in range(families.offsets[family], families.offsets[family + 1]):
                arc = families.values[k]
                head, score = walk.tails[arc ^ 1], walk.scores[walk.tails[arc]] + weights[arc >> 1]
                if walk.via[head] < 0 or score < walk.scores[head]:
                    walk.scores[head], walk.via[head] = score, arc
            if score < best[sli]:
                best[sli] = score
                _write_ring(walk, arc, rings, sli)


def lightest_rings(systems: Systems, classes: Classes) -> tuple[Ragged, np.ndarray]:
    """The arcs and the weight of each class's lightest ring, under fixed edge weights that leave no ties.

    A weight is a random fraction plus the edge's depth, so rings taken by weight sweep through space.
    """
    numbers = ranks_of(systems.edge_system)
    fractions = derive_keys(np.zeros_like(numbers), numbers) / 2.0**64 + 0.5
    weights = systems.depth[systems.graph.tails[::2]] + fractions
    rings = Ragged.blank(classes.sizes.repeat(classes.n_sli))
    best = np.full(rings.n, math.inf)
    _lighten(_new_walk(systems), classes.family_offsets, classes.families, weights, rings, best)
    return rings, best


def family_rings(systems: Systems, classes: Classes, families: np.ndarray) -> Ragged:
    """The arcs of one ring of each given family."""
    rings = Ragged.blank(classes.sizes[classes.pi_of_sli[owners_of(classes.family_offsets)[families]]])
    weights, best = np.zeros(systems.graph.n_edges), np.full(rings.n, math.inf)
    _lighten(
        _new_walk(systems), np.arange(rings.n + 1), classes.families.take(families), weights, rings, best
    )
    return rings


def each_ring(systems: Systems, classes: Classes, sli: int) -> Iterator[list[int]]:
    """The atoms of every ring of a class, in ring order. There can be exponentially many."""
    for family in range(classes.family_offsets[sli], classes.family_offsets[sli + 1]):
        arcs = classes.families.row(family)
        *steps, (last, first) = systems.atoms[systems.graph.tails[[arcs, arcs ^ 1]]].T.tolist()
        onward: dict[int, list[int]] = {}
        for tail, head in steps:
            onward.setdefault(tail, []).append(head)
        path, pending = list[int](), [(0, first)]
        while pending:
            depth, atom = pending.pop()
            path[depth:] = [atom]
            if atom == last:
                yield path.copy()
            else:
                pending += [(depth + 1, head) for head in onward[atom]]
