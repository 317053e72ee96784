"""Ring systems as chemists mean them.

Cut every single bond that is in no ring, and cap both ends with hydrogen. Each piece that has a ring is a
ring system, so spiro rings stay together and exocyclic double bonds stay on.

To edit and write each molecule with RDKit would cost several times its parse. So RDKit only lists the bonds
that stay, the pieces of a whole batch are found at once, and each is packed into bytes that say all there is
to know of it. A molecule is built from those bytes, and spelled, only the first time that they are met.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdinchi
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ringdb.chemistry.rdkit_log import silenced
from ringdb.chemistry.sanitising import sanitised
from ringdb.engine.ragged import Ragged, offsets_of

_COMMON_BONDS = {
    Chem.BondType.SINGLE: Chem.MolFromSmarts("*-@*"),
    Chem.BondType.DOUBLE: Chem.MolFromSmarts("*=*"),
    Chem.BondType.AROMATIC: Chem.MolFromSmarts("*:@*"),
}
"""An aromatic bond outside a ring is a single bond that was miswritten."""
_OTHER_BONDS = Chem.MolFromSmarts("*!-!=!:*")
_NO_PLAIN_CARBON = Chem.MolFromSmarts("[!#6,!v4,!+0]")
_EVERY_MATCH = Chem.SubstructMatchParameters()
_EVERY_MATCH.uniquify, _EVERY_MATCH.maxMatches = False, 2**31 - 1

_PLAIN_CARBON = (6, 0, -1)
"""An atom is its element, its charge and its neighbours, hydrogen included. Here its valence tells those."""
_PACKED = np.int16


class Spelling(NamedTuple):
    """What a ring system is, wherever it occurs."""

    smiles: str
    inchikey: str | None
    n_rings: int
    aromatic: bool


class RingSystems(NamedTuple):
    """The ring systems of some molecules, in the order of their lowest atoms."""

    owners: np.ndarray
    """The index of each one's molecule."""
    atoms: Ragged
    """Each one's atoms, ascending, as its molecule numbers them."""
    spellings: list[Spelling]


class Outline(NamedTuple):
    """All that is needed of a molecule, as flat lists of rows."""

    n_atoms: int
    common_bonds: list[list[int]]
    """For each of `_COMMON_BONDS`, the two atoms of each bond, in both orders."""
    other_bonds: list[int]
    """The two atoms and the type."""
    other_atoms: list[int]
    """The number of each atom that is no plain carbon, and then its form."""


def outline_of(mol: Any) -> Outline:
    """The outline of a sanitised molecule."""
    matches, bonds, atoms = mol.GetSubstructMatches, list[int](), list[int]()
    for a, b in matches(_OTHER_BONDS, _EVERY_MATCH):
        bond = mol.GetBondBetweenAtoms(a, b)
        if bond.GetBeginAtomIdx() == a:
            bonds += a, b, int(bond.GetBondType())
    for (k,) in matches(_NO_PLAIN_CARBON, _EVERY_MATCH):
        atom = mol.GetAtomWithIdx(k)
        atoms += k, atom.GetAtomicNum(), atom.GetFormalCharge(), atom.GetTotalDegree()
    common = [list(chain.from_iterable(matches(pattern, _EVERY_MATCH))) for pattern in _COMMON_BONDS.values()]
    return Outline(mol.GetNumAtoms(), common, bonds, atoms)


def find_ring_systems(outlines: Sequence[Outline]) -> RingSystems:
    """The ring systems of some molecules."""
    starts = offsets_of(np.array([outline.n_atoms for outline in outlines], np.int64))
    bonds, n = _uncut_bonds(outlines, starts), int(starts[-1])
    graph = coo_array((np.ones(len(bonds), bool), (bonds[:, 0], bonds[:, 1])), shape=(n, n))
    n_pieces, piece_of = connected_components(graph, directed=False)
    n_atoms = np.bincount(piece_of, minlength=n_pieces)
    n_bonds = np.bincount(piece_of[bonds[:, 0]], minlength=n_pieces)
    cyclic = n_bonds >= n_atoms

    atoms = np.flatnonzero(cyclic[piece_of])
    atoms = atoms[np.argsort(piece_of[atoms], kind="stable")]
    atom_offsets = offsets_of(n_atoms[cyclic])
    place = np.zeros(n, np.int64)
    place[atoms] = np.arange(len(atoms)) - np.repeat(atom_offsets[:-1], n_atoms[cyclic])
    bonds = bonds[cyclic[piece_of[bonds[:, 0]]]]
    bonds = bonds[np.lexsort((bonds[:, 1], bonds[:, 0], piece_of[bonds[:, 0]]))]
    bonds[:, :2] = place[bonds[:, :2]]

    packed = (
        _packed(_atom_rows(outlines, starts)[atoms], atom_offsets),
        _packed(bonds, offsets_of(n_bonds[cyclic])),
    )
    with silenced():
        spellings = list(map(_spelled, *packed))
    owners = np.searchsorted(starts, atoms[atom_offsets[:-1]], side="right") - 1
    own_atoms = Ragged(atom_offsets, (atoms - starts[owners].repeat(n_atoms[cyclic])).astype(np.int32))
    # To RDKit, a cycle that needs a dative bond is no ring.
    kept = np.flatnonzero([spelling.n_rings for spelling in spellings])
    return RingSystems(owners[kept], own_atoms.take(kept), [spellings[k] for k in kept.tolist()])


