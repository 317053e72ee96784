"""`ringdb.decompose`: the rings, classes and polyhedra of one graph, in the caller's own nodes."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, count, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from ringdb.api.display import Displayed
from ringdb.api.given_rings import GivenRings, Ring, as_ring, ragged, shared_paths
from ringdb.api.graph_input import GraphInput, graph_input, seed_of, whole_number
from ringdb.api.ring_classes import Family, PiClass, Polyhedron, SliClass
from ringdb.engine.classes.families import count_rings
from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.classes.sampling import n_steps
from ringdb.engine.classes.single_paths import Basis
from ringdb.engine.classes.skeletons import skeleton_nodes
from ringdb.engine.compiled import Budget
from ringdb.engine.cycles import Cycles
from ringdb.engine.paths.rings import PathRings
from ringdb.engine.ragged import Ragged, grouped, owners_of, ranges
from ringdb.errors import UsageError
from ringdb.options import Limits

if TYPE_CHECKING:
    import networkx as nx

    from ringdb.api.cage import Cage, CageSearch
    from ringdb.shapes.spelling import Shapes

__all__ = ["Decomposition", "Family", "PiClass", "Polyhedron", "Ring", "SliClass", "decompose"]


def decompose(
    x: Any,
    *,
    cutoff: float | str | Mapping[Any, float] | None = None,
    max_ring: int | None = None,
    max_faces: int = 12,
    wrapping_rings: bool = False,
    max_work: float = Limits.max_work,
    cages: int = 12,
    bridge: str | Iterable[str] | None = None,
) -> "Decomposition":
    """Decompose a NetworkX graph, an RDKit Mol, a SMILES, ASE Atoms or an (m, 2) array of edges.

    Molecules and atoms lose their hydrogen, and their nodes are atom indices. Atoms are bonded by `cutoff`
    in Å, which may be by pair, as in `{"Si-O": 2.0}`, or else by covalent radii. Atoms of the elements of
    `bridge` become bonds. A periodic cell is taken as it is. If it is too small, a `RingdbWarning` says how
    often to repeat it, which `load` would do by itself. The other options are those of `load`.

    The cost is near linear in the bonds while the rings are short, however many rings there are.

    >>> d = ringdb.decompose("C1CN2CCN1CC2")
    >>> d.cycle_rank, d.n_relevant, d.n_bases
    (2, 3, 3)
    >>> [polyhedron.name for polyhedron in d.polyhedra]
    ['barrelene']
    """
    if not max_work > 0:
        raise UsageError(f"max_work must be positive, and is {max_work!r}")
    decomposition = Decomposition(
        x,
        graph_input(x, cutoff, bridge),
        whole_number("cages", cages, 0),
        max_ring=None if max_ring is None else whole_number("max_ring", max_ring, 3),
        max_faces=whole_number("max_faces", max_faces, 0),
        wrapping_rings=wrapping_rings,
        max_work=max_work,
    )
    if decomposition._graph.shifts is None:
        _ = decomposition._cycles
    return decomposition


class Decomposition(Displayed):
    """What `decompose` returns. The classes are found at once; bases, polyhedra and shapes on first use.

    In a periodic cell the classes wait for their first use too, since `king_counts` and its like need none.
    """

    def __init__(self, given: Any, graph: GraphInput, largest_face: int, **settings: Any) -> None:
        self._given, self._graph, self._nodes, self._settings = given, graph, graph.nodes, settings
        self._largest_face = largest_face

    @cached_property
    def _cycles(self) -> Cycles:
        graph = self._graph
        cycles = Cycles(np.array([0, len(graph.nodes)]), graph.edges, graph.shifts, **self._settings)
        if graph.shifts is not None:
            from ringdb.supercell.warning import warn_if_too_small

            warn_if_too_small(graph.network, cycles, self._largest_face)
        return cycles

    def __repr__(self) -> str:
        classes = self._cycles.classes
        return (
            f"<Decomposition: cycle rank {self.cycle_rank}, "
            f"{classes.pi_offsets[-1]} sli classes in {len(classes.sizes)} pi classes>"
        )

    @property
    def cycle_rank(self) -> int:
        """The number of independent rings: bonds - atoms + components."""
        return int(self._cycles.systems.cycle_ranks.sum())

    @property
    def skipped_rank(self) -> int:
        """The rings of a basis that were not searched for, because they wrap or exceed `max_ring`."""
        return self.cycle_rank - int(np.count_nonzero(~self._cycles.classes.left_out))

    @cached_property
    def n_relevant(self) -> int:
        """The number of relevant rings, which is counted without listing them."""
        return sum(self._cycles.ring_counts.all_exact())

    @cached_property
    def n_bases(self) -> int | None:
        """The number of minimum cycle bases, or None when a pi class is too large to count."""
        counts = [pi.n_bases for pi in self.pi_classes]
        return None if None in counts else math.prod(filter(None, counts))

    @cached_property
    def pi_classes(self) -> list["PiClass"]:
        """The pi classes, by ring system and then by size."""
        classes = self._cycles.classes
        ranks = classes.n_sli - classes.n_independent
        columns = classes.sizes.tolist(), ranks.tolist(), classes.n_independent.tolist()
        return list(map(PiClass, *columns, repeat(self), count()))

    @cached_property
    def sli_classes(self) -> list["SliClass"]:
        """The sli classes, in the order of their pi classes."""
        classes = self._cycles.classes
        sizes, n_rings = classes.sizes.repeat(classes.n_sli).tolist(), self._cycles.ring_counts.all_exact()
        return list(map(SliClass, sizes, n_rings, repeat(self), count()))

    @cached_property
    def families(self) -> list[Family]:
        """The V'-families of the relevant rings, in the order of their sli classes. Each ring is in one.

        Unlike the classes, they depend on the order of the atoms.

        >>> [(family.size, family.n_rings) for family in ringdb.decompose("C1CC2CC12").families]
        [(3, 1), (4, 1)]
        """
        counts = count_rings(self._cycles.systems, self._single_families).all_exact()
        slis = [self.sli_classes[sli] for sli in owners_of(self._cycles.classes.family_offsets).tolist()]
        return list(map(Family, [sli.size for sli in slis], counts, slis, count()))

    @cached_property
    def polyhedra(self) -> list["Polyhedron"]:
        """The polyhedra, in the order of their pi classes. See `PiClass.searched_faces`."""
        faces = [[self.sli_classes[sli] for sli in row] for row in self._cycles.polyhedra.faces.tolist()]
        return [Polyhedron(own[0].size, own, self, number) for number, own in enumerate(faces)]

    @property
    def cages(self) -> list["Cage"]:
        """The closed cages, by rising number of faces. Warns if the search stopped early.

        >>> [(cage.symbol, cage.name) for cage in ringdb.decompose("C12C3C1C1C2C31").cages]
        [('3^2.4^3', 'prismane')]
        """
        return self._cage_search.cages

    @property
    def searched_cage_faces(self) -> int | None:
        """None when `cages` has them all, else the number of faces up to which it does."""
        return self._cage_search.searched_faces

    def relevant_cycles(self) -> Iterator[Ring]:
        """Yield every relevant ring as a tuple of nodes in ring order. There can be exponentially many.

        >>> sorted(map(len, ringdb.decompose("C1CC2CCC1C2").relevant_cycles()))
        [5, 5]
        """
        for sli in self.sli_classes:
            yield from sli.rings()

    def random_basis(self, seed: int | None = None) -> list[Ring]:
        """A minimum cycle basis, uniform over all of them unless `PiClass.uniform` says otherwise.

        The same seed gives the same basis, and no seed a new one each time.

        >>> [len(ring) for ring in ringdb.decompose("C1C2CC3CC1CC(C2)C3").random_basis(seed=1)]
        [6, 6, 6]
        """
        return self._rings(self._sample(seed).rings)

    def class_of(self, cycle: Iterable[Hashable]) -> SliClass | None:
        """The sli class of a cycle, given as its nodes in ring order, or None if it is not relevant.

        A ring through the periodic box that was not searched for has none either.

        >>> d = ringdb.decompose("C1CC2CCC1C2")
        >>> d.class_of([0, 1, 2, 6, 5]), d.class_of([0, 1, 2, 3, 4, 5])
        (SliClass(size=5, n_rings=1), None)
        """
        bonds = self._given_rings.bonds(as_ring(cycle))
        longest = self._settings["max_ring"] or math.inf
        if len(bonds) > longest and self.skipped_rank:
            raise UsageError(
                f"the cycle has {len(bonds)} bonds, and the search stopped at max_ring={longest}. Raise that"
            )
        # A family's bonds lie in layers, so a cycle of its size through its root on them is one of its rings.
        for number in self._families_by_root.take(np.array(bonds)).values.tolist():
            family, arcs = self.families[number], self._cycles.classes.families.row(number)
            if family.size == len(bonds) and set(bonds) <= set(
                self._cycles.systems.bonds[arcs >> 1].tolist()
            ):
                return family.sli_class
        return None

    def expand(self, cycle: Iterable[Hashable], basis: Iterable[Iterable[Hashable]]) -> list[int]:
        """The positions in `basis` of the rings whose sum is `cycle`: the paper's change of basis.

        Each is a sequence of nodes in ring order. Any cycle basis will do, minimum or not. A call costs
        about as much as reading the basis. Raises `UsageError` for what is no cycle, or no basis.

        >>> norbornane = ringdb.decompose("C1CC2CCC1C2")
        >>> norbornane.expand([0, 1, 2, 3, 4, 5], [(0, 1, 2, 6, 5), (2, 3, 4, 5, 6)])
        [0, 1]
        """
        return self._given_rings.expand(cycle, basis)

    def with_single_paths(self, basis: Iterable[Iterable[Hashable]]) -> list[Ring]:
        """A minimum basis, changed so that any two rings share at most one path. Sizes keep their places.

        >>> d = ringdb.decompose("C1CC2CCC1C2")
        >>> d.with_single_paths([(0, 1, 2, 6, 5), (2, 3, 4, 5, 6)])
        [(0, 1, 2, 6, 5), (2, 3, 4, 5, 6)]
        """
        rings = self._given_rings.basis(basis)[0]
        slis = [sli._number for sli in map(self.class_of, rings) if sli]
        sizes = [pi.size for pi in self.pi_classes for _ in range(pi.rank)]
        if len(slis) < len(rings) or sorted(map(len, rings)) != sorted(sizes):
            raise UsageError(
                f"this basis has {sum(map(len, rings))} bonds in its rings, and is not one of the minimum "
                f"ones that random_basis() gives, which have {sum(sizes)}"
            )
        order, positions = np.argsort(slis), self._given_rings.positions
        atoms = ragged([[positions[node] for node in rings[k]] for k in order])
        changed, _ = self._cycles.dual_graph(Basis(np.array(slis, np.int64)[order], atoms))
        return self._rings(changed.rings.take(np.argsort(order)))

    def dual_graph(
        self, seed: int | None = None, *, basis: Iterable[Iterable[Hashable]] | None = None
    ) -> "nx.Graph":
        """A graph with a node for each ring of a basis, and an edge between each two that meet.

        The basis is `with_single_paths(random_basis(seed))`. A node has the ring's `atoms` and `size`. An
        edge has the shared path's `atoms`, and its `length` in bonds.

        A given `basis`, minimum or not, stays as it is, and node k is `basis[k]`. Two of its rings may share
        several paths, so an edge also lists the `paths`, and `atoms` and `length` are of them all.

        >>> [length for _, _, length in ringdb.decompose("c1ccc2ccccc2c1").dual_graph(0).edges(data="length")]
        [1]
        >>> ringdb.decompose("C1CC2CCC1C2").dual_graph(basis=[(0, 1, 2, 6, 5), (2, 3, 4, 5, 6)]).edges[0, 1]
        {'atoms': (2, 6, 5), 'length': 2, 'paths': [(2, 6, 5)]}
        """
        import networkx as nx

        if isinstance(seed, Iterable) or (seed is not None and basis is not None):
            raise UsageError("give dual_graph a seed, or else a basis by name: dual_graph(basis=rings)")
        if basis is None:
            changed, (ring_a, ring_b, shared) = self._cycles.dual_graph(self._sample(seed))
            rings = self._rings(changed.rings)
        else:
            rings = self._given_rings.basis(basis)[0]
        graph = nx.Graph()
        for number, ring in enumerate(rings):
            graph.add_node(number, atoms=ring, size=len(ring))
        if basis is None:
            for a, b, path in zip(ring_a.tolist(), ring_b.tolist(), self._rings(shared), strict=True):
                graph.add_edge(a, b, atoms=path, length=len(path) - 1)
        else:
            for a, b, paths in shared_paths(rings):
                atoms = tuple(chain(*paths))
                graph.add_edge(a, b, atoms=atoms, length=len(atoms) - len(paths), paths=paths)
        return graph

    def primitive_counts(self, max_size: int) -> dict[int, int]:
        """The number of closed primitive (shortest-path) rings of each size up to `max_size`.

        >>> ringdb.decompose("C12C3C4C1C1C2C3C41").primitive_counts(8)
        {4: 6, 6: 4}
        """
        return self._path_counts("primitive", max_size)

    def king_counts(self, max_size: int) -> dict[int, int]:
        """The number of King's rings of each size up to `max_size`.

        For each atom and each two of its neighbours, they are the shortest paths between those two that avoid
        the atom. All ties count, and each ring once. In a periodic cell they close in the infinite network.

        >>> ringdb.decompose("C1CC2CCC1C2").king_counts(8)
        {5: 2, 6: 1}
        """
        return self._path_counts("king", max_size)

    def guttman_counts(self, max_size: int) -> dict[int, int]:
        """The number of Guttman's rings of each size up to `max_size`.

        For each bond, they are the shortest paths between its ends that do not use it. All ties count, and
        each ring once. In a periodic cell they close in the infinite network.

        >>> ringdb.decompose("C1CC2CCC1C2").guttman_counts(8)
        {5: 2}
        """
        return self._path_counts("guttman", max_size)

    def _path_counts(self, kind: str, max_size: int) -> dict[int, int]:
        graph, largest = self._graph, whole_number("max_size", max_size, 3)
        search = PathRings(
            np.array([0, len(graph.nodes)]), graph.edges, graph.shifts, self._settings["max_work"]
        )
        counts = search.count(kind, largest)[0]
        return {size: int(counts[size]) for size in np.flatnonzero(counts).tolist()}

    def _new_budget(self) -> Budget:
        return Budget(self._settings["max_work"], len(self._nodes))

    def _sample(self, seed: int | None) -> Basis:
        return self._cycles.sample(seed_of(seed), np.zeros(1, np.int64))

    def _ring(self, atoms: list[int]) -> Ring:
        return tuple([self._nodes[atom] for atom in atoms])

    def _rings(self, atoms: Ragged) -> list[Ring]:
        return list(map(self._ring, atoms.tolist()))

    @cached_property
    def _cage_search(self) -> "CageSearch":
        from ringdb.api.cage import CageSearch

        return CageSearch(self._cycles, self._nodes, self._largest_face)

    @cached_property
    def _given_rings(self) -> GivenRings:
        ranks = range(self.cycle_rank - self.skipped_rank, self.cycle_rank + 1)
        return GivenRings(self._graph, ranks, self._settings["max_work"])

    @cached_property
    def _single_families(self) -> Classes:
        """The classes as if each family were one, for counting and listing the rings of each."""
        classes = self._cycles.classes
        return classes._replace(family_offsets=np.arange(classes.families.n + 1))

    @cached_property
    def _families_by_root(self) -> Ragged:
        offsets, arcs = self._cycles.classes.families
        return grouped(self._cycles.systems.bonds[arcs[offsets[1:] - 1] >> 1], len(self._graph.edges))

    def _shapes(self, slis: Ragged) -> "Shapes":
        from ringdb.shapes.spelling import shapes_of

        return shapes_of(self._cycles.systems, self._cycles.skeletons(slis))

    @cached_property
    def _pi_shapes(self) -> "Shapes":
        return self._shapes(ranges(self._cycles.classes.pi_offsets))

    @cached_property
    def _polyhedron_shapes(self) -> "Shapes":
        return self._shapes(self._cycles.polyhedra.faces)

    @cached_property
    def _polyhedron_atoms(self) -> list[Ring]:
        systems, edges = self._cycles.systems, self._cycles.skeletons(self._cycles.polyhedra.faces)
        return self._rings(skeleton_nodes(systems, edges).mapped(systems.atoms).distinct())

    @cached_property
    def _polyhedron_pis(self) -> np.ndarray:
        faces = self._cycles.polyhedra.faces
        return self._cycles.classes.pi_of_sli[faces.firsts]

    @cached_property
    def _steps(self) -> np.ndarray:
        return n_steps(self._cycles.classes, self._cycles.ring_counts.logs)
