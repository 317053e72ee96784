"""Cut DCD, XTC and TRR files into frames, each as a small file that chemfiles can decode."""

import itertools
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import Limits
from ringdb.readers.cutting import record_too_large
from ringdb.readers.times import picoseconds
from ringdb.structures import Point

_XTC_MAGIC = struct.pack(">i", 1995)
_TRR_START = struct.pack(">3i", 1993, 13, 12) + b"GMX_trn_file"
_DCD_MARKERS = {struct.pack(order + size, 84) + b"CORD": order + size for order in "<>" for size in "iq"}
"""How a file starts, and the form of the sizes that Fortran puts around each of its blocks."""
_LONGEST_TITLE = 1_000_000


class Frame(NamedTuple):
    content: bytes
    """A whole file whose last frame is this one."""
    suffix: str
    timestep: int | None
    ids: np.ndarray | None = None
    """Of the atoms, if their order may change."""
    time: float | None = None


class Decoded(NamedTuple):
    """What a frame holds, in Å."""

    positions: np.ndarray
    cell: np.ndarray | None
    origin: Point | None = None
    time: float | None = None


class Reading(NamedTuple):
    """An open file, and the number of atoms that each frame must have."""

    file: BinaryIO
    n_atoms: int
    limits: Limits

    def exactly(self, size: int) -> bytes:
        """So many more bytes."""
        if size > self.limits.max_record:
            raise record_too_large(self.limits, None, b"")
        content = self.file.read(size)
        if len(content) < size:
            raise BadRecord("the file is cut off within this frame")
        return content

    def start(self, size: int) -> bytes:
        """The first bytes of the next frame, or none at the end of the file."""
        first = self.file.read(1)
        return first and first + self.exactly(size - 1)

    def check_atoms(self, found: int) -> None:
        """Refuse a frame that has another number of atoms."""
        if found != self.n_atoms:
            raise BadRecord(f"the frame has {found} atoms, but --topology has {self.n_atoms}")


def is_dcd(head: bytes) -> bool:
    return head.startswith(tuple(_DCD_MARKERS))


def is_xtc(head: bytes) -> bool:
    return head.startswith(_XTC_MAGIC)


def is_trr(head: bytes) -> bool:
    return head.startswith(_TRR_START)


def dcd_frames(reading: Reading) -> Iterator[Frame]:
    """With fixed atoms, only the first frame has them all, so it goes before each of the others."""
    start = reading.exactly(12)
    while start:
        header, control, sizes, delta = _dcd_header(reading, start)
        first = b""
        for timestep in itertools.count(control[1], control[2]):
            start = reading.start(12)
            if not start or is_dcd(start):  # Files may be joined end to end.
                break
            frame = start + reading.exactly(sizes[bool(first)] - 12)
            yield Frame(
                header + first + frame, ".dcd", timestep, time=delta and picoseconds(timestep * delta)
            )
            first = first or (frame if control[8] else b"")


def _dcd_header(reading: Reading, start: bytes) -> tuple[bytes, tuple[int, ...], list[int], float | None]:
    """The header, its twenty numbers, a frame's size with all atoms and with the free ones, a step's time."""
    marker = _DCD_MARKERS.get(start[:8]) or _DCD_MARKERS.get(start)
    if marker is None:
        raise BadRecord("this is not the header of a DCD file")
    order, width = marker[0], struct.calcsize(marker)
    start += reading.exactly(3 * width + 72)
    control = struct.unpack_from(f"{order}20i", start, width + 4)
    (title_size,) = struct.unpack(marker, start[-width:])
    if not (0 <= title_size <= _LONGEST_TITLE and 0 <= control[8] <= reading.n_atoms):
        raise BadRecord("the header of the DCD file is damaged")
    rest = reading.exactly(title_size + 3 * width + 4)
    reading.check_atoms(struct.unpack(f"{order}i", rest[-width - 4 : -width])[0])
    n_free = reading.n_atoms - control[8]
    rest += reading.exactly(4 * n_free + 2 * width) if control[8] else b""
    # The header's counts of frames and steps change as a run goes on, and must not change the records.
    header = start[: width + 4] + struct.pack(f"{order}4i", 1, 0, 1, 1) + start[width + 20 :] + rest
    charmm = control[19] != 0
    cell, axes = 48 + 2 * width if charmm and control[10] else 0, 4 if charmm and control[11] else 3
    sizes = [axes * (4 * n + 2 * width) + cell for n in (reading.n_atoms, n_free)]
    (delta,) = struct.unpack_from(order + ("f" if charmm else "d"), start, width + 40)
    return header, control, sizes, _dcd_step(delta, rest[:title_size])


def _dcd_step(delta: float, title: bytes) -> float | None:
    """The format has AKMA units, but LAMMPS and CP2K write their own. Converters write 0 or 1 for no time."""
    if b"LAMMPS" in title or b"CP2K" in title:
        return picoseconds(delta, digits=6) or None
    return picoseconds(delta, "akma", digits=6) if delta > 0 and delta != 1 else None


def xtc_frames(reading: Reading) -> Iterator[Frame]:
    n_atoms = reading.n_atoms
    while content := reading.start(56):
        if not is_xtc(content):
            raise BadRecord("no XTC frame starts here: the file is damaged, and the rest is lost")
        declared, timestep, again = struct.unpack(">2i40xi", content[4:])
        reading.check_atoms(declared)
        reading.check_atoms(again)
        size = 12 * n_atoms
        if n_atoms > 9:  # Only then are positions compressed.
            content += reading.exactly(36)
            (size,) = struct.unpack(">I", content[-4:])
            if size > 16 * n_atoms + 64:
                raise BadRecord("the frame claims more bytes than its atoms can fill: the file is damaged")
        time = picoseconds(np.frombuffer(content, ">f4", 1, 12)[0])
        yield Frame(content + reading.exactly(size + -size % 4), ".xtc", timestep, time=time)


def trr_frames(reading: Reading) -> Iterator[Frame]:
    """Frames that hold only velocities or forces are passed over."""
    found = False
    while content := reading.start(76):
        # The sizes of the box, the virial and the pressure, and of the positions, velocities and forces.
        *sizes, declared, timestep = struct.unpack(">8x3i8x5i4x", content[len(_TRR_START) :])
        if not is_trr(content):
            raise BadRecord("no TRR frame starts here: the file is damaged, and the rest is lost")
        reading.check_atoms(declared)
        counts = [9] * 3 + [3 * declared] * 3
        widths = {size / max(count, 1) for size, count in zip(sizes, counts, strict=True) if size}
        if widths not in ({4}, {8}):
            raise BadRecord("the sizes in the frame's header do not fit its atoms: the file is damaged")
        width = int(widths.pop())
        content += reading.exactly(2 * width + sum(sizes))
        if sizes[3]:
            found = True
            time = picoseconds(np.frombuffer(content, f">f{width}", 1, 76)[0])
            yield Frame(content, ".trr", timestep, time=time)
    if not found:
        raise BadRecord("no frame holds positions. Set nstxout, or load the XTC file")
