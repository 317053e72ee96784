"""Change coordinates so that vectors have fewer of them.

Adding one coordinate to another changes no linear dependency among the vectors. Doing it wherever two
coordinates have most of their carriers in common makes the search for polyhedra many times faster.
"""

import numpy as np

from ringdb.engine.classes.pi_classes import compacted
from ringdb.engine.compiled import Budget, kernel
from ringdb.engine.ragged import Ragged, transposed


@kernel
def _thin(vectors: Ragged, carriers: Ragged, shared: np.ndarray, marks: np.ndarray, out: Ragged) -> None:
    """Add to each coordinate the one that saves most. That one has fewer carriers, so it can be undone."""
    at = 0
    for c in range(len(shared)):
        own = carriers.values[carriers.offsets[c] : carriers.offsets[c + 1]]
        for vector in own:
            marks[vector] = True
            for k in range(vectors.offsets[vector], vectors.offsets[vector + 1]):
                shared[vectors.values[k]] += 1
        best, most = 0, 0
        for vector in own:
            for k in range(vectors.offsets[vector], vectors.offsets[vector + 1]):
                other = vectors.values[k]
                length = carriers.offsets[other + 1] - carriers.offsets[other]
                if 2 * shared[other] - length > most and (
                    length < len(own) or (length == len(own) and other < c)
                ):
                    best, most = other, 2 * shared[other] - length
                shared[other] = 0
        for k in range(carriers.offsets[best], carriers.offsets[best + 1] if most else 0):
            vector = carriers.values[k]
            out.values[at] = vector
            at += not marks[vector]
            marks[vector] = False
        for vector in own:
            out.values[at] = vector
            at += marks[vector]
            marks[vector] = False
        out.offsets[c + 1] = at


def thinned(vectors: Ragged, budget: Budget) -> tuple[Ragged, Ragged]:
    """Vectors with the same dependencies, and for each of their coordinates the vectors that have it."""
    vectors, n = compacted(vectors, np.zeros(vectors.n))
    carriers = transposed(vectors, n)
    while True:
        budget.spend(2 * vectors.lengths @ vectors.lengths)
        out = Ragged(np.zeros(n + 1, np.int64), np.empty(len(carriers.values) + 1, np.int32))
        _thin(vectors, carriers, np.zeros(n, np.int64), np.zeros(vectors.n, np.bool_), out)
        if out.offsets[-1] > 0.99 * len(carriers.values):
            return vectors, carriers
        carriers = Ragged(out.offsets, out.values[: out.offsets[-1]])
        vectors = transposed(carriers, vectors.n)
