"""Read one event of a tracked trajectory back: its atoms, and their bonds before and after."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from ringdb.analysis.labels import labels
from ringdb.catalogue.caveats import warn_if_mixed_up
from ringdb.catalogue.datasets import choose_datasets
from ringdb.errors import RingdbError, UsageError
from ringdb.results.track_kinds import KINDS
from ringdb.text import printable

Pair = tuple[int, int]
_OF_KIND = "dataset = $dataset AND kind = $kind"
_BONDS = """
    WITH ends AS (
        SELECT atom, original FROM atoms
        WHERE dataset = $dataset AND structure = $structure AND list_contains($atoms, original)
    )
    SELECT least(a.original, b.original), greatest(a.original, b.original)
    FROM bonds JOIN ends AS a ON a.atom = atom_a JOIN ends AS b ON b.atom = atom_b
    WHERE dataset = $dataset AND structure = $structure AND a.original != b.original"""
_SYSTEMS = """
    SELECT original, min(system_id) FROM atoms JOIN bonds USING (dataset, structure)
    WHERE dataset = $dataset AND structure = $structure AND list_contains($atoms, original)
      AND atom IN (atom_a, atom_b) GROUP BY original"""


class Side(NamedTuple):
    """The atoms of an event in one frame."""

    structure: int
    lives: list[dict[str, Any]]
    """Their rows, each with a `caption`."""
    bonds: set[Pair]
    """Only bonds of rings are stored."""
    systems: dict[int, int]
    """The ring system of each atom that is in one."""

    @property
    def text(self) -> str:
        return " + ".join(life["caption"] for life in self.lives) or "nothing"


@dataclass
class Event:
    heading: str
    kind: str
    before: Side
    after: Side

    def changes(self, side: Side) -> tuple[list[Pair], list[Pair]]:
        """The bonds that only this side has: those that the other surely lacks, and those it has in no ring.

        A bond between two atoms of one ring system would lie on a ring, and so be stored.
        """
        other = self.after if side is self.before else self.before
        own = sorted(side.bonds - other.bonds)
        sure = [(a, b) for a, b in own if other.systems.get(a, -1) == other.systems.get(b)]
        return sure, [pair for pair in own if pair not in sure]

    def __str__(self) -> str:
        lines = [f"{self.heading}: {self.before.text} -> {self.after.text}"]
        for word, verb, side in (("before", "broken", self.before), ("after", "formed", self.after)):
            lines.append(f"{word}, in structure {side.structure}")
            for life in side.lives:
                lines.append(
                    f"  life {life['life_id']} of track {life['track_id']}: {life['caption']}, structures "
                    f"{life['structure']} to {life['last_structure']}, atoms "
                    + " ".join(map(str, life["atoms"]))
                )
            for what, pairs in zip((verb, f"on a ring only {word}"), self.changes(side), strict=True):
                lines += [f"  bonds {what}: {', '.join(f'{a}-{b}' for a, b in pairs)}"] * bool(pairs)
        return "\n".join(map(printable, lines))


def read_event(connection: DuckDBPyConnection, name: str, kind: str, number: int) -> Event:
    """Before is the last frame that has one of its old lives, or else the frame before the event's."""
    if kind not in KINDS:
        raise UsageError(f"--kind takes {', '.join(KINDS)}, not {kind!r}")
    [dataset] = choose_datasets(connection, [name])
    dataset.require("tracks", "atoms", "bonds")
    warn_if_mixed_up([dataset])
    key = {"dataset": dataset.name, "kind": kind}
    query = f"SELECT count(*), max(structure) FILTER (event_id = $event) FROM tracked_events WHERE {_OF_KIND}"
    [(n, structure)] = connection.execute(query, key | {"event": number}).fetchall()
    if structure is None:
        there = f"The ids run from 0 to {n - 1}" if n else "It has none"
        raise RingdbError(f"There is no event {number} of {KINDS[kind].plural} in {name!r}. {there}")
    query = f"""FROM tracked_lives WHERE {_OF_KIND} AND $event IN (birth_event, death_event)
                ORDER BY len(atoms), life_id"""
    lives = connection.sql(query, params=key | {"event": number}).to_dicts()
    called = labels(connection, {life["label"] for life in lives}) if kind == "polyhedron" else {}
    for life in lives:
        life["caption"] = called.get(life["label"], life["label"]) + "-ring" * (kind == "ring")
    old, new = ([life for life in lives if life[end] == number] for end in ("death_event", "birth_event"))
    query = "SELECT max(structure) FROM structures WHERE dataset = ? AND structure < ?"
    [(previous,)] = connection.execute(query, [dataset.name, structure]).fetchall()

    def side(frame: int, own: list[dict[str, Any]]) -> Side:
        atoms = sorted({atom for life in lives for atom in life["atoms"]})
        params = {"dataset": dataset.name, "structure": frame, "atoms": atoms}
        bonds = set(connection.execute(_BONDS, params).fetchall())
        return Side(frame, own, bonds, dict(connection.execute(_SYSTEMS, params).fetchall()))

    before = side(max((life["last_structure"] for life in old), default=previous), old)
    return Event(f"{dataset.name}, {kind} event {number}", kind, before, side(structure, new))
