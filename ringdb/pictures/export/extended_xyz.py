"""Write a frame's ring atoms, or one polyhedron or closed cage, as extended XYZ for OVITO, VMD or ASE."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ringdb.errors import RingdbError
from ringdb.pictures.subjects.scene import Row, Scene
from ringdb.pictures.subjects.unwrapping import displacements, images, whole
from ringdb.text import printable

Types = dict[str | None, int]
"""A number for each shape or symbol, from 1, since viewers colour by numbers more readily than by words."""


def frame_block(scene: Scene, shape_types: Types | None, symbol_types: Types | None) -> str:
    """Every ring atom, labelled with the smallest polyhedron and the smallest closed cage that it is in.

    What the dataset was loaded without has no types, and gets no columns.
    """
    labels: dict[str, list[Any]] = {}
    if shape_types is not None:
        holders, counts = _holders(scene, scene.polyhedra, lambda row: shape_types[row.shape])
        labels |= {
            "cage:S:1": [_cage_name(row) if row else "none" for row in holders],
            "cage_type:I:1": [shape_types[row.shape] if row else 0 for row in holders],
            "polyhedron_id:I:1": [row.polyhedron_id if row else -1 for row in holders],
            "n_cages:I:1": counts,
        }
    if symbol_types is not None:
        holders, counts = _holders(scene, scene.closed_cages, lambda row: symbol_types[row.symbol])
        labels |= {
            "closed_cage:S:1": [row.symbol if row else "none" for row in holders],
            "closed_cage_type:I:1": [symbol_types[row.symbol] if row else 0 for row in holders],
            "cage_id:I:1": [row.cage_id if row else -1 for row in holders],
            "n_closed_cages:I:1": counts,
        }
    closed = scene.graph.bonds_of(face for cage in scene.closed_cages for face in cage.faces)
    skeletons = scene.skeleton(face for polyhedron in scene.polyhedra for face in polyhedron.faces)
    positions = _whole(scene, scene.system_bonds(None), skeletons, np.union1d(closed, skeletons))
    return _block(scene, range(len(scene.atoms)), positions, labels, {})


def _holders(scene: Scene, cages: list[Row], type_of: Callable[[Row], int]) -> tuple[list[Row], list[int]]:
    """For each atom, the smallest of the cages that hold it, the commonest of equals, and how many do."""
    holders: list[Row] = [None] * len(scene.atoms)
    counts = [0] * len(scene.atoms)
    for cage in sorted(cages, key=lambda cage: (-len(cage.atoms), -type_of(cage))):
        for i in scene.graph.index(cage.atoms):
            holders[i] = cage
            counts[i] += 1
    return holders, counts


def polyhedron_block(scene: Scene, row: Row) -> str:
    """The atoms of one polyhedron, joined up across the box."""
    facts = {"polyhedron_id": row.polyhedron_id, "cage": _cage_name(row)}
    return _single(scene, row, scene.skeleton(row.faces), facts)


def cage_block(scene: Scene, row: Row) -> str:
    """The atoms of one closed cage, joined up across the box."""
    facts = {"cage_id": row.cage_id, "symbol": row.symbol, "name": row.name, "volume": row.volume}
    return _single(scene, row, scene.graph.bonds_of(row.faces), facts)


def _single(scene: Scene, row: Row, bonds: np.ndarray, facts: dict[str, Any]) -> str:
    positions = _whole(scene, bonds)
    for atom, place in whole(scene.graph, bonds, images(scene.graph)).items():
        positions[atom] = place
    return _block(scene, sorted(scene.graph.index(row.atoms).tolist()), positions, {}, facts)


def _cage_name(cage: Row) -> str:
    return re.sub(r"\s", "_", printable(cage.name or cage.shape or "large"))


def _whole(scene: Scene, *groups: np.ndarray) -> np.ndarray:
    if scene.graph.positions is None:
        raise RingdbError(
            f"XYZ needs positions, and there are none in {scene.heading}. `ringdb show` can draw it"
        )
    return scene.graph.positions + displacements(scene.graph, images(scene.graph, *groups))


def _block(
    scene: Scene,
    atoms: Sequence[int],
    positions: np.ndarray,
    labels: dict[str, list[Any]],
    facts: dict[str, Any],
) -> str:
    row = scene.structure
    header = [] if row.cell is None else _box(row)
    header.append("Properties=" + ":".join(["species:S:1", "pos:R:3", "id:I:1", *labels]))
    known = {"dataset": row.dataset, "structure": row.structure, "timestep": row.timestep, "title": row.title}
    header += [f"{key}={_value(value)}" for key, value in (known | facts).items() if value not in (None, "")]
    lines = [str(len(atoms)), " ".join(header)]
    for i in atoms:
        atom = scene.atoms[i]
        fields = [atom.element or "X", *(f"{x:.6f}" for x in positions[i]), atom.atom]
        lines.append(" ".join(map(str, fields + [column[i] for column in labels.values()])))
    return "\n".join(lines) + "\n"


def _box(row: Row) -> list[str]:
    words = {
        "Lattice": [f"{x:.8f}" for x in row.cell],
        "Origin": [f"{x:.8f}" for x in row.origin] if any(row.origin or ()) else [],
        "pbc": ["T" if repeats else "F" for repeats in row.periodic],
    }
    return [f'{key}="{" ".join(values)}"' for key, values in words.items() if values]


def _value(value: float | str) -> str:
    """Text is quoted. Its `=` is escaped too, since some viewers find `Lattice=` by a plain search."""
    return (
        '"' + re.sub(r'(["\\=])', r"\\\1", printable(value)) + '"' if isinstance(value, str) else str(value)
    )
