"""HOOMD-blue's GSD files: `.gsd`. They need the extra `trajectories`.

- Atoms count from 0. Elements follow from the names of the types and the masses. The file's bonds are used
  unless there is a --cutoff.
- GSD has no units, so lengths are taken as Å.
- The box is centred on zero. It is periodic, except in z when it has two dimensions.
- What a frame does not store is as in the first frame.
- The pure Python reader of the `gsd` package is used. Damage cannot crash it, and it gives the frames before
  a cut, which the compiled one refuses.
"""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ringdb.errors import BadRecord, RingdbError
from ringdb.options import Limits, LoadOptions
from ringdb.readers.atom_table import bonds_by_id
from ringdb.readers.cutting import check_atoms, check_single, damaged, record_too_large
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.simulations.lammps_box import StatedBox, place
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure, Words

_MAGIC = struct.pack("<Q", 0x65DF65DF65DF65DF)
_INDEX_ENTRY = 32


class _Frame(NamedTuple):
    step: int
    dimensions: int
    box: np.ndarray
    names: list[str]
    types: np.ndarray
    positions: np.ndarray
    masses: np.ndarray | None
    bonds: np.ndarray | None


class _Bounded(io.FileIO):
    """A file that refuses to allocate what it does not hold."""

    def __init__(self, path: Path, limits: Limits) -> None:
        super().__init__(path)
        self.size, self._limits = path.stat().st_size, limits

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= self.size - self.tell():
            raise EOFError
        if size > self._limits.max_record:
            raise record_too_large(self._limits, None, b"")
        return super().read(size)


def _read(source: Input, options: LoadOptions, topology: Topology | None) -> Reader:
    if find_spec("gsd") is None:
        raise RingdbError(
            f"{source.label} needs gsd, from ringdb's extra `trajectories`. Run: pip install gsd"
        )
    naming = Naming(source.label, options)
    return partial(_records, source, options), partial(_parse, naming, topology)


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError, OverflowError, IndexError, TypeError, AttributeError):
        raise BadRecord(f"{what} is damaged, or is not as HOOMD's schema has it") from None


def _records(source: Input, limits: Limits) -> Iterator[Record]:
    from gsd.pygsd import GSDFile

    with source.local_file() as path, _Bounded(path, limits) as stream:
        try:
            with _reading("the header of the GSD file"):
                file = GSDFile(stream)
                if file.schema != "hoomd" or file.nframes * _INDEX_ENTRY > 100 * stream.size:
                    raise ValueError
            for index in range(file.nframes):
                try:
                    with _reading("the frame"):
                        frame = _frame(file, index, limits)
                except BadRecord as error:
                    yield damaged(error)
                    continue
                parts = (
                    part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in frame
                )
                yield Record(None, frame, b"".join(parts))
        except EOFError:
            raise BadRecord("the file is cut off, and the rest is lost") from None
        check_single(path, _MAGIC)


def _frame(file: Any, index: int, limits: Limits) -> _Frame:
    def stored(name: str, frames: tuple[int, ...] = (index, 0)) -> Any:
        frame = next((frame for frame in frames if file.chunk_exists(frame, name)), None)
        return None if frame is None else file.read_chunk(frame, name)

    def scalar(name: str, default: int, frames: tuple[int, ...] = (index, 0)) -> int:
        value = stored(name, frames)
        return default if value is None else int(value[0])

    def for_each(name: str, *shape: int) -> Any:
        group = name.partition("/")[0]
        count = scalar(f"{group}/N", 0)
        values = stored(name, (index, 0) if count == scalar(f"{group}/N", 0, (0,)) else (index,))
        return None if values is None or not count else values.reshape(count, *shape)

    count = scalar("particles/N", 0)
    check_atoms(count, limits)
    positions, types = for_each("particles/position", 3), for_each("particles/typeid")
    if positions is None and count > 1:
        raise BadRecord("the frame has no positions")
    rows, box = stored("particles/types"), stored("configuration/box")
    return _Frame(
        scalar("configuration/step", 0),
        scalar("configuration/dimensions", 3),
        np.array([1.0, 1, 1, 0, 0, 0] if box is None else box, dtype=float).reshape(6),
        ["A"] if rows is None else [row.tobytes().partition(b"\0")[0].decode() for row in rows],
        np.zeros(count, np.uint8) if types is None else types,
        np.zeros((count, 3)) if positions is None else positions,
        for_each("particles/mass"),
        for_each("bonds/group", 2),
    )


@np.errstate(all="ignore")
def _parse(naming: Naming, topology: Topology | None, record: Record) -> Structure:
    frame: _Frame = record.data
    used, codes = np.unique(frame.types.astype(np.int64), return_inverse=True)
    if not 0 <= frame.step < 2**62 or (len(used) and not 0 <= used[0] <= used[-1] < len(frame.names)):
        raise BadRecord("the step is absurd, or an atom has a type that is not named: the frame is damaged")
    types = AtomTypes.of(type=Words([frame.names[k] for k in used], codes))
    structure = Structure(np.zeros(len(codes), np.uint8), Description(timestep=frame.step))
    a, b, c, xy, xz, yz = frame.box
    flat = frame.dimensions == 2 or c == 0
    cell = np.array([[a, 0, 0], [xy * b, b, 0], [0, 0, 1] if flat else [xz * c, yz * c, c]])
    box = StatedBox(-cell.sum(axis=0) / 2, cell, (True, True, not flat))
    place(structure, frame.positions.astype(float), box, None)
    if frame.bonds is not None:
        structure.bonds = bonds_by_id(frame.bonds.astype(np.int64), np.arange(len(codes)))
    return completed(
        structure, types if frame.masses is None else types.with_masses(frame.masses), naming, topology
    )


FORMAT = Format("gsd", (".gsd",), "frames", lambda head: head.startswith(_MAGIC), _read, borrows=True)
