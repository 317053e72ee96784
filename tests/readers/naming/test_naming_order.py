"""The elements that are read from names do not depend on the order of the atoms."""

import numpy as np
import pytest

from ringdb.elements import SYMBOLS
from ringdb.options import LoadOptions
from ringdb.readers.naming import AtomTypes, Naming, surveying
from ringdb.readers.naming.surroundings import Surroundings
from ringdb.structures import Description, Structure, Words

SKEWED = np.array([[14.0, 0, 0], [9, 12, 0], [-5, 4, 13]])


def named(names, positions, order, masses=None, cell=None):
    """The element of each atom, and the warnings, when the file lists the atoms in this order."""
    structure = Structure(np.zeros(len(order), np.uint8), Description(), positions=positions[order])
    structure.cell, structure.periodic = cell, (cell is not None,) * 3
    types = AtomTypes.of(type=Words.of([names[k] for k in order]))
    Naming("a", surveying(LoadOptions())).assign(
        structure, types if masses is None else types.with_masses(masses[order])
    )
    return structure.elements[np.argsort(order)].tolist(), structure.warnings


@pytest.mark.parametrize("seed", range(12))
def test_renumbering_changes_no_element_and_no_warning(seed):
    random = np.random.default_rng(seed)
    n = random.integers(20, 200)
    names = random.choice(["C", "O", "CA", "NA", "CD", "HG", "M", "7"], n).tolist()
    positions, cell = random.random((n, 3)) @ SKEWED, SKEWED if seed % 2 else None
    outcomes = [named(names, positions, random.permutation(n), cell=cell) for _ in range(6)]
    assert outcomes == outcomes[:1] * 6


@pytest.mark.parametrize(("n_bonded", "symbol"), [(7, "C"), (3, "Cd")])
def test_most_atoms_of_a_name_decide(n_bonded, symbol):
    positions = np.array([(x, 6.0 * k, 0) for k in range(10) for x in (0, 1.5 if k < n_bonded else 20)])
    for seed in range(10):
        elements, _ = named(["C", "CD"] * 10, positions, np.random.default_rng(seed).permutation(20))
        assert {SYMBOLS[element] for element in elements[1::2]} == {symbol}


def test_a_type_of_many_masses_has_their_median():
    masses, positions = np.append(np.linspace(11.99, 12.03, 18), [16, 28.09]), np.arange(60.0).reshape(-1, 3)
    for order in (np.arange(20), np.arange(20)[::-1]):
        assert named(["1"] * 20, positions, order, masses)[0] == [6] * 20


@pytest.mark.parametrize("n_asked", [3, 300])
def test_touching_is_as_by_all_pairs(n_asked):
    random = np.random.default_rng(1)
    fractions, radii = (
        random.random((600, 3)) * 3 - 1,
        random.choice([-np.inf, 0.1, 2.5], 600, p=[0.3, 0.67, 0.03]),
    )
    steps = fractions[:, None] - fractions
    distances = np.linalg.norm((steps - steps.round()) @ SKEWED, axis=2) + 99 * np.eye(600)
    expected = (distances < radii).any(axis=1)
    space = Surroundings(fractions @ SKEWED, SKEWED, (True,) * 3)
    found = [space.touch(atoms, radii) for atoms in np.arange(300).reshape(-1, n_asked)]
    assert 0.2 < expected.mean() < 0.8 and (np.concatenate(found) == expected[:300]).all()
