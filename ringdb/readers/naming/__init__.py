"""The one rule from the types and names of atoms to their elements, for every format.

The first of these that tells decides. A type's number never says anything.

1. `--types`, and then the data file of `--topology`.
2. A column of elements.
3. The mass, unless it is that of a united atom, or some was moved onto the hydrogens.
4. A name that can be only one element, such as `OW`, or that is a symbol in its proper case, such as `Ca1`.
5. For a name that can be either, such as `CA`: its residue, then whether another atom lies within the reach
   of a covalent bond, and with no positions the file's other names.

Virtual sites are told by their name, by having no mass, or by lying inside an atom. They are left out.
Only the record itself is looked at, so its result depends on no other, nor on the order of its atoms.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import compress

import numpy as np

from ringdb.elements import SYMBOLS, atomic_number, hill_formula
from ringdb.errors import BadRecord, RingdbError
from ringdb.options import LoadOptions
from ringdb.readers.cell_parameters import given_cell
from ringdb.readers.naming.evidence import VIRTUAL, AtomType, AtomTypes, Reading, is_suspect, readings
from ringdb.readers.naming.geometry import has_sites_within_sites, inside_atoms, settle
from ringdb.readers.naming.messages import listed, naming_advice, notes
from ringdb.readers.naming.spelling import spelling
from ringdb.readers.naming.surroundings import Surroundings
from ringdb.structures import Structure, Words

__all__ = ["VIRTUAL", "AtomType", "AtomTypes", "Naming", "surveying"]

_HYDROGEN, _OXYGEN = 1, 8
_MOST_SUSPECTS = 30


class _Surveying(LoadOptions):
    """Options under which no atom needs an element."""


def surveying(options: LoadOptions) -> LoadOptions:
    """The same options, with which a type of no known element is read as 0 and is no error."""
    copy = object.__new__(_Surveying)
    for field in fields(options):
        object.__setattr__(copy, field.name, getattr(options, field.name))
    return copy


@dataclass(frozen=True)
class Naming:
    """Gives the atoms of one input their elements."""

    label: str
    options: LoadOptions

    def name(
        self,
        structure: Structure,
        types: AtomTypes,
        *,
        known: Mapping[str, int] | None = None,
        first: bool = False,
    ) -> Structure:
        """The structure with its elements and formula, and without its virtual sites. See `assign`."""
        self.assign(structure, types, known=known, first=first)
        return self.finish(structure)

    def assign(
        self,
        structure: Structure,
        types: AtomTypes,
        *,
        known: Mapping[str, int] | None = None,
        first: bool = False,
    ) -> list[int]:
        """Set the `elements` and `types` of a structure that has its positions and cell, if there are any.

        Returns the element of each type. `known` gives some by their `type`. A single type with no element is
        0, given a --cutoff, and so is whatever --water leaves out. Any other is an error, which ends the load
        when the `first` record has only numbers for types and --types is absent: no later one will do better.
        """
        kinds, codes = types
        read = readings(kinds)
        fixed = [
            self._given(kind, r) or (known or {}).get(kind.type) for kind, r in zip(kinds, read, strict=True)
        ]
        read = [Reading(element) if element else r for element, r in zip(fixed, read, strict=True)]
        found = np.array([reading.element for reading in read], dtype=np.uint8)
        if (found == VIRTUAL).all():
            found[:] = 0
        suspects = [k for k, kind in enumerate(kinds) if not fixed[k] and is_suspect(kind, read[k])]
        space = self._space(structure) if suspects or not all(r.settled for r in read) else None
        if space and len(suspects) <= _MOST_SUSPECTS:
            found[inside_atoms(suspects, found, codes, space)] = VIRTUAL
        elements = found[codes]
        if space:
            settle(kinds, read, found, codes, elements, space)
        structure.warnings += notes(kinds, read, found, codes, elements)
        if self.options.types:
            free = np.array([not element for element in fixed], dtype=bool)
            found, elements = self._renamed(found, free), self._renamed(elements, free[codes])
        words = Words.of([kind.word for kind in kinds])
        structure.elements, structure.types = elements, Words(words.distinct, words.codes[codes])
        if not found.all():
            self._check_unknown(structure, kinds, found, space, first)
        return found.tolist()

    def finish(self, structure: Structure) -> Structure:
        """Leave out the virtual sites of a structure that has its elements, and give it its formula."""
        atoms = structure.elements != VIRTUAL
        if not atoms.all():
            whole, structure = structure, _without_sites(structure, atoms)
            if whole.types and not self.options.water:
                names = listed(sorted(compress(whole.types.distinct, np.bincount(whole.types.codes[~atoms]))))
                structure.warnings.append(f"virtual sites ({names}) are no atoms, and are left out")
        structure.description.formula = hill_formula(structure.elements)
        return structure

    def of_types(self, kinds: Sequence[AtomType]) -> list[int]:
        """The element, or 0, of types that have no atoms to look at."""
        pairs = zip(kinds, readings(kinds), strict=True)
        return [self._given(kind, reading) or reading.element * reading.settled for kind, reading in pairs]

    def rename(self, structure: Structure) -> Structure:
        """A structure whose format has only elements, with --types applied to their symbols.

        Its dummy atoms, of element 0, are virtual sites if they lie inside others.
        """
        elements = self._renamed(structure.elements, True) if self.options.types else structure.elements
        space = None if elements.all() or structure.bonds is not None else self._space(structure)
        if space and inside_atoms([0], np.arange(256), elements, space):
            elements = np.where(elements == 0, np.uint8(VIRTUAL), elements)
        if np.array_equal(elements, structure.elements):
            return structure
        return self.finish(replace(structure, elements=elements, description=replace(structure.description)))

    def allows_unnamed(self) -> bool:
        """Whether the options can do with atoms of one type that has no element."""
        options = self.options
        by_element = options.types or options.elements or options.bridge
        return isinstance(options, _Surveying) or (isinstance(options.cutoff, int | float) and not by_element)

    def _given(self, kind: AtomType, reading: Reading) -> int:
        given = self.options.types
        if not given or (self.options.water and reading.element == VIRTUAL):
            return 0
        words = (
            kind.type,
            kind.label,
            kind.name,
            kind.symbol,
            "" if kind.symbol else spelling(kind.spelled).stem,
        )
        return next((atomic_number(given[word]) for word in words if word in given), 0)

    def _renamed(self, elements: np.ndarray, where: np.ndarray | bool) -> np.ndarray:
        """--types also takes the symbol of the element that was read."""
        table = np.arange(256, dtype=np.uint8)
        for word, symbol in self.options.types.items():
            if word in SYMBOLS:
                table[SYMBOLS.index(word)] = atomic_number(symbol)
        return np.where(where, table[elements], elements)

    def _space(self, structure: Structure) -> Surroundings | None:
        if structure.positions is None:
            return None
        if structure.cell is None and (cell := given_cell(self.options)) is not None:
            return Surroundings(structure.positions, cell, (True, True, True))
        return Surroundings(structure.positions, structure.cell, structure.periodic)

    def _check_unknown(
        self,
        structure: Structure,
        kinds: Sequence[AtomType],
        found: np.ndarray,
        space: Surroundings | None,
        first: bool,
    ) -> None:
        options = self.options
        words = {kind.word for kind in kinds}
        unknown = sorted({kind.word for kind in compress(kinds, found == 0)}, key=lambda w: (len(w), w))
        if isinstance(options, _Surveying) or (len(words) == 1 and self.allows_unnamed()):
            return
        has_water = _OXYGEN in found and _HYDROGEN in found
        if options.water and has_water:
            if options.guests:
                structure.warnings.append(
                    f"atom type {listed(unknown)} has no element, so it is no guest. If it is, give --types"
                )
            return
        nested = bool(space and len(words) > 2 and has_sites_within_sites(structure.elements, space))
        hopeless = first and not options.types and len(unknown) == len(words) and "".join(words).isdecimal()
        advice = naming_advice(unknown, options, numbered=hopeless, nested=nested, has_water=has_water)
        if hopeless:
            raise RingdbError(
                f"{self.label} has numeric atom types ({listed(unknown)}) and no elements. {advice}"
            )
        raise BadRecord(f"no element is known for atom type {listed(unknown)}. {advice}")


def _without_sites(whole: Structure, atoms: np.ndarray) -> Structure:
    kept = np.flatnonzero(atoms)
    part = replace(whole, elements=whole.elements[kept], with_sites=whole, warnings=whole.warnings.copy())
    part.ids = kept if whole.ids is None else whole.ids[kept]
    if whole.labels is not None:
        part.labels = list(compress(whole.labels, atoms.tolist()))
    if whole.positions is not None:
        part.positions = whole.positions.take(kept, axis=0)
    if whole.bonds is not None:
        part.bonds = (np.cumsum(atoms, dtype=np.int32) - 1)[whole.bonds[atoms[whole.bonds].all(axis=1)]]
    if whole.types is not None:
        words, codes = whole.types
        used = np.bincount(codes[kept], minlength=len(words)) > 0
        part.types = Words(list(compress(words, used)), (np.cumsum(used) - 1)[codes[kept]])
    return part
