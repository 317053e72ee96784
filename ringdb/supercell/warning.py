"""What `decompose` says of a periodic cell that is too small. It never repeats a cell."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ringdb.engine.cycles import Cycles
from ringdb.errors import RingdbWarning, TooCostly
from ringdb.options import LoadOptions
from ringdb.structures import Network
from ringdb.supercell.choosing import Supercell, cage_failures, choose, ring_failures
from ringdb.supercell.judging import CHEAP_ATOMS, cycles_of
from ringdb.supercell.repeating import Repeats


class _Trial(NamedTuple):
    cycles: Cycles


def warn_if_too_small(network: Network | None, cycles: Cycles, largest_face: int) -> None:
    """Warn unless the counts of `cycles`, this network's decomposition, are those of the infinite one."""
    if network is None or network.cell is None or cycles.wrapping_rings:
        return
    options = LoadOptions(
        max_ring=cycles.max_ring, max_faces=cycles.max_faces, max_work=cycles.max_work, cages=largest_face
    )
    box = Supercell(replace(network, warnings=[]), options)
    if not (list(ring_failures([box], cycles)) or list(cage_failures([box], cycles))):
        return
    assert box.verdict is not None
    limit = box.verdict.limit
    lengths = " x ".join(f"{length:.1f}" for length in np.linalg.norm(network.cell, axis=1))
    counts = "of polyhedra and cages" if limit is None else f"from ring size {limit} up"
    message = (
        f"the periodic cell of {lengths} Å is so small that counts {counts} may not be those of the infinite "
        f"network. Repeat it, as in atoms * {_advised(box)}, or load it into a catalogue, "
        "which chooses a supercell"
    )
    warnings.warn(message, RingdbWarning, stacklevel=2)


def _advised(box: Supercell) -> Repeats:
    """The supercell that a load would choose for a small cell. For a large one, the next to try."""

    def decompose(boxes: Sequence[Supercell]) -> _Trial:
        return _Trial(cycles_of(boxes[0].network, box.options, box.options.max_ring))

    repeats = box.next_repeats()
    if len(box.cell.elements) <= CHEAP_ATOMS and box.grow():
        with suppress(TooCostly):
            choose([box], decompose)
        return box.repeats
    return repeats
