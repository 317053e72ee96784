"""Read one stored structure back: its ring atoms and bonds, its classes, polyhedra and cages."""

import re
from collections import defaultdict, namedtuple
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from ringdb.analysis.labels import labels
from ringdb.catalogue.caveats import warn_if_mixed_up
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.errors import RingdbError, UsageError
from ringdb.pictures.subjects.graph import Molecule, RingGraph

Row = Any
"""A named tuple with the columns of a table."""
MAX_RELEVANT = 2000
"""A molecule with more relevant rings is not given to RDKit, which would list them."""
_REORDERED = re.compile(r"\.(sdf?|mol|mdl)(\.\w+)?$|^Python objects$", re.IGNORECASE)
"""Inputs whose SMILES RDKit wrote, in an order of its own that version 0.1 did not keep."""


@dataclass
class Scene:
    """The rows of one structure, each table in the order of its ids."""

    dataset: Dataset
    structure: Row
    atoms: list[Row]
    bonds: list[Row]
    ring_systems: list[Row]
    pi_classes: list[Row]
    sli_classes: list[Row]
    rings: list[Row]
    dual_edges: list[Row]
    polyhedra: list[Row]
    closed_cages: list[Row]
    labels: dict[str, str]
    """What to call each shape of its polyhedra."""

    @property
    def heading(self) -> str:
        """The words by which people know the structure."""
        row = self.structure
        known_as = row.title or (f"timestep {row.timestep}" if row.timestep is not None else row.formula)
        return f"{row.dataset}, structure {row.structure}" + (f": {known_as}" if known_as else "")

    @cached_property
    def graph(self) -> RingGraph:
        """Its atoms and bonds, in the order of their rows."""
        places = [(atom.x, atom.y, atom.z) for atom in self.atoms]
        return RingGraph(
            np.array([atom.atom for atom in self.atoms], dtype=np.int64),
            np.array([(bond.atom_a, bond.atom_b) for bond in self.bonds], dtype=np.int64).reshape(-1, 2),
            np.array([bond.shift or (0, 0, 0) for bond in self.bonds], dtype=int).reshape(-1, 3),
            [atom.element for atom in self.atoms],
            None if any(x is None for x, *_ in places) else np.array(places, dtype=float).reshape(-1, 3),
            None if self.structure.cell is None else np.reshape(self.structure.cell, (3, 3)),
            self._molecule(),
            origin=self.structure.origin or (0.0, 0.0, 0.0),
        )

    def _molecule(self) -> Molecule | None:
        row = self.structure
        if not row.smiles or row.skipped_rank or sum(sli.n_rings for sli in self.sli_classes) > MAX_RELEVANT:
            return None
        ordered = bool(row.smiles_atoms) or not (
            self.dataset.options["format"] == "sdf" or any(map(_REORDERED.search, self.dataset.sources))
        )
        return Molecule(row.smiles, row.smiles_atoms, ordered)

    def label(self, polyhedron: Row) -> str:
        """A polyhedron's name, or else a short label of its shape."""
        return polyhedron.name or self.labels.get(polyhedron.shape, "large")

    def skeleton(self, sli_ids: Iterable[int]) -> np.ndarray:
        """The indices of the bonds on any ring of these sli classes."""
        classes = [self.sli_classes[i] for i in sli_ids]
        detours = self.graph.bonds_between(pair for sli in classes for pair in sli.member_bonds or ())
        return np.union1d(self.graph.bonds_of(sli.atoms for sli in classes), detours)

    def system_cages(self, system: int | None) -> list[Row]:
        """The closed cages in one ring system, or in all."""
        return [
            cage
            for cage in self.closed_cages
            if system is None or self.bonds[self.graph.bonds_of(cage.faces[:1])[0]].system_id == system
        ]

    def system_bonds(self, system: int | None) -> np.ndarray:
        """The indices of the bonds of one ring system, or of all."""
        if system is not None:
            self.pick(self.ring_systems, system, "ring system")
        return np.flatnonzero([system in (None, bond.system_id) for bond in self.bonds])

    def system_rings(self, system: int | None) -> list[Row]:
        """The rings of the basis in one ring system, or in all."""
        return [
            ring
            for ring in self.rings
            if system in (None, self.pi_classes[self.sli_classes[ring.sli_id].pi_id].system_id)
        ]

    def pick(self, rows: list[Row], number: int, what: str) -> Row:
        """The row with this id, or an error that says which there are."""
        if not 0 <= number < len(rows):
            there = f"The ids run from 0 to {len(rows) - 1}" if rows else "It has none"
            raise RingdbError(f"There is no {what} {number} in {self.heading}. {there}")
        return rows[number]


