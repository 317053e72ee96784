"""Have RDKit check a molecule's valences, and perceive its rings and aromaticity."""

from typing import Any

from rdkit import Chem

from ringdb.chemistry.rdkit_log import silenced

MAX_ATOMS = 2000
MAX_RINGS = 100
"""Past these sizes RDKit's ring perception, scaffolds and SMILES writer may take minutes, or crash."""


def is_too_large(mol: Any) -> bool:
    """Whether RDKit is best not asked anything about a molecule that it has parsed."""
    n = mol.GetNumAtoms()
    return n > MAX_ATOMS or mol.GetNumBonds() - n >= MAX_RINGS


def sanitised(mol: Any) -> Any:
    """The molecule itself, sanitised in place with its hydrogens where they are. None if RDKit cannot."""
    if is_too_large(mol):
        return None
    try:
        with silenced():
            Chem.SanitizeMol(mol)
    except (RuntimeError, ValueError):
        return None
    return mol


def sanitised_smiles(smiles: str) -> Any:
    """The same for a SMILES, whose atoms keep the order of the text."""
    with silenced():
        mol = Chem.MolFromSmiles(smiles, sanitize=False)
    return None if mol is None else sanitised(mol)


def without_hydrogens(mol: Any) -> Any:
    """A sanitised molecule as `Chem.MolFromSmiles` would give it."""
    if mol.GetNumHeavyAtoms() == mol.GetNumAtoms():
        return mol
    with silenced():
        return Chem.RemoveHs(mol)
