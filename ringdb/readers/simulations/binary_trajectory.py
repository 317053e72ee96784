"""Binary trajectories of positions alone: DCD, XTC, TRR and Amber NetCDF.

They need --topology, and all but NetCDF the extra `trajectories`.

- --topology is any file that ringdb reads and that has the same atoms in the same order, such as a PSF, PDB,
  GRO or LAMMPS data file (in order of id). It gives the elements, numbers and labels, and its bonds are used
  unless there is a --cutoff.
- A frame's cell is periodic. Nanometres are converted to Å.
- A library decodes each frame. It would pass over a cut-off one, so the file is cut into frames here.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

from ringdb.errors import RingdbError
from ringdb.options import Limits, LoadOptions
from ringdb.readers.atom_table import id_order
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import Naming
from ringdb.readers.simulations import binary_frames, chemfiles_process, gro, hoomd, netcdf_frames, psf
from ringdb.readers.simulations.binary_frames import Decoded, Frame, Reading
from ringdb.readers.simulations.topology import Topology, completed
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure

_Cutter = Callable[[Reading], Iterator[Frame]]
_Decoder = Callable[[bytes, str, int], Decoded]


def _read(
    cutter: _Cutter, decode: _Decoder, source: Input, options: LoadOptions, topology: Topology | None
) -> Reader:
    if decode is chemfiles_process.decode and find_spec("chemfiles") is None:
        raise RingdbError(
            f"{source.label} needs chemfiles, from ringdb's extra `trajectories`. Run: pip install chemfiles"
        )
    if topology is None:
        raise RingdbError(
            f"{source.label} holds only positions. Give --topology: a PSF, PDB, GRO or data file"
        )
    records = partial(_records, source, cutter, len(topology.structure.elements), options)
    return records, partial(_parse, decode, topology, Naming(source.label, options))


def _records(source: Input, cutter: _Cutter, n_atoms: int, limits: Limits) -> Iterator[Record]:
    with source.open() as file:
        for frame in cutter(Reading(file, n_atoms, limits)):
            yield Record(None, frame, frame.content)


def _parse(decode: _Decoder, topology: Topology, naming: Naming, record: Record) -> Structure:
    positions, cell, origin, time = decode(
        record.data.content, record.data.suffix, len(topology.structure.elements)
    )
    if record.data.ids is not None:
        positions = positions[id_order(record.data.ids)]
    atoms = topology.structure
    description = Description(timestep=record.data.timestep, time=record.data.time if time is None else time)
    frame = Structure(atoms.elements, description, atoms.ids, atoms.labels, positions, cell, origin=origin)
    if cell is not None:
        a, b, c = (bool(vector.any()) for vector in cell)
        frame.periodic = (a, b, c)
    return completed(frame, None, naming, topology)


def _format(
    name: str,
    suffixes: tuple[str, ...],
    sniff: Callable[[bytes], bool],
    cutter: _Cutter,
    decode: _Decoder = chemfiles_process.decode,
) -> Format:
    return Format(name, suffixes, "frames", sniff, partial(_read, cutter, decode), borrows=True)


FORMATS = (
    _format("dcd", (".dcd",), binary_frames.is_dcd, binary_frames.dcd_frames),
    _format("xtc", (".xtc",), binary_frames.is_xtc, binary_frames.xtc_frames),
    _format("trr", (".trr",), binary_frames.is_trr, binary_frames.trr_frames),
    _format(
        "netcdf",
        (".nc", ".ncdf", ".netcdf", ".ncrst"),
        netcdf_frames.is_amber,
        netcdf_frames.frames,
        netcdf_frames.decode,
    ),
    hoomd.FORMAT,
    psf.FORMAT,
    gro.FORMAT,
)
"""With GSD, and the formats that mostly serve as their topologies."""
