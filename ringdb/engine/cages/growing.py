"""Grow closed surfaces from a root face, depth first.

The surface is a set of atoms. Adding an atom brings in every bond and face among the set, so each rule of
`finding` that forbids something is tested on the way. The search goes on at the bond with one face that has
the fewest ways on. A cage has exactly one more face there, so no cage is met in two branches.

The atoms are images in the infinite network, so a surface is the same in a box of any size. One that holds
three images of a face is over twice as wide as the box, and is taken to be an endless sheet or tube.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.cages.faces import Faces
from ringdb.engine.cages.surface import (
    AT,
    BOND,
    CHANGES,
    COUNT,
    CRAMPED,
    FACES,
    FIRST_OPEN,
    ITEM,
    N_CHANGES,
    N_ENTRIES,
    N_FACES,
    N_FOUND,
    N_OPEN,
    N_WRITTEN,
    NEXT_IMAGE,
    NEXT_USE,
    OPEN,
    PLACE,
    ROOT,
    SHARE,
    SLOT,
    STEPS,
    TURN,
    WHICH,
    Settled,
    Surface,
    count_of,
    entry_of,
    raise_count,
    undo,
)
from ringdb.engine.compiled import SLICE, inner, kernel, signed
from ringdb.engine.graph import Graph

# Columns of `Found.cages`.
ITS_ROOT, SIZE, FLAGS = range(3)
# Its flags: each atom has three bonds; an atom is bonded to an image of the cage; or is in one.
TRIVALENT, TOUCHES, OVERLAPS = 1, 2, 4

_ROW_STEPS = 100
"""What a face of a surface that is found costs, since it is stored too."""


class Mesh(NamedTuple):
    graph: Graph
    windings: np.ndarray
    faces: Faces


class Found(NamedTuple):
    """Spheres that break no rule that can be tested on the way."""

    cages: np.ndarray
    faces: np.ndarray
    """Rows of 2 * face + its sense, and its place. A cage's rows all run the same way round it."""


class Round(NamedTuple):
    """A search for the spheres with over `floor` faces, which makes no choice once it has `limit`."""

    floor: int
    limit: int
    roots: np.ndarray
    systems: np.ndarray
    """For each root, its ring system."""
    unfinished: np.ndarray
    """For each root, whether a branch hit the limit."""
    steps_left: np.ndarray
    """For each ring system."""
    longest: np.ndarray
    """For each ring system, the bonds of its largest face."""


@inner
def _cuts_corner(net: Mesh, surface: Surface, new: int, place: int) -> bool:
    """Whether one more arc from the node at a place makes a bond there turn into three others."""
    (offsets, arcs), (slots, sides) = net.faces.rings, net.faces.on_edge
    arc, waiting, room = new, signed(-1), 2
    while arc >= 0:  # the new arc, and then the one or two into which it turns
        first = second = signed(-1)
        surface.state[STEPS] += slots[(arc >> 1) + 1] - slots[arc >> 1]
        for slot in range(slots[arc >> 1], slots[(arc >> 1) + 1]):
            side = sides[slot]
            start, end = offsets[net.faces.owners[side]], offsets[net.faces.owners[side] + 1]
            if arcs[side] == arc:
                other = signed(arcs[side - 1 if side > start else end - 1] ^ 1)
            else:
                other = signed(arcs[side + 1 if side + 1 < end else start])
            at = place - (other & 1) * net.windings[other >> 1]
            if (
                other != first
                and other != second
                and entry_of(surface, surface.starts[0] + (other >> 1), at) >= 0
            ):
                if second >= 0 or (first >= 0 and room == 1):
                    return True
                first, second = other, first
        arc, waiting, room = (first, second, 1) if room == 2 else (waiting, signed(-1), 1)
    return False


