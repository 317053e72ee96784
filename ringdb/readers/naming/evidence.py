"""What a file says of each type of atom, and the element that follows from it alone."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ringdb.elements import SYMBOLS
from ringdb.readers.naming.spelling import (
    Spelling,
    is_virtual,
    mass_element,
    mass_fits,
    mass_is_exact,
    may_be_virtual,
    spelling,
    symbol_element,
)
from ringdb.structures import Words

VIRTUAL = 255
"""Stands for the element of a site that is no atom."""

_RESIDUES = """ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL
HID HIE HIP HSD HSE HSP CYX CYM ASH GLH LYN ACE NME"""
_AMINO_ACIDS = frozenset(_RESIDUES.split())
_MANY = 10_000
_FEW_MASSES = 8
"""For each type. More are those of polydisperse particles."""
_MASSLESS = 0.5
"""Drude particles have a mass of 0.4, and LAMMPS allows none of 0."""


class AtomType(NamedTuple):
    """All that a file says of some atoms that are alike. What it does not say stays empty."""

    type: str = ""
    """A number, or a force field's word."""
    label: str = ""
    """What the file calls that type."""
    name: str = ""
    """The name of the atom or site."""
    symbol: str = ""
    """From a column of elements."""
    residue: str = ""
    mass: float | None = None

    @property
    def word(self) -> str:
        """What messages call it."""
        return self.type or self.label or self.name or self.symbol

    @property
    def own(self) -> str:
        """The most particular word for it."""
        return self.name or self.label or self.type or self.symbol

    @property
    def spelled(self) -> str:
        """The word that is most likely to spell its element."""
        words = filter(None, (self.symbol, self.name, self.label, self.type))
        return next((word for word in words if spelling(word).light or spelling(word).heavy), self.own)


