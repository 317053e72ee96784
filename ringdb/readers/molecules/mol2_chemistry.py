"""The RDKit molecule of a MOL2 record.

RDKit infers charges and aromaticity from SYBYL types, but knows no others, and renumbers the atoms when it
drops lone pairs. So it is given the record written anew, with every atom in its place.
"""

from collections.abc import Sequence
from typing import Any

from rdkit import Chem

from ringdb.chemistry.rdkit_log import silenced
from ringdb.chemistry.sanitising import MAX_ATOMS, MAX_RINGS
from ringdb.elements import SYMBOLS
from ringdb.readers.molecules.rdkit_molecules import add_chemistry
from ringdb.readers.naming import VIRTUAL
from ringdb.structures import Structure

_UNSATURATED = {"C.1", "C.2", "C.ar", "c", "c1", "c2", "ca", "cc", "cd", "ce", "cf", "cp", "cq"}
_UNSATURATED |= {"CA", "CB", "CC", "CK", "CM", "CN", "CQ", "CR", "CV", "CW", "C*"}
"""Types of carbon, in SYBYL, GAFF and AMBER, that have a multiple bond."""
_ORDERS = ("1", "2", "3", "am", "ar")


def add_mol2_chemistry(structure: Structure, atoms: Sequence[list[str]], bonds: Sequence[list[str]]) -> None:
    """Give a structure its molecule, unless the rows of ATOM and BOND leave its bond orders open."""
    elements = [0 if element == VIRTUAL else element for element in structure.elements.tolist()]
    index = {row[0]: k for k, row in enumerate(atoms)}
    orders = {
        (min(a, b), max(a, b)): order
        for a, b, order in ((index[row[1]], index[row[2]], row[3].lower()) for row in bonds)
        if order != "nc" and VIRTUAL not in (structure.elements[a], structure.elements[b])
    }
    multiple = {atom for pair, order in orders.items() if order in ("2", "3", "ar") for atom in pair}
    if (
        (not bonds and len(atoms) > 1)
        or len(atoms) > MAX_ATOMS
        or len(orders) - len(atoms) >= MAX_RINGS
        or any(order not in _ORDERS for order in orders.values())
        # Force-field programs write every bond as single.
        or any(row[5] in _UNSATURATED and k not in multiple for k, row in enumerate(atoms))
    ):
        return
    lines = ["@<TRIPOS>MOLECULE", "record", f"{len(atoms)} {len(orders)}", "SMALL", "NO_CHARGES", ""]
    lines.append("@<TRIPOS>ATOM")
    for k, (row, element) in enumerate(zip(atoms, elements, strict=True), 1):
        lines.append(f"{k} A {' '.join(row[2:5])} {_sybyl_type(row[5], element)}")
    lines.append("@<TRIPOS>BOND")
    lines += [f"{k} {a + 1} {b + 1} {order}" for k, ((a, b), order) in enumerate(orders.items(), 1)]
    try:
        with silenced():
            mol = Chem.MolFromMol2Block("\n".join([*lines, ""]), removeHs=False)
    except (RuntimeError, ValueError):
        return
    if mol is not None and mol.GetNumAtoms() == len(atoms):
        _fill_valences(mol, has_hydrogens=1 in elements)
        add_chemistry(structure.description, mol)


def _fill_valences(mol: Any, has_hydrogens: bool) -> None:
    """RDKit takes a hydrogen that the file leaves out for a radical or an anion."""
    for atom in mol.GetAtoms():
        if atom.GetSymbol() in ("B", "C", "N", "O", "P", "S"):
            is_paired = any(other.GetFormalCharge() > 0 for other in atom.GetNeighbors())
            is_guess = not (has_hydrogens or is_paired or atom.GetSymbol() == "B")
            protons = max(0, -atom.GetFormalCharge()) * is_guess
            atom.SetNumExplicitHs(atom.GetNumExplicitHs() + atom.GetNumRadicalElectrons() + protons)
            atom.SetFormalCharge(atom.GetFormalCharge() + protons)
            atom.SetNumRadicalElectrons(0)


def _sybyl_type(given: str, element: int) -> str:
    if not element:
        return "Du"
    _, dot, kind = given.partition(".")
    return SYMBOLS[element] + dot + kind.lower()