@inner
def _take_face(net: Mesh, settled: Settled, surface: Surface, face: int, place: int) -> bool:
    """Count a face whose bonds are all there. Like the next two, returns False if that breaks a rule."""
    faces, item, entries = net.faces, surface.starts[1] + face, surface.entries
    image = surface.latest[item]
    if faces.last_root[face] < surface.state[ROOT] or (image >= 0 and entries[image, NEXT_IMAGE] >= 0):
        return False
    for side in range(faces.rings.offsets[face], faces.rings.offsets[face + 1]):
        edge = surface.starts[0] + (faces.rings.values[side] >> 1)
        if raise_count(surface, edge, place + faces.places[side]) > 3:
            return False
    use = settled.first_use[face]
    while use >= 0:
        if (
            raise_count(surface, settled.uses[use, WHICH], place - settled.uses[use, AT])
            > settled.uses[use, SHARE]
        ):
            return False
        use = settled.uses[use, NEXT_USE]
    surface.state[N_FACES] += 1
    surface.state[N_OPEN] -= faces.rings.offsets[face + 1] - faces.rings.offsets[face]
    return raise_count(surface, item, place) == 1


@inner
def _add_bond(net: Mesh, settled: Settled, surface: Surface, edge: int, place: int) -> bool:
    """Add a bond between two atoms of the surface, and the faces that lacked only this."""
    faces, closes = net.faces, True
    for end in range(2):
        at = place + end * net.windings[edge]
        count = raise_count(surface, signed(net.graph.tails[2 * edge + end]), at)
        if count > 4 and _cuts_corner(net, surface, 2 * edge + end, at):
            return False
        closes &= count > 2
    surface.state[N_OPEN] += 2
    if raise_count(surface, surface.starts[0] + edge, place) > 1:
        return False
    for slot in range(faces.on_edge.offsets[edge], faces.on_edge.offsets[edge + 1] if closes else 0):
        face = signed(faces.owners[faces.on_edge.values[slot]])
        origin, side = place - faces.places[faces.on_edge.values[slot]], faces.rings.offsets[face]
        while side < faces.rings.offsets[face + 1] and (
            entry_of(
                surface, surface.starts[0] + (faces.rings.values[side] >> 1), origin + faces.places[side]
            )
            >= 0
        ):
            side += 1
        surface.state[STEPS] += 2
        if side == faces.rings.offsets[face + 1] and not _take_face(net, settled, surface, face, origin):
            return False
    return True


@inner
def _add_atoms(net: Mesh, settled: Settled, surface: Surface, face: int, origin: int) -> bool:
    """Add the atoms of a face, with their bonds to those already there."""
    graph, faces = net.graph, net.faces
    for side in range(faces.rings.offsets[face], faces.rings.offsets[face + 1]):
        arc = faces.rings.values[side]
        node, place = (
            signed(graph.tails[arc]),
            origin + faces.places[side] + (arc & 1) * net.windings[arc >> 1],
        )
        if entry_of(surface, node, place) >= 0:
            continue
        if raise_count(surface, node, place) > 1:
            return False
        surface.state[STEPS] += graph.offsets[node + 1] - graph.offsets[node]
        for slot in range(graph.offsets[node], graph.offsets[node + 1]):
            if surface.latest[graph.heads[slot]] >= 0:
                edge, odd = signed(graph.arcs[slot] >> 1), graph.arcs[slot] & 1
                there = entry_of(
                    surface, signed(graph.heads[slot]), place + (1 - 2 * odd) * net.windings[edge]
                )
                if there >= 0 and not _add_bond(
                    net, settled, surface, edge, place - odd * net.windings[edge]
                ):
                    return False
    return True


@inner
def _may_fit(net: Mesh, settled: Settled, surface: Surface, face: int, origin: int) -> bool:
    """A test that passes every face that can be added, and few others."""
    faces = net.faces
    surface.state[STEPS] += 1
    if (
        faces.last_root[face] < surface.state[ROOT]
        or entry_of(surface, surface.starts[1] + face, origin) >= 0
    ):
        return False
    use = settled.first_use[face]
    while use >= 0:
        if (
            count_of(surface, settled.uses[use, WHICH], origin - settled.uses[use, AT])
            == settled.uses[use, SHARE]
        ):
            return False
        use = settled.uses[use, NEXT_USE]
        surface.state[STEPS] += 1
    for side in range(faces.rings.offsets[face], faces.rings.offsets[face + 1]):
        edge, place = signed(faces.rings.values[side] >> 1), origin + faces.places[side]
        count = count_of(surface, surface.starts[0] + edge, place)
        surface.state[STEPS] += 2
        if count == 3:
            return False
        for end in range(0 if count else 2):
            at = place + end * net.windings[edge]
            n_bonds = count_of(surface, signed(net.graph.tails[2 * edge + end]), at) - 1
            if n_bonds > 2 and _cuts_corner(net, surface, 2 * edge + end, at):
                return False
    return True


