"""The closed cages of one graph, in the caller's own nodes."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ringdb.engine.cages.finding import COMPLETE, cage_edges, find_cages
from ringdb.engine.classes.skeletons import skeleton_nodes
from ringdb.engine.cycles import Cycles
from ringdb.errors import RingdbWarning
from ringdb.shapes.cages import symbols_of

if TYPE_CHECKING:
    from ringdb.shapes.spelling import Shapes


@dataclass(eq=False, slots=True)
class Cage:
    """A closed cage: a sphere of relevant rings that is not made of smaller ones."""

    symbol: str
    """Its face sizes in rising order, such as `5^12.6^2` for twelve 5-rings and two 6-rings."""
    atoms: tuple[Hashable, ...] = field(repr=False)
    """Its nodes."""
    faces: list[tuple[Hashable, ...]] = field(repr=False)
    """Its rings by rising size, each a tuple of nodes in ring order."""
    trivalent: bool
    """Whether each of its atoms has three of its bonds."""
    _search: "CageSearch" = field(repr=False)
    _number: int = field(repr=False)

    @property
    def n_faces(self) -> int:
        """The number of its faces."""
        return len(self.faces)

    @property
    def shape(self) -> str | None:
        """Its atoms and bonds as all-carbon SMILES. None above 200 atoms."""
        return self._search.shapes.smiles(self._number)

    @property
    def name(self) -> str | None:
        """The name of that shape, if it has one."""
        return self._search.shapes.name(self._number)


class CageSearch:
    """The cages of one graph whose faces have up to `largest` bonds. Warns if some may be missing."""

    def __init__(self, cycles: Cycles, nodes: Sequence[Hashable], largest: int) -> None:
        self._systems = systems = cycles.systems
        found = find_cages(cycles, largest)
        self._edges = cage_edges(systems, found)
        symbols, which = symbols_of(found)
        atoms = skeleton_nodes(systems, self._edges).mapped(systems.atoms).distinct().tolist()
        rings = cycles.atoms_of(found.rings.take(found.faces.values)).tolist()
        faces, bounds = (
            [tuple([nodes[atom] for atom in ring]) for ring in rings],
            found.faces.offsets.tolist(),
        )
        self.cages = [
            Cage(
                symbols[which[k]],
                tuple([nodes[atom] for atom in own]),
                sorted(faces[bounds[k] : bounds[k + 1]], key=len),
                bool(found.trivalent[k]),
                self,
                k,
            )
            for k, own in enumerate(atoms)
        ]
        self.searched_faces = None if found.searched_faces[0] == COMPLETE else int(found.searched_faces[0])
        if self.searched_faces is not None:
            cause = (
                "a cage shares atoms with its own periodic image. Repeat the cell, as in atoms * (2, 2, 2)"
                if found.touching[0]
                else "the rings cross or are too many, so the search stopped. A lower `cages` may help"
            )
            message = f"Closed cages with over {self.searched_faces} faces may be missing: {cause}."
            warnings.warn(message, RingdbWarning, stacklevel=5)

    @cached_property
    def shapes(self) -> "Shapes":
        from ringdb.shapes.spelling import shapes_of

        return shapes_of(self._systems, self._edges)
