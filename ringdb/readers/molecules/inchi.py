"""InChI as RDKit molecules. Atoms are in InChI's own order, and its library chooses the tautomer."""

import re
from typing import Any

from rdkit.Chem import rdinchi
from rdkit.Chem.rdMolDescriptors import CalcMolFormula

from ringdb.chemistry.rdkit_log import silenced
from ringdb.errors import BadRecord

MAX_ATOMS = 1023
"""InChI's own limit, hydrogen aside."""
_FORM = re.compile(r"InChI=1S?/([A-Z\d][A-Za-z\d.]*+|(?=p))((?:/?[a-z][\dA-Za-z(),;*+?.-]*+)*+)")
_LARGE_NUMBER = re.compile(r"\d{5}")


def parse_inchi(text: str) -> Any:
    """The molecule of an InChI, not yet sanitised. Raises `BadRecord`."""
    form = _FORM.fullmatch(text)
    if form is None or _LARGE_NUMBER.search(text):
        raise BadRecord("not a valid InChI: expected InChI=1S/, then a formula and its layers")
    formula, layers = form[1], form[2].partition("/f")[0].partition("/r")[0]
    hydrogens, others = _atom_counts(formula)
    if others > MAX_ATOMS:
        raise BadRecord(f"the InChI has more than {MAX_ATOMS:,} atoms, which InChI does not allow")
    try:
        with silenced():
            mol, _, message, _ = rdinchi.InchiToMol(text, False, False)
            if mol is not None:
                mol.UpdatePropertyCache(False)
                found = _atom_counts(CalcMolFormula(mol))
    except (RuntimeError, ValueError) as error:
        mol, message = None, str(error)
    if mol is None:
        raise BadRecord(f"not a valid InChI: {' '.join(message.split())[:200] or 'its layers are damaged'}")
    # The library reads one that has lost its end, as at a comma, for another molecule.
    protons = re.search(r"(?:^|/)p([-+]\d+)", layers)
    if found != (hydrogens + (int(protons[1]) if protons else 0), others):
        raise BadRecord("the InChI gives a molecule that does not have its formula. It may be cut off")
    return mol


def is_inchi(text: str) -> bool:
    """Whether a text is a whole InChI."""
    try:
        parse_inchi(text)
    except BadRecord:
        return False
    return True


def _atom_counts(formula: str) -> tuple[int, int]:
    """The hydrogens and the other atoms in a formula such as `2C5H5.Fe`."""
    counts = [0, 0]
    for copies, part in re.findall(r"(\d*)([A-Z][A-Za-z\d]*)", formula):
        for symbol, n in re.findall(r"([A-Z][a-z]*)(\d*)", part):
            counts[symbol != "H"] += int(copies or 1) * int(n or 1)
    return counts[0], counts[1]
