"""What RDKit alone can tell of a SMILES, which spares a query the start of the engine."""

from rdkit import Chem

from ringdb.chemistry.rdkit_log import silenced
from ringdb.shapes.named import Shape, by_key


def parsed(smiles: str) -> Chem.Mol | None:
    """The molecule, whatever its valences, or None if the text is no SMILES."""
    with silenced():
        mol = Chem.MolFromSmiles(smiles, sanitize=False) if smiles.isascii() else None
    return mol if mol is not None and mol.GetNumAtoms() else None


def heavy_bonds(mol: Chem.Mol) -> list[tuple[int, int]]:
    """The bonds between atoms other than hydrogen."""
    ends = [(bond.GetBeginAtom(), bond.GetEndAtom()) for bond in mol.GetBonds()]
    return [(a.GetIdx(), b.GetIdx()) for a, b in ends if 1 not in (a.GetAtomicNum(), b.GetAtomicNum())]


def named_skeleton(mol: Chem.Mol) -> Shape | None:
    """The named shape that RDKit spells like the molecule's bonds on rings. It may miss one."""
    Chem.FastFindRings(mol)
    bonds = [ends for ends in heavy_bonds(mol) if mol.GetBondBetweenAtoms(*ends).IsInRing()]
    alike = [known.shape for known in by_key().values() if known.shape.n_bonds == len(bonds)]
    if not alike:
        return None
    skeleton = Chem.RWMol()
    number = {atom: skeleton.AddAtom(Chem.Atom(6)) for atom in {atom for ends in bonds for atom in ends}}
    for a, b in bonds:
        skeleton.AddBond(number[a], number[b], Chem.BondType.SINGLE)
    return next((shape for shape in alike if shape.smiles == Chem.MolToSmiles(skeleton)), None)
