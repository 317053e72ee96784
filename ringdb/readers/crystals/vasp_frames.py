"""Cut VASP's files into configurations, each with the header in force.

Most XDATCAR files start each with `Direct configuration=`. Others have a blank line, a bare `Direct` or
`Konfig=`, and look like a POSCAR with its velocities, or like several POSCAR files joined end to end.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import Limits
from ringdb.readers.atom_table import real
from ringdb.readers.cutting import cut_records
from ringdb.readers.streams import Input
from ringdb.structures import Record

_N = rb"[ \t]*+[-+]?[\d.][\d.eEdD+-]*+"
_REST = rb"[ \t]*+(?:[!#].*+)?\n"
HEADER = re.compile(
    rb"^(?P<title>.*+)\n"
    rb"(?P<scale>(?:%(n)s){1,3})[^\n\d]*+\n"
    rb"(?P<cell>(?:(?:%(n)s){3}%(rest)s){3})"
    rb"(?P<species>(?:[ \t]*+[A-Za-z].*+\n){0,20})"
    rb"(?P<counts>(?:(?:[ \t]*+\d++)++%(rest)s){1,20})" % {b"n": _N, b"rest": _REST},
    re.MULTILINE,
)
OLD_HEADER = re.compile(rb"(?:[ \t]*+\d++){3}[ \t]*+\n(?:%s){5}[ \t]*+\n.*+\n[ \t]*+CAR[ \t]*+\n.*+\n" % _N)
"""VASP 4: the number of atoms, the volume and lengths, the temperature, CAR, and the title."""
MODE = re.compile(rb"(?:[ \t]*[Ss].*\n)?[ \t]*(.*)\n")
CONFIGURATION = re.compile(rb"[ \t]*(?:Direct|Cartesian) +configuration=")

_MARK = rb"[ \t]*+(?i:direct|cart|konfig=).*+(?:\n|\Z)"
_BLANK = rb"[ \t]*+\n"
_START = re.compile(rb"(?:%s)*+(?:%s)?+" % (_BLANK, _MARK))
_LATER = re.compile(rb"\n(?:%s|%s)" % (_BLANK, _MARK))
_ROW = rb"(?:[ \t]*+[-+.\d*].*+(?:\n|\Z))"
_BROKEN_HEADER = re.compile(rb"\s*+(?!Lattice vel)(?:.*+\n)??%s[ \t]*+\n(?:%s){3}" % (_N, _N))
_FASTEST = 0.45
"""Å/fs, which no atom reaches."""


class Frame(NamedTuple):
    header: bytes
    """From the title to the numbers of atoms."""
    body: bytes
    """From the line that says Direct or Cartesian."""
    trajectory: bool


def frames(source: Input, limits: Limits) -> Iterator[Record]:
    """Records whose data is a `Frame`. A changed cell's header stands at the end of the part before."""
    header: bytes | None = None
    unused = None

    def claim(head: bytes) -> int:
        return n_atoms(_first_header(head) if header is None else header)

    for record in cut_records(source, limits, before=CONFIGURATION.pattern, claim=claim):
        text, line = record.data, record.line or 1
        if isinstance(text, BadRecord):
            header, unused = header or b"", None
            yield record
            continue
        is_first, following, unused = header is None, None, None
        if header is None:
            header = _first_header(text)
            body, line = text[len(header) :], header.count(b"\n") + 1
        else:
            body, following = _before_next_header(text, header)
        counted = 0
        for frame, start in _configurations(header, body):
            header, line, counted = frame.header, line + body.count(b"\n", counted, start), start
            found = Record(line, frame, header + frame.body)
            if is_first and len(frame.body) == len(body):
                found = Record(line, frame._replace(trajectory=False), text)
            if header and not frame.body.strip():
                unused = found
            else:
                yield found
        header = header if following is None else following
    if unused:
        yield unused


def _first_header(text: bytes) -> bytes:
    match = HEADER.match(text) or OLD_HEADER.match(text)
    return match[0] if match else b""


def n_atoms(header: bytes) -> int:
    """How many atoms a header declares. 0 if it is none."""
    if OLD_HEADER.fullmatch(header):
        return int(header.split()[0][:18])
    match = HEADER.fullmatch(header)
    return sum(int(word[:18]) for word in re.sub(rb"[!#].*", b"", match["counts"]).split()) if match else 0


