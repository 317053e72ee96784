"""RDKit molecules, ASE Atoms and NetworkX graphs as structures."""

import hashlib
import itertools
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ringdb.errors import BadRecord, UsageError
from ringdb.foreign import is_a
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import check_atoms, damaged
from ringdb.readers.graphs.building import DIRECTED, from_graph
from ringdb.readers.molecules import properties
from ringdb.readers.molecules.smiles import split_line
from ringdb.readers.naming import Naming
from ringdb.readers.times import picoseconds
from ringdb.structures import Description, Kind, Record, Source, Structure, point

_CLASSES: dict[Kind, tuple[str, str]] = {
    "molecules": ("rdkit.Chem", "Mol"),
    "frames": ("ase", "Atoms"),
    "graphs": ("networkx", "Graph"),
}
_LABEL = "Python objects"
_EXPECTED = "an RDKit Mol, ASE Atoms or a NetworkX graph"


def is_object(x: object) -> bool:
    """Whether this is one molecule, set of atoms or graph."""
    return _kind(x) is not None


def from_object(x: Any, limits: Limits | None = None) -> Structure:
    """The structure of a SMILES, an RDKit Mol, ASE Atoms or a NetworkX graph. Raises `BadRecord`."""
    limits = limits or Limits()
    kind = _kind(x)
    if isinstance(x, str):
        from ringdb.readers.molecules.rdkit_molecules import from_text

        smiles, title = split_line(x)
        return from_text(smiles, limits, title)
    if kind == "molecules":
        return _from_mol(x, limits)
    if kind == "frames":
        return _from_atoms(x, limits)
    if kind == "graphs":
        return _from_networkx(x, limits)
    raise UsageError(f"expected a SMILES, {_EXPECTED}, and got {type(x).__name__}")


def object_source(items: Iterator[Any], total: int | None, options: LoadOptions) -> Source:
    """A source of objects of one kind, read once. None, which RDKit gives for a bad record, is a reject."""
    missing, first = next(((k, x) for k, x in enumerate(items) if not is_missing(x)), (0, None))
    kind = _kind(first)
    if kind is None:
        raise UsageError(
            f"cannot load {type(first).__name__}. Give paths, a data frame, or each structure as {_EXPECTED}"
        )
    done = 0

    def records() -> Iterator[Record]:
        nonlocal done
        for x in itertools.chain([None] * missing, [first], items):
            done += 1
            yield _record(x, kind, options)

    return Source(
        label=_LABEL,
        name=kind,
        format="objects",
        kind=kind,
        records=records,
        parse=partial(_parse, Naming(_LABEL, options) if kind == "frames" else None),
        progress=lambda: done / total if total else None,
        rereadable=False,
    )


def is_missing(x: object) -> bool:
    """A column of pandas has NaN or NA in place of None."""
    return x is None or (isinstance(x, float) and math.isnan(x)) or type(x).__name__ == "NAType"


def _kind(x: object) -> Kind | None:
    for kind, (module, name) in _CLASSES.items():
        if is_a(x, module, name):
            return kind
    return None


def _record(x: Any, kind: Kind, limits: Limits) -> Record:
    """Converts at once, since the caller may change the object later, and a pickled Mol loses its name."""
    try:
        if _kind(x) != kind:
            found = "None" if is_missing(x) else type(x).__name__
            raise BadRecord(f"expected {_CLASSES[kind][1]}, as the other objects are, and got {found}")
        structure = from_object(x, limits)
    except BadRecord as error:
        return damaged(error)
    described = structure.description
    if (
        kind == "frames"
    ):  # Stored digests know ASE's frames by `info`, and not by what their calculators hold.
        described = Description(formula=described.formula, properties=properties.from_values(x.info))
    return Record(None, structure, _digest(structure, described))


def _digest(structure: Structure, described: Description) -> bytes:
    digest = hashlib.blake2b(repr((described, structure.labels, structure.periodic)).encode())
    for array in (structure.elements, structure.ids, structure.positions, structure.cell, structure.bonds):
        digest.update(b"-" if array is None else array.tobytes())
    return digest.hexdigest().encode()


def _parse(naming: Naming | None, record: Record) -> Structure:
    if isinstance(record.data, BadRecord):
        raise record.data
    return naming.rename(record.data) if naming else record.data


def _from_mol(mol: Any, limits: Limits) -> Structure:
    from ringdb.readers.molecules.rdkit_molecules import from_mol

    try:
        names = list(mol.GetPropNames())
        fields = properties.from_texts(names, map(mol.GetProp, names))
        title = mol.GetProp("_Name").strip() if mol.HasProp("_Name") else None
    except UnicodeDecodeError:
        raise BadRecord("the molecule's name or properties are not UTF-8. Load its file instead") from None
    return from_mol(mol, limits, title or None, fields)


def _from_atoms(atoms: Any, limits: Limits) -> Structure:
    from ringdb.elements import hill_formula

    check_atoms(len(atoms), limits)
    elements = atoms.numbers.astype(np.uint8)
    a, b, c = map(bool, atoms.pbc)
    info = {str(key).lower(): value for key, value in atoms.info.items()}
    steps = (str(info.get(key)) for key in ("timestep", "time_step", "step"))
    description = Description(
        timestep=next((int(step) for step in steps if re.fullmatch("[0-9]{1,18}", step)), None),
        formula=hill_formula(elements),
        properties=properties.from_values(_computed(atoms) | atoms.info),
        time=picoseconds(str(info.get("time"))),
    )
    return Structure(
        elements,
        description,
        positions=atoms.get_positions(),
        cell=np.array(atoms.cell) if atoms.pbc.any() else None,
        periodic=(a, b, c),
        origin=point(atoms.get_celldisp()) if atoms.get_celldisp().any() else None,  # It is 0 unless set.
    )


def _computed(atoms: Any) -> dict[str, Any]:
    """What the calculator already knows of these very atoms, such as their energy. It is never run."""
    results = getattr(atoms.calc, "results", None)
    is_current = results and hasattr(atoms.calc, "check_state") and not atoms.calc.check_state(atoms)
    return dict(results) if results and is_current else {}


def _from_networkx(graph: Any, limits: Limits) -> Structure:
    if graph.is_directed():
        raise BadRecord(f"{DIRECTED}. Convert it with `graph.to_undirected()`")
    if graph.is_multigraph():
        raise BadRecord(
            "the graph is a multigraph, and must be simple. Convert it with `networkx.Graph(graph)`"
        )
    attributes = {key: value for key, value in graph.graph.items() if key != "name"}
    description = Description(title=str(graph.name) or None, properties=properties.from_values(attributes))
    return from_graph(list(graph), graph.edges, description, limits)
