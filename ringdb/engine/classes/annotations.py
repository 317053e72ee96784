"""Sparse linear algebra over GF(2): a vector space modulo a growing set of relations.

Each item carries a sparse vector, its annotation. A set of items is a sum of the relations imposed so
far exactly when its annotations cancel. Imposing a relation removes one coordinate, the one that the
fewest items carry, which keeps the vectors short.

The items are edges and the relations are rings when `relevant` uses this. `pi_classes`, `polyhedra` and
`single_paths` use it with other items.

With sets for the linked lists in `entries`, `impose` is:

    vector = {item: {item} if has_coordinate[item] else set() for item in items}    # annotate
    for relation in relations:
        total = set()
        for item in relation:                                                       # add_up
            total ^= vector[item]
        if not total:
            continue                                  # a sum of earlier relations
        pivot = min(total, key=n_carriers)                                          # eliminate
        for item in carriers(pivot):
            vector[item] ^= total                     # now no item has the pivot
            hashes[item] ^= xor(mix(coordinate) for coordinate in total)
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, Budget, inner, kernel, mix, signed
from ringdb.engine.ragged import Ragged

# Columns of `entries`. An entry is in two linked lists: its item's and its coordinate's.
COORDINATE, ITEM, NEXT_OF_ITEM, NEXT_CARRIER, PREVIOUS_CARRIER = range(5)
# Places in `state`.
FREE, TOP, LIVE, STAMP, STEPS, CRAMPED = range(6)
PENDING = -1
"""For a relation that is not yet imposed, in place of whether it was independent."""
_LAST_TURN = 15
_DOUBLED_UP_TO = 1 << 20
"""Entries. From there on they grow in smaller steps."""


class Annotations(NamedTuple):
    """Coordinate c starts as the one coordinate of item c, and stays that for as long as it lives."""

    entries: np.ndarray
    first_of_item: np.ndarray
    first_carrier: np.ndarray
    n_carriers: np.ndarray
    hashes: np.ndarray
    """For each item, a random linear function of its vector: zero by chance once in 2^64."""
    total: np.ndarray
    """The coordinates of the last `add_up`."""
    marks: np.ndarray
    """`marks[c] == state[STAMP]` when c is in the last `add_up`."""
    state: np.ndarray


@inner
def _insert(space: Annotations, item: int, coordinate: int) -> None:
    entries, entry = space.entries, space.state[FREE]
    if entry < 0:
        entry = space.state[TOP]
        space.state[TOP] += 1
    else:
        space.state[FREE] = entries[entry, NEXT_OF_ITEM]
    following = space.first_carrier[coordinate]
    entries[entry, COORDINATE], entries[entry, ITEM] = coordinate, item
    entries[entry, NEXT_OF_ITEM] = space.first_of_item[item]
    entries[entry, NEXT_CARRIER], entries[entry, PREVIOUS_CARRIER] = following, -1
    if following >= 0:
        entries[following, PREVIOUS_CARRIER] = entry
    space.first_of_item[item] = space.first_carrier[coordinate] = entry
    space.n_carriers[coordinate] += 1
    space.state[LIVE] += 1


@inner
def _release(space: Annotations, entry: int) -> None:
    """Free an entry that is already out of its item's list."""
    entries = space.entries
    before, after = entries[entry, PREVIOUS_CARRIER], entries[entry, NEXT_CARRIER]
    if before < 0:
        space.first_carrier[entries[entry, COORDINATE]] = after
    else:
        entries[before, NEXT_CARRIER] = after
    if after >= 0:
        entries[after, PREVIOUS_CARRIER] = before
    space.n_carriers[entries[entry, COORDINATE]] -= 1
    entries[entry, ITEM], entries[entry, NEXT_OF_ITEM] = -1, space.state[FREE]
    space.state[FREE] = entry
    space.state[LIVE] -= 1


@inner
def add_up(space: Annotations, lists: Ragged, row: int) -> int:
    """Put the sum of the vectors of one list of items in `total`, and return its length."""
    space.state[STAMP] += 2
    odd, count = space.state[STAMP], 0
    for k in range(lists.offsets[row], lists.offsets[row + 1]):
        entry = space.first_of_item[lists.values[k]]
        while entry >= 0:
            coordinate = space.entries[entry, COORDINATE]
            if space.marks[coordinate] < odd - 1:
                space.total[count] = coordinate
                count += 1
            space.marks[coordinate] = odd - (space.marks[coordinate] == odd)
            entry = space.entries[entry, NEXT_OF_ITEM]
            space.state[STEPS] += 1
    length = 0
    for k in range(count):
        space.total[length] = space.total[k]
        length += space.marks[space.total[k]] == odd
    return length


@inner
def _fill_of(space: Annotations, length: int) -> int:
    """The most entries that eliminating the last sum would add."""
    fewest = len(space.hashes)
    for k in range(length):
        fewest = min(fewest, space.n_carriers[space.total[k]])
    return fewest * (length - 1)