def is_cartesian(mode: bytes) -> bool:
    """VASP goes by the first letter."""
    return mode.lower().startswith((b"c", b"k")) and not mode.startswith(b"Konfig=")


def _before_next_header(text: bytes, header: bytes) -> tuple[bytes, bytes | None]:
    """A configuration without the header that follows it, and that header, which is empty if damaged."""
    n_lines = header.count(b"\n")
    body = text.rsplit(b"\n", n_lines + 1)[0] + b"\n"
    if header and HEADER.fullmatch(text, len(body)):
        return body, text[len(body) :]
    title = header.partition(b"\n")[0]
    start = text.find(b"\n" + title + b"\n") + 1 if title.strip() else 0
    return (text[:start], b"") if start and not HEADER.match(text, start) else (text, None)


def _configurations(header: bytes, text: bytes) -> Iterator[tuple[Frame, int]]:
    """The configurations in what follows a header, each with its start. Mostly all of it is one."""
    start, count, moving = 0, n_atoms(header), False
    # Blank lines among the rows of a numbered configuration part nothing.
    if (
        CONFIGURATION.match(text)
        and text.count(b"\n") - len(re.findall(b"\n(?=%s)" % _BLANK, text)) <= count + 1
    ):
        count = 0
    while count and (mode := MODE.match(text, start)):
        end = _end_of_rows(text, mode.end(), count)
        ahead = _START.match(text, end).end()  # type: ignore[union-attr]
        if ahead == len(text) and not text[end:].strip():
            break
        marked = ahead > end and not _header_within(text, end, ahead)
        moving = moving or bool(CONFIGURATION.match(text, start)) or OLD_HEADER.match(header) is not None
        if marked and (moving or _are_positions(text, ahead, mode, count)):
            yield Frame(header, text[start:end], True), start
            start, moving = max(end, text.rfind(b"\n", end, ahead - 1) + 1), True
        elif following := _next_header(text, end):
            yield Frame(header, text[start : end if not moving else following.start()], True), start
            header, start, moving = following[0], following.end(), False
            count = n_atoms(header)
        elif not moving and _BROKEN_HEADER.match(text, end):
            yield Frame(header, text[start:end], True), start
            header, start, count = b"", end, 0
        elif moving and not CONFIGURATION.match(text, start) and (later := _LATER.search(text, end)):
            yield Frame(header, text[start : later.start() + 1], True), start
            start = later.start() + 1
        else:
            if start and not moving:
                text = text[:end]  # Velocities may follow.
            break
    yield Frame(header, text[start:], True), start


def _end_of_rows(text: bytes, start: int, count: int) -> int:
    """Where the lines of numbers end, or the last of `count` such lines."""
    return re.compile(_ROW + b"{0,%d}+" % min(count, 2**30)).match(text, start).end()  # type: ignore[union-attr]


def _header_within(text: bytes, start: int, end: int) -> bool:
    """Whether what looks like the mark of a configuration is the title of a header."""
    starts = (start, text.rfind(b"\n", start, end - 1) + 1 or start, end)
    return any((match := HEADER.match(text, k)) and n_atoms(match[0]) for k in starts)


def _next_header(text: bytes, start: int) -> re.Match[bytes] | None:
    return next((match for match in HEADER.finditer(text, start) if n_atoms(match[0])), None)


def _are_positions(text: bytes, start: int, mode: re.Match[bytes], count: int) -> bool:
    """Whether the rows at `start` are the next positions after those of `mode`, and not their velocities."""
    before, after = (_numbers(text[k : _end_of_rows(text, k, min(count, 1000))]) for k in (mode.end(), start))
    rows = min(len(before), len(after))
    if not rows:
        mark = text[text.rfind(b"\n", 0, start - 1) + 1 : start]
        return mark.strip() == mode[1].strip() and not is_cartesian(mode[1])
    with np.errstate(all="ignore"):
        steps = after[:rows] - before[:rows]
        steps -= 0 if is_cartesian(mode[1]) else steps.round()
        return bool(np.abs(after).max() > _FASTEST or np.abs(steps).mean() < np.abs(after[:rows]).mean())


def _numbers(text: bytes) -> np.ndarray:
    """The first rows that hold three numbers and no more. A CHGCAR goes on with a grid."""
    rows = []
    for line in text.splitlines():
        try:
            x, y, z, *others = line.split()
            if b"." not in line or (others and b"." in others[0]):
                break
            rows.append([real(x), real(y), real(z)])
        except ValueError:
            break
    return np.array(rows)
