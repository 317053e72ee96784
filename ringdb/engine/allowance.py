"""The limit on the memory of a decomposition."""

import math

from ringdb.engine.compiled import Budget

_BYTES = 48_000_000
_BYTES_PER_ATOM = 1_600
"""For each unit of `max_work`."""


class Allowance(Budget):
    """A budget with a bound of its own on memory, of which the steps alone would allow gigabytes."""

    def __init__(self, max_work: float, n_atoms: int) -> None:
        super().__init__(max_work, n_atoms)
        self.room = max_work * (_BYTES + _BYTES_PER_ATOM * n_atoms)

    def spend(self, steps: float = 0, n_bytes: float = 0) -> None:
        self.room -= n_bytes
        super().spend(math.inf if self.room < 0 else steps, n_bytes)

    def hold(self, n_bytes: float) -> None:
        """Take memory whose steps are paid for already."""
        self.room -= n_bytes
        self.spend()
