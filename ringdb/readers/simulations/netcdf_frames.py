"""Cut an Amber NetCDF file into frames, each as a small file, and decode those with SciPy.

The header gives each variable's shape and place. Those that change lie side by side in one block for each
frame, at the end of the file. A restart file has no such blocks.

chemfiles is not used: it misreads nanometres, and refuses the zero angles with which the convention marks the
directions that are not periodic.
"""

import io
import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.readers.cell_parameters import cell_of
from ringdb.readers.cutting import excerpt
from ringdb.readers.simulations.binary_frames import Decoded, Frame, Reading
from ringdb.readers.times import picoseconds
from ringdb.structures import point

_OFFSETS = {b"CDF\x01": 4, b"CDF\x02": 8}
"""How a file starts, and the bytes in which it gives a variable's place."""
_ANGSTROMS = {b"angstrom": 1, b"lj": 1, b"": 1, b"nanometer": 10, b"nm": 10, b"bohr": 0.529177210903}
_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8}
"""Bytes in a value of each type: byte, char, short, int, float and double."""
_INT = 4
_UNCOUNTED = 2**32 - 1
_LONGEST_HEADER = 1_000_000
_UNWRITTEN = 9e36
"""NetCDF fills a number that was never written with a larger one."""
_DAMAGED = "the header of the NetCDF file is damaged"


class _Variable(NamedTuple):
    shape: tuple[int, ...]
    """Starts with 0 if it has a value in each frame."""
    type: int
    begin: int

    @property
    def size(self) -> int:
        """Its bytes, in one frame."""
        return math.prod(self.shape[self.shape[:1] == (0,) :]) * _WIDTHS[self.type]


class _Header:
    """Reads the header, and keeps its bytes."""

    def __init__(self, reading: Reading, offset: int) -> None:
        self._reading = reading
        self.content = bytearray()
        self.n_frames = self._number()
        lengths = [self._name() and self._number() for _ in self._list()]
        self._attributes()
        self.variables: dict[bytes, _Variable] = {}
        for _ in self._list():
            name, dimensions = self._name(), [self._number() for _ in range(self._number())]
            self._attributes()
            kind, _, begin = self._number(), self._number(), int.from_bytes(self._take(offset))
            if kind not in _WIDTHS or len(dimensions) > 32 or any(k >= len(lengths) for k in dimensions):
                raise BadRecord(_DAMAGED)
            self.variables[name] = _Variable(tuple(int(lengths[k] or 0) for k in dimensions), kind, begin)

    def _take(self, size: int) -> bytes:
        if len(self.content) + size > _LONGEST_HEADER:
            raise BadRecord(_DAMAGED)
        taken = self._reading.exactly(size + -size % 4)
        self.content += taken
        return taken[:size]

    def _number(self) -> int:
        return int.from_bytes(self._take(4))

    def _name(self) -> bytes:
        return self._take(self._number())

    def _list(self) -> range:
        self._number()
        return range(self._number())

    def _attributes(self) -> None:
        for _ in self._list():
            self._name()
            self._take(_WIDTHS.get(self._number(), _LONGEST_HEADER) * self._number())


def is_amber(head: bytes) -> bool:
    return head.startswith((*_OFFSETS, b"CDF\x05", b"\x89HDF")) and b"AMBER" in head


def frames(reading: Reading) -> Iterator[Frame]:
    start = reading.exactly(4)
    if start not in _OFFSETS:
        raise BadRecord(
            "this is not NetCDF 3, as Amber's convention asks. Convert it with `nccopy -k 64-bit-offset`"
        )
    while start in _OFFSETS:  # Files may be joined end to end.
        yield from _frames_of_one_file(reading, start)
        start = reading.file.read(4)
    if start:
        raise BadRecord("more follows the frames that the header counts: the run did not close the file")


