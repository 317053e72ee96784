"""Have RDKit draw a molecule, with its elements and bond orders, on Matplotlib's axes.

A molecule that cannot be sanitised is drawn as it was written.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from rdkit import Chem
from rdkit.Chem import rdDepictor
from rdkit.Chem.Draw import rdMolDraw2D

from ringdb.chemistry.rdkit_log import silenced
from ringdb.pictures.colours import tint
from ringdb.pictures.drawing.rdkit_svg import add_svg
from ringdb.pictures.drawing.viewpoint import best_view, clutter
from ringdb.pictures.subjects.embedding import embed
from ringdb.pictures.subjects.graph import RingGraph

MAX_ATOMS = 200
"""Past this, side chains would only shrink the rings."""
_BOND = 1.5
"""The length of a bond in RDKit's coordinates."""
_PIXELS = 100
"""Of a bond in RDKit's drawing, which has one decimal."""
_NUMBER = "ringdb_number"


@dataclass
class Depiction:
    """A molecule that is laid out for the page."""

    mol: Any
    places: np.ndarray
    """(n, 3) in bond lengths, for each of its atoms."""
    atoms: np.ndarray
    """For each atom of the graph that it was matched to, its index in the molecule."""

    def draw(
        self,
        axes: Axes,
        unit: float,
        bonds: Mapping[tuple[int, int], str] = {},
        notes: Mapping[int, str] = {},
    ) -> None:
        """Draw at `unit` points to a bond. `bonds` to highlight and `notes` go by the graph's indices."""
        mol = Chem.Mol(self.mol)
        for index, note in notes.items():
            mol.GetAtomWithIdx(int(self.atoms[index])).SetProp("atomNote", note)
        bond_colours: dict[int, tuple[float, ...]] = {}
        atom_colours: dict[int, tuple[float, ...]] = {}
        for pair, colour in reversed(list(bonds.items())):
            ends, pale = self.atoms[list(pair)].tolist(), tuple(tint(colour, 0.45).tolist())
            bond_colours[mol.GetBondBetweenAtoms(*ends).GetIdx()] = pale
            atom_colours |= dict.fromkeys(ends, pale)
        drawer = _drawer()
        with silenced():
            drawer.DrawMolecule(mol, list(atom_colours), list(bond_colours), atom_colours, bond_colours)
        origin, across = (drawer.GetDrawCoords(Chem.rdGeometry.Point2D(x, 0)) for x in (0, _BOND))
        first = drawer.GetDrawCoords(0)
        scale = np.array([1, -1]) / (across.x - origin.x)
        drawer.FinishDrawing()
        add_svg(axes, drawer.GetDrawingText(), scale, self.places[0, :2] - scale * (first.x, first.y), unit)


def _drawer() -> Any:
    drawer = rdMolDraw2D.MolDraw2DSVG(-1, -1, -1, -1, True)  # Of any size, with its letters as text.
    options = drawer.drawOptions()
    options.clearBackground = options.prepareMolsBeforeDrawing = options.centreMoleculesBeforeDrawing = False
    options.scalingFactor = _PIXELS / _BOND
    options.fixedFontSize = options.maxFontSize = round(0.42 * _PIXELS)
    options.bondLineWidth = 0.04 * _PIXELS
    options.scaleHighlightBondWidth = False
    options.annotationFontScale = 0.55
    options.highlightRadius = 0.14
    options.highlightBondWidthMultiplier = 5
    options.updateAtomPalette({9: (0.0, 0.55, 0.55), 16: (0.65, 0.55, 0.0), 17: (0.0, 0.6, 0.0)})  # Darker.
    return drawer


def depict_smiles(smiles: str) -> Depiction | None:
    """A molecule on its own, or None if RDKit cannot read it or it is too large."""
    mol = _read(smiles)
    return None if mol is None else _laid_out(mol, [])


def depict(graph: RingGraph, *, any_match: bool) -> Depiction | None:
    """The molecule of a graph, or None unless every atom of the graph is found in it.

    Where the order of its atoms is not known, rings that are alike cannot be told apart. That does no harm
    to a picture that treats them alike, which can take `any_match`.
    """
    if graph.molecule is None or not (graph.molecule.ordered or any_match):
        return None
    mol = _read(graph.molecule.source, graph.molecule.numbers)
    if mol is None:
        return None
    atoms = _by_number(mol, graph) if graph.molecule.ordered else _by_rings(mol, graph)
    if atoms is None or any(mol.GetBondBetweenAtoms(atoms[a], atoms[b]) is None for a, b in graph.pairs):
        return None
    return _laid_out(mol, atoms)


