"""RDKit molecules, SMILES and InChI as structures.

No molecule is refused for its valence, and explicit hydrogens keep their places. With `--chemistry`,
the description hands on the SMILES that was read, or else the molecule, if RDKit can sanitise it.
A Python call for each atom or bond would cost more than the parse, so whole arrays are fetched.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from rdkit import Chem
from rdkit.Chem.rdMolDescriptors import CalcMolFormula

from ringdb.chemistry.rdkit_log import captured, silenced
from ringdb.chemistry.sanitising import MAX_ATOMS, is_too_large, sanitised, without_hydrogens
from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import check_atoms
from ringdb.structures import Description, Structure

_SMALL = 128
"""Atoms up to which the adjacency matrix is the fastest way to the bonds."""
_PAIRS = np.column_stack(np.tril_indices(_SMALL, -1)[::-1]).astype(np.int32)
"""All pairs of atoms, in such an order that those among the first n atoms come first."""

_BRACKET_ATOM = re.compile(rb"(\[[^][]*+\])")
_LOG_NOISE = re.compile(r"^\[[\d:]+\] *(SMILES Parse Error: *)?|^\S+ (Violation|Error)$|^idx$|^\*+$")


def from_text(
    text: str, limits: Limits, title: str | None = None, properties: str | None = None
) -> Structure:
    """The structure of a bare SMILES or InChI, as people type or typeset it."""
    if not text.isascii():
        text = text.replace("\N{MINUS SIGN}", "-")
    if not text.startswith("InChI="):
        return from_smiles(text, limits, title, properties)
    from ringdb.readers.molecules.inchi import parse_inchi

    return from_mol(parse_inchi(text), limits, title, properties)


def from_smiles(
    smiles: str, limits: Limits, title: str | None = None, properties: str | None = None
) -> Structure:
    """The structure of a bare SMILES, with no name or extension after it."""
    if len(smiles) > 1000:
        _check_cost(smiles, limits)
    elements, bonds, formula = _plain_reader()(smiles) or read_with_rdkit(smiles, limits)
    check_atoms(len(elements), limits)
    description = Description(title, None, formula, smiles, properties)
    if _wants_chemistry(limits):
        description.molecule = smiles if len(elements) <= MAX_ATOMS else None
    return Structure(elements, description, bonds=bonds, warnings=_unused(limits))


def read_with_rdkit(smiles: str, limits: Limits) -> tuple[np.ndarray, np.ndarray, str | None]:
    """The elements, bonds and formula of any SMILES."""
    mol = _parse_smiles(smiles)
    if mol is None:
        raise BadRecord(_why_not_smiles(smiles))
    check_atoms(mol.GetNumAtoms(), limits)
    return _elements(mol), _bonds(mol), _formula(mol)


@cache
def _plain_reader() -> Callable[[str], tuple[np.ndarray, np.ndarray, str] | None]:
    """Imported late, so that telling a format does not load Numba."""
    from ringdb.readers.molecules.plain_smiles import read_plain

    return read_plain


def from_molblock(block: str, limits: Limits, title: str | None, properties: str | None) -> Structure:
    """The structure of a V2000 or V3000 molfile."""
    mol, reason = _logged(lambda: Chem.MolFromMolBlock(block, sanitize=False, removeHs=False))
    if mol is None:
        raise BadRecord(f"not a valid molfile: {reason or 'its atom, bond or property lines are damaged'}")
    return _structure(mol, lambda: Chem.MolFromMolBlock(block), limits, title, properties)


def from_mol(mol: Any, limits: Limits, title: str | None = None, properties: str | None = None) -> Structure:
    """The structure of an RDKit molecule, which is left unchanged."""
    return _structure(Chem.Mol(mol), lambda: Chem.RemoveHs(mol), limits, title, properties)


def pickled(mol: Any) -> bytes:
    """A molecule without its name and properties, and with its positions in full."""
    return mol.ToBinary(Chem.PropertyPickleOptions.CoordsAsDouble)


def unpickled(data: bytes) -> Any:
    return Chem.Mol(data)


def name_of(mol: Any) -> str | None:
    """A molecule's own title, if it has one in UTF-8."""
    try:
        return mol.GetProp("_Name").strip() or None
    except (KeyError, UnicodeDecodeError):
        return None


def add_chemistry(description: Description, mol: Any) -> None:
    """Give a description the molecule and its SMILES, if RDKit can sanitise it. Lone dummies are no atoms."""
    description.molecule = mol = sanitised(mol)
    if mol is not None:
        lone = Chem.MolFromSmarts("[#0D0]")
        tidy = Chem.DeleteSubstructs(without_hydrogens(mol), lone)
        dropped = {k for (k,) in mol.GetSubstructMatches(lone, maxMatches=mol.GetNumAtoms())}
        _write_smiles(description, tidy, [k for k in _heavy_atoms(mol) if k not in dropped])


def _unused(limits: Limits) -> list[str]:
    if isinstance(limits, LoadOptions) and limits.types:
        return ["--types does not apply to SMILES, InChI and molfiles, which name their own elements"]
    return []


def _wants_chemistry(limits: Limits) -> bool:
    return isinstance(limits, LoadOptions) and limits.chemistry


