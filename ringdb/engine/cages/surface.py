"""Keep count of the cages that are settled, and of what a growing surface holds, so that it can go back."""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import inner, kernel, signed

# Columns of `Surface.entries`. COUNT is 1 + the bonds of a node, 1 + the faces of an edge, 1 for a face, and
# the shared faces for a cage. TURN is the sense of a face, or that in which a face runs along an edge.
ITEM, PLACE, NEXT_IMAGE, COUNT, TURN = range(5)
# Places in `Surface.state`. N_OPEN counts the sides of bonds that lack a face.
N_ENTRIES, N_CHANGES, N_FACES, N_OPEN, ROOT, STEPS, CRAMPED, N_FOUND, N_WRITTEN = range(9)
# Columns of `Surface.choices`.
CHANGES, FACES, OPEN, FIRST_OPEN, BOND, SLOT = range(6)
# Columns of `Settled.uses` and, the first two, of `Found.faces`.
WHICH, AT, SHARE, NEXT_USE = range(4)


class Settled(NamedTuple):
    """For each face, a linked list of the cages known so far that have it."""

    first_use: np.ndarray
    uses: np.ndarray
    """Rows of a cage's item, the face's place in the cage, half the cage's faces, and the next row."""


class Surface(NamedTuple):
    """A stack of the images in the surface. The items are the nodes, edges, faces and settled cages."""

    starts: tuple[int, int, int]
    """The items of the first edge, face and cage."""
    latest: np.ndarray
    """For each item, its last entry, or -1."""
    entries: np.ndarray
    changes: np.ndarray
    """The entries whose counts were raised, in order."""
    choices: np.ndarray
    state: np.ndarray


@inner
def entry_of(surface: Surface, item: int, place: int) -> int:
    entry = signed(surface.latest[item])
    while entry >= 0 and surface.entries[entry, PLACE] != place:
        entry = surface.entries[entry, NEXT_IMAGE]
    return entry


@inner
def count_of(surface: Surface, item: int, place: int) -> int:
    entry = entry_of(surface, item, place)
    return surface.entries[entry, COUNT] if entry >= 0 else 0


@inner
def raise_count(surface: Surface, item: int, place: int) -> int:
    """Add one to the count of an image, and return it. With no room, set CRAMPED and return a vast count."""
    state, entries, entry = surface.state, surface.entries, entry_of(surface, item, place)
    if state[N_CHANGES] == len(surface.changes):
        state[CRAMPED] = 1
        return 1 << 40
    if entry < 0:
        entry = state[N_ENTRIES]
        entries[entry, ITEM], entries[entry, PLACE], entries[entry, COUNT] = item, place, 0
        entries[entry, NEXT_IMAGE], surface.latest[item] = surface.latest[item], entry
        state[N_ENTRIES] += 1
    surface.changes[state[N_CHANGES]] = entry
    state[N_CHANGES] += 1
    entries[entry, COUNT] += 1
    return entries[entry, COUNT]


@inner
def undo(surface: Surface, n_changes: int) -> None:
    state, entries = surface.state, surface.entries
    state[STEPS] += state[N_CHANGES] - n_changes
    for k in range(state[N_CHANGES] - 1, n_changes - 1, -1):
        entry = surface.changes[k]
        entries[entry, COUNT] -= 1
        if not entries[entry, COUNT]:
            surface.latest[entries[entry, ITEM]] = entries[entry, NEXT_IMAGE]
            state[N_ENTRIES] -= 1
    state[N_CHANGES] = n_changes


@kernel
def admit(settled: Settled, surface: Surface, rows: np.ndarray, items: np.ndarray, free: int) -> int:
    """Settle the spheres of one size that have at most half the faces of each cage settled before.

    `rows` has each one's rows of `Found.faces`, and `items` its item, which becomes -1 if it is refused.
    Returns the next free row of `uses`.
    """
    uses, size = settled.uses, rows.shape[1]
    for k in range(len(items)):
        for own in range(size):
            use = settled.first_use[rows[k, own, WHICH] >> 1]
            while use >= 0 and items[k] >= 0:
                if (
                    raise_count(surface, uses[use, WHICH], rows[k, own, AT] - uses[use, AT])
                    > uses[use, SHARE]
                ):
                    items[k] = -1
                use = uses[use, NEXT_USE]
        undo(surface, signed(0))
    for k in range(len(items)):
        for own in range(size if items[k] >= 0 else 0):
            face = rows[k, own, WHICH] >> 1
            uses[free, WHICH], uses[free, AT], uses[free, SHARE] = items[k], rows[k, own, AT], size // 2
            uses[free, NEXT_USE], settled.first_use[face] = settled.first_use[face], free
            free += 1
    return free