def _read(source: Any, numbers: Any = None) -> Any:
    """The molecule without its hydrogens, each atom bearing the number that it had with them."""
    with silenced():
        mol = Chem.MolFromSmiles(source, sanitize=False) if isinstance(source, str) else Chem.Mol(source)
        if mol is None or not 0 < mol.GetNumHeavyAtoms() <= MAX_ATOMS:
            return None
        for atom, number in zip(mol.GetAtoms(), numbers or range(mol.GetNumAtoms()), strict=False):
            if number is not None:
                atom.SetIntProp(_NUMBER, number)
        try:
            mol = Chem.RemoveHs(mol)
            Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
        except (ValueError, RuntimeError):
            mol.UpdatePropertyCache(strict=False)
            mol = Chem.RemoveHs(mol, sanitize=False)
            mol.UpdatePropertyCache(strict=False)
            Chem.GetSymmSSSR(mol)
            Chem.SetConjugation(mol)
            Chem.SetHybridization(mol)
    return mol


def _by_number(mol: Any, graph: RingGraph) -> list[int] | None:
    found = {atom.GetIntProp(_NUMBER): atom for atom in mol.GetAtoms() if atom.HasProp(_NUMBER)}
    atoms = [found.get(number) for number in graph.numbers.tolist()]
    pairs = zip(atoms, graph.elements, strict=True)
    if any(atom is None or element not in (None, atom.GetSymbol()) for atom, element in pairs):
        return None
    return [atom.GetIdx() for atom in atoms if atom is not None]


def _by_rings(mol: Any, graph: RingGraph) -> list[int] | None:
    """Match the two graphs of ring bonds by writing each as a canonical SMILES."""
    on_rings = [(b.GetBeginAtomIdx(), b.GetEndAtomIdx()) for b in mol.GetBonds() if b.IsInRing()]
    spelling, theirs = _spelled([atom.GetSymbol() for atom in mol.GetAtoms()], on_rings)
    own_spelling, ours = _spelled([element or "*" for element in graph.elements], graph.pairs.tolist())
    return [atom for _, atom in sorted(zip(ours, theirs, strict=True))] if spelling == own_spelling else None


def _spelled(elements: list[str], bonds: list[Any]) -> tuple[str, list[int]]:
    skeleton, atoms = Chem.RWMol(), sorted({atom for bond in bonds for atom in bond})
    place = {atom: skeleton.AddAtom(Chem.Atom(elements[atom])) for atom in atoms}
    for a, b in bonds:
        skeleton.AddBond(place[a], place[b], Chem.BondType.SINGLE)
    smiles = Chem.MolToSmiles(skeleton)
    return smiles, [atoms[i] for i in skeleton.GetPropsAsDict(True, True).get("_smilesAtomOutputOrder", ())]


def _laid_out(mol: Any, atoms: list[int]) -> Depiction:
    """RDKit's layout. Where that crushes a cage, a view of it in space takes its place."""
    bonds = np.array([(b.GetBeginAtomIdx(), b.GetEndAtomIdx()) for b in mol.GetBonds()], int).reshape(-1, 2)
    with silenced():
        rdDepictor.Compute2DCoords(mol, useRingTemplates=True)
        places = mol.GetConformer().GetPositions() / _BOND
        if len(bonds) > len(places) and (crushed := _crushed(places, bonds)) > 0.8:
            solid = best_view(embed(len(places), bonds), bonds)
            places = solid if _crushed(solid, bonds) < crushed else places
        mol.GetConformer().SetPositions(places * (_BOND, _BOND, 0))
        try:
            mol = rdMolDraw2D.PrepareMolForDrawing(mol, addChiralHs=False)
        except (ValueError, RuntimeError):
            mol = rdMolDraw2D.PrepareMolForDrawing(mol, kekulize=False, addChiralHs=False, wedgeBonds=False)
    return Depiction(mol, places, np.array(atoms, dtype=int))


def _crushed(places: np.ndarray, bonds: np.ndarray) -> float:
    """How hard a layout is to read: atoms on bonds that are not theirs, and bonds that are stretched."""
    lengths = np.linalg.norm(places[bonds[:, 0]] - places[bonds[:, 1]], axis=1)
    return clutter(places[:, :2], bonds) + float((lengths - 1.5).clip(0).sum())
