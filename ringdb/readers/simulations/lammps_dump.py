"""LAMMPS text dumps, of style `atom` or `custom`: `.dump`, `.lammpstrj`.

- Columns may come in any order. Positions are the first complete set of `x y z`, `xu yu zu`, `xs ys zs` and
  `xsu ysu zsu`; a two-dimensional dump may leave out z.
- Boxes are orthogonal, triclinic (`xy xz yz`) or general (`abc origin`), and periodic where the flag is `pp`.
- Atoms are known by `id`, in any order, and their number may change. Without ids they count from 0.
- Elements follow from the columns `type`, `typelabel`, `element` and `mass`, or from --topology, whose bonds
  are used unless there is a --cutoff.
- `ITEM: UNITS` is converted to Å; reduced (lj) units need a --cutoff. Without it, lengths are taken as Å.
- A frame that is cut off or damaged is rejected, and reading goes on at the next one.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import Table, id_order, numbers
from ringdb.readers.cutting import check_atoms, cut_records, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.simulations.lammps_box import StatedBox, check_reduced_units, place
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.streams import Input
from ringdb.readers.times import picoseconds
from ringdb.structures import Description, Record, Structure, Words

_START = re.compile(rb"ITEM: (?:UNITS|TIME)")
_PREAMBLE = re.compile(rb"(?:\s*ITEM: (?:UNITS|TIME)\s+\S+\s+|\s*#.*\n)+")
_UNITS = re.compile(rb"ITEM: UNITS\s+(\S+)")
_COUNT = re.compile(rb"ITEM: NUMBER OF ATOMS\s+(\d{1,18})\s")
_ATOMS = re.compile(rb"ITEM: ATOMS(.*)\n")
_ITEM = re.compile(rb"ITEM: (TIMESTEP|NUMBER OF \w+|BOX BOUNDS|\w+)(.*)\n((?:(?!ITEM:)[\s\S])*)")
_POSITIONS = ("", "u", "s", "su")
_OTHER_COLUMNS = {"id": int, "type": str, "typelabel": str, "element": str, "mass": str}
_DESCRIBING = {"type": "type", "typelabel": "label", "element": "symbol"}
"""The field of `AtomType` that each column fills."""
_DEFAULT_ELEMENT = (
    "every atom type has the element C, which LAMMPS writes when none is set. If they differ, give --types"
)


class _Frame(NamedTuple):
    text: bytes
    units: str | None
    """LAMMPS states them only before the first frame."""
    alone: bool


def _sniff(head: bytes) -> bool:
    return re.match(rb"(?:\s*#.*\n)*\s*ITEM: (?:UNITS|TIME|NUMBER OF)", head) is not None


def _read(source: Input, options: LoadOptions, topology: Topology | None) -> Reader:
    naming = Naming(source.label, options)
    return partial(_records, source, options), partial(_parse, naming, topology)


def _records(source: Input, options: LoadOptions) -> Iterator[Record]:
    units, preamble, first_line = None, b"", 1
    start = rb"[ \t]*" + _START.pattern
    for record in cut_records(source, options, before=start, letter=b"I", claim=stated(_COUNT.pattern)):
        if isinstance(record.data, BadRecord):
            preamble = b""
            yield record
            continue
        line, pieces = record.line or 1, _pieces(record.data)
        for piece in pieces:
            first_line = first_line if preamble else line
            line += piece.count(b"\n") if len(pieces) > 1 else 0
            if _PREAMBLE.fullmatch(piece) or piece.isspace():
                preamble += piece
                if named := _UNITS.search(piece):
                    units = named[1].decode(errors="replace")
                continue
            text, preamble = preamble + piece, b""
            yield Record(first_line, _Frame(text, units, first_line == 1 and len(pieces) == 1), text)
    if b"ITEM" in preamble:
        yield Record(first_line, _Frame(preamble, units, False), preamble)


def _pieces(text: bytes) -> list[bytes]:
    """Part frames that ran together: one was cut within a line, or the next lost its first line."""
    starts = sorted({0, *(match.start() for match in _START.finditer(text, 0, _end_of_items(text)))})
    pieces = []
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        piece = text[start:end]
        while cut := _end_of_atoms(piece):
            pieces.append(piece[:cut])
            piece = piece[cut:]
        pieces.append(piece)
    return pieces


def _end_of_items(text: bytes) -> int:
    """A place past which no item is named. One letter is found far faster than a word."""
    return text.rfind(b"I") + len(b"ITEM: UNITS")


def _end_of_atoms(text: bytes) -> int | None:
    """Where the first frame ends, if a part of another follows it."""
    atoms = _ATOMS.search(text)
    if atoms is None:
        return None
    item = text.find(b"ITEM:", atoms.end(), _end_of_items(text))
    count = _COUNT.search(text, 0, atoms.start())
    if item < 0:
        last_line = text[text.rfind(b"\n") + 1 :]
        return len(text) - len(last_line) if last_line and b"ITEM:".startswith(last_line) else None
    *whole_lines, rest = text[atoms.end() : item].split(b"\n", int(count[1]) if count else -1)
    # What is left of a header has two lines, its name and the timestep. More are surplus atoms.
    return item - len(rest) if whole_lines and rest.count(b"\n") <= 2 and b"." not in rest else item


def _parse(naming: Naming, topology: Topology | None, record: Record) -> Structure:
    with np.errstate(all="ignore"):
        return _structure(naming, topology, record.data, record.line or 1)


def _structure(naming: Naming, topology: Topology | None, frame: _Frame, line: int) -> Structure:
    atoms = _ATOMS.search(frame.text)
    header = frame.text[: atoms.start() if atoms else 10_000]
    items = {match[1].decode(): (match[2], match[3]) for match in _ITEM.finditer(header)}
    if "NUMBER OF ENTRIES" in items:
        raise BadRecord("this is a dump of style local, which holds no atoms. Use style atom or custom")
    for name in ("TIMESTEP", "NUMBER OF ATOMS", "BOX BOUNDS", "ATOMS"):
        if atoms is None if name == "ATOMS" else name not in items:
            raise BadRecord(f"the frame has no ITEM: {name}: it is cut off or damaged")
    assert atoms is not None
    (timestep,) = numbers(b" ".join(items["TIMESTEP"][1].split()[:1]), 1, "the timestep", int)
    (count,) = numbers(items["NUMBER OF ATOMS"][1], 1, "the number of atoms", int)
    check_atoms(count, naming.options)
    box = _box(*items["BOX BOUNDS"])

    names = atoms[1].decode(errors="replace").split()
    axes, scaled = _position_columns(names)
    kinds = dict.fromkeys(axes, float) | {
        name: kind for name, kind in _OTHER_COLUMNS.items() if name in names
    }
    table = Table(frame.text[atoms.end() :], line + header.count(b"\n") + 1)
    read = table.read(count, len(names), {names.index(name): kind for name, kind in kinds.items()})
    columns = {names[index]: column for index, column in read.items()}
    warnings = table.check_end(alone=frame.alone)

    order = id_order(columns["id"]) if "id" in columns else np.arange(count)
    ids = columns["id"][order] if "id" in columns else None
    time = picoseconds(items["TIME"][1], frame.units) if "TIME" in items else None
    structure = Structure(
        np.zeros(count, np.uint8), Description(timestep=timestep, time=time), ids, warnings=warnings
    )
    positions = np.zeros((count, 3))
    for axis, name in enumerate(axes):
        positions[:, axis] = columns[name][order]
    place(structure, box.origin + positions @ box.cell if scaled else positions, box, frame.units)
    types = None
    if not topology or "type" in columns:
        types = _types(naming, columns, count).take(order)
        if not topology and _has_default_element(types, naming.options):
            warnings.append(_DEFAULT_ELEMENT)
    structure = completed(structure, types, naming, topology, first=line == 1)
    check_reduced_units(structure, frame.units, naming.options.cutoff)
    if len(axes) == 2 and box.cell[2, 2] > 1:
        structure.warnings.append("the dump has no z column, so all atoms are put in one plane")
    if ids is None and naming.options.persist > 1:
        structure.warnings.append("the dump has no id column, so --persist follows atoms by their order")
    return structure


def _box(heading: bytes, values: bytes) -> StatedBox:
    words = heading.decode(errors="replace").split()
    flags = [word for word in words if word not in ("xy", "xz", "yz", "abc", "origin")] or ["pp"] * 3
    if len(flags) != 3 or not all(re.fullmatch("pp?|[fsm]{1,2}", flag) for flag in flags):
        raise BadRecord(f"the boundaries {' '.join(flags)[:40]!r} are not three such as pp, ff or sm")
    width = 4 if "abc" in words else 3 if "xy" in words else 2
    rows = np.reshape(numbers(values, 3 * width, "the box"), (3, width))
    if width == 4:
        box = StatedBox(rows[:, 3], rows[:, :3])
    else:
        # A triclinic box is given by the upright box around it.
        xy, xz, yz = rows[:, 2] if width == 3 else np.zeros(3)
        overhang = [(min(0, xy, xz, xy + xz), max(0, xy, xz, xy + xz)), (min(0, yz), max(0, yz)), (0, 0)]
        box = StatedBox.from_bounds(rows[:, :2] - overhang, (xy, xz, yz))
    x, y, z = (flag[0] == "p" for flag in flags)
    return box._replace(periodic=(x, y, z))


def _position_columns(names: list[str]) -> tuple[list[str], bool]:
    """The names of the position columns, and whether they hold fractions of the box."""
    has_z = any(f"z{style}" in names for style in _POSITIONS)
    for style in _POSITIONS:
        axes = [axis + style for axis in ("xyz" if has_z else "xy")]
        if set(axes) <= set(names):
            return axes, "s" in style
    raise BadRecord(
        f"ITEM: ATOMS names no positions among {' '.join(names)[:80]!r}. "
        "Dump x y z, xu yu zu, xs ys zs or xsu ysu zsu"
    )


def _types(naming: Naming, columns: dict[str, Any], count: int) -> AtomTypes:
    """Each atom's type, in the file's order."""
    described = {field: columns[name] for name, field in _DESCRIBING.items() if name in columns}
    masses = columns.get("mass")
    if masses and (not described or naming.options.types.keys() & set(masses.distinct)):
        described["type"] = masses
    if not described and not naming.options.types and not naming.allows_unnamed():
        raise BadRecord(
            "the dump has no type or element column. Give a --cutoff, or --types 1=C for all atoms"
        )
    types = AtomTypes.of(**described or {"type": Words(["1"][:count], np.zeros(count, dtype=int))})
    if masses:
        values = numbers(" ".join(masses.distinct).encode(), len(masses.distinct), "a mass")
        return types.with_masses(np.take(values, masses.codes)).without_default_element()
    return types


def _has_default_element(types: AtomTypes, options: LoadOptions) -> bool:
    named = any(kind.word in options.types for kind in types.distinct)
    return not named and len(types.distinct) > 1 and all(kind.symbol == "C" for kind in types.distinct)


FORMAT = Format("lammps-dump", (".dump", ".lammpstrj", ".lammpsdump"), "frames", _sniff, _read, borrows=True)
