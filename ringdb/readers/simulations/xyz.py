"""XYZ and extended XYZ, of one frame or many: `.xyz`, `.extxyz`.

- A frame is the number of atoms, a comment, and a line for each atom: its element and x, y, z in Å. Further
  columns are ignored. Atoms count from 0.
- Numbers in place of names need --types or --topology, since they may be LAMMPS types or atomic numbers.
- In extended XYZ, `Lattice`, `Origin` and `pbc` give the box, and `Properties` the columns: `pos`, and
  `species` or `Z` or `type`. With a column `id`, atoms are known by it, in any order. Other keys, and
  `Origin` too, go to `structures.properties`. A plain comment is the title.
- Lines `VEC1` to `VEC3`, or `Tv`, after the atoms give a cell too.
- A frame that is cut off or damaged is rejected, and reading goes on at the next one.
"""

import re
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ringdb.elements import SYMBOLS
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import Table, id_order, numbers
from ringdb.readers.cutting import check_atoms
from ringdb.readers.format import Format, Reader
from ringdb.readers.molecules.properties import from_texts
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.simulations.xyz_frames import COUNT_LINE, frames
from ringdb.readers.streams import Input
from ringdb.readers.times import stated_time
from ringdb.structures import Description, Record, Structure, point

_PAIR = re.compile(
    r"""(?<![^\s,;])("[^"]*+"|[^\s="]++)\s*+=\s*+
    ("(?:[^"\\]|\\.)*+" | '[^']*+' | \{[^{}]*+\} | \[(?:[^\[\]]|\[[^\[\]]*+\])*+\] | \S*+)""",
    re.VERBOSE,
)
_VECTORS = re.compile(rb"(?:\n[ \t]*+(?:VEC[123]|T[vV])[ \t].*+){1,3}\s*+\Z")
_SEPARATORS = str.maketrans("[]{},", "     ")
_TIMESTEP = re.compile(r"(?:\b(?:time_?)?step|^i(?= =))\s*+[:=]?\s*+(\d{1,18})(?![\d.])", re.IGNORECASE)
_PROPERTY = re.compile(r"([^:]+):([SRIL]):([1-9]\d{0,3})(?::|$)", re.IGNORECASE)
_TRUTH = {"t": True, "true": True, "1": True, "f": False, "false": False, "0": False}
_NUMBERED = {str(number): symbol for number, symbol in enumerate(SYMBOLS)}
_ODD_IDS = (
    "the column id does not give each atom a whole number of its own, so atoms are known by their order"
)


class _Layout(NamedTuple):
    """Columns count from 0."""

    element: int = 0
    x: int = 1
    width: int | None = None
    """None when any columns may follow."""
    atomic_numbers: bool = False
    id: int | None = None
    type: int | None = None
    mass: int | None = None


def _sniff(head: bytes) -> bool:
    count, _, atom = [*head.lstrip().split(b"\n", 3), b"", b""][:3]
    three_numbers = re.search(rb"\S(?:[ \t]++[-+]?[\d.][\d.eEdD+-]*+){3}", atom[:1000])
    return bool(COUNT_LINE.fullmatch(count) and three_numbers)


def _read(source: Input, options: LoadOptions, topology: Topology | None) -> Reader:
    naming = Naming(source.label, options)
    return partial(frames, source, options), partial(_parse, naming, topology)


def _parse(naming: Naming, topology: Topology | None, record: Record) -> Structure:
    declared = COUNT_LINE.match(record.data.text)
    if declared is None:
        raise BadRecord("a frame starts with a line that holds only its number of atoms, and this does not")
    count = int(declared[1])
    check_atoms(count, naming.options)
    _, first_line, body = [*record.data.text.split(b"\n", 2), b"", b""][:3]
    comment = first_line.decode(errors="replace").strip()
    pairs = {_unquoted(key): _unquoted(value) for key, value in _PAIR.findall(comment)}
    keys = {key.lower(): value for key, value in pairs.items()}
    layout = _layout(keys.get("properties"))

    body, count, vectors = _without_vectors(body, count)
    table = Table(body, (record.line or 1) + 2)
    axes = range(layout.x, layout.x + 3)
    words = {column: str for column in (layout.element, layout.type) if column is not None}
    kinds = words | ({} if layout.id is None else {layout.id: float}) | dict.fromkeys(axes, float)
    kinds |= {} if layout.mass is None else {layout.mass: float}
    columns = table.read(count, layout.width or 4, kinds, ragged=layout.width is None)
    warnings = table.check_end(alone=record.data.alone)
    description = _description(comment, pairs, extended=bool(keys.keys() & {"lattice", "properties"}))
    positions = np.column_stack([columns[axis] for axis in axes])
    frame = Structure(np.zeros(count, np.uint8), description, positions=positions, warnings=warnings)
    if vectors:
        frame.cell = np.reshape(vectors + [0.0] * (9 - len(vectors)), (3, 3))
        frame.periodic = (True, len(vectors) > 3, len(vectors) > 6)
    _set_cell(frame, keys)
    types = _types(layout, columns)
    if layout.mass is not None:
        types = types.with_masses(columns[layout.mass])
    if layout.id is not None:
        if (order := _order(columns[layout.id])) is None:
            warnings.append(_ODD_IDS)
        else:
            frame.ids, frame.positions = columns[layout.id][order].astype(np.int64), positions[order]
            types = types.take(order)
    return completed(frame, types, naming, topology, first=record.line == 1)


