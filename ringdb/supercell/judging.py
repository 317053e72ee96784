"""Whether the counts in a periodic box are those of the infinite network, and if not, from where on."""

from typing import NamedTuple

import numpy as np

from ringdb.bonding.bondlist import BondList
from ringdb.engine.cages.finding import find_cages
from ringdb.engine.classes.lifts import NEVER
from ringdb.engine.classes.pi_classes import connect
from ringdb.engine.classes.surfaces import Periodic
from ringdb.engine.cycles import Cycles
from ringdb.options import LoadOptions
from ringdb.structures import Network
from ringdb.supercell.growing import widths
from ringdb.supercell.repeating import Repeats, repeat

CHEAP_ATOMS = 500
"""A cell of up to this many atoms costs so little that it gets every test, and any supercell it needs."""
NARROW = 12
"""In a box that is fewer of its longest bonds across than this, a polyhedron or a cage may meet its image."""
_SAMPLE = 10_000
"""The most bonds that are measured for that."""


class Verdict(NamedTuple):
    """What the tests say of one box."""

    limit: int | None
    """The least ring size whose counts may be wrong."""
    shortest_wrap: int | None
    longest: int
    """The size of the longest relevant ring."""
    glassy: bool
    """Whether the fault, if any, is among the ring sizes of a glass, and is no lone large ring."""
    narrow: bool
    cages_fit: bool | None = None
    """Whether no polyhedron or closed cage meets its image. None unless that was tested."""


def cycles_of(network: Network, options: LoadOptions, max_ring: int | None) -> Cycles:
    """The decomposition of one network, without the rings that only wrap."""
    return Cycles(
        np.array([0, len(network.elements)]),
        network.bonds,
        network.shifts,
        max_ring=max_ring,
        max_faces=options.max_faces,
        max_work=options.max_work,
    )


def periodic_systems(cycles: Cycles) -> list[list[Periodic]]:
    """For each structure, the ring systems that run through its box."""
    found: list[list[Periodic]] = [[] for _ in range(cycles.n_structures)]
    for each in cycles.surfaces.periodic:
        found[cycles.system_structures[each.system]].append(each)
    return found


def judge_rings(
    box: Network,
    repeats: Repeats,
    cycles: Cycles,
    structure: int,
    systems: list[Periodic],
    options: LoadOptions,
) -> Verdict:
    """The verdict on the rings of a box, which is one structure of `cycles`, with these periodic systems."""
    surfaces, axes = cycles.surfaces, np.any([each.axes for each in systems], axis=0)
    cheap = len(box.elements) <= CHEAP_ATOMS * box.cells
    glassy_to = max(each.glassy_to for each in systems)
    narrow = (cheap or not glassy_to) and _is_narrow(box, axes)
    counts = np.where(axes, repeats, 0)
    single = bool((counts == 1).any())
    limit = wrap = min(each.shortest_wrap for each in systems)
    # In a box of two cells each way, a surface that cuts it has four copies of each face, and does no harm.
    if single or not all(each.glassy_to for each in systems):
        doubt = min(surfaces.doubtful_from(each) for each in systems)
        limit = min(surfaces.wrong_from(each, narrow or doubt < NEVER) for each in systems)
        if len(systems) > 1 and _are_linked(box, cycles, structure, systems):
            doubt = 3
        # Unless the repeats have a common factor, the box is one cell long in some direction.
        if np.gcd.reduce(counts) == 1 and (doubt < limit or (cheap and single and limit == NEVER)):
            a, b, c = (1 + counts % 2).tolist()
            if a * b * c * len(box.elements) <= options.max_supercell:
                doubled = cycles_of(repeat(box, (a, b, c)), options, min(limit - 1, cycles.max_ring))
                doubt = _first_difference(cycles, structure, doubled, a * b * c)
            limit = min(limit, doubt)
    return Verdict(
        limit=None if limit == NEVER else limit,
        shortest_wrap=None if wrap == NEVER else wrap,
        longest=max(max(each.sizes, default=0) for each in systems),
        glassy=limit <= glassy_to,
        narrow=narrow,
    )


def cages_fit(cycles: Cycles, options: LoadOptions) -> np.ndarray:
    """For each structure, whether no polyhedron and no closed cage meets its own image."""
    folded = np.bincount(cycles.system_structures[cycles.folded], minlength=cycles.n_structures) > 0
    return ~folded & ~find_cages(cycles, options.cages).touching if options.cages else ~folded


def _is_narrow(box: Network, axes: np.ndarray) -> bool:
    sample = np.arange(0, len(box.bonds), 1 + len(box.bonds) // _SAMPLE)
    vectors = BondList.of(box).take(sample).vectors(box)
    return bool(widths(box)[axes].min() < NARROW * np.sqrt(np.einsum("ij,ij->i", vectors, vectors).max()))


def _are_linked(box: Network, cycles: Cycles, structure: int, systems: list[Periodic]) -> bool:
    """Whether bonds join two of the systems. A ring may then cross that link and come back over its image."""
    parts = np.arange(len(box.elements), dtype=np.int32)
    a, b = np.ascontiguousarray(box.bonds.T, np.int32)
    connect(a, b, parts)
    nodes = cycles.systems.node_offsets[[each.system for each in systems]]
    return len(np.unique(parts[cycles.systems.atoms[nodes] - cycles.atom_offsets[structure]])) < len(systems)


def _ring_counts(cycles: Cycles, structure: int, length: int) -> np.ndarray:
    surfaces = cycles.surfaces
    own = (cycles.system_structures[surfaces.sli_systems] == structure) & (surfaces.sli_sizes < length)
    return np.bincount(surfaces.sli_sizes[own], cycles.ring_counts.values[own], length)


def _first_difference(cycles: Cycles, structure: int, doubled: Cycles, copies: int) -> int:
    """The least size at which the doubled box has other rings than a structure's own, or NEVER.

    A ring can hide only as the one hole in its surface, and no longer can once that has two copies of it.
    """
    length = int(doubled.classes.sizes.max(initial=0)) + 1
    counts = _ring_counts(cycles, structure, length) * copies
    differing = np.flatnonzero(~np.isclose(counts, _ring_counts(doubled, 0, length), rtol=1e-12, atol=0))
    return int(differing[0]) if len(differing) else NEVER
