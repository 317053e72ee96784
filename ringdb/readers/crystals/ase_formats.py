"""AtomEye's `.cfg`, and the files of other programs that ASE reads.

- Known by suffix or content: cfg, ASE's traj, json and db, and files of VASP (OUTCAR, vasprun.xml), Quantum
  ESPRESSO, CASTEP, FHI-aims, Gaussian, ORCA, NWChem, DL_POLY, DFTB+, Turbomole, XCrySDen and others.
  `--format ase` lets ASE choose among all its readers.
- Formats that need a server, or that may hold pickled Python objects, are refused.
- What ASE cannot read is rejected, and so is a last frame that has fewer atoms than the one before, or that
  ends within a number. Where a format neither counts its atoms nor marks its end, a cut between lines goes
  unnoticed.
"""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ringdb.elements import SYMBOLS
from ringdb.errors import BadRecord, RingdbError
from ringdb.hushing import hushed
from ringdb.options import Limits, LoadOptions
from ringdb.readers.atom_table import check_last_value, numbers
from ringdb.readers.crystals import cif, vasp
from ringdb.readers.cutting import check_atoms, check_single, cut_records, stated
from ringdb.readers.format import HEAD, Format, Reader
from ringdb.readers.naming import AtomTypes, Naming
from ringdb.readers.objects import from_object
from ringdb.readers.streams import Input
from ringdb.structures import Record, Structure, Words

_KNOWN: dict[str, tuple[tuple[str, ...], bytes | None]] = {
    # ASE's name: the suffixes, and what marks the content.
    "traj": ((".traj",), rb"\A(?:- of Ulm|AFFormat)ASE-Trajectory"),
    "json": ((), rb'\A\{"1": \{\s+"'),
    "db": ((), rb"\ASQLite format 3\0[\s\S]*CREATE TABLE systems"),
    "vasp-out": ((".outcar",), rb"\A\s*vasp\.\d"),
    "vasp-xml": ((), rb"\A<\?xml.*\s*<modeling>"),
    "espresso-in": ((".pwi",), rb"(?i)^ *&system\b[\s\S]*\bibrav\b"),
    "espresso-out": ((".pwo",), rb"^ +Program PWSCF"),
    "castep-cell": ((".cell",), rb"(?i)^ *%block +lattice_(?:cart|abc)"),
    "castep-castep": ((".castep",), None),
    "castep-geom": ((".geom",), None),
    "aims": ((), rb"^ *atom(?:_frac)?(?: +-?[\d.]+){3} +[A-Z][a-z]? *$"),
    "aims-output": ((), rb"^ +Invoking FHI-aims"),
    "gaussian-in": ((".gjf", ".com"), None),
    "gaussian-out": ((), rb"^ Entering Gaussian System"),
    "orca-output": ((), rb"\* O   R   C   A \*"),
    "nwchem-out": ((".nwo",), rb"^ +Northwest Computational Chemistry Package"),
    "dlp4": ((".config",), rb"\A.*\n +[012] +[0-7]\b.*\n(?:(?: +-?\d+\.\S+){3} *\n){3} *[A-Z]"),
    "dlp-history": ((".history",), rb"\A.*\n.*\ntimestep +\d+ +\d+"),
    "gen": ((".gen",), None),
    "turbomole": ((".coord", ".tmol"), rb"\A\$coord"),
    "xsf": ((".xsf", ".axsf"), rb"^ *PRIMCOORD"),
    "cube": ((".cube", ".cub"), None),
    "dmol-car": ((".car",), None),
    "dmol-arc": ((".arc",), None),
    "xsd": ((".xsd",), None),
    "cp2k-restart": ((".restart",), None),
    "eon": ((".con",), None),
    "magres": ((".magres",), None),
    "rmc6f": ((".rmc6f",), None),
    "cjson": ((".cjson",), None),
}
_ARGUMENTS = {"castep-cell": {"calculator_args": {"keyword_tolerance": 3}}}
"""Without this, ASE tries to run CASTEP to learn its keywords."""
_ENDINGS = {"turbomole": rb"\$end", "dmol-car": rb"end\s+end", "gaussian-in": rb"\n\s*\Z"}
"""What a whole file has near its end, where ASE does not look for it."""
_ONCE = {
    "traj": rb"ASE-Trajectory",
    "db": rb"SQLite format 3\0",
    "castep-cell": rb"(?i)^ *%block +positions_(?:frac|abs)\s",
    "gen": rb"\d[ \t]+[CSFHcsfh][ \t]*$",
    "turbomole": rb"\$coord\b",
    "xsf": rb"^ *(?:CRYSTAL|SLAB|POLYMER|MOLECULE)\b",
    "dmol-car": rb"!BIOSYM archive",
    "magres": rb"#\$magres-abinitio",
    "cp2k-restart": rb"^ *&GLOBAL\b",
}
"""What a file has only once, where ASE would read the first of several that were joined, and say nothing."""
_CLAIMS = {
    "dlp4": rb"\A.*\n\s*\d+ +\d+ +(\d{1,18})\s",
    "dlp-history": rb"\A.*\n\s*\d+ +\d+ +(\d{1,18})\s",
    "gen": rb"(?m)^\s*(\d{1,18})[ \t]+[CSFHcsfh][ \t]*$",
    "xsf": rb"PRIMCOORD.*\s+(\d{1,18})\s",
    "cube": rb"\A.*\n.*\n *-?(\d{1,18})\s",
    "vasp-out": rb"NIONS *= *(\d{1,18})",
    "vasp-xml": rb"<atoms>\s*(\d{1,18})",
    "espresso-in": rb"(?i)\bnat *= *(\d{1,18})",
    "espresso-out": rb"number of atoms/cell *= *(\d{1,18})",
    "rmc6f": rb"Number of atoms: *(\d{1,18})",
}
"""Where the start of a file states its number of atoms. ASE would read them all before they are counted."""
_REFUSED = ("bundletrajectory", "gpw", "mysql", "postgresql", "nwchem-in")
"""They may hold pickles, need another program or a server, or never return from a cut-off file."""
_OURS = ("cif", "vasp", "vasp-xdatcar", "xyz", "extxyz", "proteindatabank", "gromacs", "cp2k-dcd")
_COLLECTIONS = ("traj", "json", "db")
"""Formats whose structures are each complete, and may differ in size."""
_CFG_COUNT = rb"[ \t]*Number of particles *=(.*)"
_CFG_NAME = re.compile(
    r"^([ \t]*+(?:\d[^\s=]*+[ \t]++)?+)(?!(?i:nan|inf)\b)([A-Za-z][^\s=]*+)(?![^\n=]*+=)", re.MULTILINE
)
"""On a line of its own, or after the mass."""
_TAIL = 20_000