def cage_label(cage: Any) -> str:
    """A closed cage's name with its symbol, or its symbol alone."""
    return f"{cage.name}, {cage.symbol}" if cage.name else cage.symbol


_ORDER = {
    "atoms": "atom",
    "bonds": "atom_a, atom_b",
    "ring_systems": "system_id",
    "pi_classes": "pi_id",
    "sli_classes": "sli_id",
    "rings": "ring_id",
    "dual_edges": "ring_a, ring_b",
    "polyhedra": "polyhedron_id",
    "closed_cages": "cage_id",
}


def read_scene(
    connection: DuckDBPyConnection, dataset: str, structure: int | str | None, needs: Iterable[str] = ()
) -> Scene:
    """One structure, given by its number or its title. None is the first. `needs` are tables it must have."""
    [chosen] = choose_datasets(connection, [dataset])
    chosen.require(*needs)
    warn_if_mixed_up([chosen])
    number = find_structure(connection, dataset, structure)
    return read_scenes(connection, chosen, number, number)[0]


def read_scenes(
    connection: DuckDBPyConnection, dataset: Dataset, first: int, last: int, only: Collection[str] = _ORDER
) -> list[Scene]:
    """The structures from `first` to `last`, by one query for each table of `only`. The rest are empty."""

    def rows(table: str, order: str) -> dict[int, list[Row]]:
        query = f"FROM {table} WHERE dataset = ? AND structure BETWEEN ? AND ? ORDER BY {order}"
        found = connection.sql(query, params=[dataset.name, first, last])
        row_type = namedtuple("row_type", found.columns)  # type: ignore[misc]
        by_structure = defaultdict(list)
        for row in found.fetchall():
            by_structure[row[1]].append(row_type(*row))
        return by_structure

    tables = {table: rows(table, order) if table in only else {} for table, order in _ORDER.items()}
    shapes = {row.shape for own in tables["polyhedra"].values() for row in own if row.shape}
    called = labels(connection, shapes)
    return [
        Scene(
            dataset, row, **{table: found.get(number, []) for table, found in tables.items()}, labels=called
        )
        for number, [row] in rows("structures", "structure").items()
    ]


def find_structure(connection: DuckDBPyConnection, dataset: str, structure: int | str | None) -> int:
    """The number of a structure. Text is a number if a structure has that number, else a title."""
    choose_datasets(connection, [dataset])
    query = """
        SELECT min(structure), max(structure),
               min(structure) FILTER (structure = try_cast($wanted AS BIGINT)),
               list(structure ORDER BY structure) FILTER (title = $wanted)
        FROM structures WHERE dataset = $dataset
    """
    params = {"dataset": dataset, "wanted": str(structure)}
    [(first, last, numbered, titled)] = connection.sql(query, params=params).fetchall()
    if first is None:
        raise RingdbError(f"The dataset {dataset!r} holds no structures")
    if structure is None or numbered is not None:
        return int(first if structure is None else numbered)
    if not titled or not isinstance(structure, str):
        raise RingdbError(
            f"The dataset {dataset!r} has no structure {structure!r}. "
            f"Give a title, or a stored number from {first} to {last}"
        )
    if len(titled) > 1:
        some = ", ".join(map(str, titled[:10]))
        raise UsageError(f"{len(titled)} structures have the title {structure!r}. Give a number: {some}")
    return int(titled[0])