def _uncut_bonds(outlines: Sequence[Outline], starts: np.ndarray) -> np.ndarray:
    """(m, 3): the two atoms and the type of each bond that stays. Atoms are numbered through."""
    found = [_stacked([outline.other_bonds for outline in outlines], 3, starts, 2)]
    for k, kind in enumerate(_COMMON_BONDS):
        ends = _stacked([outline.common_bonds[k] for outline in outlines], 2, starts, 2)
        ends = ends[ends[:, 0] < ends[:, 1]]
        found.append(np.column_stack([ends, np.full(len(ends), int(kind))]))
    return np.concatenate(found)


def _atom_rows(outlines: Sequence[Outline], starts: np.ndarray) -> np.ndarray:
    """(n, 3): each atom in the form of `_PLAIN_CARBON`."""
    rows = np.tile(np.array(_PLAIN_CARBON, _PACKED), (starts[-1], 1))
    others = _stacked([outline.other_atoms for outline in outlines], 4, starts, 1)
    rows[others[:, 0]] = others[:, 1:]
    return rows


def _stacked(rows: list[list[int]], width: int, starts: np.ndarray, n_numbered: int) -> np.ndarray:
    """Each molecule's flat rows as one array, whose first columns are atoms and get numbered through."""
    table = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, width)
    table[:, :n_numbered] += starts[:-1].repeat(np.fromiter(map(len, rows), np.int64) // width)[:, None]
    return table


def _packed(rows: np.ndarray, offsets: np.ndarray) -> list[bytes]:
    data = rows.astype(_PACKED).tobytes()
    return [data[a:b] for a, b in pairwise((offsets * 3 * _PACKED().itemsize).tolist())]


@lru_cache(maxsize=1 << 15)
def _spelled(atoms: bytes, bonds: bytes) -> Spelling:
    mol = _capped(*(np.frombuffer(data, _PACKED).reshape(-1, 3).tolist() for data in (atoms, bonds)))
    mol = sanitised(Chem.Mol(mol)) or mol
    smiles = Chem.MolToSmiles(mol)
    aromatic = mol.HasSubstructMatch(_COMMON_BONDS[Chem.BondType.AROMATIC])
    return Spelling(smiles, _inchikey(smiles), len(Chem.GetSSSR(mol)), aromatic)


def _capped(atoms: list[list[int]], bonds: list[list[int]]) -> Any:
    """The molecule of one piece. Every neighbour that an atom has lost is a hydrogen."""
    mol = Chem.RWMol()
    for element, _, _ in atoms:
        mol.AddAtom(Chem.Atom(element))
    for a, b, kind in bonds:
        mol.AddBond(a, b, Chem.BondType.values[kind])
    for k, (_, charge, neighbours) in enumerate(atoms):
        if neighbours >= 0:
            atom = mol.GetAtomWithIdx(k)
            atom.SetFormalCharge(charge)
            atom.SetNoImplicit(True)
            atom.SetNumExplicitHs(neighbours - atom.GetDegree())
    mol.UpdatePropertyCache(False)
    return mol


@lru_cache(maxsize=1 << 15)
def _inchikey(smiles: str) -> str | None:
    """From the SMILES, so that one spelling has one key. InChI has none for a dummy atom."""
    mol = Chem.MolFromSmiles(smiles)
    try:
        return (mol and rdinchi.MolToInchiKey(mol, "-SNon")) or None
    except (RuntimeError, ValueError):
        return None
