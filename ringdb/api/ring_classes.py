"""The parts of a `Decomposition`: families, sli classes, pi classes and polyhedra."""

import math
import random
from bisect import bisect
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from ringdb.api.given_rings import Ring
from ringdb.api.graph_input import seed_of
from ringdb.engine.classes.dependencies import dependencies
from ringdb.engine.classes.families import each_ring, sample_rings
from ringdb.engine.classes.polyhedra import COMPLETE
from ringdb.engine.classes.sampling import is_uniform
from ringdb.engine.ragged import Ragged

if TYPE_CHECKING:
    from ringdb.api.decomposition import Decomposition


class _RingClass:
    """What follows from a set of sli classes."""

    __slots__ = ()
    _whole: "Decomposition"

    @property
    def _slis(self) -> list["SliClass"]:
        raise NotImplementedError

    @property
    def _numbers(self) -> np.ndarray:
        return np.array([sli._number for sli in self._slis], np.int32)

    def _skeleton(self) -> np.ndarray:
        cycles, slis = self._whole._cycles, self._numbers
        edges = cycles.skeletons(Ragged(np.array([0, len(slis)]), slis)).values
        return np.sort(self._whole._graph.edges[cycles.systems.bonds[edges]], axis=1)

    @property
    def atoms(self) -> tuple[Hashable, ...]:
        """The nodes on any of its rings, in the input's order.

        >>> ringdb.decompose("CC1CC1").sli_classes[0].atoms
        (1, 2, 3)
        """
        return self._whole._ring(np.unique(self._skeleton()).tolist())

    @property
    def bonds(self) -> list[tuple[Hashable, ...]]:
        """The bonds on any of its rings, as pairs of nodes: its skeleton.

        >>> ringdb.decompose("CC1CC1").sli_classes[0].bonds
        [(1, 2), (1, 3), (2, 3)]
        """
        return list(map(self._whole._ring, sorted(self._skeleton().tolist())))

    def random_ring(self, seed: int | None = None) -> Ring:
        """One of its rings, each with the same chance, however many there are.

        The same seed gives the same ring, and no seed a new one each time.

        >>> sorted(ringdb.decompose("CC1CC1").sli_classes[0].random_ring(seed=1))
        [1, 2, 3]
        """
        cycles, slis, chance = self._whole._cycles, self._slis, random.Random(seed_of(seed) % 2**64)
        totals = list(accumulate(sli.n_rings for sli in slis))
        chosen = slis[bisect(totals, chance.randrange(totals[-1]))]
        arcs = sample_rings(
            cycles.systems, cycles.classes, chosen._numbers, np.array([chance.getrandbits(63)])
        )
        return self._whole._rings(cycles.atoms_of(arcs))[0]