class AtomTypes(NamedTuple):
    """The distinct types of a structure, and each atom's index among them."""

    distinct: Sequence[AtomType]
    codes: np.ndarray

    @classmethod
    def of(cls, **columns: Words) -> "AtomTypes":
        """From columns that are named like the fields of `AtomType`."""
        (field, first), *others = columns.items()
        rows: list[dict] = [{field: word} for word in first.distinct]
        codes = first.codes
        for field, column in others:
            width = len(column.distinct)
            pairs, codes = _distinct(codes.astype(np.int64) * width + column.codes, len(rows) * width)
            rows = [rows[pair // width] | {field: column.distinct[pair % width]} for pair in pairs.tolist()]
        return cls([AtomType(**row) for row in rows], codes)

    def with_masses(self, masses: np.ndarray) -> "AtomTypes":
        """Each type with its mass. One whose atoms have a few different masses is split by them.

        One with many gets their median.
        """
        first = np.zeros(len(self.distinct))
        first[self.codes[::-1]] = masses[::-1]
        kinds, codes = self
        if (first[codes] != masses).any():
            values, which = np.unique(masses, return_inverse=True)
            pairs, split = np.unique(codes.astype(np.int64) * len(values) + which, return_inverse=True)
            if len(pairs) <= _FEW_MASSES * len(kinds):
                kinds, codes, first = (
                    [kinds[k] for k in pairs // len(values)],
                    split,
                    values[pairs % len(values)],
                )
            else:
                counts = np.bincount(codes, minlength=len(kinds))
                first = masses[np.lexsort((masses, codes))][np.cumsum(counts) - counts // 2 - 1]
        return AtomTypes(
            [k._replace(mass=mass) for k, mass in zip(kinds, first.tolist(), strict=True)], codes
        )

    def without_default_element(self) -> "AtomTypes":
        """LAMMPS calls every atom C unless it is told otherwise. Then the masses decide, where they can."""
        if any(kind.symbol != "C" for kind in self.distinct):
            return self
        return self._replace(
            distinct=[kind._replace(symbol=_weighing(kind.mass) or "C") for kind in self.distinct]
        )

    def take(self, atoms: np.ndarray) -> "AtomTypes":
        """The types of these atoms. Each type must keep an atom."""
        return self._replace(codes=self.codes[atoms])


def _weighing(mass: float | None) -> str:
    """The symbol of the element that has exactly this mass, if any."""
    element = mass_element(mass or 0)
    return SYMBOLS[element] if mass and element and mass_is_exact(mass, element) else ""


def _distinct(values: np.ndarray, bound: int) -> tuple[np.ndarray, np.ndarray]:
    if bound > len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values, minlength=bound) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


class Reading(NamedTuple):
    """The element of a type, before its atoms' surroundings are looked at."""

    element: int
    """0 if nothing tells."""
    either: tuple[int, int] | None = None
    """The light and the heavy element, where the name can be either."""
    settled: bool = True
    """False if the surroundings are to choose between those."""
    doubt: str = ""


class _Habits(NamedTuple):
    """What the file's other types show of how it is written."""

    proper_case: bool
    """False when `Cb` or `Ow` shows that `Ca` need not be calcium."""
    light_names: bool
    """Whether it has names such as `CB` or `OW`, so that `CA` is more likely carbon."""
    hydrogens: bool
    letters: str
    """Types that are only counted off, as A, B and C."""
    masses: bool
    """False when they are all 1 or none is given, as in reduced units."""
    massless: float
    repartitioned: bool
    """Whether mass was moved onto the hydrogens, so that an oxygen may weigh as much as nitrogen."""


def readings(kinds: Sequence[AtomType]) -> Sequence[Reading]:
    """What each type is, by the file's words and masses. The frames of a run mostly ask the same."""
    return _remembered(tuple(kinds)) if len(kinds) < _MANY else _readings(kinds)


def _readings(kinds: Sequence[AtomType]) -> tuple[Reading, ...]:
    words = {kind.spelled for kind in kinds}
    loose = [s.stem for s in map(spelling, words) if len(s.stem) > 1 and s.light and not s.heavy]
    masses = [kind.mass for kind in kinds if kind.mass is not None]
    habits = _Habits(
        proper_case=not any(len(stem) == 2 and stem.istitle() for stem in loose),
        light_names=bool(loose),
        hydrogens=any(spelling(word).light == 1 for word in words),
        letters="ABCDEFGHIJK"[: next((k for k, x in enumerate("ABCDEFGHIJK") if x not in words), 11)],
        masses=any(mass != 1 for mass in masses),
        massless=_MASSLESS if any(mass > 10 for mass in masses) else -np.inf,
        repartitioned=any(
            spelling(kind.spelled)[1:3] == (1, 0) and 1.4 < (kind.mass or 0) < 4.1 for kind in kinds
        ),
    )
    return tuple(_reading(kind, habits) for kind in kinds)


_remembered = lru_cache(maxsize=16)(_readings)


def is_suspect(kind: AtomType, reading: Reading) -> bool:
    """Whether only its place can show that a type is no virtual site."""
    if kind.mass == 1 and reading.element == 1:  # What a site has when its mass was never set.
        return spelling(kind.spelled).light != 1
    return not reading.element or (kind.mass is None and may_be_virtual(kind.own))


def _reading(kind: AtomType, habits: _Habits) -> Reading:
    word, mass = kind.spelled, kind.mass
    in_protein = kind.residue in _AMINO_ACIDS
    if mass is not None and mass < habits.massless:
        return Reading(VIRTUAL)
    # GROMACS replaces the hydrogens of a protein's CH3 and NH3 by two masses, such as MCB1 and MN1.
    if is_virtual(kind.own, hydrogens=habits.hydrogens) or (
        in_protein and kind.name.startswith(("MC", "MN"))
    ):
        return Reading(VIRTUAL)
    if element := symbol_element(kind.symbol):
        return Reading(element)
    name = spelling("" if len(word) == 1 and word in habits.letters else word)
    by_name = name.heavy or name.light
    if mass is not None and habits.masses and (weighed := _weighed(kind, name, mass, habits)):
        return weighed
    if mass is not None and not kind.name and not name.symbol:
        return Reading(0)
    if not name.is_open or (name.is_plain and habits.proper_case and not in_protein):
        return Reading(by_name)
    either = (name.light, name.heavy)
    if name.stem.upper() == re.sub(r"\d*[-+]$", "", kind.residue.upper()):
        return Reading(name.heavy, either)
    if in_protein:
        return Reading(name.light, either)
    return Reading(name.light if habits.light_names and not name.symbol else name.heavy, either, False)


def _weighed(kind: AtomType, name: Spelling, mass: float, habits: _Habits) -> Reading | None:
    """What the mass tells, if anything. Where the name says otherwise, that is a doubt."""
    by_mass, by_name = mass_element(mass), name.heavy or name.light
    fitting = [element for element in (name.light, name.heavy) if element and mass_fits(mass, element)]
    if habits.repartitioned and 1 in fitting and kind.residue in _AMINO_ACIDS:
        return Reading(1)  # A protein's HE may then weigh as much as helium.
    if fitting and not by_mass:
        return Reading(by_name if name.symbol and by_name in fitting else fitting[0])
    if not by_mass:
        return None
    if by_mass in (name.light, name.heavy) or not by_name:
        return Reading(by_mass)
    if fitting and (habits.repartitioned or (not name.symbol and not mass_is_exact(mass, by_mass))):
        return Reading(fitting[0])
    if name.symbol and not kind.name:
        element, said = by_name, f"and is read as {SYMBOLS[by_name]}"
    elif len(name.stem) > 2:  # A comment in a file may be any word.
        return Reading(by_mass)
    else:
        element, said = by_mass, "and is read as that in spite of its name"
    doubt = f"atom type {kind.spelled} has the mass of {SYMBOLS[by_mass]}, {said}"
    return Reading(element, doubt=f"{doubt}. If that is wrong, give --types")
