"""Move atoms by whole cell vectors, so that bonded groups are not cut by the faces of the box."""

import numpy as np

from ringdb.pictures.subjects.graph import RingGraph


def images(graph: RingGraph, *groups: np.ndarray) -> np.ndarray:
    """(n, 3) cell vectors to add to each atom, so that the given sets of bonds are whole.

    Atoms start inside the box. Then each connected piece of each set is made whole in turn, about the place
    that most of it had. A piece that runs through the box cannot be whole, and stays where it is.
    """
    moved = np.zeros((len(graph.numbers), 3), dtype=int)
    if graph.cell is None or graph.positions is None or not len(moved):
        return moved
    crossed = graph.shifts.any(axis=0)  # The other directions may not be periodic.
    fractions = (graph.positions - graph.origin) @ np.linalg.pinv(graph.cell)
    moved[:, crossed] = -np.floor(fractions + 1e-9)[:, crossed]
    for bonds in groups:
        for atoms, offsets in _closed_pieces(graph, bonds):
            moved[atoms] = _near(offsets, moved[atoms])
    return moved


def whole(graph: RingGraph, bonds: np.ndarray, moved: np.ndarray) -> dict[int, np.ndarray]:
    """The place in Å of each atom of one cage, joined up near where `moved` has it.

    The faces of a polyhedron need not touch, and then each piece goes to its image nearest the first. A
    piece that runs through the box is left out. The cost does not depend on the rest of the graph.
    """
    places: dict[int, np.ndarray] = {}
    for atoms, offsets in _closed_pieces(graph, bonds):
        own = np.asarray(graph.positions)[atoms] + displacements(graph, _near(offsets, moved[atoms]))
        if places and graph.cell is not None:
            apart = np.mean(list(places.values()), axis=0) - own.mean(axis=0)
            own += displacements(graph, np.round(apart @ np.linalg.pinv(graph.cell)))
        places |= zip(atoms.tolist(), own, strict=True)
    return places


def displacements(graph: RingGraph, cells: np.ndarray) -> np.ndarray:
    """Whole numbers of cell vectors, in Å."""
    return np.zeros(cells.shape) if graph.cell is None else cells @ graph.cell


def cuts(graph: RingGraph, moved: np.ndarray) -> np.ndarray:
    """(m, 3) in Å, for every bond: the way from its second atom to the image that it really joins."""
    a, b = graph.pairs.T
    return displacements(graph, graph.shifts + moved[a] - moved[b])


def sticks(ends: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """(k, 2, 3) lines for bonds with these ends. One that the box cuts becomes a stub at each end."""
    cut = cuts.any(axis=1)
    a, b = ends[cut, 0], ends[cut, 1]
    half = (b + cuts[cut] - a) / 2
    return np.concatenate([ends[~cut], np.stack([a, a + half], axis=1), np.stack([b, b - half], axis=1)])


def _near(offsets: np.ndarray, places: np.ndarray) -> np.ndarray:
    return offsets + np.round((places - offsets).mean(axis=0)).astype(int)


def _closed_pieces(graph: RingGraph, bonds: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    from ringdb.engine.unwrapping import closed_pieces  # Plots and reports need no Numba.

    return closed_pieces(graph.pairs[bonds], graph.shifts[bonds])
