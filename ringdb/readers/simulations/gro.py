"""GROMACS coordinates, of one frame or many: `.gro`.

Lengths are converted from nanometres, and the box is periodic unless it is zero. Atoms count from 0. Their
names are their labels, and with their residues give their elements.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.atom_table import Table, check_count, check_last_value, numbers
from ringdb.readers.cutting import check_atoms, cut_records, excerpt, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomType, AtomTypes, Naming
from ringdb.readers.streams import Input
from ringdb.readers.times import NUMBER, picoseconds
from ringdb.structures import Description, Record, Structure, Words

_BOX_LINE = rb"(?:[ \t]*+-?\d++(?:\.\d++)?+){3,9}[ \t]*+(?:\n|\Z)"
_CLAIM = stated(rb"\A.*\n[ \t]*(\d{1,18})[ \t]*\n")
_BOX_ORDER = [0, 3, 4, 5, 1, 6, 7, 8, 2]
"""The diagonal comes first, then the rest row by row."""
_NANOMETRE = 10.0
_X = 20
"""The column at which the positions start."""


def _sniff(head: bytes) -> bool:
    return re.match(rb".*\n *\d+ *\n[ \d]{4}\d.{10}[ \d]{4}\d(?:[ \d-]{1,4}\.\d{3,}){3}", head) is not None


def _read(source: Input, options: LoadOptions) -> Reader:
    return partial(_records, source, options), partial(_parse, Naming(source.label, options))


def _records(source: Input, limits: Limits) -> Iterator[Record]:
    return cut_records(source, limits, after=b"(?=%s)" % _BOX_LINE, claim=_CLAIM)


def _parse(naming: Naming, record: Record) -> Structure:
    text = record.data.rstrip()
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    box = text[text.rfind(b"\n") + 1 :]
    if len(ends) < 3 or not re.fullmatch(_BOX_LINE, box):
        raise BadRecord("a frame is a title, a count, the atoms and the box: this one is cut off or damaged")
    title = text[: ends[0]]
    (count,) = numbers(text[ends[0] : ends[1]], 1, "the number of atoms", int)
    check_atoms(count, naming.options)
    check_count(len(ends) - 2, count, "atoms")
    warnings = [] if record.data[-1:].isspace() else check_last_value(box.split(), alone=record.line == 1)
    step = re.search(rb"step= *(\d{1,18})\b", title)
    heading = title.decode(errors="replace").strip() or None
    time = re.search(rf"\bt= *({NUMBER})", heading or "")
    cell = _cell(box)
    rows = _rows(text, ends[1:], (record.line or 1) + 2)
    types = _types(rows[:, 5:15])
    structure = Structure(
        np.zeros(count, np.uint8),
        Description(heading, int(step[1]) if step else None, time=picoseconds(time and time[1])),
        labels=Words([kind.name for kind in types.distinct], types.codes).tolist(),
        positions=_positions(rows[:, _X:], (record.line or 1) + 2) * _NANOMETRE,
        cell=cell,
        periodic=(cell is not None,) * 3,
        warnings=warnings,
    )
    return naming.name(structure, types)


def _rows(text: bytes, ends: np.ndarray, line: int) -> np.ndarray:
    """The bytes of each atom up to its z. A column's width is the distance between two decimal points."""
    starts = ends[:-1] + 1
    atom = text[starts[0] : ends[1]]
    first = atom.find(b".", _X)
    width = _X + 3 * max(atom.find(b".", first + 1) - first, 1)
    short = np.flatnonzero(ends[1:] - starts < width)
    if len(short):
        shown = excerpt(text[starts[short[0]] : ends[short[0] + 1]])
        raise BadRecord(
            "the line ends before its x, y and z: it is cut off or damaged", line + int(short[0]), shown
        )
    return np.lib.stride_tricks.sliding_window_view(np.frombuffer(text, np.uint8), width)[starts]


def _types(columns: np.ndarray) -> AtomTypes:
    encoded = _texts(columns, 10).dictionary_encode()
    words = [word.decode("ascii", "replace") for word in encoded.dictionary.to_pylist()]
    kinds = [AtomType(name=word[5:].strip(), residue=word[:5].strip()) for word in words]
    return AtomTypes(kinds, np.from_dlpack(encoded.indices).astype(np.intp))


def _positions(columns: np.ndarray, line: int) -> np.ndarray:
    import pyarrow as pa
    from pyarrow import compute

    width = columns.shape[1] // 3
    try:
        fields = compute.ascii_ltrim(_texts(columns, width).view(pa.large_string()), " ")
        return np.from_dlpack(fields.cast(pa.float64())).reshape(-1, 3)
    except (pa.ArrowInvalid, UnicodeDecodeError):
        rows = (b" ".join(map(bytes, row)) for row in columns.reshape(-1, 3, width))
        read = Table(b"\n".join(rows), line).read(len(columns), 3, dict.fromkeys(range(3), float))
        return np.column_stack(list(read.values()))


def _texts(columns: np.ndarray, width: int) -> Any:
    """The bytes as an Arrow array of fields of one width."""
    import pyarrow as pa

    offsets = np.arange(0, columns.size + 1, width, dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(columns))]
    return pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers)


def _cell(line: bytes) -> np.ndarray | None:
    values = numbers(line, 3 if len(line.split()) == 3 else 9, "the box")
    return np.take(values + [0] * 6, _BOX_ORDER).reshape(3, 3) * _NANOMETRE if any(values) else None


FORMAT = Format("gro", (".gro",), "frames", _sniff, _read)
