import numpy as np
import pytest

from ringdb.engine.lives import Batch, Follower, Tangled
from ringdb.engine.ragged import Ragged


def test_a_frame_with_too_many_links_is_refused_before_they_are_made():
    """50,000 objects give way to as many others, and all have the atom 0."""
    n = 50_000
    atoms = np.column_stack([np.zeros(2 * n), 1 + np.arange(2 * n)]).astype(np.int32)
    objects = Ragged(np.arange(0, 4 * n + 1, 2), atoms.ravel())
    blank = np.zeros(2 * n, np.int32)
    with pytest.raises(Tangled, match="1"):
        Follower(0, rings=False).follow(
            Batch(blank, objects, blank, np.arange(3) * n, np.array([True, False]))
        )
