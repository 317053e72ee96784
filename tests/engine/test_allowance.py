"""The work limit bounds the memory too."""

import tracemalloc

import numpy as np
import pytest
from scipy.spatial import KDTree

from ringdb.engine.cycles import Cycles
from ringdb.errors import TooCostly


@pytest.mark.parametrize("cutoff", [0.18, 0.2, 0.25])
def test_a_dense_network_is_refused_in_little_memory(cutoff):
    points = np.random.default_rng(0).random((1500, 3))
    bonds = KDTree(points, boxsize=1).query_pairs(cutoff, output_type="ndarray")
    Cycles(np.array([0, 4]), np.column_stack(np.triu_indices(4, 1)))  # This loads the kernels.
    tracemalloc.start()
    try:
        with pytest.raises(TooCostly, match="--max-work"):
            Cycles(np.array([0, len(points)]), bonds, max_work=1)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
