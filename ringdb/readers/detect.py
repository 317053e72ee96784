"""Tell an input's format from its name and its content, and name its dataset."""

import re
import warnings
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

from ringdb.errors import BadRecord, RingdbError, RingdbWarning, UsageError
from ringdb.hushing import hushed
from ringdb.readers.format import HEAD, Format, Unrecognised
from ringdb.readers.streams import Input, without_compression

_MODULES = (
    # The formats with the surest marks come first, and those with none last.
    "molecules.parquet",
    "molecules.workbook",
    "simulations.binary_trajectory",
    "simulations.lammps_dump",
    "simulations.reaxff",
    "graphs.graphml",
    "molecules.mol2",
    "molecules.molfile",
    "simulations.lammps_data",
    "simulations.psf",
    "simulations.pdb",
    "simulations.gro",
    "simulations.xyz",
    "graphs.dimacs",
    "molecules.json_lines",
    "crystals.ase_formats",
    "molecules.smiles",
    "molecules.table",
    "graphs.edges",
)
_SHARED_SUFFIXES = {
    *(".txt", ".dat", ".out", ".log", ".in", ".xml", ".json", ".db", ".md", ".sys", ".ascii"),
    *(".lammps", ".lmp", ".data", ".bonds", ".restart", ".config", ".history"),
}
"""Suffixes that people give to many formats, so that only the content can tell."""
_VASP_NAMES = {"poscar": "poscar", "contcar": "poscar", "xdatcar": "xdatcar"}
_WELL_KNOWN_NAMES = _VASP_NAMES | {"dump": "lammps-dump", "data": "lammps-data", "bonds": "reaxff"}
"""The word with which a file's name starts, and the format that it stands for."""
_OTHER_CONTENT = {
    b"PK\x03\x04": "a zip archive. Unpack it, or if it is a workbook, save it as xlsx or CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook. Save it as xlsx with no password, or as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`",
}


@cache
def formats() -> tuple[Format, ...]:
    """All formats, in the order in which content is tried."""
    found: dict[str, Format] = {}
    for name in _MODULES:
        module = import_module(f"ringdb.readers.{name}")
        for format in module.FORMATS if hasattr(module, "FORMATS") else [module.FORMAT]:
            found.setdefault(format.name, format)
    return tuple(found.values())


def named_format(name: str) -> Format:
    """The format that `--format` names, by its name or by one of its suffixes."""
    for format in _formats_for(name.lower().removeprefix(".")):
        return format
    raise UsageError(f"there is no format {name!r}. Choose one of {_format_names()}")


def detect(source: Input) -> Format:
    """The format that both name and content suggest, else the content's, else the name's."""
    head = source.head(HEAD)
    _refuse_other_content(source, head)
    name = Path(without_compression(source.path.name).lower() if source.path else "")
    by_suffix = list(_formats_for(name.suffix[1:]))
    first_word = re.split(r"[^a-z]", name.name)[0]
    for format in (*by_suffix, *_formats_for(_WELL_KNOWN_NAMES.get(first_word, ""))):
        if format.sniff(head):
            return format
    is_shared = name.suffix in _SHARED_SUFFIXES
    claimed = by_suffix[0] if by_suffix and not is_shared else None
    if found := _by_content(source, head, claimed) or claimed:
        return found
    if first_word in _VASP_NAMES and not is_shared:
        return named_format(_VASP_NAMES[first_word])
    if name.suffix and not is_shared and _ase_reads(name.suffix):
        return named_format("ase")
    raise Unrecognised(
        f"cannot tell the format of {source.label} from its name or content. "
        f"Name it with --format: {_format_names()}"
    )


def _by_content(source: Input, head: bytes, claimed: Format | None) -> Format | None:
    found = next((format for format in formats() if format.sniff(head)), None)
    if found and claimed:
        # The SMILES reader handles tables itself, and the names of nodes may happen to be SMILES.
        if claimed.name in ("smiles", "edges") and found.name in ("smiles", "csv"):
            return claimed
        message = f"{source.label} is named like {claimed.name}, but is read as {found.name} for its content"
        warnings.warn(message, RingdbWarning, stacklevel=2)
    return found


def _ase_reads(suffix: str) -> bool:
    from ase.io.formats import extension2format, ioformats

    with hushed():
        format = extension2format.get(suffix[1:]) or ioformats.get(suffix[1:])
        return format is not None and format.can_read


def dataset_name(path: Path | None) -> str:
    """A file's name without the suffixes of compression and formats. Other dots stay: `run_0.5`."""
    if path is None:
        return "stdin"
    name = Path(without_compression(path.name))
    known = _SHARED_SUFFIXES.union(*(format.suffixes for format in formats()))
    # An unknown suffix goes too, but in `dump.melt` it is the part that names the run.
    if re.fullmatch(r"\.[a-z]+", name.suffix) and name.stem.lower() not in _WELL_KNOWN_NAMES:
        name = Path(name.stem)
    while name.suffix.lower() in known:
        name = Path(name.stem)
    return name.name


def _formats_for(word: str) -> Iterator[Format]:
    yield from (format for format in formats() if format.name == word)
    yield from (format for format in formats() if f".{word}" in format.suffixes)


def _format_names() -> str:
    return ", ".join(sorted(format.name for format in formats()))


def _refuse_other_content(source: Input, head: bytes) -> None:
    if len(head) < HEAD and not head.strip():
        try:
            for _ in source.chunks():
                pass
        except BadRecord as error:
            raise RingdbError(f"cannot read {source.label}: {error}") from None
        raise Unrecognised(f"{source.label} is empty")
    for magic, what in _OTHER_CONTENT.items():
        if head.startswith(magic) and not named_format("xlsx").sniff(head):
            raise Unrecognised(f"{source.label} is {what}")
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise Unrecognised(f"{source.label} is a tar archive. Unpack it, and load the folder")
