"""Count and list the rings that are defined by shortest paths. They need no decomposition.

The count can be exponential in the size, and so then is the time: each ring is visited.
"""

import numpy as np

from ringdb.engine.compiled import Budget
from ringdb.engine.paths.infinite import Tally, net_of
from ringdb.engine.paths.primitive import find_primitive
from ringdb.engine.paths.shortest import find_guttman, find_king
from ringdb.engine.ragged import Ragged, lengths_of, unpacked
from ringdb.errors import TooCostly

_SEARCHES = {"primitive": find_primitive, "king": find_king, "guttman": find_guttman}


class PathRings:
    """The networks of a batch, laid side by side as for `Cycles`. Rings are counted per periodic box."""

    def __init__(
        self, atom_offsets: np.ndarray, bonds: np.ndarray, shifts: np.ndarray | None, max_work: float = 10.0
    ) -> None:
        self._net, n_atoms = net_of(atom_offsets, bonds, shifts), lengths_of(atom_offsets)
        self._n_structures, self._budget_terms = len(n_atoms), (max_work, int(n_atoms.min()))
        self._longest = np.inf if self._net.shifts.any() else int(n_atoms.max())

    def count(self, kind: str, largest: int) -> np.ndarray:
        """For each structure, its rings by size. The columns end at `largest`, or where no ring can be."""
        largest = int(min(largest, self._longest))
        return self._search(kind, largest, np.zeros(self._n_structures, np.int64), 0).counts

    def rings(self, kind: str, counts: np.ndarray, below: np.ndarray) -> Ragged:
        """The atoms, in order, of the rings in `counts` that are shorter than each structure's `below`."""
        sizes = np.arange(counts.shape[1])
        wanted = (counts * (sizes < below[:, None])).sum(axis=0)
        largest, length = int(sizes[wanted > 0].max(initial=0)), int(wanted @ (sizes + 1))
        tally = self._search(kind, largest, below.astype(np.int64), length)
        return unpacked(tally.stream).mapped(self._net.atoms)

    def _search(self, kind: str, largest: int, listed: np.ndarray, length: int) -> Tally:
        budget = Budget(*self._budget_terms)
        try:
            budget.spend(n_bytes=8 * (self._n_structures + 3) * largest + 4 * length)
            tally = Tally(
                counts=np.zeros((self._n_structures, largest + 1), np.int64),
                listed=listed,
                stream=np.empty(length, np.int32),
                ring=np.empty(largest + 1, np.int32),
                state=np.zeros(3, np.int64),
            )
            _SEARCHES[kind](self._net, tally, budget)
        except TooCostly:
            raise TooCostly(
                f"the search for --{kind} rings up to size {largest} passes the work limit. Check --cutoff, "
                f"ask for shorter rings, or raise --max-work from {budget.max_work:g}"
            ) from None
        return tally
