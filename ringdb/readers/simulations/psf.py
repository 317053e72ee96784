"""Protein structure files of CHARMM, NAMD and X-PLOR: `.psf`. They mostly serve as --topology.

Atoms count from 0, and their names are their labels. Elements follow from the masses, names and residues.
Loaded alone, the file gives its bonds, and rings that wrap cannot be told apart.
"""

import re
from functools import partial

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import Table, bonds_by_id, numbers
from ringdb.readers.cutting import check_atoms, cut_records, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure

_HEADING = re.compile(rb"\n[ \t]*+(\d{1,18})[ \t\d]*+!(\w+).*")
_CLAIM = stated(rb"\n[ \t]*+(\d{1,18})[ \t]*+!NATOM")
_ID, _RESIDUE, _NAME, _TYPE, _MASS = 0, 3, 4, 5, 7


def _read(source: Input, options: LoadOptions) -> Reader:
    return partial(cut_records, source, options, claim=_CLAIM), partial(_parse, Naming(source.label, options))


def _parse(naming: Naming, record: Record) -> Structure:
    count, atoms = _section(record.data, b"NATOM")
    check_atoms(count, naming.options)
    kinds = {_ID: int, _RESIDUE: str, _NAME: str, _TYPE: str, _MASS: float}
    columns = atoms.read(count, _MASS + 1, kinds, ragged=True)
    if not np.array_equal(columns[_ID], np.arange(1, count + 1)):
        raise BadRecord("the atoms are not numbered 1, 2, 3 and so on")
    if record.data.count(b"!NATOM") > 1:
        raise BadRecord("there are two !NATOM sections, and a PSF file holds one structure. Part the files")
    types = AtomTypes.of(type=columns[_TYPE], name=columns[_NAME], residue=columns[_RESIDUE])
    n_bonds, bonds = _section(record.data, b"NBOND")
    # With no line end, only a number as long as the last atom's is surely whole.
    last = bonds.text.rsplit(None, 1)[-1:]
    may_be_cut = record.data.endswith(bonds.text) and last and len(last[0]) < len(str(count))
    warnings = bonds.check_end(alone=False) if may_be_cut else []
    pairs = np.array(numbers(bonds.text, 2 * n_bonds, f"the {n_bonds} bonds", int), dtype=np.int64)
    structure = Structure(
        np.zeros(count, np.uint8),
        Description(),
        labels=columns[_NAME].tolist(),
        bonds=bonds_by_id(pairs.reshape(-1, 2), columns[_ID]) if n_bonds else None,
        shifts_unknown=True,
        warnings=warnings,
    )
    return naming.name(structure, types.with_masses(columns[_MASS]))


def _section(text: bytes, name: bytes) -> tuple[int, Table]:
    """The number that a section declares, and its lines."""
    headings = list(_HEADING.finditer(text))
    for heading, end in zip(headings, [*(h.start() + 1 for h in headings[1:]), len(text)], strict=False):
        if heading[2] == name:
            return int(heading[1]), Table(text[heading.end() : end], text.count(b"\n", 0, heading.end()) + 1)
    raise BadRecord(f"there is no !{name.decode()} section: the file is cut off or damaged")


FORMAT = Format(
    "psf", (".psf",), "frames", lambda head: head.startswith(b"PSF") and b"!NTITLE" in head, _read
)
