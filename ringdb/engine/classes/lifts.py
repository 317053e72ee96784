"""Which sums of rings that cancel in a periodic box also cancel in the infinite network.

Rings that cancel in the box form a closed surface there. It may close only through the box, as a sheet does,
or the wall of a channel. Two tests tell, and both add items to each ring, which must then cancel too.

- A ring's *flux* is its area in each of the three planes of the box, counted in image shifts, modulo 2. A
  surface that cuts the box in two has one.
- A ring's *layers* are, for each cell vector, its edges that lie an odd number of boxes along it. The layers
  of a surface add up to the line in which it crosses the faces of the box, which for a channel is a ring
  round it. Moving a ring by one box adds all its edges to that layer. This finds every surface that a flux
  does, at four times the cost. Nine *moments*, a flux for each layer, keep parallel channels from cancelling.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ringdb.engine.classes.annotations import Annotations, annotate, impose, sharing
from ringdb.engine.classes.families import family_rings
from ringdb.engine.classes.hidden import Level, find_hidden
from ringdb.engine.classes.pi_classes import Classes
from ringdb.engine.compiled import Budget
from ringdb.engine.graph import parities
from ringdb.engine.ragged import Ragged, grouped, offsets_of, owners_of
from ringdb.engine.systems import Systems

NEVER = np.iinfo(np.int32).max
_SUBSETS = np.arange(8)[:, None] >> np.arange(3) & 1


def _moments(place: int, step: int) -> int:
    """For each pair of axes, the step of an edge that lies at an odd place along both."""
    return sum(step << 3 * k for k, pair in enumerate((3, 5, 6)) if place & pair == pair)


# What an edge adds to a ring's bits, by eight times its place plus its step, both modulo 2.
_EDGES = [divmod(code, 8) for code in range(64)]
_FLUX = np.array([place & (step >> 1 | step << 2 & 4) for place, step in _EDGES], np.uint16)
_MOMENTS = np.array([_moments(*edge) for edge in _EDGES], np.uint16)
_MOVED_MOMENTS = [_MOMENTS ^ _MOMENTS[np.arange(64) ^ 8 << axis] for axis in range(3)]


class Lifts(NamedTuple):
    """What a test says of the classes that it was given. The others have zeros."""

    hashes: np.ndarray
    """For each sli class, a hash of one of its rings, with the added items, modulo shorter closed rings."""
    moves: np.ndarray
    """(n_sli, 3). With layers: what a move by each cell vector adds to that hash."""
    residues: np.ndarray
    """For each sli class, such a hash that no move of a ring of its size changes."""
    dependent: np.ndarray
    """For each sli class, whether its residue is a sum of those of earlier ones."""
    wrong_from: np.ndarray
    """For each system, the least size at which the box was seen to hide a ring or to merge two classes."""
    filled: np.ndarray
    """(n_systems, 3). With fluxes: the size at which surfaces have one, two and three independent ones."""


class _Size(NamedTuple):
    """One ring of each family of one size. The first family of each class comes before all the others."""

    size: int
    slis: np.ndarray
    systems: np.ndarray
    n_classes: int
    items: Ragged
    moves: list[Ragged]
    """With layers, for each cell vector: the items that a move along it adds to each first family."""


def sums_of(three: np.ndarray) -> np.ndarray:
    """For each row of three hashes, the sums of its eight subsets, the empty one first."""
    return np.bitwise_xor.reduce(three[:, None, :] * _SUBSETS, axis=2)


def _hashes(space: Annotations, lists: Ragged) -> np.ndarray:
    return np.bitwise_xor.reduceat(space.hashes[lists.values], lists.offsets[:-1])


def _with_bits(
    lists: Ragged, owners: np.ndarray, bits: np.ndarray, firsts: np.ndarray, stride: int
) -> Ragged:
    """The lists with more items. Bit k of `bits[i]` adds `firsts[i] + k * stride` to the list `owners[i]`."""
    some = np.flatnonzero(bits)
    at, k = np.nonzero(bits[some, None] >> np.arange(9, dtype=np.uint8) & 1)
    rows, added = owners[some[at]], firsts[some[at]] + k * stride
    offsets = lists.offsets + offsets_of(np.bincount(rows, minlength=lists.n))
    return Ragged(offsets, np.insert(lists.values, lists.offsets[rows + 1], added))


def _items(
    systems: Systems, rings: Ragged, owners: np.ndarray, odd: np.ndarray, layers: bool
) -> list[Ragged]:
    """The items of closed rings, given by their arcs and systems. With layers, those of their moves too.

    The edges come first, then each layer of them, then the bits of each system.
    """
    edges, n_edges, rows = Ragged(rings.offsets, rings.values >> 1), systems.graph.n_edges, np.arange(rings.n)
    steps = odd[edges.values]
    places = np.bitwise_xor.accumulate(steps) ^ steps * (~rings.values & 1).astype(np.uint8)  # of first nodes
    codes, firsts = 8 * places + steps, 4 * n_edges + 9 * owners if layers else n_edges + 3 * owners

    def with_sum(lists: Ragged, table: np.ndarray) -> Ragged:
        return _with_bits(lists, rows, np.bitwise_xor.reduceat(table[codes], rings.offsets[:-1]), firsts, 1)

    if not layers:
        return [with_sum(edges, _FLUX)]
    layered = _with_bits(edges, edges.owners, places, edges.values + n_edges, n_edges)
    moved = [Ragged(edges.offsets, edges.values + (1 + axis) * n_edges) for axis in range(3)]
    return list(map(with_sum, [layered, *moved], [_MOMENTS, *_MOVED_MOMENTS]))


def _sizes(
    systems: Systems, classes: Classes, tested: np.ndarray, odd: np.ndarray, layers: bool
) -> Iterator[_Size]:
    slis, pis = owners_of(classes.family_offsets), classes.pi_of_sli
    families = np.flatnonzero(tested[slis])
    keys = 2 * classes.sizes[pis[slis[families]]] + (families != classes.family_offsets[slis[families]])
    offsets, order = grouped(keys, (int(keys.max()) | 1) + 1)
    slis, rings = slis[families[order]], family_rings(systems, classes, families[order])
    owners = classes.systems[pis[slis]]
    items, *moves = _items(systems, rings, owners, odd, layers)
    for size, (start, end) in enumerate(pairwise(offsets[::2].tolist())):
        if start < end:
            middle, rows = int(offsets[2 * size + 1]), slice(start, end)
            own_moves = [move.part(start, middle) for move in moves]
            yield _Size(size, slis[rows], owners[rows], middle - start, items.part(start, end), own_moves)


def _blank(systems: Systems, n: int) -> Lifts:
    hashes, residues = np.zeros((2, n), np.int64)
    never = np.full((systems.n, 4), NEVER)
    return Lifts(
        hashes, np.zeros((n, 3), np.int64), residues, np.zeros(n, np.bool_), never[:, 0], never[:, 1:]
    )


def _free_edges(systems: Systems, classes: Classes, tested: np.ndarray) -> np.ndarray:
    """The edges that need a coordinate."""
    used = np.bincount(classes.systems[classes.pi_of_sli[tested]], minlength=systems.n) > 0
    return ~systems.in_tree & used[systems.edge_system]


def _note_hashes(rings: _Size, hashes: np.ndarray, out: Lifts) -> None:
    """Store those of the first families. Any other family must be its first one, or that one moved."""
    out.hashes[rings.slis[: rings.n_classes]] = hashes[: rings.n_classes]
    gaps = hashes ^ out.hashes[rings.slis]
    rows = np.flatnonzero(gaps)
    if len(rows):
        merged = (sums_of(out.moves[rings.slis[rows]]) != gaps[rows, None]).all(axis=1)
        np.minimum.at(out.wrong_from, rings.systems[rows[merged]], rings.size)


def by_layers(systems: Systems, classes: Classes, tested: np.ndarray, budget: Budget) -> Lifts:
    """Test the closed sli classes of a mask with layers."""
    out = _blank(systems, len(tested))
    if not tested.any():
        return out
    space = annotate(
        np.append(np.tile(_free_edges(systems, classes, tested), 4), np.ones(9 * systems.n, np.bool_))
    )
    for rings in _sizes(systems, classes, tested, parities(systems.windings), layers=True):
        n, slis = rings.n_classes, rings.slis[: rings.n_classes]
        out.moves[slis] = np.column_stack([_hashes(space, move) for move in rings.moves])
        _note_hashes(rings, _hashes(space, rings.items), out)
        for move in rings.moves:
            space, _ = impose(space, move, budget)
        out.residues[slis] = _hashes(space, rings.items.part(0, n))
        space, independent = impose(space, rings.items, budget)
        out.dependent[slis] = ~independent[:n]
    return out


def by_flux(
    systems: Systems, classes: Classes, tested: np.ndarray, reach: np.ndarray, budget: Budget
) -> Lifts:
    """Test the closed sli classes of a mask with fluxes, and look for hidden rings up to each system's reach.

    A hidden ring stays a pure flux until the rings that were found have a surface with that flux. So it is
    enough to look just before that happens, and at the reach. A system with no reach has no flux.
    """
    out, odd, n_edges = _blank(systems, len(tested)), parities(systems.windings), systems.graph.n_edges
    if not tested.any():
        return out
    sought = np.flatnonzero(reach)
    flux_items = n_edges + 3 * sought[:, None] + np.arange(3)
    space = annotate(np.append(_free_edges(systems, classes, tested), (reach > 0).repeat(3)))
    fluxes = np.zeros((systems.n, 8), np.int64)

    def snapshot() -> Level:
        fluxes[sought] = sums_of(space.hashes[flux_items])
        return Level(odd, space.hashes[:n_edges].copy(), fluxes, sharing(space, flux_items.ravel())[:n_edges])

    def seek(level: Level, limits: np.ndarray) -> None:
        found = find_hidden(systems, level, np.minimum(limits, out.wrong_from - 1), budget)
        np.minimum(out.wrong_from, found, out=out.wrong_from, where=found > 0)

    pending, started = reach > 0, np.zeros(systems.n, np.bool_)
    for rings in _sizes(systems, classes, tested, odd, layers=False):
        before, slis = snapshot() if (pending & started).any() else None, rings.slis[: rings.n_classes]
        _note_hashes(rings, _hashes(space, rings.items), out)
        space, independent = impose(space, rings.items.part(0, len(slis)), budget, in_order=False)
        out.dependent[slis], rank = ~independent, np.count_nonzero(independent)
        if rings.items.n > len(slis):
            space, independent = impose(space, rings.items.part(len(slis), rings.items.n), budget)
            rank += np.count_nonzero(independent)
        if rank > np.count_nonzero(~classes.left_out[slis]):
            spanned = np.count_nonzero(sums_of(space.hashes[flux_items]) == 0, axis=1)[:, None] >= (2, 4, 8)
            out.filled[sought] = np.minimum(out.filled[sought], np.where(spanned, rings.size, NEVER))
        if before is not None:
            due = pending & started & ((reach <= rings.size) | (out.filled == rings.size).any(axis=1))
            if due.any():
                seek(before, np.minimum(reach, rings.size) * due)
        pending &= (np.minimum(reach, out.wrong_from) > rings.size) & (out.filled[:, 2] == NEVER)
        started[rings.systems] = True
    if (pending & started).any():
        seek(snapshot(), reach * (pending & started))
    return out._replace(residues=out.hashes)
