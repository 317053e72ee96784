"""The file of `--topology`: the elements, and perhaps the bonds and the cell, that a trajectory lacks."""

from dataclasses import dataclass

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import bonds_by_id
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.structures import Structure

_FIXED_BONDS = "the bonds of --topology are used for every frame. To bond each by distance, give a --cutoff"
_FIXED_CELL = (
    "the frames have no cell, so that of --topology is used for all. If the box changed, give --cell"
)


@dataclass(frozen=True)
class Topology:
    structure: Structure
    """With its virtual sites, which the frames have too."""
    type_elements: dict[str, int]
    """The element of each atom type of a LAMMPS data file. Empty for other formats."""

    def lend_elements(self, frame: Structure) -> None:
        """Give a frame's atoms their elements: by id if both files have ids, or else in order."""
        places, types = self._places(len(frame.elements), frame.ids), self.structure.types
        frame.elements = self.structure.elements[places]
        frame.types = types and types._replace(codes=types.codes[places])
        frame.warnings += [note for note in self.structure.warnings if "--types" in note]

    def lend_cell(self, frame: Structure, options: LoadOptions) -> None:
        """Give a frame the cell, unless it has its own or there is a --cell."""
        if frame.cell is None and options.cell is None and any(self.structure.periodic):
            frame.cell, frame.periodic = self.structure.cell, self.structure.periodic
            frame.origin = self.structure.origin
            frame.warnings.append(_FIXED_CELL)

    def lend_bonds(self, frame: Structure, options: LoadOptions) -> None:
        """Give a frame the bonds between its atoms, unless a --cutoff is to find them."""
        bonds, partial = self.structure.bonds, self.structure.bonds_partial
        if bonds is None or options.water or (options.cutoff is not None and not partial):
            return
        places = self._places(len(frame.elements), frame.ids)
        whole = len(places) == len(self.structure.elements)
        frame.bonds = bonds if whole else bonds_by_id(bonds[np.isin(bonds, places).all(axis=1)], places)
        frame.bonds_partial = partial
        if not partial:
            frame.warnings.append(_FIXED_BONDS)

    def _places(self, n_atoms: int, ids: np.ndarray | None) -> np.ndarray:
        own, n_own = self.structure.ids, len(self.structure.elements)
        if ids is None or own is None or not self.type_elements:
            if n_atoms != n_own:
                raise BadRecord(f"the frame has {n_atoms} atoms, but --topology has {n_own}")
            return np.arange(n_atoms)
        missing = ids[~np.isin(ids, own)]
        if len(missing):
            raise BadRecord(f"atom {missing[0]} is not in --topology. Use --types and --cutoff in its place")
        return np.searchsorted(own, ids)


def completed(
    frame: Structure,
    types: AtomTypes | None,
    naming: Naming,
    topology: Topology | None,
    *,
    first: bool = False,
) -> Structure:
    """A frame with its elements and with what --topology lends it. Without a topology it needs `types`."""
    if topology and frame.positions is not None:
        topology.lend_cell(frame, naming.options)
        topology.lend_bonds(frame, naming.options)
    if topology and (types is None or not topology.type_elements):
        topology.lend_elements(frame)
        return naming.finish(frame)
    assert types is not None
    return naming.name(frame, types, known=topology.type_elements if topology else None, first=first)
