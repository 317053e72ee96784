"""What passes from the readers, through bonding, to the engine.

A file is cut into `Record`s, a record is parsed into a `Structure`, and a structure is bonded into a
`Network`. Cutting is cheap and sequential. The other two steps run in workers, so all of these pickle.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ringdb.errors import RingdbError

Kind = Literal["molecules", "frames", "graphs"]
"""Frames are in time order and may be correlated. Molecules and graphs are independent."""
Point = tuple[float, float, float]


def point(values: Any) -> Point:
    """Three numbers, in a list or an array of any shape."""
    x, y, z = (np.ravel(values) + 0.0).tolist()
    return x, y, z


class Words(NamedTuple):
    """A column of text, as its distinct words and each row's index among them."""

    distinct: list[str]
    codes: np.ndarray

    @classmethod
    def of(cls, words: Sequence[str]) -> "Words":
        index: dict[str, int] = {}
        codes = np.array([index.setdefault(word, len(index)) for word in words], dtype=np.intp)
        return cls(list(index), codes)

    def tolist(self) -> list[str]:
        """The word of each row."""
        return np.array(self.distinct, dtype=object).take(self.codes).tolist()


@dataclass(slots=True)
class Record:
    """One molecule, frame or graph, cut from its source and not yet parsed."""

    line: int | None
    """The line on which it starts, from 1. None in a binary format."""
    data: Any
    """What the source's parser needs. Usually the record's bytes."""
    raw: bytes
    """The bytes that identify its content, by which a resumed load knows its input. Often `data` itself."""


@dataclass(slots=True)
class Description:
    """What the `structures` table says of a structure, beside its counts."""

    title: str | None = None
    timestep: int | None = None
    formula: str | None = None
    """In Hill order, of all atoms, hydrogen included."""
    smiles: str | None = None
    properties: str | None = None
    """A JSON object."""
    molecule: Any = field(default=None, repr=False, compare=False)
    """Only with `--chemistry`: the SMILES that was read, or else the sanitised RDKit molecule, if any."""
    smiles_atoms: list[int | None] | None = field(default=None, repr=False)
    """For a `smiles` that was written here: the record's number of each of its atoms. None for hydrogen."""
    time: float | None = field(default=None, repr=False)
    """In ps, if the file tells its unit."""


@dataclass(slots=True)
class Structure:
    """The atoms of one record as its file gives them."""

    elements: np.ndarray
    """(n,) uint8 atomic numbers. 0 is an atom of no known element, such as a graph's node."""
    description: Description
    ids: np.ndarray | None = None
    """(n,) int64 numbers that the file gives its atoms, ascending. None stands for 0 to n - 1."""
    labels: list[str] | None = None
    """The names of the atoms or nodes."""
    positions: np.ndarray | None = None
    """(n, 3) float64, in Å. They may lie outside the cell."""
    cell: np.ndarray | None = None
    """(3, 3) float64. The rows are the cell vectors."""
    periodic: tuple[bool, bool, bool] = (False, False, False)
    bonds: np.ndarray | None = None
    """(m, 2) int32 indices into the atoms, each bond once. None when the format has no bonds."""
    bonds_partial: bool = False
    """Whether bonds by distance are to be added to the file's own, as in PDB."""
    shifts_unknown: bool = False
    """Whether the bonds may cross a box that the file does not describe, as in a ReaxFF bond file."""
    warnings: list[str] = field(default_factory=list)
    types: Words | None = None
    """Each atom's type or name, spelled as --types takes it. None where the format has only elements."""
    with_sites: "Structure | None" = None
    """The same with the virtual sites that were left out, if there were any."""
    origin: Point | None = None
    """The corner of the file's box from which the cell vectors start. None if the file gives none."""


class Guests(NamedTuple):
    """The atoms that cages may hold. They are no part of the network, but are repeated with it."""

    ids: np.ndarray
    """(k,) int64 numbers that the file gives them. In a supercell, a copy has the number of its original."""
    positions: np.ndarray


@dataclass(slots=True)
class Network:
    """The atoms and bonds that are decomposed.

    Before `bonding.repeat`, a small cell may bond an atom to its own image, or two atoms more than once.
    """

    elements: np.ndarray
    """(n,) uint8 atomic numbers."""
    bonds: np.ndarray
    """(m, 2) int32 indices into the atoms."""
    description: Description
    ids: np.ndarray | None = None
    """(n,) int64 numbers by which the tables know the atoms. None stands for 0 to n - 1."""
    labels: list[str] | None = None
    positions: np.ndarray | None = None
    cell: np.ndarray | None = None
    """(3, 3) float64, of the whole supercell. None unless some direction is periodic."""
    periodic: tuple[bool, bool, bool] = (False, False, False)
    shifts: np.ndarray | None = None
    """(m, 3) int32. Bond (a, b) runs from positions[a] to positions[b] + shift @ cell. None with no cell."""
    shifts_unknown: bool = False
    cells: int = 1
    """Copies of the input cell. Copy k holds the atoms from k * n / cells on, in the order of copy 0."""
    next_id: int = 0
    """One more than the highest atom number in the record, dropped atoms included. Copies count from here."""
    double_bridges: int = 0
    """Bonds of the input cell that stand for more than one bridging atom."""
    guests: Guests | None = None
    """Only with `--guests`, and positions."""
    warnings: list[str] = field(default_factory=list)
    origin: Point = (0.0, 0.0, 0.0)
    """The corner from which the cell vectors start."""


@dataclass
class Source:
    """One input, opened."""

    label: str
    """How messages and `rejects.source` name it."""
    name: str
    """The dataset that it loads into by default: the file's name without its suffixes."""
    format: str
    kind: Kind
    records: Callable[[], Iterator[Record]]
    """Streams the records from the start. A damaged one is yielded too, and its parse fails."""
    parse: Callable[[Record], Structure]
    """Pickles. Raises `BadRecord` for one bad record, and `RingdbError` for what dooms them all."""
    progress: Callable[[], float | None]
    """The share of the input that `records` has consumed, if that can be known."""
    rereadable: bool = True
    """Whether `records` can be called more than once."""
    header: bytes = b""
    """What decides how the records are read and is in none of them: the names of a table's columns."""
    molecule_column: str | None = None
    """A table's column of molecules, as --smiles-column takes it."""
    files: tuple[Path, ...] = ()
    """The files on disk that it reads."""
    is_pipe: bool = False
    failure: RingdbError | None = None
    """Why it could not be opened. Its one record is then a damaged one."""
