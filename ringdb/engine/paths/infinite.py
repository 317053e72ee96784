"""The infinite periodic network, and what the searches for rings in it share.

Its nodes are an atom and an image shift. So no ring wraps, counts do not depend on the cell, and a ring may
pass through several images of one atom. A search keeps one of each ring's translates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import Budget, inner, unsigned
from ringdb.engine.graph import Graph, graph_of, packed
from ringdb.engine.ragged import owners_of
from ringdb.engine.systems import ring_systems

# The first columns of `Ball.nodes`. A search has two more for its own use.
ATOM, SHIFT, PLACE, LEVEL, OWN = range(5)
# Places in `Tally.state`.
WRITTEN, STEPS, ALLOWED = range(3)


class Net(NamedTuple):
    """One box of the networks of a batch. A node may be bonded to itself, or twice to another."""

    graph: Graph
    shifts: np.ndarray
    """For each arc, packed."""
    atoms: np.ndarray
    """For each node, the input's atom."""
    owners: np.ndarray
    """For each node, its structure."""
    atom_offsets: np.ndarray
    """For each structure, its first atom."""


def net_of(atom_offsets: np.ndarray, bonds: np.ndarray, shifts: np.ndarray | None) -> Net:
    """A finite structure is cut into its ring systems, and a periodic one is kept whole.

    An atom or a bond that parts the graph of one box need not part the network, whose rings can go out
    through one image of it and come back through another.
    """
    n_atoms, owners = int(atom_offsets[-1]), owners_of(atom_offsets)
    steps = np.zeros(len(bonds), np.int64) if shifts is None else packed(shifts)
    bond_owners, periodic = owners[bonds[:, 0]], np.zeros(len(atom_offsets) - 1, np.bool_)
    periodic[bond_owners[steps != 0]] = True
    atoms, whole = np.arange(n_atoms * periodic.any(), dtype=np.int32), periodic[bond_owners]
    if not whole.all():
        systems = ring_systems(n_atoms, bonds[~whole], steps[~whole])
        bonds = np.vstack([bonds[whole], systems.graph.tails.reshape(-1, 2) + len(atoms)])
        atoms, steps = np.append(atoms, systems.atoms), np.append(steps[whole], systems.windings)
    graph, arc_shifts = graph_of(bonds, len(atoms)), np.column_stack([steps, -steps]).ravel()
    return Net(graph, arc_shifts, atoms, owners[atoms], atom_offsets)


class Ball(NamedTuple):
    """The nodes of the infinite network that one search has reached."""

    nodes: np.ndarray
    table: np.ndarray
    """A hash table of them, -1 where empty. Its length is a power of two."""


def new_ball(room: int) -> Ball:
    return Ball(np.zeros((room, OWN + 2), np.int64), np.full(4 * room, -1, np.int32))


@inner
def place_of(ball: Ball, atom: int, shift: int) -> int:
    """The place in the table that holds a node, or where it would go."""
    mask = len(ball.table) - 1
    place = (atom + (shift * 0x2545F4914F6CDD1D >> 43)) & mask
    q = ball.table[unsigned(place)]
    while q >= 0 and (ball.nodes[unsigned(q), ATOM] != atom or ball.nodes[unsigned(q), SHIFT] != shift):
        place = (place + 7919) & mask
        q = ball.table[unsigned(place)]
    return place


@inner
def add_node(ball: Ball, q: int, place: int, atom: int, shift: int, level: int) -> None:
    nodes, row = ball.nodes, unsigned(q)
    ball.table[unsigned(place)] = q
    nodes[row, ATOM], nodes[row, SHIFT], nodes[row, PLACE] = atom, shift, place
    nodes[row, LEVEL], nodes[row, OWN] = level, 0


@inner
def empty_table(ball: Ball, n_nodes: int) -> None:
    for q in range(n_nodes):
        ball.table[unsigned(ball.nodes[q, PLACE])] = -1


class Tally(NamedTuple):
    """Where a search puts its rings."""

    counts: np.ndarray
    """For each structure and size. Its width says how far to search."""
    listed: np.ndarray
    """For each structure, the size below which rings are written to the stream."""
    stream: np.ndarray
    """For each such ring, its size and then its nodes. An earlier count gives the length."""
    ring: np.ndarray
    """The nodes of the ring at hand, in order."""
    state: np.ndarray


@inner
def record(tally: Tally, owner: int, size: int) -> None:
    tally.counts[owner, size] += 1
    if size < tally.listed[owner]:
        at = tally.state[WRITTEN]
        tally.stream[at] = size
        for k in range(size):
            tally.stream[at + 1 + k] = tally.ring[k]
        tally.state[WRITTEN] += size + 1


def run_tasks(
    prepare: Callable[[int], Callable[[int], tuple[int, bool]]], n_tasks: int, tally: Tally, budget: Budget
) -> None:
    """Drive a kernel through its tasks, a slice at a time.

    `prepare(room)` gives the kernel with space for that many nodes. It takes the first task to do, and
    returns the next one and whether that needs more room.
    """
    task, room = 0, 1 << 10
    search = prepare(room)
    while task < n_tasks:
        tally.state[STEPS], tally.state[ALLOWED] = 0, min(budget.left + 1, 2**62)
        task, cramped = search(task)
        budget.spend(tally.state[STEPS])
        if cramped:
            budget.spend(n_bytes=240 * room)
            room *= 2
            search = prepare(room)
