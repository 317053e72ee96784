"""Match SMARTS patterns."""

import re
from functools import lru_cache
from typing import Any

from rdkit import Chem

from ringdb.chemistry.rdkit_log import captured
from ringdb.chemistry.sanitising import MAX_ATOMS, sanitised_smiles, without_hydrogens
from ringdb.errors import UsageError

_LONGEST = 20 * MAX_ATOMS
"""Characters past which a text is not even parsed."""


def has_substructure(smiles: str, smarts: str) -> bool | None:
    """Whether a molecule matches, stereochemistry aside. None if RDKit cannot read or sanitise it."""
    pattern, mol = _pattern(smarts), _molecule(smiles)
    return None if mol is None else mol.HasSubstructMatch(pattern)


@lru_cache(maxsize=2048)
def _molecule(smiles: str) -> Any:
    """DuckDB asks each pattern of a query about the same 2,048 rows in turn."""
    if not smiles or len(smiles) > _LONGEST or not smiles.isascii():
        return None
    mol = sanitised_smiles(smiles)
    return None if mol is None else without_hydrogens(mol)


@lru_cache(maxsize=2048)
def _pattern(smarts: str) -> Any:
    """A hydrogen that the pattern writes as an atom counts towards its neighbour's, as the molecule's do."""
    text = smarts.strip()
    if not text:
        reason = "it is empty"
    elif len(text) > _LONGEST:
        reason = "it is too long"
    elif stray := re.search(r"[^!-~]", text):  # RDKit would stop there in silence.
        reason = f"it has {stray[0]!r} at position {stray.start() + 1}"
    else:
        with captured() as log:
            pattern = Chem.MolFromSmarts(text, mergeHs=True)
        if pattern is not None:
            return pattern
        complaint = re.search(r"Parse Error: (.+?)(?: while parsing| for input|\n)", log.messages)
        place = re.search(r"around position \d+", log.messages)
        reason = (complaint[1] if complaint else "syntax error") + (f" {place[0]}" if place else "")
    raise UsageError(
        f"{smarts[:100]!r} is not a valid SMARTS pattern: {reason}. "
        "Write it as in has_substructure(smiles, 'c1ccncc1')"
    )
