"""What `inspect` finds out about files, and about the pairs of elements in them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ringdb.inspection.distributions import Distributions


class FileFacts(NamedTuple):
    """One input. All but the label is empty while it cannot be read."""

    label: str
    format: str | None = None
    kind: str = ""
    records: int | None = None
    estimated: bool = False
    """Whether the input was too long to count its records."""
    sampled: int = 0
    atoms: dict[str, float] = {}  # noqa: RUF012
    """The mean number in a record, by element, or by type where there is none."""
    types: dict[str, str] = {}  # noqa: RUF012
    """The element that each type or name is read as."""
    cell: tuple[float, ...] | None = None
    """The lengths in Å and the angles in degrees, in the first sampled record."""
    periodic: str = ""
    has_positions: bool = False
    has_bonds: bool = False
    column: str | None = None
    """Of a table: the one that holds the molecules."""


class PairFacts(NamedTuple):
    """The first shell of two elements. The numbers are None if their distribution shows none."""

    pair: tuple[str, str]
    peak: float | None
    minimum: float | None
    coordination: tuple[float, float] | None
    """Within the minimum: the atoms of the second round one of the first, and the other way about."""


@dataclass(frozen=True)
class Group:
    """Files that hold the same material, and so get the same options."""

    files: list[FileFacts]
    pairs: list[PairFacts]
    options: dict[str, Any]
    """The keywords for `load`. A `?` stands for what only the user can know."""
    network: tuple[float, float] | None
    """The mean atoms and bonds that these options give."""
    notes: list[str]
    warnings: list[str]
    questions: list[str]
    distributions: Distributions = field(repr=False)


def pair_name(pair: tuple[str, str]) -> str:
    """`O-Si`, or `1-2` for two types."""
    return "-".join(kind.removeprefix("type ") for kind in pair)