def _without_vectors(body: bytes, count: int) -> tuple[bytes, int, list[float]]:
    """The atoms' lines and count, and the cell vectors after them, which some writers count as atoms."""
    tail = _VECTORS.search(body, max(len(body) - 1000, 0))
    if tail is None:
        return body, count, []
    rows = [line.split(None, 1)[-1] for line in tail[0].strip().split(b"\n")]
    if not body[-1:].isspace():
        Table(tail[0], 0).check_end(alone=True)
    atoms = body[: tail.start() + 1]
    counted = atoms.count(b"\n") + len(rows) == count
    return atoms, count - len(rows) * counted, numbers(b" ".join(rows), 3 * len(rows), "the cell vectors")


def _types(layout: _Layout, columns: dict[int, Any]) -> AtomTypes:
    words = columns[layout.element]
    if layout.atomic_numbers:
        symbols = words._replace(distinct=[_NUMBERED.get(word, "") for word in words.distinct])
        return AtomTypes.of(type=words, symbol=symbols)
    if layout.type in (None, layout.element):
        return AtomTypes.of(type=words)
    return AtomTypes.of(type=columns[layout.type], label=words)


def _order(ids: np.ndarray) -> np.ndarray | None:
    try:
        return id_order(ids) if (ids == np.floor(ids)).all() and (ids < 2**53).all() else None
    except BadRecord:
        return None


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        return re.sub(r'\\(["\\])', r"\1", text[1:-1])
    return text


def _layout(properties: str | None) -> _Layout:
    if properties is None:
        return _Layout()
    starts, widths, numeric, end = {}, {}, set(), 0
    for name, kind, width in _PROPERTY.findall(properties[:10_000]):
        starts[name.lower()], widths[name.lower()] = end, int(width)
        numeric |= {name.lower()} if kind in "IRir" and width == "1" else set()
        end += int(width)
    element = next((name for name in ("species", "element", "symbols", "z", "type") if name in starts), None)
    position = next((name for name in ("pos", "positions") if widths.get(name) == 3), None)
    if element is None or position is None or _PROPERTY.sub("", properties[:10_000]):
        raise BadRecord(f"Properties={properties[:80]} does not give species:S:1 (or Z:I:1) and pos:R:3")
    ids = starts["id"] if "id" in numeric else None
    mass = next((starts[name] for name in ("mass", "masses") if name in numeric), None)
    return _Layout(starts[element], starts[position], end, element == "z", ids, starts.get("type"), mass)


def _set_cell(structure: Structure, keys: dict[str, str]) -> None:
    if "lattice" not in keys:
        return
    vectors = keys["lattice"].translate(_SEPARATORS).encode()
    structure.cell = np.reshape(numbers(vectors, 9, "the nine numbers of Lattice"), (3, 3))
    flags = keys.get("pbc", "T").translate(_SEPARATORS).lower().split()
    if len(flags) not in (1, 3) or not _TRUTH.keys() >= set(flags):
        raise BadRecord(f"pbc is {keys['pbc'][:40]!r}, where three such as 'T T F' are expected")
    x, y, z = (_TRUTH[flag] for flag in (flags * 3)[:3])
    structure.periodic = (x, y, z)
    with suppress(BadRecord):  # The key may also say where a structure comes from.
        structure.origin = point(numbers(keys.get("origin", "").translate(_SEPARATORS).encode(), 3, "Origin"))


def stated_timestep(comment: str) -> int | None:
    """The step that a comment line names, as LAMMPS, CP2K and others write it."""
    step = _TIMESTEP.search(comment)
    return int(step[1]) if step else None


def _description(comment: str, pairs: dict[str, str], *, extended: bool) -> Description:
    timestep, time = stated_timestep(comment), stated_time(comment)
    if not extended:
        return Description(comment or None, timestep, time=time)
    others = {
        key: value for key, value in pairs.items() if key.lower() not in ("lattice", "properties", "pbc")
    }
    title = next(
        (value for key, value in others.items() if key.lower() in ("name", "title", "comment")), None
    )
    return Description(title, timestep, properties=from_texts(others, others.values()), time=time)


FORMAT = Format("xyz", (".xyz", ".extxyz"), "frames", _sniff, _read, borrows=True)
