"""Tripos MOL2 files: each `@<TRIPOS>MOLECULE` is a structure, with its own bonds.

Atoms are numbered from 0 in the file's order, and labelled with their names. Elements come from SYBYL
types (`C.ar`) or from those of AMBER and GAFF (`ca`). Bonds of type `nc` (not connected) are left out.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ringdb.elements import atomic_number
from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import check_atoms, cut_records, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.graphs.building import distinct_bonds
from ringdb.readers.naming import AtomTypes, Naming, surveying
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure, Words

_START = b"@<TRIPOS>MOLECULE"
_CLAIM = stated(rb"\A@<TRIPOS>MOLECULE.*\n(?:#.*\n)*?.*\n\s*(\d{1,18})\s")
_WILDCARDS = {"Any", "Hal", "Het", "Hev", "Xx", "*"}
"""Types that stand for an atom of no particular element."""
_FORCE_FIELD_TYPE = re.compile(r"(?!cl|s[ie])[chnops][a-z]|C[ADM]|N[AB]|H[OS]|OS")
"""Types of GAFF and AMBER, whose first letter is their element."""

_Row = tuple[int, list[str]]


def _read(source: Input, options: LoadOptions) -> Reader:
    return partial(_records, source, options), partial(_parse, source.label, options)


def _records(source: Input, limits: Limits) -> Iterator[Record]:
    for record in cut_records(source, limits, before=_START, claim=_CLAIM):
        is_preamble = record.line == 1 and isinstance(record.data, bytes) and b"@<TRIPOS>" not in record.data
        if not is_preamble:
            yield record


def _parse(label: str, options: LoadOptions, record: Record) -> Structure:
    text = record.data.decode(errors="replace")
    header = re.match(r"@<TRIPOS>MOLECULE.*\n(?:#.*\n)*?(.*)\n\s*(\d{1,18})(?:[ \t]+(\d{1,18}))?\s", text)
    if header is None:
        raise BadRecord("expected @<TRIPOS>MOLECULE, then a name, then the numbers of atoms and bonds")
    check_atoms(int(header[2]), options)
    sections = _sections(text, record.line or 1)
    atoms = _counted(sections, "ATOM", header[2], 6)
    bond_rows = _counted(sections, "BOND", header[3], 4)
    bonds = _bonds(bond_rows, atoms)
    title, types = header[1].strip(), Words.of([row[5] for _, row in atoms])
    structure = Structure(
        np.zeros(len(atoms), np.uint8),
        Description(title=title if title.strip("*") else None),
        labels=[row[1] for _, row in atoms],
        positions=np.array([_position(line, row) for line, row in atoms]).reshape(-1, 3),
        bonds=bonds if bond_rows else None,
    )
    is_query = any(word.capitalize() in _WILDCARDS for word in types.distinct)
    naming = Naming(label, surveying(options) if is_query else options)
    naming.assign(structure, AtomTypes.of(type=types), known=_bonded_types(types, bonds))
    if options.chemistry:
        from ringdb.readers.molecules.mol2_chemistry import add_mol2_chemistry

        add_mol2_chemistry(structure, [row for _, row in atoms], [row for _, row in bond_rows])
    return naming.finish(structure)


def _bonded_types(types: Words, bonds: np.ndarray) -> dict[str, int]:
    """With a bond, `ho` and `os` are no metals, though the atoms of a drawing may lie as far apart."""
    words = (types.distinct[code] for code in set(types.codes[bonds].ravel().tolist()))
    return {word: atomic_number(word[0]) for word in words if _FORCE_FIELD_TYPE.fullmatch(word)}


def _sections(text: str, first_line: int) -> dict[str, list[_Row]]:
    """The rows of each section. A backslash continues a row on the next line."""
    sections: dict[str, list[_Row]] = {}
    rows: list[_Row] = []
    continued = False
    for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
        if line.startswith("@<TRIPOS>"):
            rows, continued = sections.setdefault(line[9:].upper(), []), False
        elif line and not line.startswith("#"):
            if not continued:
                rows.append((number, []))
            rows[-1][1].extend(line.removesuffix("\\").split())
            continued = line.endswith("\\")
    return sections


def _counted(sections: dict[str, list[_Row]], name: str, count: str | None, width: int) -> list[_Row]:
    rows = sections.get(name, [])
    if count is not None and len(rows) != int(count):
        raise BadRecord(
            f"the molecule announces {count} {name.lower()}s and has {len(rows)}. It is cut off or damaged"
        )
    for line, row in rows:
        if len(row) < width:
            raise BadRecord(f"a line of {name} needs {width} fields, and has {len(row)}", line, " ".join(row))
    return rows


def _bonds(rows: list[_Row], atoms: list[_Row]) -> np.ndarray:
    index = {row[0]: k for k, (_, row) in enumerate(atoms)}
    if len(index) < len(atoms):
        raise BadRecord("two atoms have the same id")
    for line, (_, a, b, bond_type, *_) in rows:
        if not (bond_type.isdigit() or bond_type.lower() in ("am", "ar", "du", "un", "nc")):
            raise BadRecord(f"{bond_type!r} is no type of bond", line)
        if a not in index or b not in index or a == b:
            raise BadRecord(f"the bond from {a} to {b} does not join two of the molecule's atoms", line)
    return distinct_bonds(
        np.array([(index[row[1]], index[row[2]]) for _, row in rows if row[3].lower() != "nc"])
    )


def _position(line: int, row: list[str]) -> list[float]:
    try:
        return [float(value) for value in row[2:5]]
    except ValueError:
        raise BadRecord("the atom's position is not three numbers", line, " ".join(row)) from None


FORMAT = Format(
    "mol2", (".mol2", ".ml2", ".sy2"), "molecules", lambda head: b"\n" + _START in b"\n" + head, _read
)
