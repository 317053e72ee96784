"""How near some atoms are to the others, found without a search of the whole structure where that can be.

Files list bonded atoms close together, so the atoms just before and after are tried first. That only saves
time: no answer depends on the order of the atoms.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

_FEW = 4
"""Atoms for which a look at all the others costs less than building a tree."""
_BINS = 64
_PAIRS_AT_ONCE = 1 << 20


class Surroundings:
    """Positions in a cell. `radii` says how far each atom reaches, and -inf leaves it out."""

    def __init__(self, positions: np.ndarray, cell: np.ndarray | None, periodic: tuple[bool, ...]) -> None:
        self._positions = positions
        usable = cell is not None and np.isfinite(cell).all() and 1e-9 < abs(np.linalg.det(cell)) < 1e30
        self._cell = cell if cell is not None and usable else np.eye(3)
        self._periodic = np.array(periodic) & usable
        self._inverse = np.linalg.inv(self._cell)
        self._heights = 1 / np.linalg.norm(self._inverse, axis=0)

    def touch(self, atoms: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """Whether each atom lies within the radius of some other."""
        *_, (touching, _) = self._verdicts(atoms, radii)
        return touching

    def most_touch(self, atoms: np.ndarray, radii: np.ndarray) -> bool:
        """Whether at least half of the atoms do."""
        for touching, n_open in self._verdicts(atoms, radii):
            n = np.count_nonzero(touching)
            if not 2 * n < len(atoms) <= 2 * (n + n_open):
                break
        return bool(2 * n >= len(atoms))

    def _verdicts(self, atoms: np.ndarray, radii: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
        """After each step of the search, the atoms known to touch, and how many others still may."""
        in_file = (atoms[:, None] + np.array([-2, -1, 1, 2])) % len(self._positions)
        touching = self._any(atoms, in_file, radii)
        rest = np.flatnonzero(~touching)
        yield touching, len(rest)
        if len(rest) <= _FEW:
            touching[rest] = [self._any(a, self._slab(a[0], radii), radii)[0] for a in atoms[rest, None]]
            yield touching, 0
            return
        count = 4
        while len(rest):
            crowded = []
            for part in np.array_split(rest, min(len(rest), 1 + len(rest) * count // _PAIRS_AT_ONCE)):
                others, more = self._nearest(atoms[part], count, radii)
                touching[part] = self._any(atoms[part], others, radii)
                crowded.append(part[more & ~touching[part]])
            rest, count = np.concatenate(crowded), 4 * count
            yield touching, len(rest)

    @np.errstate(all="ignore")
    def _any(self, atoms: np.ndarray, others: np.ndarray, radii: np.ndarray) -> np.ndarray:
        steps = self._positions.take(others, axis=0) - self._positions[atoms, None]
        if self._periodic.any():
            steps -= np.rint(steps @ (self._inverse * self._periodic)) @ self._cell
        distances = np.sqrt(np.einsum("ijk,ijk->ij", steps, steps))
        return ((distances < radii[others]) & (others != atoms[:, None])).any(axis=1)

    @np.errstate(all="ignore")
    def _slab(self, atom: int, radii: np.ndarray) -> np.ndarray:
        """As one row, the atoms that are near enough along the first axis."""
        gaps = self._depths - self._depths[atom]
        gaps -= np.rint(gaps) * self._periodic[0]
        return np.flatnonzero(np.abs(gaps) <= radii.max() * np.linalg.norm(self._inverse[:, 0]))[None]

    @cached_property
    def _depths(self) -> np.ndarray:
        return np.einsum("ij,j->i", self._positions, self._inverse[:, 0])

    @np.errstate(all="ignore")
    def _nearest(self, atoms: np.ndarray, count: int, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Up to `count` candidates for each atom, filled up with itself, and whether there may be more."""
        from scipy.spatial import KDTree

        reach = max(radii.max(), 0) + 1e-6
        members = np.flatnonzero(self._around(atoms, reach) & (radii > 0))
        members = members[np.isfinite(self._positions[members]).all(axis=1)]
        tree = KDTree(self._inside(members), boxsize=self._heights * self._periodic, balanced_tree=False)
        _, found = tree.query(self._inside(atoms), count, p=np.inf, distance_upper_bound=reach)
        real = found < len(members)
        more = real[:, -1] & np.isfinite(self._positions[atoms]).all(axis=1)
        return np.where(real, np.append(members, 0)[found], atoms[:, None]), more

    def _around(self, atoms: np.ndarray, reach: float) -> np.ndarray:
        """Which atoms share or adjoin the bins of these, in a grid that repeats in every direction."""
        counts = np.where(self._periodic, np.clip(self._heights // reach, 1, _BINS), _BINS).astype(int)
        widths = np.where(self._periodic, self._heights / counts, reach)
        bins = tuple(np.floor(self._upright / widths[:, None]).astype(int) % counts[:, None])
        near = np.zeros(counts, dtype=bool)
        near[tuple(along[atoms] for along in bins)] = True
        for axis in range(3):
            near |= np.roll(near, 1, axis) | np.roll(near, -1, axis)
        return near[bins]

    def _inside(self, atoms: np.ndarray) -> np.ndarray:
        points = np.clip(np.nan_to_num(self._upright[:, atoms].T), -1e15, 1e15)
        return np.where(self._periodic, points % self._heights % self._heights, points)

    @cached_property
    def _upright(self) -> np.ndarray:
        """(3, n) places across the cell's faces. Two atoms differ in none by more than their distance."""
        return (self._inverse * self._heights).T @ self._positions.T
