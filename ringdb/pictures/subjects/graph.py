"""The atoms and bonds that a picture is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

Ring = Sequence[int]
"""Atom numbers, in ring order."""


class Molecule(NamedTuple):
    """The whole molecule that some ring atoms belong to."""

    source: Any
    """A SMILES, or an RDKit molecule."""
    numbers: Sequence[int | None] | None = None
    """The number that each of its atoms has in the graph. None if that is its position."""
    ordered: bool = True
    """False if it is not known which of its atoms has which number."""


@dataclass
class RingGraph:
    """Atoms that lie on rings, and their bonds."""

    numbers: np.ndarray
    """The atom numbers, ascending. Arrays over atoms are in this order."""
    ends: np.ndarray
    """(m, 2) atom numbers."""
    shifts: np.ndarray
    """(m, 3): the periodic image of each bond's second atom. Zero with no cell."""
    elements: Sequence[str | None]
    positions: np.ndarray | None = None
    """(n, 3) in Å, or None if the input had none."""
    cell: np.ndarray | None = None
    molecule: Molecule | None = None
    names: Sequence[object] | None = None
    """What to call the atoms, if not by their numbers."""
    origin: Sequence[float] = (0.0, 0.0, 0.0)
    """The corner from which the cell vectors start."""

    @classmethod
    def of_bonds(cls, ends: Iterable[Sequence[int]]) -> "RingGraph":
        """A graph with no elements, positions or cell."""
        pairs = np.array(list(ends), dtype=np.int64).reshape(-1, 2)
        numbers = np.unique(pairs)
        return cls(numbers, pairs, np.zeros((len(pairs), 3), dtype=int), [None] * len(numbers))

    @classmethod
    def of_rings(cls, rings: Iterable[Ring]) -> "RingGraph":
        """The bare graph of the bonds of some rings."""
        return cls.of_bonds(sorted({(min(pair), max(pair)) for ring in rings for pair in _round(ring)}))

    @property
    def in_space(self) -> bool:
        """Whether the atoms have positions. Some programs write zeros for none."""
        return self.positions is not None and bool(self.positions.any())

    @cached_property
    def pairs(self) -> np.ndarray:
        """(m, 2) indices into the atoms."""
        return self.index(self.ends)

    @cached_property
    def _bond_at(self) -> dict[tuple[int, int], int]:
        return {pair: i for i, (a, b) in enumerate(self.ends.tolist()) for pair in ((a, b), (b, a))}

    def index(self, atoms: Any) -> np.ndarray:
        """Where these atom numbers are in the arrays over atoms."""
        return np.searchsorted(self.numbers, np.asarray(atoms, dtype=np.int64))

    def name(self, index: int) -> str:
        """What to call an atom: its element and its number."""
        return f"{self.elements[index] or ''}{(self.numbers if self.names is None else self.names)[index]}"

    def bonds_between(self, pairs: Iterable[Sequence[int]]) -> np.ndarray:
        """The indices of the bonds between these pairs of atom numbers, ascending and each once."""
        return np.array(sorted({self._bond_at[a, b] for a, b in pairs}), dtype=int)

    def bonds_of(self, rings: Iterable[Ring]) -> np.ndarray:
        """The indices of the bonds on any of these rings."""
        return self.bonds_between(pair for ring in rings for pair in _round(ring))

    def within(self, bonds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the atoms of some bonds, and those bonds as pairs of indices into these."""
        atoms = np.unique(self.pairs[bonds])
        return atoms, np.searchsorted(atoms, self.pairs[bonds])


def _round(ring: Ring) -> Iterable[tuple[int, int]]:
    return zip(ring, [*ring[1:], ring[0]], strict=True)
