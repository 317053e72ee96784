"""Turn what was sampled into plain facts."""

from collections import Counter

import numpy as np
from ase.geometry.cell import cell_to_cellpar

from ringdb.bonding.box import choose_box
from ringdb.errors import RingdbError
from ringdb.inspection.distributions import Distributions, kinds_of
from ringdb.inspection.facts import FileFacts, PairFacts
from ringdb.inspection.files import File
from ringdb.structures import Structure


def describe(file: File) -> FileFacts:
    """What the sample of one input shows."""
    if file.source is None or file.sample is None:
        return FileFacts(", ".join(file.item.paths) or "objects")
    structures = file.structures
    atoms: Counter[str] = Counter()
    for structure in structures:
        names, codes = kinds_of(structure)
        atoms.update(dict(zip(names, np.bincount(codes).tolist(), strict=True)))
    cell, periodic = _cell(file, structures[0])
    return FileFacts(
        file.source.label,
        file.source.format,
        file.source.kind,
        file.sample.n_records,
        file.sample.estimated,
        len(structures),
        {name: count / len(structures) for name, count in atoms.most_common()},
        _types(structures[0]),
        cell,
        periodic,
        structures[0].positions is not None,
        structures[0].bonds is not None and not structures[0].bonds_partial,
        file.source.molecule_column,
    )


def pair_rows(found: Distributions) -> list[PairFacts]:
    """The first shell of each pair that comes within reach."""
    rows = []
    for a, b in found.pairs():
        if shell := found.shell(a, b):
            around = found.neighbours(a, b, shell.minimum), found.neighbours(b, a, shell.minimum)
            rows.append(PairFacts((a, b), round(shell.peak, 2), shell.minimum, around))
        else:
            rows.append(PairFacts((a, b), None, None, None))
    return rows


def _types(structure: Structure) -> dict[str, str]:
    """The element that each type was given, where the type is not just its symbol."""
    if structure.types is None:
        return {}
    names, codes = kinds_of(structure)
    present, first = np.unique(structure.types.codes, return_index=True)
    meanings = {
        structure.types.distinct[code]: names[codes[atom]] for code, atom in zip(present, first, strict=True)
    }
    named = {word: name for word, name in meanings.items() if name not in (word, f"type {word}")}
    return dict(sorted(named.items(), key=lambda item: item[0].zfill(20) if item[0].isdecimal() else item[0]))


def _cell(file: File, structure: Structure) -> tuple[tuple[float, ...] | None, str]:
    """The lengths and angles of the cell, and its periodic directions."""
    try:
        box = choose_box(structure, file.options)
    except RingdbError:
        return None, ""
    if box.cell is None or structure.positions is None:
        return None, ""
    directions = "".join(axis for axis, periodic in zip("xyz", box.periodic, strict=True) if periodic)
    return tuple(cell_to_cellpar(box.cell).tolist()), directions
