"""The symbols of a batch of closed cages."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from ringdb.engine.cages.finding import Cages
from ringdb.shapes.symbols import symbol_of


@lru_cache(maxsize=1 << 14)
def _symbol(sizes: bytes) -> str:
    return symbol_of(memoryview(sizes).cast("i"))


def symbols_of(cages: Cages) -> tuple[list[str], np.ndarray]:
    """The distinct symbols, and which of them each cage has."""
    sizes = cages.rings.lengths[cages.faces.values]
    text = np.sort(cages.faces.owners.astype(np.int64) << 32 | sizes).astype(np.int32).tobytes()
    bounds, numbers = (4 * cages.faces.offsets).tolist(), dict[bytes, int]()
    which = [numbers.setdefault(text[a:b], len(numbers)) for a, b in pairwise(bounds)]
    return list(map(_symbol, numbers)), np.array(which, np.int64)
