"""What the distances between atoms tell of their types."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ringdb.readers.naming.evidence import VIRTUAL, AtomType, Reading
from ringdb.readers.naming.spelling import spelling
from ringdb.readers.naming.surroundings import Surroundings

_INSIDE = 0.73
"""Å. The sites of five-site water are 0.7 from their oxygen, and the shortest bond, in H2, is 0.74."""
_SLACK = 0.15
"""Å by which a covalent bond may exceed the sum of the radii, and still be too short for a metal."""
_STRETCH = 0.45
"""Å more for a single atom, when most of its name are bonded. Ions keep farther away still."""
_WIDEST = 1.11
"""Å, the radius of silicon. A metal can be as near to a larger atom as carbon or nitrogen can."""
_COMMON_IONS = ((7, 11), (6, 20))
"""`NA` and `CA` may each be two elements in one file."""


def inside_atoms(suspects: list[int], found: np.ndarray, codes: np.ndarray, space: Surroundings) -> list[int]:
    """The suspect types whose sites lie inside an atom other than hydrogen."""
    hosts = (found > 1) & (found != VIRTUAL)
    hosts[suspects] = False
    if not suspects or not hosts.any():
        return []
    radii = np.where(hosts, _INSIDE, -np.inf)[codes]
    return [k for k in suspects if space.most_touch(np.flatnonzero(codes == k), radii)]


def has_sites_within_sites(elements: np.ndarray, space: Surroundings) -> bool:
    """Whether many atoms of no known element lie inside others."""
    unknown = np.flatnonzero(elements == 0)
    return bool(space.touch(unknown, np.full(len(elements), _INSIDE)).mean() > 0.2)


def settle(
    kinds: Sequence[AtomType],
    read: list[Reading],
    found: np.ndarray,
    codes: np.ndarray,
    elements: np.ndarray,
    space: Surroundings,
) -> None:
    """Give the light element to the names that could be either and whose atoms are covalently bonded.

    `found` is by type and `elements` by atom. Both are changed in place.
    """
    from ase.data import covalent_radii

    groups = defaultdict(list)
    for k, (kind, reading) in enumerate(zip(kinds, read, strict=True)):
        if reading.either and not reading.settled and found[k] != VIRTUAL:
            groups[reading.either, spelling(kind.spelled).stem, kind.residue].append(k)
            found[k] = reading.either[0]
    if not groups:
        return
    radii = np.minimum(covalent_radii[np.where(found == VIRTUAL, 0, found)], _WIDEST)
    radii = np.where(found == VIRTUAL, -np.inf, radii + _SLACK)[codes]
    for ((light, heavy), _, _), members in groups.items():
        chosen = np.zeros(len(kinds), dtype=bool)
        chosen[members] = True
        atoms, reach = np.flatnonzero(chosen[codes]), radii + covalent_radii[light]
        if (light, heavy) not in _COMMON_IONS:
            bonded = np.full(len(atoms), space.most_touch(atoms, reach))
        elif (bonded := space.touch(atoms, reach)).mean() >= 0.5:
            bonded[~bonded] = space.touch(atoms[~bonded], reach + _STRETCH)
        elements[atoms] = np.where(bonded, light, heavy)
        found[members] = light if bonded.mean() >= 0.5 else heavy
