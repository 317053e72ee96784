"""The simulation box and the length units of LAMMPS, as dumps and data files share them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.structures import Structure, point

_ANGSTROMS = {
    "real": 1.0,
    "metal": 1.0,
    "lj": 1.0,
    "electron": 0.529177210903,
    "nano": 10.0,
    "micro": 1e4,
    "cgs": 1e8,
    "si": 1e10,
}
"""Each style's unit of length. Reduced (lj) lengths have none, and stay as they are."""


class StatedBox(NamedTuple):
    """In the file's units."""

    origin: np.ndarray
    cell: np.ndarray
    periodic: tuple[bool, bool, bool] = (True, True, True)

    @classmethod
    def from_bounds(cls, bounds: np.ndarray, tilts: Sequence[float]) -> "StatedBox":
        """The box of (3, 2) low and high bounds, and the tilts xy, xz and yz."""
        cell = np.diag(bounds[:, 1] - bounds[:, 0])
        cell[1, 0], cell[2, 0], cell[2, 1] = tilts
        return cls(bounds[:, 0], cell)


def place(structure: Structure, positions: np.ndarray, box: StatedBox | None, units: str | None) -> None:
    """Give a structure its positions and box, in Å.

    A box at most 1 Å thick in z is what LAMMPS gives a flat system, and is not periodic in z.
    """
    if units is not None and units not in _ANGSTROMS:
        raise BadRecord(f"the units {units[:20]!r} are none that LAMMPS has: {', '.join(_ANGSTROMS)}")
    scale = _ANGSTROMS[units or "metal"]
    structure.positions = positions * scale
    if box is not None:
        structure.cell, structure.origin = box.cell * scale, point(box.origin * scale)
        a, b, c = np.linalg.norm(structure.cell, axis=1)
        flat = 0 < c <= 1 + 1e-9 < min(a, b)
        structure.periodic = (box.periodic[0], box.periodic[1], box.periodic[2] and not flat)


def check_reduced_units(structure: Structure, units: str | None, cutoff: object) -> None:
    """Covalent radii mean nothing in reduced units."""
    if units == "lj" and cutoff is None and structure.bonds is None:
        raise BadRecord("lengths are in reduced (lj) units, not in Å. Give a --cutoff in those units")
