"""What a comparison is asked with."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ringdb.errors import UsageError

RATES = {"atoms": "per_1000_atoms", "structure": "per_structure", "total": "fraction"}
"""The column of the rate, for each value of `--per`."""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The options of `compare`, but for `frames`, which narrows the connection."""

    by: str | None = None
    top: int | None = None
    rings: bool = False
    cages: bool = False
    ring_systems: bool = False
    families: bool = False
    sql: str | os.PathLike[str] | None = None
    shape: Any = None
    kind: str | Iterable[str] | None = None
    per: str | None = None
    errors: str | None = None

    def __post_init__(self) -> None:
        if self.top is not None and self.top < 1:
            raise UsageError(f"--top must be at least 1, not {self.top}")
        for name, choices in {"per": RATES, "errors": ("scatter", "counts")}.items():
            if getattr(self, name) not in (None, *choices):
                raise UsageError(f"--{name} takes {' or '.join(choices)}, not {getattr(self, name)!r}")

    @property
    def rate(self) -> str:
        """The name of the rate's column."""
        return RATES[self.per or "atoms"]

    @property
    def shapes(self) -> list[Any]:
        return _listed(self.shape)

    @property
    def kinds(self) -> list[str]:
        return [kind.strip().lower() for given in _listed(self.kind) for kind in str(given).split(",")]


def _listed(given: Any) -> list[Any]:
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return [] if given is None else list(given) if is_several else [given]
