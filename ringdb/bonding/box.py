"""Choose a structure's cell, its corner and its periodic directions, from its file, --cell and --periodic."""

from typing import NamedTuple

import numpy as np

from ringdb.bonding.lattice import check_cell, check_origin
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.cell_parameters import given_cell
from ringdb.structures import Point, Structure, point

_POKING = 1.0
"""Å by which atoms may stick out of a box, as the hydrogens of whole molecules do."""


class Box(NamedTuple):
    cell: np.ndarray | None
    """None unless some direction is periodic."""
    periodic: tuple[bool, bool, bool]
    warnings: tuple[str, ...] = ()


OPEN = Box(None, (False, False, False))


def choose_box(structure: Structure, options: LoadOptions) -> Box:
    """The file's own periodic cell, else that of --cell, else one that only --periodic makes periodic."""
    if options.periodic == "none":
        return OPEN
    given = given_cell(options)
    if structure.cell is not None and any(structure.periodic):
        differs = given is not None and not np.allclose(given, structure.cell, atol=1e-3)
        warning = "the file has a cell of its own, which is used in place of --cell"
        cell, periodic, warnings = structure.cell, structure.periodic, (warning,) * differs
    elif given is not None:
        cell, periodic, warnings = given, (True, True, True), ()
    elif options.periodic is None:
        unused = ("a --cell file applies only to the frames in a file, and is not used",)
        return OPEN if options.cell is None else OPEN._replace(warnings=unused)
    elif structure.cell is None:
        raise BadRecord(f"--periodic {options.periodic} needs a cell, and there is none. Give it with --cell")
    else:
        cell, periodic, warnings = structure.cell, structure.periodic, ()
    if options.periodic is not None:
        periodic = ("x" in options.periodic, "y" in options.periodic, "z" in options.periodic)
    check_cell(cell, periodic)
    return Box(cell, periodic, warnings)


def choose_origin(structure: Structure, box: Box) -> Point:
    """The corner that the file gives its cell, or else one that puts the box where the atoms are."""
    if box.cell is structure.cell is not None and structure.origin is not None:
        check_origin(structure.origin)
        return structure.origin
    if box.cell is None or structure.positions is None or not len(structure.positions):
        return (0.0, 0.0, 0.0)
    vectors = box.cell if abs(np.linalg.det(box.cell)) > 1e-6 else box.cell[list(box.periodic)]
    normals = np.linalg.pinv(vectors).T
    margins = _POKING * np.linalg.norm(normals, axis=1)
    return point(np.array(list(map(_start, normals @ structure.positions.T, margins))) @ vectors)


def _start(fractions: np.ndarray, margin: float) -> float:
    """Where a box starts along one vector, as a share of it.

    A box fits if it holds all the atoms, or if they reach past both its faces. The usual ones start at 0 or
    are centred on it. If neither fits, the box is centred on the atoms.
    """
    low, high = float(fractions.min()), float(fractions.max())
    centred, play = (low + high - 1) / 2, abs(high - low - 1) / 2 + margin
    usual = [start for start in (0.0, -0.5) if abs(start - centred) <= play]
    if len(usual) == 2:
        return max(usual, key=lambda start: np.count_nonzero(np.abs(fractions - (start + 0.5)) < 0.5 + 1e-6))
    return usual[0] if usual else round(centred, 6)
