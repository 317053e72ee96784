"""Which of some sparse vectors over GF(2) sum to zero.

This is the paper's change of basis (Algorithm 3) too: a cycle and a basis have one dependency, the
cycle's expansion.
"""

import numpy as np

from ringdb.engine.classes.annotations import annotate, impose, pairs
from ringdb.engine.compiled import Budget
from ringdb.engine.ragged import Ragged, grouped, transposed


def dependencies(vectors: Ragged, budget: Budget) -> Ragged:
    """A basis of the sets of vectors that sum to zero. Each set has a member that is in no other."""
    coordinates, values = np.unique(vectors.values, return_inverse=True)
    # A set sums to zero when it meets each coordinate's carriers an even number of times.
    carriers = transposed(Ragged(vectors.offsets, values.astype(np.int32)), len(coordinates))
    members, sets = pairs(impose(annotate(np.ones(vectors.n, np.bool_)), carriers, budget)[0])
    own, numbers = np.unique(sets, return_inverse=True)
    return grouped(numbers, len(own)).mapped(members).distinct()
