"""Choose how often to repeat each periodic cell, so that its counts are those of the infinite network.

Every cell is first decomposed as it is. That decomposition is judged, and is the final one unless it fails.
The choice depends on nothing but the cell and the options.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np

from ringdb.bonding import is_simple
from ringdb.engine.cycles import Cycles
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.structures import Network
from ringdb.supercell import growing
from ringdb.supercell.judging import CHEAP_ATOMS, Verdict, cages_fit, judge_rings, periodic_systems
from ringdb.supercell.repeating import Repeats, repeat

SHORT_WRAP = 14
"""A glass that a ring shorter than this wraps is repeated, however many atoms it has."""
MAX_GROWN = 100_000
"""Growth stops before the supercell has more network atoms than this, but not before eight cells."""
ENGINE_ATOMS = 200_000
"""Atoms past which the boxes at hand are decomposed, before more are taken."""
_GROWTH = (1.2, 2.0)
"""The least and the most by which one step lengthens a box."""


class Supercell:
    """A record's network, and the supercell of it that is on trial or was chosen."""

    def __init__(self, cell: Network, options: LoadOptions, position: int = 0) -> None:
        """Raises `BadRecord` if the first supercell to try is too large or too small for the engine."""
        self.cell, self.options, self.position = cell, options, position
        self.network: Network = cell
        self.repeats: Repeats = (1, 1, 1)
        self.verdict: Verdict | None = None
        """None until it is judged, and for a network that does not run through a box."""
        self.settled = cell.cell is None or (options.wrapping_rings and options.supercell is not None)
        if cell.cell is None:
            return
        repeats = options.supercell or self._first_repeats()
        self._check_size(repeats)
        if not self._take(repeats):
            raise BadRecord(
                "the cell is so small that an atom bonds to its own image, or to two images of another. "
                f"Repeat it more often, as with --supercell {max(3, max(repeats) + 1)}, or check --cutoff"
            )

    def _first_repeats(self) -> Repeats:
        """Counts of wrapping rings depend on the box, so one that is small or flat is at least doubled."""
        if not self.options.wrapping_rings:
            return 1, 1, 1
        windings = growing.windings(self.cell)
        wanted = len(self.cell.elements) <= CHEAP_ATOMS or np.linalg.matrix_rank(windings) < 3
        repeats = growing.as_repeats(np.where(windings.any(axis=0) & wanted, 2, 1))
        return growing.within(self.cell, (1, 1, 1), repeats, self._most_copies())

    def _most_copies(self) -> int:
        n_atoms = max(len(self.cell.elements), 1)
        return min(max(MAX_GROWN // n_atoms, 8), self.options.max_supercell // n_atoms)

    def _check_size(self, repeats: Repeats) -> None:
        copies = math.prod(count for count, along in zip(repeats, self.cell.periodic, strict=True) if along)
        n_atoms, limit = copies * len(self.cell.elements), self.options.max_supercell
        if copies > 1 and max(n_atoms, copies) > limit:
            raise BadRecord(
                f"the supercell would have {n_atoms:,} atoms, and the limit is {limit:,}. "
                "Use a smaller --supercell, or raise --max-supercell"
            )

    def _take(self, repeats: Repeats) -> bool:
        """Change to this supercell, or to the next that is a simple graph. False if the limits allow none."""
        while not is_simple(network := repeat(self.cell, repeats)):
            if self.options.supercell is not None:
                return False
            wanted = growing.lengthened(self.cell, repeats, _GROWTH[0])
            if repeats == (repeats := growing.within(self.cell, repeats, wanted, self._most_copies())):
                return False
        self.repeats, self.network, self.verdict = repeats, network, None
        return True

    def next_repeats(self) -> Repeats:
        """The supercell to try after one that failed."""
        assert self.verdict is not None
        wrap, limit = self.verdict.shortest_wrap, self.verdict.limit
        if limit is not None and wrap is None:
            doubled = growing.doubled(self.cell, self.repeats)
            if doubled != self.repeats:
                return doubled
        factor = np.clip((self.verdict.longest + 1) / wrap if wrap else 0, *_GROWTH)
        return growing.lengthened(self.cell, self.repeats, factor)

    def grow(self) -> bool:
        """Leave a supercell that failed for a larger one. If it must stay, settle on it and return False."""
        assert self.verdict is not None
        # Most boxes of a glass get a few of their longest rings wrong, and eight cost eight times as much.
        large_glass = self.verdict.glassy and len(self.cell.elements) > CHEAP_ATOMS
        left_alone = large_glass and (self.verdict.shortest_wrap or SHORT_WRAP) >= SHORT_WRAP
        if self.options.supercell is None and not left_alone:
            repeats = growing.within(self.cell, self.repeats, self.next_repeats(), self._most_copies())
            if repeats != self.repeats and self._take(repeats):
                return True
            if (warning := self._too_small()) not in self.cell.warnings:
                self.cell.warnings.append(warning)
        self.settled = True
        return False

    def _too_small(self) -> str:
        assert self.verdict is not None
        limit, n_atoms = self.verdict.limit, len(self.cell.elements)
        counts = "of polyhedra and cages" if limit is None else f"from ring size {limit} up"
        if self.options.max_supercell // n_atoms == self._most_copies():
            cause = f"--max-supercell {self.options.max_supercell} allows no larger one. Raise it"
        else:
            larger = ",".join(map(str, self.next_repeats()))
            cause = f"it is not grown past {MAX_GROWN:,} atoms unasked. Try --supercell {larger}"
        return f"counts {counts} may be wrong, as the periodic box is too small, and {cause}"


class _Decomposed(Protocol):
    @property
    def cycles(self) -> Cycles: ...


Decomposed = TypeVar("Decomposed", bound=_Decomposed)


def _groups(boxes: Iterable[Supercell]) -> Iterator[list[Supercell]]:
    """The boxes in order, as many at a time as suit the engine."""
    group, atoms = [], 0
    for box in boxes:
        group.append(box)
        atoms += len(box.network.elements)
        if atoms >= ENGINE_ATOMS:
            yield group
            group, atoms = [], 0
    if group:
        yield group


def ring_failures(boxes: Sequence[Supercell], cycles: Cycles) -> Iterator[Supercell]:
    """Judge the rings of those boxes, the structures of `cycles`, that have no verdict yet."""
    for k, (box, systems) in enumerate(zip(boxes, periodic_systems(cycles), strict=True)):
        box.settled |= not systems
        if not box.settled and box.verdict is None:
            box.verdict = judge_rings(box.network, box.repeats, cycles, k, systems, box.options)
            box.settled = box.verdict.limit is None and not box.verdict.narrow
            if box.verdict.limit is not None:
                yield box


def cage_failures(boxes: Sequence[Supercell], cycles: Cycles) -> Iterator[Supercell]:
    """Judge the polyhedra and cages of the boxes whose rings have passed, and that are not yet settled."""
    waiting = [(k, box) for k, box in enumerate(boxes) if not box.settled]
    fit = cages_fit(cycles, boxes[0].options).tolist() if waiting else []
    for k, box in waiting:
        assert box.verdict is not None
        box.verdict, box.settled = box.verdict._replace(cages_fit=fit[k]), fit[k]
        if not fit[k]:
            yield box


def _grown(boxes: Sequence[Supercell], cycles: Cycles) -> list[Supercell]:
    if all(box.settled for box in boxes):
        return []
    grown = [box for box in ring_failures(boxes, cycles) if box.grow()]
    return grown or [box for box in cage_failures(boxes, cycles) if box.grow()]


def settle(
    boxes: Iterable[Supercell], decompose: Callable[[Sequence[Supercell]], Decomposed]
) -> Iterator[tuple[Sequence[Supercell], Decomposed]]:
    """Grow each box as far as it needs. Yields them in order, in groups, each with its decomposition.

    Unless the boxes are settled, `decompose` must leave out the rings that only wrap.
    """
    for group in _groups(boxes):
        decomposed = decompose(group)
        grown = _grown(group, decomposed.cycles)
        if not grown:
            yield group, decomposed
            continue
        del decomposed
        if len(grown) < len(group):  # so that the others are not decomposed again at every step
            choose(grown, decompose)
        yield from settle(group, decompose)


def choose(boxes: Iterable[Supercell], decompose: Callable[[Sequence[Supercell]], _Decomposed]) -> None:
    """Settle the boxes, and keep no decomposition."""
    deque(settle((box for box in boxes if not box.settled), decompose), maxlen=0)
