"""Every option of `load`, each declared once.

The flag, the keyword, `datasets.options`, the check on resuming, the warnings of `compare` and the reference
all follow from these lines. `Option[A, B]` takes an A and reads back as a B. Elements read as symbols.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ringdb.options import values, wider
from ringdb.options.combinations import check_combinations
from ringdb.options.declaring import Decides, Declared, Group, Option, declarations, option

_File = str | os.PathLike[str]
_Elements = str | Iterable[str] | None
_Whole = Option[int, int]
_Size = Option[int | None, int | None]
_Switch = Option[bool, bool]
_Text = Option[str | None, str | None]


def _limit(default: float, help: str) -> Any:
    value = values.COUNT if isinstance(default, int) else values.POSITIVE
    return option(default, value, Group.LIMITS, Decides.NO_ROWS, help)


@dataclass(frozen=True, kw_only=True)
class Limits(Declared):
    """Sizes past which input is refused before memory is spent on it."""

    max_line: _Whole = _limit(1_000_000, "Characters in a line or a SMILES.")
    max_atoms: _Whole = _limit(20_000_000, "Atoms that one record claims.")
    max_degree: _Whole = _limit(100, "Bonds at one atom.")
    max_supercell: _Whole = option(
        5_000_000,
        values.COUNT,
        Group.LIMITS,
        Decides.ROWS,
        "Network atoms in a supercell.",
        wider=wider.larger,
    )
    max_record: _Whole = _limit(2_000_000_000, "Bytes in one decompressed record.")
    max_work: Option[float, float] = _limit(
        10.0, "Billions of steps spent on a small structure. Large ones get more."
    )


# fmt: off
@dataclass(frozen=True, kw_only=True)
class LoadOptions(Limits):
    """The options of one load, checked and ready for use."""

    name: _Text = option(
        None, values.NAME, Group.INPUT, Decides.NO_ROWS,
        "Put all the files in one dataset of this name. Default: one for each.",
    )
    tags: Option[Mapping[str, object] | Sequence[str] | None, dict[str, str]] = option(
        None, values.TAGS, Group.INPUT, Decides.NO_ROWS,
        "A label to query by, such as T=4000. May repeat.", flag="--tag",
    )
    format: _Text = option(
        None, values.FORMAT, Group.INPUT, Decides.ROWS,
        "The input's format, when neither suffix nor content tells.",
    )
    smiles_column: _Text = option(
        None, values.COLUMN, Group.INPUT, Decides.ROWS,
        "The column of a table that holds the molecules.",
    )
    topology: Option[_File | None, str | None] = option(
        None, values.FILE, Group.INPUT, Decides.ROWS,
        "A file that gives the elements, and if need be the cell, of a trajectory that has none.",
    )
    frames: Option[slice | str | int | None, slice] = option(
        None, values.FRAMES, Group.INPUT, Decides.ROWS,
        "A Python slice of the frames or records. Default: all.",
    )
    dt: Option[float | None, float | None] = option(
        None, values.POSITIVE, Group.INPUT, Decides.ROWS,
        "The time in ps from one frame of the input to the next. Default: the file's own times.",
    )

    types: Option[str | Mapping[Any, str] | None, dict[str, str]] = option(
        None, values.TYPES, Group.BONDS, Decides.ROWS,
        "The elements of atom types or names.",
    )
    elements: Option[_Elements, tuple[str, ...] | None] = option(
        None, values.SOME_ELEMENTS, Group.BONDS, Decides.BONDS,
        "The atoms to keep. Default: all but hydrogen.",
    )
    bridge: Option[_Elements, tuple[str, ...]] = option(
        None, values.ELEMENTS, Group.BONDS, Decides.BONDS,
        "These atoms become bonds between their neighbours: with O, Si6O6 is a 6-ring.",
    )
    # A pair of elements reads back in alphabetical order.
    cutoff: Option[float | str | Mapping[Any, float] | None, float | dict[tuple[str, str], float] | None] = (
        option(
            None, values.CUTOFF, Group.BONDS, Decides.BONDS,
            "The longest bond in Å, or one for each pair that may bond: C-C=1.98,C-O=1.8. "
            "Default: the file's own bonds, else 1.2 times the sum of covalent radii, or 3.5 with --water.",
        )
    )
    water: _Switch = option(
        False, values.SWITCH, Group.BONDS, Decides.BONDS,
        "The network is the water molecules, each as its oxygen, and their hydrogen bonds.",
    )
    hbond_angle: Option[float, float] = option(
        30.0, values.ANGLE, Group.BONDS, Decides.BONDS,
        "With --water: the widest angle between an O-H bond and the line to the other oxygen.",
    )
    bond_order: Option[float | None, float | None] = option(
        None, values.ORDER, Group.BONDS, Decides.BONDS,
        "The least ReaxFF bond order. Default: every bond in the file.",
    )
    persist: _Whole = option(
        1, values.COUNT, Group.BONDS, Decides.BONDS,
        "A bond forms or breaks only after N frames in a row disagree with its state.",
    )

    # Reads back as a, b, c, alpha, beta and gamma, or as nine numbers, or as a path.
    cell: Option[float | _File | Sequence[Any] | None, tuple[float, ...] | str | None] = option(
        None, values.CELL, Group.BOX, Decides.ROWS,
        "The periodic cell, if the file has none: A, or A,B,C, or A,B,C,ALPHA,BETA,GAMMA, in Å and degrees, "
        "or the nine numbers of its vectors, or a CP2K .cell file with a cell for each frame.",
    )
    periodic: Option[str | Sequence[bool] | None, str | None] = option(
        None, values.DIRECTIONS, Group.BOX, Decides.BONDS,
        "The cell vectors along which the box repeats, as for a slab or a wire. Default: as the file says.",
    )
    supercell: Option[int | str | Sequence[int], tuple[int, int, int] | None] = option(
        "auto", values.REPEATS, Group.BOX, Decides.ROWS,
        "How often to repeat the cell. auto repeats one that is too small.",
    )
    wrapping_rings: _Switch = option(
        False, values.SWITCH, Group.BOX, Decides.SEARCH,
        "Also find and count the rings that run through the periodic box.",
    )

    only: Option[str | Iterable[str] | None, tuple[str, ...] | None] = option(
        None, values.PARTS, Group.RESULTS, Decides.ROWS,
        "Compute and store only these, joined by commas: counts (of rings by size), polyhedra, cages. "
        "Default: all three, with the atoms, bonds, classes, basis and dual graph.",
        wider=wider.both,
    )
    max_ring: _Size = option(
        None, values.RING_SIZE, Group.RESULTS, Decides.SEARCH,
        "Search for rings up to this size. Default: all.",
        wider=wider.further,
    )
    max_faces: _Whole = option(
        12, values.WHOLE, Group.RESULTS, Decides.SEARCH,
        "Search for polyhedra up to this many faces.",
        wider=wider.larger,
    )
    cages: _Whole = option(
        12, values.RING_SIZE_OR_ZERO, Group.RESULTS, Decides.SEARCH,
        "Find the closed cages whose faces have up to N bonds. 0 finds none.", off=0,
        wider=wider.larger,
    )
    guests: Option[_Elements, tuple[str, ...]] = option(
        None, values.ELEMENTS, Group.RESULTS, Decides.BONDS,
        "Record which atoms of these elements each closed cage holds. They are no part of the network.",
        wider=wider.holding,
    )
    primitive: _Size = option(
        None, values.RING_SIZE, Group.RESULTS, Decides.ROWS,
        "Also count primitive (shortest-path) rings up to this size.",
        wider=wider.larger,
    )
    king: _Size = option(
        None, values.RING_SIZE, Group.RESULTS, Decides.ROWS,
        "Also count King's rings up to this size.",
        wider=wider.larger,
    )
    guttman: _Size = option(
        None, values.RING_SIZE, Group.RESULTS, Decides.ROWS,
        "Also count Guttman's rings up to this size.",
        wider=wider.larger,
    )
    list_rings: _Switch = option(
        False, values.SWITCH, Group.RESULTS, Decides.ROWS,
        "Store every ring of the kinds that are counted, in the table listed_rings.",
        wider=wider.larger,
    )
    chemistry: _Switch = option(
        False, values.SWITCH, Group.RESULTS, Decides.ROWS,
        "Also store each molecule's ring systems with their chemistry, and its Murcko scaffold.",
        wider=wider.larger,
    )
    seed: _Whole = option(
        0, values.WHOLE, Group.RESULTS, Decides.ROWS,
        "The seed of the sampled basis.",
    )

    jobs: _Size = option(
        None, values.COUNT, Group.RUNNING, Decides.NO_ROWS,
        "The cores to use. Default: all.",
    )
    scheduler: _Text = option(
        None, values.ADDRESS, Group.RUNNING, Decides.NO_ROWS,
        "Run on the Dask cluster of this scheduler.",
    )
    replace: _Switch = option(
        False, values.SWITCH, Group.RUNNING, Decides.NO_ROWS,
        "Load a dataset anew. The old one stays until the new one is complete.",
    )
    strict: _Switch = option(
        False, values.SWITCH, Group.RUNNING, Decides.NO_ROWS,
        "Fail on the first bad record.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_combinations(self)
# fmt: on


OPTIONS = declarations(LoadOptions)
"""Each option's declaration, by its keyword."""
