"""King's, Guttman's and primitive rings written straight from their definitions, for any periodic network.

A network is a list of (atom, atom, shift). A ring is a tuple of (atom, shift) nodes of the infinite network.
"""

import itertools

import networkx as nx
import numpy as np

ORIGIN = (0, 0, 0)


def patch(bonds, radius):
    """The infinite network out to some distance from the atoms of one cell."""
    steps = [*bonds, *((b, a, tuple(-s for s in shift)) for a, b, shift in bonds)]
    graph, frontier = nx.Graph(), {(a, ORIGIN) for a, _, _ in steps}
    for _ in range(radius + 1):
        edges = [
            ((a, at), (b, (at[0] + shift[0], at[1] + shift[1], at[2] + shift[2])))
            for atom, at in frontier
            for a, b, shift in steps
            if a == atom
        ]
        frontier = {far for _, far in edges if far not in graph} - frontier
        graph.add_edges_from(edges)
    return graph


def spelled(ring):
    """The same for all the translates, rotations and reflections of a ring."""
    turns = [way[k:] + way[:k] for way in (ring, ring[::-1]) for k in range(len(ring))]
    return min(
        tuple((atom, tuple(a - b for a, b in zip(at, turn[0][1], strict=True))) for atom, at in turn)
        for turn in turns
    )


def _shortest_paths(graph, a, b):
    return nx.all_shortest_paths(graph, a, b) if nx.has_path(graph, a, b) else []


def _guttman(graph, root, _):
    for neighbour in list(graph[root]):
        graph.remove_edge(root, neighbour)
        yield from list(_shortest_paths(graph, root, neighbour))
        graph.add_edge(root, neighbour)


def _king(graph, root, _):
    neighbours = list(graph[root])
    graph.remove_node(root)
    for a, b in itertools.combinations(neighbours, 2):
        yield from ([root, *path] for path in _shortest_paths(graph, a, b))


def _primitive(graph, root, largest):
    distance, paths = dict(nx.all_pairs_shortest_path_length(graph)), [[root]]
    for path in paths:
        n = len(path)
        pairs = itertools.combinations(range(n), 2)
        if n > 2 and all(distance[path[i]][path[j]] == min(j - i, n - j + i) for i, j in pairs):
            yield path
        onward = [node for node in graph[path[-1]] if node not in path]
        paths += [[*path, node] for node in onward if n + distance[root][node] <= largest]


def rings(kind, bonds, largest):
    """The distinct rings of one cell."""
    graph, found = patch(bonds, largest // 2), set()
    search = {"king": _king, "guttman": _guttman, "primitive": _primitive}[kind]
    for root in [node for node in graph if node[1] == ORIGIN]:
        ball = nx.ego_graph(graph, root, largest // 2)
        found |= {spelled(ring) for ring in search(ball, root, largest) if len(ring) <= largest}
    return found


def atoms_of(ring):
    """A ring's atoms, from the start and in the direction that sorts first."""
    return min(tuple(way[k:] + way[:k]) for way in (ring, ring[::-1]) for k in range(len(ring)))


def random_network(seed):
    """Up to six atoms in a cell that repeats in 0 to 3 directions. Atoms may bond to their own images."""
    rng = np.random.default_rng(seed)
    n, directions, bonds = int(rng.integers(1, 7)), seed % 4, set()
    for _ in range(n + int(rng.integers(1, 4)) + n * (not directions)):
        a, b = sorted(rng.integers(n, size=2).tolist())
        shift = tuple((rng.choice([-1, 0, 0, 1], 3) * (np.arange(3) < directions)).tolist())
        if a < b or shift > ORIGIN:
            bonds.add((a, b, shift))
    return sorted(bonds)
