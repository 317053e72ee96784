"""Join the LAMMPS dumps that have one file for each processor, as `dump ... run.%.dump` writes them.

Such files have names that differ in one number. Their first frames have the same timestep, box and columns,
and no atom in common, which tells them from replicas.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ringdb.errors import BadRecord, RingdbWarning
from ringdb.readers.atom_table import Table
from ringdb.readers.cutting import damaged
from ringdb.readers.detect import dataset_name
from ringdb.readers.simulations import lammps_dump
from ringdb.readers.streams import Input
from ringdb.structures import Record, Source, Structure

_HEADER = re.compile(
    rb"(?P<start>ITEM: TIMESTEP\s++(?P<step>\d{1,18}).*+\nITEM: NUMBER OF ATOMS\s++)(?P<count>\d{1,18})"
    rb"(?P<rest>\s++ITEM: BOX BOUNDS(?:.*+\n){4}ITEM: ATOMS(?P<columns>.*+)\n)"
)
_LONGEST_HEADER = 4000


def joined(sources: list[Source]) -> list[Source]:
    """The sources, with one in place of the files of all processors of a run."""
    alike = defaultdict(list)
    for index, source in enumerate(sources):
        if source.format == lammps_dump.FORMAT.name and source.rereadable and len(sources) > 1:
            header = _HEADER.search(Input(source.label).head(_LONGEST_HEADER))
            for number in re.finditer(r"\d+", source.label) if header else ():
                around = source.label[: number.start()], source.label[number.end() :]
                alike[around, header and header.group("step", "rest")].append(index)
    result: list[Source | None] = list(sources)
    taken: set[int] = set()
    for ((before, after), _), members in alike.items():
        parts = [sources[index] for index in members]
        if len(parts) > 1 and taken.isdisjoint(members) and _share_no_atom(parts):
            taken.update(members)
            for index in members:
                result[index] = None
            result[members[0]] = _whole(parts, before, after)
    return [source for source in result if source]


def _share_no_atom(parts: list[Source]) -> bool:
    seen, counts = np.empty(0, dtype=int), set()
    for part in parts:
        record = next(part.records(), None)
        if record is None or (header := _header(record)) is None:
            return False
        names, count = header["columns"].split(), int(header["count"])
        counts.add(count)
        if b"id" not in names:
            continue
        try:
            (ids,) = (
                Table(record.raw[header.end() :], 1)
                .read(count, len(names), {names.index(b"id"): int})
                .values()
            )
        except BadRecord:
            return False
        if np.isin(ids, seen).any():
            return False
        seen = np.concatenate([seen, ids])
    if len(counts) > 1 and not len(seen):
        _warn(
            f"{parts[0].label} and {len(parts) - 1} more start at the same timestep, as one file for each "
            "processor would. They have no id column to show it, so they are not joined"
        )
    return bool(len(seen))


def _whole(parts: list[Source], before: str, after: str) -> Source:
    label = f"{before}%{after}"
    numbers = {int(part.label[len(before) : len(part.label) - len(after)]) for part in parts}
    missing = (
        "" if numbers == set(range(len(parts))) else ". Their numbers do not run from 0: are some missing?"
    )
    _warn(
        f"{label} is one file for each processor: {len(parts)} files share their timestep and box, "
        f"and no atom. They are joined into whole frames{missing}"
    )
    name = dataset_name(
        Path(before.rstrip("._-") + after if before[-1:] not in "/" else before + "dump" + after)
    )
    records, parse = partial(_records, parts), partial(_parse, parts[0].parse)
    files = tuple(file for part in parts for file in part.files)
    return replace(parts[0], label=label, name=name, records=records, parse=parse, files=files)


def _records(parts: list[Source]) -> Iterator[Record]:
    streams = [part.records() for part in parts]
    heads = [next(stream, None) for stream in streams]
    while any(heads):
        headers = [head and _header(head) for head in heads]
        # A record with no header counts as of the earliest step.
        step = min((int(header["step"]) for header in headers if header), default=None)
        due = [
            k for k, header in enumerate(headers) if heads[k] and (not header or int(header["step"]) == step)
        ]
        found = [
            (head, header)
            for k in due
            if (head := heads[k]) and (header := headers[k]) and _is_whole(head, header)
        ]
        if len(found) == len(parts) and len({header["rest"] for _, header in found}) == 1:
            yield _frame(found)
        else:
            sound = [head for head, _ in found]
            lacking = next((p for p, head in zip(parts, heads, strict=True) if head not in sound), parts[-1])
            reason = f"in {lacking.label}, timestep {step} is missing, cut off, damaged or in another box"
            yield damaged(BadRecord(reason))
        for k in due:
            heads[k] = next(streams[k], None)


def _header(record: Record) -> re.Match[bytes] | None:
    return None if isinstance(record.data, BadRecord) else _HEADER.search(record.raw, 0, _LONGEST_HEADER)


def _is_whole(record: Record, header: re.Match[bytes]) -> bool:
    return record.raw.endswith(b"\n") and record.raw.count(b"\n", header.end()) >= int(header["count"])


def _frame(parts: list[tuple[Record, re.Match[bytes]]]) -> Record:
    first, header = parts[0]
    count = sum(int(header["count"]) for _, header in parts)
    tables = (record.raw[header.end() :] for record, header in parts)
    text = b"".join([header["start"], b"%d" % count, header["rest"], *tables])
    # What precedes the timestep has the time.
    return Record(first.line, first.data._replace(text=first.raw[: header.start()] + text), text)


def _parse(parse: Callable[[Record], Structure], record: Record) -> Structure:
    """The lines of a joined frame are those of no file, so a reject names the one on which it starts."""
    try:
        return parse(record)
    except BadRecord as error:
        raise BadRecord(error.reason, record.line, error.text) from None


def _warn(message: str) -> None:
    warnings.warn(message, RingdbWarning, stacklevel=2)
