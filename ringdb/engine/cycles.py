"""The decomposition of one graph, or of a batch of structures laid side by side in one."""

from functools import partial

import numpy as np

from ringdb.engine.allowance import Allowance
from ringdb.engine.classes import families, sampling, skeletons
from ringdb.engine.classes.counting import BaseCounts, count_bases
from ringdb.engine.classes.dual import DualEdges, dual_edges
from ringdb.engine.classes.pi_classes import group_classes
from ringdb.engine.classes.polyhedra import Polyhedra, find_polyhedra
from ringdb.engine.classes.relevant import find_relevant
from ringdb.engine.classes.single_paths import Basis, with_single_paths
from ringdb.engine.classes.surfaces import Surfaces
from ringdb.engine.compiled import derive_keys
from ringdb.engine.graph import check_simple, packed
from ringdb.engine.ragged import Ragged, lengths_of, ranks_of
from ringdb.engine.sharing import shared
from ringdb.engine.systems import ring_systems

_NO_LIMIT = 2**30


class Cycles:
    """Ring systems, sli and pi classes and their ring counts at once; all else on first use.

    Structure i has the atoms from `atom_offsets[i]` up to `atom_offsets[i + 1]`. Every array comes in the
    order of the structures, and a structure's results do not depend on the others in the batch.
    """

    def __init__(
        self,
        atom_offsets: np.ndarray,
        bonds: np.ndarray,
        shifts: np.ndarray | None = None,
        *,
        max_ring: int | None = None,
        max_faces: int = 12,
        wrapping_rings: bool = False,
        max_work: float = 10.0,
    ) -> None:
        self.n_structures, self.n_atoms = len(atom_offsets) - 1, int(atom_offsets[-1])
        self.atom_offsets, self.wrapping_rings, self.max_work = atom_offsets, wrapping_rings, max_work
        self.max_ring, self.max_faces = min(max_ring or _NO_LIMIT, _NO_LIMIT), max_faces
        check_simple(bonds, self.n_atoms)
        # The smallest structure sets the budget, so a batch that passes would pass in any other grouping.
        self._budget_terms = max_work, int(lengths_of(atom_offsets).min())
        self.systems = systems = ring_systems(
            self.n_atoms, bonds, np.zeros(len(bonds), np.int64) if shifts is None else packed(shifts)
        )
        self.system_structures = (
            np.searchsorted(atom_offsets, systems.atoms[systems.node_offsets[:-1]], side="right") - 1
        )
        budget = self._new_budget()
        rings = find_relevant(systems, self.max_ring, wrapping_rings, budget)
        self.classes = group_classes(rings, systems.n, budget)
        self.ring_counts = families.count_rings(systems, self.classes)

    def _new_budget(self) -> Allowance:
        return Allowance(*self._budget_terms)

    def atoms_of(self, rings: Ragged) -> Ragged:
        """Rings of arcs as rings of atoms."""
        return rings.mapped(self.systems.graph.tails).mapped(self.systems.atoms)

    @property
    @shared
    def wraps(self) -> np.ndarray:
        """For each sli class, whether any of its rings runs through the box."""
        offsets, arcs = self.classes.families
        by_family = skeletons.wrapping(self.systems, Ragged(offsets, arcs >> 1))
        return np.logical_or.reduceat(by_family, self.classes.family_offsets[:-1])

    @property
    @shared
    def _lightest(self) -> tuple[Ragged, np.ndarray]:
        return families.lightest_rings(self.systems, self.classes)

    @property
    @shared
    def members(self) -> Ragged:
        """The atoms of one ring of each sli class."""
        return self.atoms_of(self._lightest[0])

    @property
    @shared
    def base_counts(self) -> BaseCounts:
        return count_bases(self.classes, self.ring_counts)

    @property
    @shared
    def essential(self) -> np.ndarray:
        """For each sli class, whether it is one ring that every basis has."""
        return (self.ring_counts.values == 1) & (self.classes.n_independent == 0)[self.classes.pi_of_sli]

    def skeletons(self, slis: Ragged) -> Ragged:
        """The edges of the skeleton of each list of sli classes."""
        return skeletons.skeleton_edges(self.systems, self.classes, slis)

    @property
    @shared
    def surfaces(self) -> Surfaces:
        """What a periodic box adds to the relations among the rings."""
        counts, new_budget = self.ring_counts.values, partial(Allowance, *self._budget_terms)
        return Surfaces(self.systems, self.classes, self.wraps, counts, self.max_ring, new_budget)

    @property
    @shared
    def _sifted(self) -> tuple[Polyhedra, np.ndarray]:
        residues, dimensions = self.surfaces.residues()
        found = find_polyhedra(self.classes, residues, dimensions, self.max_faces, self._new_budget())
        return self.surfaces.sift(found, self.max_faces)

    @property
    def polyhedra(self) -> Polyhedra:
        """The polyhedra that close in space."""
        return self._sifted[0]

    @property
    def folded(self) -> np.ndarray:
        """For each system, whether its box is so small that a polyhedron meets its own image, and is lost."""
        return self._sifted[1]

    def sample(self, seed: int, positions: np.ndarray) -> Basis:
        """A uniformly random minimum basis. Structure i draws from the seed and `positions[i]` alone."""
        classes, structures = self.classes, self.system_structures[self.classes.systems]
        seeds = np.full(len(positions), seed % 2**64, np.uint64)
        pi_keys = derive_keys(derive_keys(seeds, positions)[structures], ranks_of(structures))
        slis = sampling.sample_classes(classes, self.ring_counts.logs, pi_keys)
        pis = classes.pi_of_sli[slis]
        keys = derive_keys(pi_keys[pis], slis - classes.pi_offsets[pis])
        return Basis(slis, self.atoms_of(families.sample_rings(self.systems, classes, slis, keys)))

    def dual_graph(self, sampled: Basis) -> tuple[Basis, DualEdges]:
        """The basis changed so that any two rings share at most one path, and those paths."""
        budget, weights = self._new_budget(), self._lightest[1]
        basis = with_single_paths(self.classes, sampled, self.members, weights, self.n_atoms, budget)
        return basis, dual_edges(basis.rings, self.n_atoms, budget)