class _Finite(io.TextIOWrapper):
    """A text file that stops a reader which waits at its end for a line that never comes."""

    _reads_at_end = 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        line = super().readline(size)
        self._reads_at_end += not line
        if self._reads_at_end > 1000:
            raise EOFError("the file ends too early")
        return line


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """ASE's readers fail on damaged files with whatever exception the damage happens to cause."""
    try:
        with hushed():
            yield
    except RingdbError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise BadRecord(f"ASE cannot read it as {name} ({cause}). Is it cut off or damaged?") from None


def _read(name: str | None, source: Input, options: LoadOptions) -> Reader:
    return partial(_records, name, source, options), partial(_parsed, Naming(source.label, options))


def _parsed(naming: Naming, record: Record) -> Structure:
    return naming.rename(record.data)


def _records(name: str | None, source: Input, limits: Limits) -> Iterator[Record]:
    """Each structure is held back until it is known whether it is the last, which may be cut off."""
    with source.local_file() as path:
        name = name or _guessed(path)
        if name in _CLAIMS:
            check_atoms(stated(_CLAIMS[name])(Input(path).head(HEAD)), limits)
        if name in _ONCE and path.stat().st_size:
            check_single(path, _ONCE[name])
        held, n_before = None, 0
        for structure in _structures(name, path, limits):
            if isinstance(structure, BadRecord):
                yield from [_record(held)] if held else []
                raise structure
            if held:
                yield _record(held)
                n_before = len(held.elements)
            held = structure
        if held is None or not len(held.elements):
            raise BadRecord(f"ASE finds no atoms in it as {name}. Is it cut off or damaged?")
        if name not in _COLLECTIONS:
            _check_last(held, n_before, name, path)
        yield _record(held)


def _check_last(structure: Structure, n_before: int, name: str, path: Path) -> None:
    if len(structure.elements) < n_before:
        raise BadRecord(f"the last frame has {len(structure.elements)} of {n_before} atoms: it is cut off")
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL))
        tail = file.read()
    if not re.search(_ENDINGS.get(name, b""), tail):
        raise BadRecord(f"the file does not end as one of format {name} does: it is cut off")
    structure.warnings += _check_tail(tail, alone=n_before == 0)


def _record(structure: Structure) -> Record:
    arrays = (structure.elements, structure.positions, structure.cell)
    return Record(None, structure, b"".join(array.tobytes() for array in arrays if array is not None))


