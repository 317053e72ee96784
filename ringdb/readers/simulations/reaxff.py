"""ReaxFF bond files, from LAMMPS's `fix reaxff/bonds` or `fix reax/c/bonds`: `.reaxff`, `.reaxc`, `.bonds`.

- Every bond in the file counts, or those of at least --bond-order.
- Elements come from --types, or from the data file of --topology.
- There are no positions and no box, so rings that wrap around the box cannot be told from the others: they
  are counted, and `sli_classes.wraps` is NULL.
- A frame that is cut off or damaged is rejected, and reading goes on at the next one.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import (
    Table,
    bonds_by_id,
    by_arrow,
    check_count,
    id_order,
    real,
    single_spaced,
)
from ringdb.readers.cutting import check_atoms, cut_records, excerpt, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure, Words

_TIMESTEP = re.compile(rb"# ?Timestep[ \t]+(\d{1,18})\s")
_COUNT = re.compile(rb"# ?Number of particles[ \t]+(\d{1,18})\s")
_FILE_CUTOFF = re.compile(rb"bond order cutoff[ \t]+(\d+\.\d+)")
_COMMENT = re.compile(rb"#.*")
_NO_BOX = (
    "a ReaxFF bond file has no positions, so rings that run through the periodic box are counted with the "
    "others. If the network spans the box, trust only rings too short to reach across it, or load a dump"
)
_FIXED_COLUMNS = 7
"""A line is: id, type, nb, nb ids, molecule, nb bond orders, their sum, lone pairs, charge."""


def _sniff(head: bytes) -> bool:
    return bool(_TIMESTEP.search(head, 0, 1000) and _COUNT.search(head, 0, 1000))


def _read(source: Input, options: LoadOptions, topology: Topology | None) -> Reader:
    naming = Naming(source.label, options)
    return partial(_records, source, options), partial(_parse, naming, topology)


def _records(source: Input, options: LoadOptions) -> Iterator[Record]:
    for record in cut_records(source, options, before=rb"[ \t]*# ?Timestep", claim=stated(_COUNT.pattern)):
        if isinstance(record.data, BadRecord):
            yield record
            continue
        # A run that was cut within a line and then continued has its next header in that line.
        text, line = record.data, record.line or 1
        starts = [
            0,
            *(match.start() for match in _TIMESTEP.finditer(text, 1) if text[: match.start()].strip()),
        ]
        for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
            piece = text[start:end]
            if b"Timestep" in piece or _COMMENT.sub(b"", piece).strip():
                yield Record(line + text.count(b"\n", 0, start), piece, piece)


def _parse(naming: Naming, topology: Topology | None, record: Record) -> Structure:
    timestep, count = _TIMESTEP.search(record.data), _COUNT.search(record.data)
    if timestep is None or count is None:
        raise BadRecord("the frame lacks '# Timestep' or '# Number of particles': it is cut off or damaged")
    check_atoms(int(count[1]), naming.options)
    table = Table(_COMMENT.sub(b"", record.data), record.line or 1)
    values, starts = _values(table, int(count[1]))
    warnings = table.check_end(alone=False) + _order_warnings(record.data, naming.options.bond_order)

    ids, types, n_bonds = (_whole_numbers(values[starts + column]) for column in range(3))
    owner = np.repeat(np.arange(len(starts)), n_bonds)
    slots = starts[owner] + 3 + np.arange(len(owner)) - (np.cumsum(n_bonds) - n_bonds)[owner]
    pairs = np.column_stack([ids[owner], _whole_numbers(values[slots])])
    strong = values[slots + n_bonds[owner] + 1] >= (naming.options.bond_order or 0)

    order = id_order(ids)
    distinct, codes = np.unique(types[order], return_inverse=True)
    frame = Structure(np.zeros(len(ids), np.uint8), Description(timestep=int(timestep[1])), ids[order])
    frame.bonds, frame.shifts_unknown = bonds_by_id(pairs[strong], ids[order]), True
    frame.warnings = [*warnings, _NO_BOX]
    numbered = AtomTypes.of(type=Words(list(map(str, distinct)), codes))
    return completed(frame, numbered, naming, topology, first=record.line == 1)


def _values(table: Table, count: int) -> tuple[np.ndarray, np.ndarray]:
    """All numbers of a frame in one array, and where each atom's start."""
    text = single_spaced(table.text)
    lengths = np.array([line.count(b" ") + 1 for line in text.split(b"\n") if line], dtype=int)
    check_count(len(lengths), count, "atoms")
    starts = np.cumsum(lengths) - lengths
    if count == 0:
        return np.empty(0), starts
    columns = by_arrow(text.replace(b" ", b"\n"), 1, {0: float})
    if columns is not None and len(columns[0]) == lengths.sum() and lengths.min() >= _FIXED_COLUMNS:
        values = columns[0]
        if np.isfinite(values).all() and (values[starts + 2] == (lengths - _FIXED_COLUMNS) / 2).all():
            return values, starts
    number, words = next(((n, row) for n, row in table.rows() if not _is_atom(row)), (table.line, []))
    reason = "the line is not 'id type nb id_1...id_nb mol bo_1...bo_nb abo nlp q' in finite numbers"
    raise BadRecord(f"{reason}: it is cut off or damaged", number, excerpt(b" ".join(words)))


def _is_atom(words: list[bytes]) -> bool:
    try:
        values = [real(word) for word in words]
        return bool(np.isfinite(values).all()) and len(values) == 2 * values[2] + _FIXED_COLUMNS
    except (ValueError, IndexError):
        return False


def _whole_numbers(values: np.ndarray) -> np.ndarray:
    wrong = values[(values != np.floor(values)) | (np.abs(values) > 2**53)]
    if len(wrong):
        raise BadRecord(f"{wrong[0]:g} stands where an id, a type or a count is expected")
    return values.astype(np.int64)


def _order_warnings(text: bytes, bond_order: float | None) -> list[str]:
    own = _FILE_CUTOFF.search(text, 0, 1000)
    if own and bond_order and bond_order < float(own[1]):
        return [
            f"the file lists no bonds of order below {float(own[1]):g}, so a lower --bond-order adds none"
        ]
    return []


FORMAT = Format("reaxff", (".reaxff", ".reaxc", ".reax", ".bonds"), "frames", _sniff, _read, borrows=True)