@inner
def eliminate(space: Annotations, length: int) -> bool:
    """Make the last sum zero. Does nothing, and returns False, if the entries might run out."""
    pivot, change = space.total[0], 0
    for k in range(length):
        coordinate = space.total[k]
        change ^= mix(coordinate)
        lead = space.n_carriers[pivot] - space.n_carriers[coordinate]
        if lead > 0 or (lead == 0 and coordinate > pivot):
            pivot = coordinate
    if space.state[LIVE] + space.n_carriers[pivot] * length > len(space.entries):
        space.state[CRAMPED] = 1
        return False
    entries, wanted = space.entries, space.state[STAMP]
    while space.first_carrier[pivot] >= 0:
        item = entries[space.first_carrier[pivot], ITEM]
        space.hashes[item] ^= change
        entry, space.first_of_item[item] = space.first_of_item[item], -1
        while entry >= 0:
            following = entries[entry, NEXT_OF_ITEM]
            if space.marks[entries[entry, COORDINATE]] == wanted:
                space.marks[entries[entry, COORDINATE]] = wanted - 1
                _release(space, entry)
            else:
                entries[entry, NEXT_OF_ITEM], space.first_of_item[item] = space.first_of_item[item], entry
            entry = following
            space.state[STEPS] += 2
        for k in range(length):
            if space.marks[space.total[k]] == wanted:
                _insert(space, item, signed(space.total[k]))
            space.marks[space.total[k]] = wanted
        space.state[STEPS] += 2 * length
    return True


@kernel
def _hash_items(items: np.ndarray, hashes: np.ndarray) -> None:
    for k in range(len(items)):
        hashes[items[k]] = mix(items[k])


def annotate(has_coordinate: np.ndarray) -> Annotations:
    """Give the flagged items a coordinate each, and the others zero."""
    n, items = len(has_coordinate), np.flatnonzero(has_coordinate)
    entries = np.empty((3 * len(items) + 64, 5), np.int32)
    entries[: len(items), :NEXT_OF_ITEM] = items[:, None]
    entries[: len(items), NEXT_OF_ITEM:] = -1
    first, hashes = np.full(n, -1, np.int32), np.zeros(n, np.int64)
    first[items] = np.arange(len(items))
    _hash_items(items, hashes)
    return Annotations(
        entries=entries,
        first_of_item=first,
        first_carrier=first.copy(),
        n_carriers=has_coordinate.astype(np.int64),
        hashes=hashes,
        total=np.empty(n + 1, np.int32),
        marks=np.zeros(n, np.int64),
        state=np.array([-1, len(items), len(items), 1, 0, 0], np.int64),
    )


def resumed(space: Annotations, budget: Budget) -> Annotations:
    """Pay for a kernel's slice, and make room if it ran out."""
    budget.spend(space.state[STEPS])
    if space.state[CRAMPED]:
        n, width = space.entries.shape
        more = max(min(n, _DOUBLED_UP_TO), n // 8)
        budget.spend(n_bytes=more * width * space.entries.itemsize)
        # In place, since a copy would double the memory. No view of the entries outlives a call.
        space.entries.resize((n + more, width), refcheck=False)
    space.state[STEPS] = space.state[CRAMPED] = 0
    return space


@inner
def may_impose(space: Annotations, length: int, turn: int) -> bool:
    """Whether the last sum adds few enough entries for this pass over some relations, counted from 0.

    One that waits for a later pass is by then often a sum of the others.
    """
    return turn >= _LAST_TURN or _fill_of(space, length) <= 8 << 3 * turn


@kernel
def _impose(space: Annotations, relations: Ragged, row: int, turn: int, independent: np.ndarray) -> int:
    while row < len(independent) and space.state[STEPS] < SLICE:
        if independent[row] == PENDING:
            length = add_up(space, relations, row)
            if may_impose(space, length, turn):
                if length and not eliminate(space, length):
                    break
                independent[row] = length > 0
        row += 1
    return row


def impose(
    space: Annotations, relations: Ragged, budget: Budget, *, in_order: bool = True
) -> tuple[Annotations, np.ndarray]:
    """Impose the relations, in order or else cheap ones first. Says which were independent in their turn."""
    independent = np.full(relations.n, PENDING, np.int8)
    for turn in range(_LAST_TURN * in_order, _LAST_TURN + 1):
        row = 0
        while row < relations.n:
            row = _impose(space, relations, row, turn, independent)
            space = resumed(space, budget)
        if independent.min(initial=0) != PENDING:
            break
    return space, independent > 0


@kernel
def _mark_sharing(space: Annotations, items: np.ndarray, marks: np.ndarray) -> None:
    for k in range(len(items)):
        entry = space.first_of_item[items[k]]
        while entry >= 0:
            carrier = space.first_carrier[space.entries[entry, COORDINATE]]
            while carrier >= 0:
                marks[space.entries[carrier, ITEM]] = True
                carrier = space.entries[carrier, NEXT_CARRIER]
            entry = space.entries[entry, NEXT_OF_ITEM]


def sharing(space: Annotations, items: np.ndarray) -> np.ndarray:
    """For each item, whether it has a coordinate in common with any of the given ones."""
    marks = np.zeros(len(space.hashes), np.bool_)
    _mark_sharing(space, items, marks)
    return marks


def pairs(space: Annotations) -> tuple[np.ndarray, np.ndarray]:
    """The item and the coordinate of every entry, in no order."""
    entries = space.entries[: space.state[TOP]]
    live = entries[:, ITEM] >= 0
    return entries[:, ITEM][live], entries[:, COORDINATE][live]
