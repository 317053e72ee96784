"""What a load says when it is done."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from ringdb.catalogue.schema import TABLES
from ringdb.catalogue.state import Totals
from ringdb.ingest.tasks import Outcome, Reject
from ringdb.text import counted

Status = Literal["loaded", "resumed", "extended", "widened", "replaced", "retagged", "unchanged"]

_NOUNS = {name: table.noun for name, table in TABLES.items() if table.noun}
_MOST_WARNINGS = 10
_NUMBER = re.compile(r"\d[\d.,]*")
_VERBS: dict[Status, str] = {
    "loaded": "Loaded {}",
    "resumed": "Resumed and completed {}",
    "extended": "Added the new records to {}",
    "widened": "Added results to {}",
    "replaced": "Replaced {}",
    "retagged": "Set the tags of {}, which is already loaded and complete",
    "unchanged": "Nothing to do, as {} is already loaded and complete",
}


@dataclass(frozen=True)
class Summary:
    """A dataset after a load. The counts are of all that it holds, whichever load stored it.

    A count of what was not computed is None.
    """

    dataset: str
    """Its name."""
    status: Status
    """What the load did: loaded, resumed, extended, widened, replaced, retagged or unchanged."""
    structures: int
    """Rows of `structures`."""
    rings: int | None
    """Rows of `rings`: one basis for each structure."""
    polyhedra: int | None
    """Rows of `polyhedra`."""
    rejects: int
    """Rows of `rejects`."""
    notes: tuple[str, ...] = ()
    """What to keep in mind when reading the counts, one line each."""
    closed_cages: int | None = None
    """Rows of `closed_cages`."""

    def __str__(self) -> str:
        numbers = ((getattr(self, table), noun) for table, noun in _NOUNS.items())
        counts = [counted(n, *noun) for n, noun in numbers if n is not None]
        counts += [counted(self.rejects, "reject")] if self.rejects else []
        headline = f"{_VERBS[self.status].format(self.dataset)}: {', '.join(counts)}."
        return "\n  ".join([headline, *self.notes])


class Remarks:
    """What the outcomes of one load had to say, in bounded space."""

    def __init__(self) -> None:
        self.first_reject: Reject | None = None
        self.records = 0
        self.double_bridges = 0
        self._warnings: dict[str, tuple[int, str, int]] = {}

    def add(self, outcome: Outcome) -> None:
        """Take in one batch. Warnings that differ only in their figures count as one."""
        self.records += len(outcome.rejects) + sum(map(len, outcome.tables["structures"]))
        self.double_bridges += outcome.double_bridges
        if outcome.rejects and self.first_reject is None:
            self.first_reject = outcome.rejects[0]
        for position, text in outcome.warnings:
            kind = _NUMBER.sub("", text)
            if kind in self._warnings or len(self._warnings) < _MOST_WARNINGS:
                first, example, count = self._warnings.get(kind, (position, text, 0))
                self._warnings[kind] = (first, example, count + 1)

    def warnings(self) -> Iterator[str]:
        """Each warning once, with the structures that it is about."""
        for first, text, count in self._warnings.values():
            others = f" and {count - 1:,} more" if count > 1 else ""
            yield f"structure {first}{others}: {text}"


def summarise(name: str, status: Status, totals: Totals, bridges: int = 0) -> Summary:
    """The summary of a dataset, in which this load met `bridges` double bridges."""
    notes = [note for note in totals.notes if isinstance(note, str)]
    if bridges:
        notes.append(
            f"{counted(bridges, 'pair')} of atoms had two or more bridges, as edge-sharing tetrahedra do. "
            "Each pair got one bond."
        )
    counts: dict[str, Any] = dict.fromkeys(_NOUNS) | totals.rows
    return Summary(name, status, notes=tuple(notes), **counts)