@inner
def _narrowest(net: Mesh, settled: Settled, surface: Surface, first: int) -> tuple[int, int, int]:
    """The fewest ways on at a bond with one face, that bond's entry, and the slot of its first way.

    The entry is -1 if there is no such bond. Entries before `first` are known to be none.
    """
    faces, entries = net.faces, surface.entries
    fewest, bond, start = signed(1 << 40), signed(-1), signed(0)
    for entry in range(first, surface.state[N_ENTRIES]):
        if entries[entry, COUNT] > 2 or not surface.starts[0] <= entries[entry, ITEM] < surface.starts[1]:
            continue
        edge, bare, ways, found = entries[entry, ITEM] - surface.starts[0], entries[entry, COUNT] == 1, 0, 0
        for slot in range(faces.on_edge.offsets[edge], faces.on_edge.offsets[edge + 1]):
            side = faces.on_edge.values[slot]
            origin = entries[entry, PLACE] - faces.places[side]
            if _may_fit(net, settled, surface, signed(faces.owners[side]), origin):
                found, ways = found if ways else slot, ways + 1
                if ways == (2 if bare else fewest):
                    break
        if ways < 1 + bare:
            return 0, entry, 0
        if ways < fewest and not bare:
            fewest, bond, start = ways, entry, found
            if ways == 1:
                break
    return fewest, bond, start


@inner
def _orient(net: Mesh, surface: Surface, found: Found) -> bool:
    """Write the faces, each running against an earlier one. Returns whether they hang together."""
    (offsets, arcs), entries, state = net.faces.rings, surface.entries, surface.state
    done, before = 0, -1
    while before < done < state[N_FACES]:
        before = done
        state[STEPS] += state[N_ENTRIES]
        for entry in range(state[N_ENTRIES]):
            if entries[entry, TURN] or not surface.starts[1] <= entries[entry, ITEM] < surface.starts[2]:
                continue
            face, place, sense = (
                entries[entry, ITEM] - surface.starts[1],
                entries[entry, PLACE],
                signed(done == 0),
            )
            for writing in range(2):
                for side in range(offsets[face], offsets[face + 1]):
                    bond = entry_of(
                        surface, surface.starts[0] + (arcs[side] >> 1), place + net.faces.places[side]
                    )
                    if writing:
                        entries[bond, TURN] = sense * (1 - 2 * (arcs[side] & 1))
                    elif entries[bond, TURN]:
                        sense = -entries[bond, TURN] * (1 - 2 * (arcs[side] & 1))
            if sense:
                row, entries[entry, TURN], done = state[N_WRITTEN] + done, sense, done + 1
                found.faces[row, WHICH], found.faces[row, AT] = 2 * face + (sense < 0), place
    return done == state[N_FACES]


