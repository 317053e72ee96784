"""Reduce a molecule to the shape that it stands for."""

from collections import Counter
from itertools import pairwise

import numpy as np
from rdkit import Chem

from ringdb.engine.canonical import MAX_NODES
from ringdb.engine.classes.families import each_ring
from ringdb.engine.cycles import Cycles
from ringdb.engine.ragged import Ragged
from ringdb.errors import UsageError
from ringdb.shapes.molecules import heavy_bonds
from ringdb.shapes.named import Shape
from ringdb.shapes.spelling import shapes_of
from ringdb.shapes.symbols import symbol_of


def _decomposed(mol: Chem.Mol) -> tuple[Cycles, int]:
    """The cycles of a molecule without its hydrogen, and its number of bonds."""
    bonds = np.array(heavy_bonds(mol), np.int32).reshape(-1, 2)
    return Cycles(np.array([0, mol.GetNumAtoms()]), bonds), len(bonds)


def shape_of_molecule(mol: Chem.Mol) -> Shape:
    """The shape of the bonds on rings.

    Where a cage has side chains, the ring systems without a cage count as part of them. A stored shape has
    no side chain, so it always stands for itself.
    """
    cycles, n_bonds = _decomposed(mol)
    systems, cages = cycles.systems, cycles.classes.systems[cycles.classes.n_independent > 0]
    edges = np.arange(systems.graph.n_edges, dtype=np.int32)
    if not len(edges):
        raise UsageError("the SMILES has no ring, so it has no shape. Give a cage, such as C1CC2CCC1CC2")
    if len(cages) and len(edges) < n_bonds:
        edges = edges[np.isin(systems.edge_system, cages)]
    shapes = shapes_of(systems, Ragged(np.array([0, len(edges)]), edges)).distinct
    if not shapes:
        raise UsageError(f"the SMILES is too large to have a shape, which has up to {MAX_NODES} ring atoms")
    return shapes[0]


def faces_of_molecule(mol: Chem.Mol) -> tuple[int, int] | None:
    """The ring size and number of faces of a polyhedron whose skeleton is the whole molecule."""
    cycles, n_bonds = _decomposed(mol)
    faces = cycles.polyhedra.faces
    whole = np.flatnonzero(cycles.skeletons(faces).lengths == n_bonds)
    if not len(whole):
        return None
    own = faces.row(whole[0])
    return int(cycles.classes.sizes[cycles.classes.pi_of_sli[own[0]]]), len(own)


def symbol_of_molecule(mol: Chem.Mol) -> str | None:
    """The symbol of the whole molecule, if its relevant rings are a sphere. It then holds no smaller cage."""
    cycles, n_bonds = _decomposed(mol)
    systems, n_faces = cycles.systems, 2 - mol.GetNumAtoms() + n_bonds
    if systems.n != 1 or cycles.ring_counts.values.sum() != n_faces:
        return None
    slis = range(len(cycles.ring_counts.values))
    rings = [ring for sli in slis for ring in each_ring(systems, cycles.classes, sli)]
    sides = Counter(frozenset(ends) for ring in rings for ends in pairwise([*ring, ring[0]]))
    return symbol_of(map(len, rings)) if list(sides.values()) == [2] * n_bonds else None
