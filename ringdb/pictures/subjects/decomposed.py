"""Sketch what `decompose` found."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ringdb.elements import SYMBOLS
from ringdb.pictures.subjects.graph import Molecule, RingGraph
from ringdb.pictures.subjects.scene import MAX_RELEVANT, cage_label
from ringdb.pictures.subjects.sketch import Sketch, Solid, overview
from ringdb.pictures.text import caption
from ringdb.text import counted


def decomposition_sketch(found: Any, given: Any, bonded: Any) -> Sketch:
    """`found` is the decomposition of `given`, and `bonded` its `GraphInput`."""
    nodes, network = bonded.nodes, bonded.network
    numbers = np.arange(len(nodes)) if network is None else np.array(nodes, dtype=np.int64)
    number_of = dict(zip(nodes, numbers.tolist(), strict=True))

    def numbered(rings: Iterable[Sequence[Hashable]]) -> list[list[int]]:
        return [[number_of[node] for node in ring] for ring in rings]

    ends = numbers[bonded.edges].reshape(-1, 2)
    kept = _on_rings(ends)
    graph = RingGraph.of_bonds(ends[kept])
    if bonded.shifts is not None:
        graph.shifts = bonded.shifts[kept].astype(int)
    if network is None:
        graph.names = [nodes[number] for number in graph.numbers]
    else:
        order = np.argsort(numbers)
        own = order[np.searchsorted(numbers[order], graph.numbers)]
        graph.elements = [SYMBOLS[number] if number else None for number in network.elements[own]]
        graph.positions = None if network.positions is None else network.positions[own]
        graph.cell, graph.origin = network.cell, network.origin
        if (isinstance(given, str) or hasattr(given, "GetBonds")) and found.n_relevant <= MAX_RELEVANT:
            graph.molecule = Molecule(given.split()[0] if isinstance(given, str) else given)

    polyhedra = [
        Solid(p.name or f"{p.n_faces} faces of size {p.size}", i, numbered(next(f.rings()) for f in p.faces))
        for i, p in enumerate(found.polyhedra)
    ]
    # A face's first rings show its detours, without listing what may be exponentially many.
    faces = numbered(ring for p in found.polyhedra for face in p.faces for ring in islice(face.rings(), 64))
    return overview(
        graph,
        [f"cycle rank {found.cycle_rank:,}, {counted(caption(found.n_relevant, 24), 'relevant ring')}"],
        np.arange(len(graph.ends)),
        numbered(found.random_basis(seed=0)),
        cages=[Solid(cage_label(cage), i, numbered(cage.faces)) for i, cage in enumerate(found.cages)],
        polyhedra=polyhedra,
        skeletons=graph.bonds_of(faces),
    )


def _on_rings(ends: np.ndarray) -> np.ndarray:
    """Which bonds are no bridges."""
    import networkx

    bridges = set(map(frozenset, networkx.bridges(networkx.Graph(ends.tolist()))))
    return np.array([frozenset(pair) not in bridges for pair in ends.tolist()], dtype=bool)
