"""The quick way to read a SMILES gives what RDKit gives, or declines."""

import random
from pathlib import Path

import pytest

from ringdb.elements import SYMBOLS
from ringdb.options import Limits
from ringdb.readers.molecules.plain_smiles import read_plain
from ringdb.readers.molecules.rdkit_molecules import read_with_rdkit

EXAMPLES = [
    line.split()[0]
    for line in (Path(__file__).parents[3] / "examples" / "molecules.smi").read_text().splitlines()[1:]
]
PIECES = [
    *"CCCCCccccNnOoSsPpBbFI(((())))11112230=#-/\\.:$*[]%@H+l r\0",
    "Cl",
    "Br",
    "%10",
    "%01",
    "=1",
    "(C)",
    "(=O)",
]
PIECES += [
    "[nH]",
    "[C@@H]",
    "[C@]",
    "[O-]",
    "[NH3+]",
    "[2H]",
    "[H]",
    "[13CH2]",
    "[Fe+2]",
    "[se]",
    "[C:1]",
    "[C--]",
]


def is_read_as_rdkit_does(smiles):
    """False if it is declined."""
    plain = read_plain(smiles)
    if plain is not None:
        elements, bonds, formula = read_with_rdkit(smiles, Limits())
        assert (plain[0].tolist(), plain[1].tolist(), plain[2]) == (
            elements.tolist(),
            bonds.tolist(),
            formula,
        ), smiles
    return plain is not None


def test_everyday_molecules_are_plain():
    more = ["C[C@@H](N)C(=O)[O-].[Na+]", "F/C=C\\c1cc[nH]c1-c1ccccc1", "C%10CC=%10", "[2H]C#N", "C" * 128]
    assert all(map(is_read_as_rdkit_does, EXAMPLES + more))


@pytest.mark.parametrize(
    "smiles",
    [
        "",
        "C" * 129,
        "C11",
        "C1C1",
        "C12CC12",
        "C1CC",
        "C(C",
        "C)",
        "C()",
        "C=",
        "C..C",
        "O",
        "C->[Cu]",
        "C[",
        "C[123Cl@@H",
    ],
)
def test_mistakes_and_rarities_are_left_to_rdkit(smiles):
    assert read_plain(smiles) is None


def test_every_element_with_charges_and_hydrogens():
    endings = ["", "+", "-", "+4", "-4", "-0", "H", "H0", "@H2-", "@@", "H9+3"]
    texts = [f"C[{symbol}{end}]" for symbol in (*SYMBOLS, *"bcnops") for end in endings]
    assert sum(map(is_read_as_rdkit_does, texts)) > 1000


def test_random_texts_and_damaged_molecules():
    rng, n_plain = random.Random(0), 0
    for _ in range(20_000):
        text = rng.choice(["C", "c1", rng.choice(EXAMPLES)])
        for _ in range(rng.randint(1, 4)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice(PIECES) + text[at + (rng.random() < 0.3) :]
        n_plain += is_read_as_rdkit_does(text)
    assert 2000 < n_plain < 18_000
