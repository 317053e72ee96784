"""What workers do: parse, bond, enlarge and decompose a batch of records.

A record's rows depend only on the record, its position and the options.
"""

import copyreg
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyarrow as pa

from ringdb.bonding import apply_bridges, bond, find_bonds
from ringdb.errors import BadRecord, TooCostly
from ringdb.options import LoadOptions
from ringdb.readers.cutting import EXCERPT, excerpt
from ringdb.structures import Network, Record, Structure

GROUP_ATOMS = 200_000
"""Atoms past which a worker decomposes what it has, before it bonds more."""

# Several times as fast as the default for a class with slots, and the parent pickles every record.
copyreg.pickle(Record, lambda record: (Record, (record.line, record.data, record.raw)))


class Reject(NamedTuple):
    """A row of `rejects`."""

    structure: int
    source: str
    line: int | None
    reason: str
    text: str | None

    def __str__(self) -> str:
        line = f", line {self.line}" if self.line else ""
        return f"{self.source}{line} (structure {self.structure}): {self.reason}"


_REJECTS = pa.schema(zip(Reject._fields, ["int64", "string", "int64", "string", "string"], strict=True))


@dataclass
class Batch:
    """Records of one source, and all that a worker needs to make their rows."""

    label: str
    parse: Callable[[Record], Structure] | None
    """None once each record's `data` is its network before bridging, or its `BadRecord`."""
    options: LoadOptions
    positions: list[int] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    weight: float = 0.0
    """How full it is. One large record can take it far past 1."""
    progress: dict[str, Any] = field(default_factory=dict)
    """`datasets.progress` once it is stored."""
    share: float | None = None
    """How much of the dataset's input had been read at its end."""
    is_early: bool = False
    """Whether it was cut because the input is slow. It may then be empty, and only shows that time passes."""


@dataclass
class Outcome:
    """The rows of a batch, and what there is to say about them."""

    progress: dict[str, Any]
    share: float | None
    tables: dict[str, list[pa.Table]] = field(default_factory=lambda: defaultdict(list))
    rejects: list[Reject] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    """Each with the position of its structure."""
    double_bridges: int = 0


def bond_batch(batch: Batch) -> Batch:
    """Find the bonds of each record, for `--persist` to go through in order."""
    assert batch.parse is not None
    bonded = []
    for record in batch.records:
        data: Network | BadRecord
        try:
            data = find_bonds(batch.parse(record), batch.options)
        except BadRecord as error:
            data = error.with_traceback(None)
        bonded.append(Record(record.line, data, record.raw[:EXCERPT]))
    return replace(batch, parse=None, records=bonded)


def decompose_batch(batch: Batch) -> Outcome:
    """The rows of every record: those of its structure, or one in `rejects`."""
    outcome = Outcome(batch.progress, batch.share)
    for group in _groups(batch, outcome):
        _decompose(group, batch, outcome)
    if outcome.rejects:
        outcome.rejects.sort()
        rows = [reject._asdict() for reject in outcome.rejects]
        outcome.tables["rejects"].append(pa.Table.from_pylist(rows, _REJECTS))
    return outcome


def _groups(batch: Batch, outcome: Outcome) -> Iterator[dict[int, Network]]:
    """Networks by their index in the batch, as many at a time as suit the engine."""
    group, atoms = {}, 0
    for index, record in enumerate(batch.records):
        try:
            group[index] = _bonded(record, batch)
        except (BadRecord, TooCostly) as error:
            outcome.rejects.append(_reject(batch, index, error))
            continue
        atoms += len(group[index].elements)
        if atoms >= GROUP_ATOMS:
            yield group
            group, atoms = {}, 0
    if group:
        yield group


def _bonded(record: Record, batch: Batch) -> Network:
    if batch.parse is not None:
        return bond(batch.parse(record), batch.options)
    if isinstance(record.data, BadRecord):
        raise record.data
    return apply_bridges(record.data, batch.options)


def _decompose(group: dict[int, Network], batch: Batch, outcome: Outcome) -> None:
    """Add the rows of some networks. If that fails, find out which of them is at fault."""
    from ringdb.ingest.rows import make_rows

    positions = [batch.positions[index] for index in group]
    try:
        tables = make_rows(list(group.values()), positions, batch.options)
    except (BadRecord, TooCostly) as error:
        if len(group) == 1:
            outcome.rejects.append(_reject(batch, next(iter(group)), error))
        else:
            for index, network in group.items():
                _decompose({index: network}, batch, outcome)
        return
    for name, table in tables.items():
        outcome.tables[name].append(table)
    for position, network in zip(positions, group.values(), strict=True):
        outcome.double_bridges += network.double_bridges
        if network.warnings:
            outcome.warnings += [(position, warning) for warning in network.warnings]


def _reject(batch: Batch, index: int, error: BadRecord | TooCostly) -> Reject:
    record = batch.records[index]
    line, text = (error.line, error.text) if isinstance(error, BadRecord) else (None, None)
    if text is None and record.line:
        text = excerpt(record.raw)
    return Reject(batch.positions[index], batch.label, line or record.line, str(error), text)
