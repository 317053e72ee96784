"""Cut text into lines and records, and refuse oversized ones before memory is spent on them.

What cannot be cut becomes a damaged record: one whose `data` is the `BadRecord` that its parse raises.
"""

import mmap
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import Limits
from ringdb.readers.format import HEAD
from ringdb.readers.streams import Input
from ringdb.structures import Record

EXCERPT = 200
"""Bytes of a bad record that are kept to show."""
_SMALL = 1 << 24
"""Bytes up to which a record is gathered whatever it claims. Its `raw` then does not depend on the limits."""

Claim = Callable[[bytes], int]
"""The number of atoms that a record states, from its first `HEAD` bytes. 0 if it states none."""


def damaged(error: BadRecord) -> Record:
    """A record that stands for input that could not be cut."""
    return Record(error.line, error, f"{error.reason}\n{error.text}".encode(errors="replace"))


def excerpt(data: bytes) -> str:
    """The start of a record, for `rejects.text`."""
    return data[:EXCERPT].decode(errors="replace").strip()


def check_atoms(n: int, limits: Limits) -> None:
    """Refuse a record that has or claims too many atoms."""
    if n > limits.max_atoms:
        raise BadRecord(f"{n:,} atoms are more than the limit of {limits.max_atoms:,}. Raise --max-atoms")


def stated(pattern: bytes) -> Claim:
    """The claim of a format in which a regular expression finds the number, as its first group."""
    return lambda head: int(match[1]) if (match := re.search(pattern, head)) else 0


def check_single(path: Path, mark: bytes) -> None:
    """Refuse a file that has twice what a regular expression finds once in each: its reader sees only one."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        joined = len([match.start() for match in islice(re.finditer(mark, content, re.MULTILINE), 2)]) > 1
    if joined:
        raise BadRecord("several files were joined end to end, which this format does not allow. Part them")


def lines(source: Input, limits: Limits) -> Iterator[tuple[int, bytes | BadRecord]]:
    """Each line's number, from 1, and its bytes without the line end, or the error of an overlong one."""
    for number, block in line_blocks(source, limits):
        if isinstance(block, BadRecord):
            yield number, block
        else:
            yield from enumerate(block.removesuffix(b"\n").split(b"\n"), number)


def line_blocks(source: Input, limits: Limits) -> Iterator[tuple[int, bytes | BadRecord]]:
    """Runs of whole lines, each with the number of its first. An overlong line is skipped for an error.

    Only the input's last line may lack its line end. Raises `BadRecord` when no more can be read.
    """
    number, partial, skipped = 1, b"", 0
    try:
        for chunk in source.chunks():
            if skipped:
                skipped += len(chunk)
                _, line_end, chunk = chunk.partition(b"\n")
                if line_end:
                    number, skipped = number + 1, 0
                elif skipped > limits.max_record:
                    raise record_too_large(limits, number, b"")
            end = chunk.rfind(b"\n") + 1
            if end:
                block, partial = partial + memoryview(chunk)[:end], b""
                yield from _checked(block, number, limits)
                number += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            partial += chunk[end:]
            if len(partial) > limits.max_line:
                yield number, _too_long(limits, number, partial)
                partial, skipped = b"", len(partial)
    except BadRecord as error:
        raise BadRecord(error.reason, number, excerpt(partial)) from None
    if partial:
        yield number, partial


def cut_records(
    source: Input,
    limits: Limits,
    *,
    before: bytes | None = None,
    after: bytes | None = None,
    letter: bytes = b"",
    claim: Claim = lambda head: 0,
) -> Iterator[Record]:
    """Cut before or after each line whose start matches a regular expression. With neither, do not cut.

    A record's `data` is its bytes, line ends included. Records of white space alone are dropped.
    A `letter` that every such line has, and few others, spares the search of most of the text.
    A large record whose `claim` is past the limit on atoms is passed over, and not gathered.
    """
    pending = _Pending(1, limits, claim)
    cuts = re.compile(b"\n(?=%s)" % before if before else b"\n(?=((?:%s)[^\n]*\n?))" % (after or b"(?!)"))
    try:
        for number, block in line_blocks(source, limits):
            if isinstance(block, BadRecord):
                pending.spoil(block)
                continue
            start = 0
            for match in cuts.finditer(b"\n" + block) if letter in block else ():
                end = match.start() if before else match.end(1) - 1
                pending.add(block[start:end])
                yield from pending.finish()
                number += block.count(b"\n", start, end)
                pending, start = _Pending(number, limits, claim), end
            pending.add(block[start:])
    except BadRecord as error:
        raise BadRecord(error.reason, pending.line, pending.excerpt()) from None
    yield from pending.finish()


class _Pending:
    """The parts of the record that is being cut."""

    def __init__(self, line: int, limits: Limits, claim: Claim) -> None:
        self.line = line
        self._limits, self._claim = limits, claim
        self._refused = False
        self._parts: list[bytes] = []
        self._size = 0
        self._error: BadRecord | None = None

    def add(self, part: bytes) -> None:
        if self._refused:
            return
        self._size += len(part)
        if self._size > self._limits.max_record:
            raise record_too_large(self._limits, self.line, part)
        if part and not self._error:
            self._parts.append(part)
            if self._size - len(part) <= _SMALL < self._size:
                self._check_claim()

    def _check_claim(self) -> None:
        head = b""
        for part in self._parts:
            head += part[: HEAD - len(head)]
        try:
            check_atoms(self._claim(head), self._limits)
        except BadRecord as error:
            self._refused, self._parts = True, [head]
            self.spoil(BadRecord(error.reason, self.line, excerpt(head)))

    def spoil(self, error: BadRecord) -> None:
        self._error = self._error or error

    def excerpt(self) -> str:
        return excerpt(self._parts[0]) if self._parts else ""

    def finish(self) -> Iterator[Record]:
        data = b"".join(self._parts)
        self._parts.clear()
        if self._error:
            yield damaged(self._error)
        elif data and not data.isspace():
            yield Record(self.line, data, data)


def _checked(block: bytes, first: int, limits: Limits) -> Iterator[tuple[int, bytes | BadRecord]]:
    if len(block) <= limits.max_line:
        yield first, block
        return
    for number, line in enumerate(block[:-1].split(b"\n"), first):
        yield number, _too_long(limits, number, line) if len(line) > limits.max_line else line + b"\n"


def _too_long(limits: Limits, number: int, line: bytes) -> BadRecord:
    reason = f"the line is longer than the limit of {limits.max_line:,} characters. Raise --max-line"
    return BadRecord(reason, number, excerpt(line))


def record_too_large(limits: Limits, number: int | None, data: bytes) -> BadRecord:
    """The error for a record past `max_record`."""
    reason = f"the record is larger than the limit of {limits.max_record:,} bytes, so reading stops here"
    return BadRecord(f"{reason}. Raise --max-record", number, excerpt(data))