def _structure(
    mol: Any, tidied: Callable[[], Any], limits: Limits, title: str | None, properties: str | None
) -> Structure:
    """The coordinates of a 2D drawing are no positions."""
    check_atoms(mol.GetNumAtoms(), limits)
    conformer = mol.GetConformer() if mol.GetNumConformers() else None
    positions = conformer.GetPositions().reshape(-1, 3) if conformer and conformer.Is3D() else None
    description = Description(title, None, _formula(mol), None, properties)
    structure = Structure(
        _elements(mol), description, positions=positions, bonds=_bonds(mol), warnings=_unused(limits)
    )
    if not is_too_large(mol):
        # As drawn, if its valences are not RDKit's.
        tidy = _logged(tidied)[0] or _logged(lambda: Chem.RemoveHs(mol, sanitize=False))[0]
        _write_smiles(description, tidy, np.flatnonzero(structure.elements != 1).tolist())
    if _wants_chemistry(limits):
        mol.RemoveAllConformers()
        description.molecule = sanitised(mol)
    return structure


def is_smiles(text: str) -> bool:
    """Whether a short text is a SMILES. A long one is judged by its letters alone."""
    if len(text) > 1000:
        return re.fullmatch(r"(?:\[[^\]\s]+\]|Cl|Br|[BCNOFPSIbcnops*\d()%.=#$:/\\~<>-])++", text) is not None
    return _parse_smiles(text) is not None


def _parse_smiles(smiles: str) -> Any:
    # RDKit stops in silence at a space, and trims what is not printable ASCII.
    if not (smiles and smiles.isascii() and smiles.isprintable()) or " " in smiles:
        return None
    with silenced():
        return Chem.MolFromSmiles(smiles, sanitize=False)


def _why_not_smiles(smiles: str) -> str:
    if not smiles:
        return "the SMILES is empty"
    if stray := re.search(r"[^!-~]", smiles):
        return f"not a valid SMILES: it has {stray[0]!r} at position {stray.start() + 1}"
    _, reason = _logged(lambda: Chem.MolFromSmiles(smiles, sanitize=False))
    reason = re.split(r" (?:while parsing|for input)", reason)[0]
    return f"not a valid SMILES: {reason or 'syntax error'}"


def _logged(call: Callable[[], Any]) -> tuple[Any, str]:
    """The result of an RDKit call, or None, and the first line of its complaint."""
    with captured() as log:
        try:
            result = call()
        except (RuntimeError, ValueError) as error:
            return None, " ".join(str(error).split())[:200]
    try:
        lines = (_LOG_NOISE.sub("", line).strip() for line in log.messages.splitlines())
    except UnicodeDecodeError:  # RDKit quoted half a character.
        return result, ""
    return result, next(filter(None, lines), "").partition("Violation occurred")[0][:200]


def _check_cost(smiles: str, limits: Limits) -> None:
    """RDKit walks over all bonds for each ring that it closes, and cannot be interrupted meanwhile."""
    if len(smiles) > limits.max_line:
        raise BadRecord(f"the SMILES is longer than {limits.max_line:,} characters. Raise --max-line")
    rings = (
        len(re.findall(rb"%\(\d+\)|%\d\d|\d", _BRACKET_ATOM.sub(b"", smiles.encode(errors="replace")))) // 2
    )
    if 5 * rings * len(smiles) > limits.max_work * 1e9:
        raise BadRecord(
            f"a SMILES this long with {rings:,} rings is too slow to parse. "
            "Load it as a molfile or an edge list, or raise --max-work"
        )


def _elements(mol: Any) -> np.ndarray:
    atoms = map(mol.GetAtomWithIdx, range(mol.GetNumAtoms()))
    return np.fromiter(map(Chem.Atom.GetAtomicNum, atoms), np.uint8)


def _bonds(mol: Any) -> np.ndarray:
    n = mol.GetNumAtoms()
    if n < 2:
        return np.empty((0, 2), np.int32)
    if n <= _SMALL:
        bonded = Chem.GetAdjacencyMatrix(mol, False, 0, True).take(_matrix_places(n))
        return _PAIRS.take(bonded.nonzero()[0], axis=0)
    # Not by `GetBonds`, each step of which walks the list of bonds from its start.
    pairs = [(a, other.GetIdx()) for a in range(n) for other in mol.GetAtomWithIdx(a).GetNeighbors()]
    return np.array([(a, b) for a, b in pairs if a < b], np.int32).reshape(-1, 2)


@cache
def _matrix_places(n: int) -> np.ndarray:
    """Where the pairs of n atoms lie in a flattened n by n matrix."""
    return _PAIRS[: n * (n - 1) // 2] @ np.array([1, n], np.intp)


def _formula(mol: Any) -> str | None:
    try:
        mol.UpdatePropertyCache(False)
        formula = CalcMolFormula(mol)
    except (RuntimeError, ValueError):
        return None
    if formula.startswith("H"):  # RDKit puts hydrogen first even without carbon, and Hill does not.
        parts = re.findall(r"[A-Z][a-z]*\d*", formula)
        return "".join(sorted(parts)) + formula[sum(map(len, parts)) :]
    return formula or None


def _write_smiles(description: Description, tidy: Any, heavy_atoms: list[int]) -> None:
    """Set the canonical SMILES of a molecule that has lost hydrogens, given its other atoms' own numbers."""
    description.smiles = _logged(lambda: Chem.MolToSmiles(tidy))[0] or None if tidy else None
    if description.smiles:
        own = dict(zip(_heavy_atoms(tidy), heavy_atoms, strict=True))
        order = re.findall(r"\d+", tidy.GetProp("_smilesAtomOutputOrder"))
        description.smiles_atoms = [own.get(int(k)) for k in order]


def _heavy_atoms(mol: Any) -> Iterable[int]:
    """All but the hydrogens."""
    n = mol.GetNumAtoms()
    return range(n) if mol.GetNumHeavyAtoms() == n else np.flatnonzero(_elements(mol) != 1).tolist()
