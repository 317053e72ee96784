"""VASP's POSCAR, CONTCAR (`.poscar`, `.vasp`) and XDATCAR.

- One scale factor, three, or a volume; direct or Cartesian positions; selective dynamics; a cell that
  changes.
- Elements follow from the line of species. In the older layout without one they come from --types, which
  numbers the species from 1, or from a title that lists exactly their symbols.
- The XDATCAR of VASP 4 has neither species nor a cell, and takes both from --topology.
- A configuration that is cut off or damaged is rejected, and reading goes on at the next one.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from ringdb.errors import BadRecord, RingdbError
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import Table, numbers
from ringdb.readers.crystals.vasp_frames import (
    CONFIGURATION,
    HEADER,
    MODE,
    OLD_HEADER,
    Frame,
    frames,
    is_cartesian,
    n_atoms,
)
from ringdb.readers.cutting import check_atoms
from ringdb.readers.format import HEAD, Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.naming.spelling import spelling
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure, Words

_COMMENT = re.compile(rb"[!#].*")


def _is_xdatcar(head: bytes) -> bool:
    header = HEADER.match(head) or OLD_HEADER.match(head)
    return bool(header and re.match(rb"[ \t]*(?:[DdCcKk].*)?\n[ \t]*[-.\d]", head[header.end() :])) or (
        bool(header and CONFIGURATION.match(head, header.end()))
    )


def _is_poscar(head: bytes) -> bool:
    header = HEADER.match(head)
    mode = header and re.match(rb"[ \t]*[SsDdCcKk]", head[header.end() :])
    return bool(header and mode and not CONFIGURATION.match(head, header.end()))


def _read(source: Input, options: LoadOptions, topology: Topology | None) -> Reader:
    is_old = OLD_HEADER.match(source.head(HEAD))
    topology = topology if is_old else None
    if is_old and (topology is None or topology.structure.cell is None):
        raise RingdbError(
            f"{source.label} is an XDATCAR of VASP 4, with no species and no cell. Give --topology POSCAR"
        )
    return partial(frames, source, options), partial(_parse, Naming(source.label, options), topology)


@np.errstate(all="ignore")
def _parse(naming: Naming, topology: Topology | None, record: Record) -> Structure:
    frame: Frame = record.data
    header, mode = HEADER.fullmatch(frame.header), MODE.match(frame.body)
    if mode and topology and OLD_HEADER.fullmatch(frame.header):
        count = n_atoms(frame.header)
        check_atoms(count, naming.options)
        fractions, warnings = _rows(record, mode, count)
        structure = Structure(
            np.zeros(count, np.uint8), Description(timestep=_step(frame)), warnings=warnings
        )
        topology.lend_cell(structure, replace(naming.options, cell=None))
        structure.positions = fractions @ structure.cell
        return completed(structure, None, naming, topology)
    if header is None or mode is None:
        raise BadRecord("the title, scale, cell, species and counts cannot be read: it is cut off or damaged")
    counts = _numbers(header["counts"], "the numbers of atoms", int)
    check_atoms(sum(counts), naming.options)
    positions, warnings = _rows(record, mode, sum(counts))
    cell = np.reshape(numbers(_COMMENT.sub(b"", header["cell"]), 9, "the cell"), (3, 3))
    scale = _scale(_numbers(header["scale"], "the scale"), cell)
    title = header["title"].decode(errors="replace").strip()
    structure = Structure(
        np.zeros(len(positions), np.uint8),
        Description(title or None, _step(frame)),
        positions=(positions if is_cartesian(mode[1]) else positions @ cell) * scale,
        cell=cell * scale,
        periodic=(True, True, True),
        warnings=warnings,
    )
    return naming.name(structure, _species(header, counts, naming), first=True)


def _rows(record: Record, mode: re.Match[bytes], count: int) -> tuple[np.ndarray, list[str]]:
    """The three numbers of each atom, which flags or a symbol may follow, and any warnings."""
    frame: Frame = record.data
    body = frame.body[mode.end() :]
    if not frame.trajectory and len(rest := body.split(b"\n", count)) > count:
        body = body[: len(body) - len(rest[-1])]  # Velocities may follow.
    table = Table(body, (record.line or 1) + mode[0].count(b"\n"))
    columns = table.read(count, 3, dict.fromkeys(range(3), float), ragged=True)
    return np.column_stack(list(columns.values())), table.check_end(alone=not frame.trajectory)


def _step(frame: Frame) -> int | None:
    step = re.match(rb".*(?:configuration|Konfig)= *(\d{1,18})", frame.body)
    return int(step[1]) if step else None


def _numbers(text: bytes, what: str, kind: type = float) -> list:
    text = _COMMENT.sub(b"", text)
    return numbers(text, len(text.split()), what, kind)


def _scale(factors: list[float], cell: np.ndarray) -> np.ndarray:
    """The factor for x, y and z. A negative number is the volume that the cell is to have."""
    if len(factors) == 1 and factors[0] < 0:
        return np.cbrt(-factors[0] / np.abs(np.linalg.det(cell)))
    if len(factors) == 2 or min(factors) < 0:
        raise BadRecord("the scale is to be one number, or three positive ones")
    return np.array(factors)


def _species(header: re.Match[bytes], counts: list[int], naming: Naming) -> AtomTypes:
    count = len(counts)
    names = _COMMENT.sub(b"", header["species"]).decode(errors="replace").split()
    if not names:
        names = header["title"].decode(errors="replace").split()
        if (
            len(names) != count
            or not all(spelling(name).symbol for name in names)
            or "1" in naming.options.types
        ):
            names = [str(number + 1) for number in range(count)]
    if len(names) != count:
        raise BadRecord(f"{len(names)} species are named, but {count} are counted")
    species = Words.of(list(compress(names, counts)))
    return AtomTypes.of(type=species._replace(codes=np.repeat(species.codes, list(filter(None, counts)))))


FORMATS = (
    Format("poscar", (".poscar", ".vasp", ".contcar"), "frames", _is_poscar, _read, borrows=True),
    Format("xdatcar", (".xdatcar",), "frames", _is_xdatcar, _read, borrows=True),
)
