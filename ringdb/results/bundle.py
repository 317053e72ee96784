"""Lay networks side by side as one graph, with what the rows of several results have in common."""

from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from ringdb.bonding.bondlist import BondList
from ringdb.engine.classes.dual import DualEdges
from ringdb.engine.classes.single_paths import Basis
from ringdb.engine.cycles import Cycles
from ringdb.engine.paths.rings import PathRings
from ringdb.engine.ragged import Ragged, lengths_of, offsets_of, owners_of, ranks_of
from ringdb.engine.sharing import shared
from ringdb.options import LoadOptions
from ringdb.results import arrays
from ringdb.shapes.named import Shape
from ringdb.shapes.spelling import Shapes, shapes_of
from ringdb.structures import Network
from ringdb.supercell.judging import Verdict


class Bundle:
    """A batch of simple networks, whose `structure` numbers are `positions`, and their cycles.

    Atoms and bonds are numbered on through the networks. `*_owners` give each item's network, and `*_ids`
    its number there.
    """

    def __init__(
        self,
        networks: Sequence[Network],
        positions: Sequence[int],
        options: LoadOptions,
        results: Collection[str],
    ) -> None:
        self.results = results
        """The names of those that are made of it."""
        self.networks, self.positions, self.options = networks, np.array(positions, np.int64), options
        self._having: dict[str, np.ndarray] = {}
        self.atom_offsets = offsets_of(np.array([len(network.elements) for network in networks]))
        self.bond_offsets = offsets_of(np.array([len(network.bonds) for network in networks]))
        self.bonds = np.concatenate([network.bonds for network in networks], dtype=np.int32)
        self.bonds += self.atom_offsets[owners_of(self.bond_offsets), None].astype(np.int32)
        self.shifts = self.stacked("shifts", self.bond_offsets, np.int32)
        self.cycles = Cycles(
            self.atom_offsets,
            self.bonds,
            self.shifts,
            max_ring=options.max_ring,
            max_faces=options.max_faces,
            wrapping_rings=options.wrapping_rings,
            max_work=options.max_work,
        )
        self.systems, self.classes = self.cycles.systems, self.cycles.classes
        self.pi_of_sli = self.classes.pi_of_sli
        self.system_owners = self.cycles.system_structures
        self.pi_owners = self.system_owners[self.classes.systems]
        self.sli_owners = self.pi_owners[self.pi_of_sli]
        self.system_ids, self.pi_ids = ranks_of(self.system_owners), ranks_of(self.pi_owners)
        self.sli_ids, self.sli_sizes = ranks_of(self.sli_owners), self.classes.sizes[self.pi_of_sli]
        self.ranks = self.classes.n_sli - self.classes.n_independent
        self.met: dict[str, Shape] = {}
        """The shapes of the tables made so far."""
        self.verdicts: Sequence[Verdict | None] = [None] * len(networks)
        """What is known of each network's periodic box."""

    def table(self, owners: np.ndarray, **columns: Any) -> pa.Table:
        """Rows that belong to these networks. The writer adds `dataset`."""
        return pa.table({"structure": self.positions[owners], **columns})

    def atom_lists(self, atoms: Ragged) -> pa.Array:
        """A column of lists of atoms, in the numbers by which the tables know them."""
        return arrays.lists(atoms.offsets, self.ids[atoms.values])

    def originals(self, atoms: np.ndarray) -> np.ndarray:
        """For each of some atoms, the one in its network's first cell that it is, or is a copy of."""
        owners = self.atom_structures[atoms]
        firsts = self.atom_offsets[owners]
        return firsts + (atoms - firsts) % (lengths_of(self.atom_offsets) // self.cells)[owners]

    def original_lists(self, owners: np.ndarray, atoms: Ragged) -> pa.Array:
        """The column `originals` that goes with `atom_lists`."""
        repeated = self.cells[owners] > 1
        copies = atoms.take(np.flatnonzero(repeated))
        ids = self.ids[self.originals(copies.values)]
        return arrays.lists(arrays.spread(copies, repeated), ids, ~repeated)

    def shapes(self, edges: Ragged, rings: np.ndarray | None = None) -> Shapes:
        """The shapes of skeletons, as `shapes_of` gives them. They go into the table `shapes`."""
        shapes = shapes_of(self.systems, edges, rings)
        self.met.update({shape.smiles: shape for shape in shapes.distinct})
        return shapes

    @property
    @shared
    def sampled(self) -> Basis:
        return self.cycles.sample(self.options.seed, self.positions)

    @property
    @shared
    def dual_graph(self) -> tuple[Basis, DualEdges]:
        return self.cycles.dual_graph(self.sampled)

    @property
    @shared
    def path_rings(self) -> PathRings:
        return PathRings(self.atom_offsets, self.bonds, self.shifts, self.options.max_work)

    @shared
    def path_counts(self, kind: str, largest: int) -> np.ndarray:
        """For each network, its rings of a kind of `PathRings` by size."""
        return self.path_rings.count(kind, largest)

    def edge_vectors(self, owners: np.ndarray) -> np.ndarray:
        """The way along the even arc of each edge of `systems`, in Å. Zero but in the networks `owners`."""
        vectors, systems = np.zeros((len(self.bonds), 3)), self.systems
        for i in np.unique(owners[self.having("positions")[owners]]).tolist():
            network = self.networks[i]
            vectors[self.bond_offsets[i] : self.bond_offsets[i + 1]] = BondList.of(network).vectors(network)
        forward = systems.atoms[systems.graph.tails[::2]] == self.bonds[systems.bonds, 0]
        return vectors[systems.bonds] * np.where(forward, 1.0, -1.0)[:, None]

    def having(self, field: str) -> np.ndarray:
        """For each network, whether one of its optional fields is there."""
        if field not in self._having:
            self._having[field] = np.array(
                [each is not None for each in map(attrgetter(field), self.networks)]
            )
        return self._having[field]

    def stacked(self, field: str, offsets: np.ndarray, dtype: type) -> np.ndarray | None:
        """An optional (n, 3) field of all the networks, zero for those without it. None if all are."""
        present = np.flatnonzero(self.having(field)).tolist()
        if not present:
            return None
        rows = np.zeros((offsets[-1], 3), dtype)
        for i in present:
            rows[offsets[i] : offsets[i + 1]] = getattr(self.networks[i], field)
        return rows

    @property
    @shared
    def atom_structures(self) -> np.ndarray:
        return owners_of(self.atom_offsets)

    @property
    @shared
    def ids(self) -> np.ndarray:
        """For each atom, the number by which the tables know it."""
        ids = np.arange(self.atom_offsets[-1]) - self.atom_offsets[self.atom_structures]
        for i in np.flatnonzero(self.having("ids")).tolist():
            ids[self.atom_offsets[i] : self.atom_offsets[i + 1]] = self.networks[i].ids
        return ids

    @property
    @shared
    def elements(self) -> np.ndarray:
        return np.concatenate([network.elements for network in self.networks])

    @property
    @shared
    def cells(self) -> np.ndarray:
        return np.array([network.cells for network in self.networks])