def _frames_of_one_file(reading: Reading, magic: bytes) -> Iterator[Frame]:
    header = _Header(reading, _OFFSETS[magic])
    coordinates = header.variables.get(b"coordinates")
    if coordinates is None or coordinates.shape[-1:] != (3,) or coordinates.shape[:-2] not in ((), (0,)):
        raise BadRecord("there are no coordinates, with three for each atom, as Amber's convention has them")
    reading.check_atoms(coordinates.shape[-2] if len(coordinates.shape) > 1 else 1)
    changing = [variable for variable in header.variables.values() if variable.shape[:1] == (0,)]
    ends = [variable.begin + variable.size + -variable.size % 4 for variable in header.variables.values()]
    begin = min((variable.begin for variable in changing), default=max(ends))
    size = sum(variable.size + -variable.size % 4 for variable in changing)
    if begin < 4 + len(header.content) or max(ends) > begin + size:
        raise BadRecord(_DAMAGED)
    # The count of frames changes as a run goes on, and must not change the records.
    fixed = header.content[4:] + reading.exactly(begin - 4 - len(header.content))
    start = magic + struct.pack(">I", bool(changing)) + fixed
    if coordinates not in changing:
        yield Frame(start + reading.exactly(size), ".ncrst", None)
        return
    ids = header.variables.get(b"id")  # LAMMPS writes atoms in any order.
    has_ids = ids is not None and ids.type == _INT and ids.shape == (0, reading.n_atoms)
    for _ in range(header.n_frames):
        block = reading.start(size) if header.n_frames == _UNCOUNTED else reading.exactly(size)
        if not block:
            return
        order = np.frombuffer(block, ">i4", reading.n_atoms, ids.begin - begin) if ids and has_ids else None
        yield Frame(start + block, ".nc", None, None if order is None else order.astype(np.int64))


@np.errstate(all="ignore")
def decode(content: bytes, _suffix: str, n_atoms: int) -> Decoded:
    """The positions and the box of a file of one frame. An open direction has no vector."""
    from scipy.io import netcdf_file

    try:
        with netcdf_file(io.BytesIO(content)) as file:
            found = file.variables
            positions = _in_angstroms(found["coordinates"]).reshape(n_atoms, 3)
            time = _time(found["time"]) if "time" in found else None
            if "cell_lengths" not in found:
                return Decoded(positions, None, time=time)
            lengths = _in_angstroms(found["cell_lengths"]).reshape(3)
            angles = _scaled(found["cell_angles"]).reshape(3)
            origin = _in_angstroms(found["cell_origin"]).reshape(3) if "cell_origin" in found else np.zeros(3)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, MemoryError):
        raise BadRecord("the frame is damaged, or is not as Amber's convention has it") from None
    periodic = lengths != 0
    if not periodic.any():
        return Decoded(positions, None, time=time)
    angles = np.where(np.roll(periodic, 1) & np.roll(periodic, 2), angles, 90)
    cell = cell_of([*np.where(periodic, lengths, 1), *angles]) * periodic[:, None]
    return Decoded(positions, cell, point(origin) if origin.any() else None, time)  # ASE writes 0 for none.


def _time(variable: Any) -> float | None:
    stored = variable.data.ravel()
    time = picoseconds(stored[0]) if len(stored) == 1 else None
    if time is None or abs(time) > _UNWRITTEN:
        return None
    scale = picoseconds(getattr(variable, "scale_factor", 1)) or 1
    return picoseconds(time * scale, getattr(variable, "units", b"").decode(errors="replace").strip())


def _scaled(variable: Any) -> np.ndarray:
    return variable.data.astype(float) * getattr(variable, "scale_factor", 1)


def _in_angstroms(variable: Any) -> np.ndarray:
    units = getattr(variable, "units", b"").strip().lower().removesuffix(b"s")
    if units not in _ANGSTROMS:
        raise BadRecord(
            f"lengths are in {excerpt(units)!r}. Save them in angstrom, as Amber's convention asks"
        )
    return _scaled(variable) * _ANGSTROMS[units]
