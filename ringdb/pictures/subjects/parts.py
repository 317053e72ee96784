"""Sketch a shape, a stored structure, or one part of a structure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ringdb.errors import UsageError
from ringdb.pictures.colours import BLUE, ORANGE, VERMILION
from ringdb.pictures.subjects.graph import Ring, RingGraph
from ringdb.pictures.subjects.scene import Row, Scene, cage_label
from ringdb.pictures.subjects.sketch import Dual, Sketch, Solid, Stroke, overview
from ringdb.pictures.text import caption
from ringdb.shapes.lookup import Shape, cage_symbol
from ringdb.shapes.symbols import label_of, symbol_of
from ringdb.text import counted

_MAX_DUAL_BONDS = 320
"""Past this, only the dual graph of the largest ring system is drawn."""


@dataclass(frozen=True)
class Part:
    """Which part of a structure to show. With nothing set, all of it."""

    system: int | None = None
    sli: int | None = None
    polyhedron: int | None = None
    dual: bool = False
    cage: int | None = None

    def __post_init__(self) -> None:
        single = sum(number is not None for number in (self.sli, self.polyhedron, self.cage))
        if single + (self.dual or self.system is not None) > 1:
            raise UsageError("Show one thing: --sli, --polyhedron, --cage, or --system and --dual")

    def needs(self, *, drawn: bool) -> list[str]:
        """The tables without which it cannot be shown."""
        tables = ["atoms", "bonds"] if drawn else []
        tables += ["rings", "dual_edges"] if self.dual else []
        tables += ["polyhedra"] if self.polyhedron is not None else []
        return [*tables, "sli_classes" if self.cage is None else "closed_cages"]


def shape_sketch(shape: Shape) -> Sketch:
    """A shape, with its faces if it is a closed cage."""
    graph, symbol = graph_of_smiles(shape.smiles), cage_symbol(shape)
    title = [shape_label(shape), *filter(None, [symbol])]
    return Sketch(graph, title, np.arange(len(graph.ends)), _faces(graph, symbol) if symbol else ())


def shape_label(shape: Shape) -> str:
    """What a picture calls a shape."""
    return label_of(shape.smiles, shape.key, shape.name)


def graph_of_smiles(smiles: str) -> RingGraph:
    """The bare graph of a shape."""
    from rdkit import Chem

    bonds = Chem.MolFromSmiles(smiles, sanitize=False).GetBonds()
    return RingGraph.of_bonds((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in bonds)


def _faces(graph: RingGraph, symbol: str) -> Sequence[Ring]:
    """A cage is a sphere, so its faces are those of its graph drawn in the plane, if the symbol agrees."""
    import networkx

    planar, drawn = networkx.check_planarity(networkx.Graph(graph.ends.tolist()))
    seen: set[tuple[int, int]] = set()
    faces = [drawn.traverse_face(*edge, seen) for edge in (drawn.edges if planar else ()) if edge not in seen]
    return faces if symbol_of(map(len, faces)) == symbol else ()


def part_sketch(scene: Scene, part: Part) -> Sketch:
    """A structure, or the part of it that was asked for."""
    if part.sli is not None:
        return _sli(scene, scene.pick(scene.sli_classes, part.sli, "sli class"))
    if part.polyhedron is not None:
        return _polyhedron(scene, scene.pick(scene.polyhedra, part.polyhedron, "polyhedron"))
    if part.cage is not None:
        return _cage(scene, scene.pick(scene.closed_cages, part.cage, "closed cage"))
    return (_dual if part.dual else _structure)(scene, part.system)


def _structure(scene: Scene, system: int | None) -> Sketch:
    cells = scene.structure.cells
    polyhedra = [p for p in scene.polyhedra if system in (None, scene.pi_classes[p.pi_id].system_id)]
    return overview(
        scene.graph,
        _title(scene, *([f"a supercell of {cells} cells"] if cells > 1 else []), system=system),
        scene.system_bonds(system),
        [ring.atoms for ring in scene.system_rings(system)],
        cages=[Solid(cage_label(cage), cage.cage_id, cage.faces) for cage in scene.system_cages(system)],
        polyhedra=[
            Solid(scene.label(p), p.polyhedron_id, [scene.sli_classes[face].atoms for face in p.faces])
            for p in polyhedra
        ],
        skeletons=scene.skeleton([face for polyhedron in polyhedra for face in polyhedron.faces]),
    )


def _sli(scene: Scene, sli: Row) -> Sketch:
    """One ring of an sli class, and the detours by which its other rings differ."""
    bonds = scene.skeleton([sli.sli_id])
    what = f"sli class {sli.sli_id}: {counted(caption(sli.n_rings_exact, 24), 'ring')} of size {sli.size}"
    strokes = [
        Stroke(scene.graph.bonds_of([sli.atoms]), BLUE, "one ring of the class"),
        Stroke(bonds, ORANGE, "detours of the others"),
    ]
    return Sketch(scene.graph, _title(scene, what), bonds, strokes=strokes, numbered=True)


def _polyhedron(scene: Scene, row: Row) -> Sketch:
    bonds = scene.skeleton(row.faces)
    what = f"polyhedron {row.polyhedron_id}: {scene.label(row)}, {row.n_faces} faces of size {row.size}"
    return Sketch(
        scene.graph, _title(scene, what), bonds, strokes=[Stroke(bonds, VERMILION, "")], numbered=True
    )


def _cage(scene: Scene, cage: Row) -> Sketch:
    what = f"closed cage {cage.cage_id}: {cage_label(cage)}"
    return Sketch(
        scene.graph, _title(scene, what), scene.graph.bonds_of(cage.faces), cage.faces, numbered=True
    )


def _dual(scene: Scene, system: int | None) -> Sketch:
    if system is None and len(scene.bonds) > _MAX_DUAL_BONDS:
        system = max(scene.ring_systems, key=lambda row: row.cycle_rank).system_id
    bonds, rings = scene.system_bonds(system), scene.system_rings(system)
    place = {ring.ring_id: i for i, ring in enumerate(rings)}
    edges = [(place[e.ring_a], place[e.ring_b], e.length) for e in scene.dual_edges if e.ring_a in place]
    dual = Dual([ring.atoms for ring in rings], edges)
    return Sketch(scene.graph, _title(scene, "dual graph", system=system), bonds, dual=dual)


def _title(scene: Scene, *parts: str, system: int | None = None) -> list[str]:
    detail = ", ".join([*parts, *([] if system is None else [f"ring system {system}"])])
    return [scene.heading, *filter(None, [detail])]