def _guessed(path: Path) -> str:
    from ase.io.formats import filetype, ioformats

    with _reading("any format"):
        name = filetype(str(path.absolute()), guess=False)
    if name in _OURS or name.startswith("lammps"):
        raise BadRecord(f"this is {name}, which ringdb reads itself. Leave out --format ase")
    if name in _REFUSED or name not in ioformats:
        raise BadRecord(f"the format {name} is not read. Convert the file to extended XYZ")
    return name


def _structures(name: str, path: Path, limits: Limits) -> Iterator[Structure | BadRecord]:
    """The structures, and then any error that ended them."""
    from ase.io import iread
    from ase.io.formats import ioformats

    with ExitStack() as stack:
        file: Any = str(path.absolute())
        if ioformats[name].acceptsfd and not ioformats[name].isbinary:
            file = stack.enter_context(_Finite(path.open("rb"), encoding="utf-8", errors="replace"))
        arguments = _ARGUMENTS.get(name, {})
        frames = iread(file, ":", name, parallel=False, do_not_split_by_at_sign=True, **arguments)
        try:
            while True:
                with _reading(name):
                    if (atoms := next(frames, None)) is None:
                        return
                    structure = from_object(atoms, limits)
                yield structure
        except BadRecord as error:
            yield error


def _check_tail(text: bytes, *, alone: bool) -> list[str]:
    """Judge a last line that has no line end by the lines above that have as many words."""
    if not re.search(rb"[\d.-]\Z", text[-1:]):
        return []
    rows = [line.split() for line in text[-_TAIL:].split(b"\n")]
    return check_last_value([row[-1] for row in rows if len(row) == len(rows[-1])], alone=alone)


def _read_cfg(source: Input, options: LoadOptions) -> Reader:
    return partial(_cfg_records, source, options), partial(_parse_cfg, Naming(source.label, options))


def _cfg_records(source: Input, limits: Limits) -> Iterator[Record]:
    for record in cut_records(source, limits, before=_CFG_COUNT, claim=stated(rb"particles *=\s*(\d{1,18})")):
        if not re.fullmatch(rb"(?:\s*+#.*+)++\s*", record.raw):
            yield record


def _parse_cfg(naming: Naming, record: Record) -> Structure:
    """ASE allocates whatever the header claims, ignores the length scale `A`, and takes only symbols.

    So it is given the k-th symbol in place of the file's k-th name.
    """
    from ase.io.cfg import read_cfg

    limits, text = naming.options, record.data.decode(errors="replace")
    names = list(dict.fromkeys(match[2] for match in _CFG_NAME.finditer(text)))
    if len(names) > len(SYMBOLS):
        raise BadRecord(f"there are more than {len(SYMBOLS)} names of atoms: the file is damaged")
    text = _CFG_NAME.sub(lambda match: match[1] + SYMBOLS[names.index(match[2])], text)
    for claim in re.findall(r"(?:Number of particles|entry_count)\s*=\s*([^\s=]+)", text):
        with _reading("cfg"):
            count = int(claim)
        check_atoms(count, limits)
        if count > len(text):
            raise BadRecord("the header declares more than the file holds: it is cut off or damaged")
    scale = re.search(rb"^[ \t]*A *= *(\S+)", record.data, re.MULTILINE)
    with _reading("cfg"):
        atoms = read_cfg(io.StringIO(text))
        atoms.set_cell(
            atoms.cell * (numbers(scale[1], 1, "the scale A")[0] if scale else 1), scale_atoms=True
        )
        structure = from_object(atoms, limits)
    structure.warnings += _check_tail(record.data, alone=record.line == 1)
    if len(atoms) and atoms.numbers.max() >= len(names):
        raise BadRecord("an atom has no name: the file is damaged")
    used, codes = np.unique(atoms.numbers, return_inverse=True)
    words = Words([names[number] for number in used], codes)
    types = AtomTypes.of(type=words)
    if names == ["C"] and len(set(atoms.get_masses())) > 1:
        types = AtomTypes.of(symbol=words).with_masses(atoms.get_masses()).without_default_element()
        structure.warnings.append(
            "all atoms are named C but differ in mass, as when LAMMPS is told no elements. "
            "Those with the mass of another element are read as that"
        )
    return naming.name(structure, types)


def _marked(mark: bytes | None, head: bytes) -> bool:
    return mark is not None and re.search(mark, head, re.MULTILINE) is not None


FORMATS = (
    cif.FORMAT,
    *vasp.FORMATS,
    Format("cfg", (".cfg",), "frames", partial(_marked, b"^" + _CFG_COUNT), _read_cfg),
    *(
        Format(name, suffixes, "frames", partial(_marked, mark), partial(_read, name))
        for name, (suffixes, mark) in _KNOWN.items()
    ),
    Format("ase", (), "frames", partial(_marked, None), partial(_read, None)),
)
"""With the crystal formats that ringdb reads itself, since ASE passes over damage in them."""