@dataclass(eq=False, slots=True)
class Family:
    """A V'-family of relevant rings: a root bond, and shortest paths from its two ends to an apex."""

    size: int
    """The number of bonds in each ring."""
    n_rings: int
    """The number of rings, exactly."""
    sli_class: "SliClass" = field(repr=False)
    """The sli class that has them all."""
    _number: int = field(repr=False)

    @property
    def root(self) -> tuple[Hashable, ...]:
        """The two nodes of the bond that all its rings have."""
        ring = next(self.rings())
        return ring[0], ring[-1]

    @property
    def apex(self) -> tuple[Hashable, ...]:
        """What lies opposite the root in all its rings: one node if the size is odd, else a bond's two."""
        return next(self.rings())[(self.size - 1) // 2 : self.size // 2 + 1]

    def rings(self) -> Iterator[Ring]:
        """Yield the rings, each a tuple of nodes from one end of the root round to the other.

        >>> [sorted(ring) for ring in ringdb.decompose("CC1CC1").families[0].rings()]
        [[1, 2, 3]]
        """
        whole = self.sli_class._whole
        return map(whole._ring, each_ring(whole._cycles.systems, whole._single_families, self._number))


@dataclass(eq=False, slots=True)
class SliClass(_RingClass):
    """Relevant rings of one size that differ only by shorter rings."""

    size: int
    """The number of bonds in each ring."""
    n_rings: int
    """The number of rings, exactly."""
    _whole: "Decomposition" = field(repr=False)
    _number: int = field(repr=False)

    @property
    def p_basis(self) -> float | None:
        """The chance that a uniform basis has one of the rings. None in a pi class too large to count."""
        chance = float(self._whole._cycles.base_counts.p_basis[self._number])
        return None if math.isnan(chance) else chance

    @property
    def essential(self) -> bool | None:
        """Whether this is one ring that every basis has. None where `p_basis` is."""
        return None if self.p_basis is None else bool(self._whole._cycles.essential[self._number])

    @property
    def wraps(self) -> bool:
        """Whether any of the rings runs through the periodic box."""
        return bool(self._whole._cycles.wraps[self._number])

    @property
    def pi_class(self) -> "PiClass":
        """The pi class that it is in."""
        offsets = self._whole._cycles.classes.pi_offsets
        return self._whole.pi_classes[int(np.searchsorted(offsets, self._number, side="right")) - 1]

    @property
    def families(self) -> list["Family"]:
        """The V'-families among which its rings are shared out."""
        first, end = self._whole._cycles.classes.family_offsets[self._number : self._number + 2]
        return self._whole.families[first:end]

    def rings(self) -> Iterator[Ring]:
        """Yield the rings, each a tuple of nodes in ring order."""
        cycles = self._whole._cycles
        return map(self._whole._ring, each_ring(cycles.systems, cycles.classes, self._number))

    @property
    def _slis(self) -> list["SliClass"]:
        return [self]


@dataclass(eq=False, slots=True)
class PiClass(_RingClass):
    """Sli classes of one size that can replace one another in a basis."""

    size: int
    """The number of bonds in each ring."""
    rank: int
    """The number of its rings in every basis."""
    n_independent: int
    """The number of independent polyhedra: the sli classes less the rank."""
    _whole: "Decomposition" = field(repr=False)
    _number: int = field(repr=False)

    @property
    def sli_classes(self) -> list[SliClass]:
        """Its sli classes."""
        first, end = self._whole._cycles.classes.pi_offsets[self._number : self._number + 2]
        return self._whole.sli_classes[first:end]

    @property
    def _slis(self) -> list[SliClass]:
        return self.sli_classes

    @property
    def n_rings(self) -> int:
        """The number of its rings, exactly."""
        return sum(sli.n_rings for sli in self.sli_classes)

    def rings(self) -> Iterator[Ring]:
        """Yield the rings of its sli classes, each a tuple of nodes in ring order.

        >>> [len(ring) for ring in ringdb.decompose("C1CC2CCC1CC2").pi_classes[0].rings()]
        [6, 6, 6]
        """
        for sli in self.sli_classes:
            yield from sli.rings()

    def dependencies(self) -> np.ndarray:
        """A matrix of 0 and 1, with `n_independent` rows and a column for each of `sli_classes`.

        The classes of a row sum to shorter rings, and every such set is a sum of rows. This is the left null
        space of the class's block in the paper's matrix R. Which rows span it depends on the atoms' order.

        >>> ringdb.decompose("C1CC2CCC1CC2").pi_classes[0].dependencies().tolist()
        [[1, 1, 1]]
        """
        vectors, budget = self._whole._cycles.classes.vectors.take(self._numbers), self._whole._new_budget()
        budget.spend(n_bytes=self.n_independent * vectors.n)
        rows = dependencies(vectors, budget)
        matrix = np.zeros((rows.n, vectors.n), np.int8)
        matrix[rows.owners, rows.values] = 1
        return matrix

    @property
    def polyhedra(self) -> list["Polyhedron"]:
        """Its polyhedra, by rising number of faces."""
        first, end = np.searchsorted(
            self._whole._polyhedron_pis, np.array([self._number, self._number + 1], np.int32)
        )
        return self._whole.polyhedra[first:end]

    @property
    def searched_faces(self) -> int | None:
        """None when `polyhedra` has them all, else the number of faces up to which it does."""
        level = int(self._whole._cycles.polyhedra.searched_faces[self._number])
        return None if level == COMPLETE else level

    @property
    def n_bases(self) -> int | None:
        """The number of ways to choose its rings of a basis. None when too large to count."""
        return self._whole._cycles.base_counts.exact(self._number)

    @property
    def uniform(self) -> bool:
        """Whether it is small enough for `random_basis` to be uniform in it."""
        return bool(is_uniform(self.n_independent))

    @property
    def n_steps(self) -> int:
        """The steps of the Markov chain that `random_basis` takes in it."""
        return int(self._whole._steps[self._number])

    @property
    def shape(self) -> str | None:
        """Its skeleton as all-carbon SMILES. None above 200 atoms, or when the skeleton wraps."""
        return self._whole._pi_shapes.smiles(self._number)

    @property
    def name(self) -> str | None:
        """The name of that shape, if it has one."""
        return self._whole._pi_shapes.name(self._number)


@dataclass(eq=False, slots=True)
class Polyhedron:
    """Sli classes whose sum is a sum of shorter rings, and no sum of such sets with fewer faces."""

    size: int
    """The number of bonds in each face."""
    faces: list[SliClass]
    """Its sli classes."""
    _whole: "Decomposition" = field(repr=False)
    _number: int = field(repr=False)

    @property
    def n_faces(self) -> int:
        """The number of its sli classes."""
        return len(self.faces)

    @property
    def atoms(self) -> tuple[Hashable, ...]:
        """The nodes of its skeleton."""
        return self._whole._polyhedron_atoms[self._number]

    @property
    def shape(self) -> str | None:
        """Its skeleton as all-carbon SMILES. None above 200 atoms."""
        return self._whole._polyhedron_shapes.smiles(self._number)

    @property
    def name(self) -> str | None:
        """The name of that shape, if it has one."""
        return self._whole._polyhedron_shapes.name(self._number)
