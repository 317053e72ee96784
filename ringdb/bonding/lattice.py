"""The geometry of a cell that is periodic in one, two or three directions."""

import itertools
from collections.abc import Sequence

import numpy as np

from ringdb.errors import BadRecord

_FLAT = 1e-6
"""A cell has no volume when it has less than this share of the volume that right angles would give."""
_LENGTHS = (1e-6, 1e15)
"""Cell vectors, in Å, whose products neither vanish nor overflow."""
_FARTHEST_IMAGE = 2**29
"""Shifts are 32-bit, and up to four of them are added."""


def check_cell(cell: np.ndarray, periodic: Sequence[bool]) -> None:
    """Refuse a cell whose periodic vectors are not finite or not independent."""
    if not (np.abs(cell) < _LENGTHS[1]).all():
        raise BadRecord("the cell has a length that is NaN, infinite or absurdly large")
    vectors = cell[list(periodic)]
    lengths = np.linalg.norm(vectors, axis=1)
    if lengths.min() < _LENGTHS[0] or np.linalg.svd(vectors / lengths[:, None])[1].prod() < _FLAT:
        raise BadRecord("the cell has no volume: a periodic cell vector is zero, or follows from the others")


def check_origin(origin: Sequence[float]) -> None:
    """Refuse a corner from which positions cannot be measured."""
    if not all(abs(x) < _LENGTHS[1] for x in origin):
        raise BadRecord("the corner of the box is NaN, infinite or absurdly far out")


def heights(box: np.ndarray) -> np.ndarray:
    """The distances between the opposite faces of a (3, 3) box."""
    return 1 / np.linalg.norm(np.linalg.inv(box), axis=0)


class Lattice:
    """The translations of a cell, in a basis of short vectors, so that a skewed cell costs no more.

    Attributes:
        cell: (3, 3) as given, or None.
        periodic: (3,) bool.
        basis: (3, 3). Rows that are not periodic are unit vectors at right angles to all the others.
        to_cell: (3, 3) integers that turn a shift in `basis` into a shift in the cell's own vectors.
    """

    def __init__(self, cell: np.ndarray | None, periodic: Sequence[bool]) -> None:
        self.cell = cell
        self.periodic = np.array(periodic, dtype=bool)
        self.basis = np.eye(3)
        self.to_cell = np.eye(3, dtype=np.int64)
        if cell is None or not self.periodic.any():
            return
        vectors = cell[self.periodic]
        self.basis[self.periodic] = vectors
        self.basis[~self.periodic] = np.linalg.svd(vectors)[2][len(vectors) :]
        if not self._is_rectangular():
            from ase.geometry.minkowski_reduction import minkowski_reduce

            self.to_cell = np.asarray(minkowski_reduce(self.basis, self.periodic)[1], dtype=np.int64)
            self.basis = self.to_cell @ self.basis

    @staticmethod
    def of(cell: np.ndarray | None, periodic: Sequence[bool]) -> "Lattice":
        """Like the constructor, but free of cost for each of a million molecules that have no cell."""
        return _OPEN if cell is None else Lattice(cell, periodic)

    def _is_rectangular(self) -> bool:
        return bool((heights(self.basis) > (1 - 1e-9) * np.linalg.norm(self.basis, axis=1)).all())

    def fractions(self, vectors: np.ndarray) -> np.ndarray:
        """The coordinates of (n, 3) vectors in `basis`."""
        return vectors @ np.linalg.inv(self.basis)

    def images(self, vectors: np.ndarray, offset: float = 0.0) -> np.ndarray:
        """The copy of `basis` in which each vector ends. An offset of 0.5 gives the nearest corner."""
        images = np.floor(self.fractions(vectors) + offset) * self.periodic
        if np.abs(images).max(initial=0) * np.abs(self.to_cell).sum(axis=0).max() > _FARTHEST_IMAGE:
            raise BadRecord("an atom lies hundreds of millions of cells away. Did the simulation blow up?")
        return images

    def cell_shifts(self, shifts: np.ndarray) -> np.ndarray:
        """Shifts in `basis` as int32 shifts in the cell's own vectors."""
        if (self.to_cell == np.eye(3)).all():
            return np.ascontiguousarray(shifts, dtype=np.int32)
        return (shifts.astype(float) @ self.to_cell.astype(float)).astype(np.int32)

    def nearest_shifts(self, vectors: np.ndarray) -> np.ndarray:
        """The shifts, in the cell's own vectors, that make each of the vectors shortest."""
        shifts = -self.images(vectors, 0.5)
        rest = vectors + shifts @ self.basis
        # Rounding is exact for vectors under half a height. In a reduced basis it is off by 1 at most.
        sure = heights(self.basis)[self.periodic].min() / 2
        doubtful = np.flatnonzero(np.linalg.norm(rest, axis=1) > sure)
        if len(doubtful):
            steps = np.array(list(itertools.product(*[(0, -1, 1) if p else (0,) for p in self.periodic])))
            moves = steps @ self.basis
            growth = 2 * rest[doubtful] @ moves.T + (moves**2).sum(axis=1)
            shifts[doubtful] += steps[growth.argmin(axis=1)]
        return self.cell_shifts(shifts)


_OPEN = Lattice(None, (False, False, False))