@inner
def _report(net: Mesh, surface: Surface, found: Found) -> None:
    """Write a surface that has no bond with one face, if it is a sphere."""
    graph, entries, state = net.graph, surface.entries, surface.state
    euler, flags = state[N_FACES], signed(TRIVALENT)
    for entry in range(state[N_ENTRIES]):
        item, entries[entry, TURN] = entries[entry, ITEM], 0
        if item < surface.starts[0]:
            euler, near = euler + 1, 1
            for slot in range(graph.offsets[item], graph.offsets[item + 1]):
                near += surface.latest[graph.heads[slot]] >= 0
            flags &= ~(TRIVALENT * (entries[entry, COUNT] != 4))
            flags |= TOUCHES * (near > entries[entry, COUNT]) | OVERLAPS * (entries[entry, NEXT_IMAGE] >= 0)
        elif item < surface.starts[1]:
            euler -= 1
            if entries[entry, COUNT] != 3:
                return
    if state[N_WRITTEN] + state[N_FACES] > len(found.faces):
        state[CRAMPED] = 1
    elif euler == 2 and _orient(net, surface, found):
        row = found.cages[state[N_FOUND]]
        row[ITS_ROOT], row[SIZE], row[FLAGS] = state[ROOT], state[N_FACES], flags
        state[N_FOUND] += 1
        state[N_WRITTEN] += state[N_FACES]
        state[STEPS] += _ROW_STEPS * state[N_FACES]


@inner
def _grow(net: Mesh, settled: Settled, surface: Surface, task: Round, found: Found, system: int) -> bool:
    """Search from the root. Returns whether a branch hit the limit.

    Once one has, the next round comes back to this root, so only what can close within the limit is followed.
    """
    faces, entries, state, choices = net.faces, surface.entries, surface.state, surface.choices
    face, origin, first, depth, unfinished = state[ROOT], signed(0), signed(0), 0, False
    while state[STEPS] <= task.steps_left[system] and not state[CRAMPED]:
        ways = bond = slot = signed(0)
        if _add_atoms(net, settled, surface, face, origin) and not (
            unfinished and state[N_OPEN] > (task.limit - state[N_FACES]) * task.longest[system]
        ):
            while first < state[N_ENTRIES] and (
                entries[first, COUNT] == 3
                or not surface.starts[0] <= entries[first, ITEM] < surface.starts[1]
            ):
                first += 1
            ways, bond, slot = _narrowest(net, settled, surface, first)
        if bond < 0:
            if state[N_FACES] > task.floor:
                _report(net, surface, found)
        elif ways > 1 and state[N_FACES] >= task.limit:
            unfinished = True
        elif ways > 1:
            choice, depth = choices[depth], depth + 1
            choice[CHANGES], choice[FACES], choice[FIRST_OPEN] = state[N_CHANGES], state[N_FACES], first
            choice[OPEN], choice[BOND], choice[SLOT] = state[N_OPEN], bond, slot
        while ways != 1:  # take the next way of the last choice that has one
            if not depth:
                return unfinished
            choice = choices[depth - 1]
            undo(surface, choice[CHANGES])
            state[N_FACES], first, bond, slot = choice[FACES], choice[FIRST_OPEN], choice[BOND], choice[SLOT]
            state[N_OPEN], choice[SLOT] = choice[OPEN], slot + 1
            if slot == faces.on_edge.offsets[entries[bond, ITEM] - surface.starts[0] + 1]:
                depth -= 1
            else:
                side = faces.on_edge.values[slot]
                origin = entries[bond, PLACE] - faces.places[side]
                ways = signed(_may_fit(net, settled, surface, signed(faces.owners[side]), origin))
        side = faces.on_edge.values[slot]
        face, origin = signed(faces.owners[side]), entries[bond, PLACE] - faces.places[side]
    return True


@kernel
def search(net: Mesh, settled: Settled, surface: Surface, task: Round, found: Found, first: int) -> int:
    """Search from the roots from `first` on, and return the next. A root that is CRAMPED leaves no trace."""
    state, steps = surface.state, 0
    while first < len(task.roots) and steps < SLICE:
        system, n_found, n_written = task.systems[first], state[N_FOUND], state[N_WRITTEN]
        state[ROOT], state[N_FACES], state[N_OPEN], state[STEPS] = task.roots[first], 0, 0, 0
        task.unfinished[first] = _grow(net, settled, surface, task, found, signed(system))
        undo(surface, signed(0))
        if state[CRAMPED]:
            state[N_FOUND], state[N_WRITTEN] = n_found, n_written
            break
        task.steps_left[system] -= state[STEPS]
        steps, first = steps + state[STEPS], first + 1
    return first
