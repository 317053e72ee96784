"""Refusals and warnings for bonds that are unlikely to be what was meant.

Warnings that differ only in their figures are shown once, so the words must not depend on the frame.
"""

import numpy as np

from ringdb.bonding.atoms import atom_ids
from ringdb.bonding.bondlist import BondList
from ringdb.bonding.cutoffs import radius_cutoffs
from ringdb.bonding.lattice import Lattice
from ringdb.bonding.metals import IS_METAL, IS_NOBLE
from ringdb.bonding.neighbours import close_pairs
from ringdb.elements import SYMBOLS
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.structures import Network, Structure

HIGH_MEAN_DEGREE = 8
_PACKED_DEGREE = 15
"""The same for metals and noble gases, which pack with 12 to 14 neighbours."""
_LONGEST_BOND = 5.0
_SHORTEST_BOND = 0.5
_RING_ATOMS = 3

SEE_INSPECT = "ringdb inspect helps to choose"
OVERLAP = (
    "some atoms lie on top of one another. Check the --cell, the units, and that no atom is listed twice. "
    + SEE_INSPECT
)
LONG_BONDS = (
    f"some of the file's own bonds are over {_LONGEST_BOND:g} Å long in this cell, so closed rings may "
    f"seem to wrap. Check that the bonds, positions and cell belong together, or give a --cutoff. "
    + SEE_INSPECT
)
LEFT_OUT = (
    "the file's own bonds leave out atoms that are in bonding contact, such as a solid whose potential "
    f"needs no bonds, so their rings are not counted. A --cutoff bonds all atoms by distance. {SEE_INSPECT}"
)
WATER = f"this is mostly water. For the rings and cages of its hydrogen bonds, give --water. {SEE_INSPECT}"


def check_degrees(network: Network, options: LoadOptions) -> None:
    """Refuse a network in which an atom has more bonds than the limit."""
    limit = options.max_degree
    if 2 * len(network.bonds) <= limit:
        return
    degrees = np.bincount(network.bonds.ravel())
    atom = int(degrees.argmax())
    if degrees[atom] > limit:
        number = atom if network.ids is None else network.ids[atom]
        name = number if network.labels is None or network.elements[atom] else network.labels[atom]
        advice = "Raise" if network.positions is None else "Use a shorter --cutoff, or raise"
        raise BadRecord(
            f"atom {name} has {degrees[atom]} bonds, and the limit is {limit}. {advice} --max-degree"
        )


def degree_warnings(network: Network, option: str) -> list[str]:
    """Warnings of no bonds or of very many, which name the option that decided them."""
    n_atoms, n_bonds = len(network.elements), len(network.bonds)
    if n_atoms > 1 and n_bonds == 0:
        return [f"no bonds were found. Check {option}. {SEE_INSPECT}"]
    if 2 * n_bonds <= HIGH_MEAN_DEGREE * n_atoms:
        return []
    if (
        2 * n_bonds
        <= np.where((IS_METAL | IS_NOBLE)[network.elements], _PACKED_DEGREE, HIGH_MEAN_DEGREE).sum()
    ):
        return []
    return [f"atoms have more than {HIGH_MEAN_DEGREE} bonds on average. Check {option}. {SEE_INSPECT}"]


def idle_warnings(elements: np.ndarray, cutoffs: np.ndarray, options: LoadOptions) -> list[str]:
    """A warning of the elements to which no cutoff applies, unless --elements has asked for them."""
    if not isinstance(options.cutoff, dict) or options.elements is not None:
        return []
    present = np.flatnonzero(np.bincount(elements))
    can_bond = cutoffs[np.ix_(present, present)].any(axis=1)
    if can_bond.all() or not can_bond.any():
        return []
    idle = ", ".join(SYMBOLS[z] if z else "atoms of no element" for z in present[~can_bond])
    bonded = ",".join(SYMBOLS[z] for z in present[can_bond])
    return [
        f"no --cutoff applies to {idle}, which can have no bond, yet count as atoms in every rate. To leave "
        f"them out, give --elements {bonded}"
    ]


def length_warnings(network: Network) -> list[str]:
    """A warning if the file's own bonds do not fit its positions and cell, so that their shifts are wrong."""
    a, b = network.bonds.T
    lengths = np.linalg.norm(BondList.of(network).vectors(network), axis=1)
    # Beads of no element can have bonds of any length.
    is_long = (lengths > _LONGEST_BOND) & (network.elements[a] > 0) & (network.elements[b] > 0)
    return [LONG_BONDS] if is_long.any() else []


def left_out_warnings(
    network: Network, structure: Structure, lattice: Lattice, options: LoadOptions
) -> list[str]:
    """A warning if atoms that the file bonds to nothing touch one another enough to make a ring."""
    if structure.bonds is None or network.positions is None:
        return []
    degrees = np.bincount(structure.bonds.ravel(), minlength=len(structure.elements))
    if len(degrees) - np.count_nonzero(degrees) < _RING_ATOMS:
        return []
    unbonded = np.flatnonzero(degrees == 0) if structure.ids is None else structure.ids[degrees == 0]
    loose = np.isin(atom_ids(network), unbonded) & (network.elements > 0)
    if np.count_nonzero(loose) < _RING_ATOMS:
        return []
    try:
        near, distances = close_pairs(
            network.positions[loose], network.elements[loose], radius_cutoffs(), lattice, options.max_degree
        )
    except BadRecord:  # Positions that are all zero, as in a file that has only the bonds.
        return []
    contacts = np.bincount(near.pairs[distances > _SHORTEST_BOND].ravel())
    return [LEFT_OUT] if np.count_nonzero(contacts > 1) >= _RING_ATOMS else []
