"""Cut an XYZ file into frames.

A frame starts at a line that holds only a whole number, whatever the frame before it declared. So a wrong
count or a lost line spoils one frame, and no more.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ringdb.errors import BadRecord
from ringdb.options import Limits
from ringdb.readers.cutting import cut_records
from ringdb.readers.streams import Input
from ringdb.structures import Record

COUNT_LINE = re.compile(rb"[ \t]*+(\d{1,18})[ \t]*+(?:atoms[ \t]*+)?(?:\n|\Z)")
_NUMBER = re.compile(rb"[-+]?\.?\d[\d.eEdD+-]*")


class Frame(NamedTuple):
    text: bytes
    alone: bool
    """Whether it would be the file's only frame, should it lack its last line end."""


def frames(source: Input, limits: Limits) -> Iterator[Record]:
    """Records whose data is a `Frame`."""
    for record in _with_numeric_comments(source, limits):
        if isinstance(record.data, BadRecord):
            yield record
            continue
        line, pieces = record.line or 1, _pieces(record.data)
        for piece in pieces:
            yield Record(line, Frame(piece, line == 1 and len(pieces) == 1), piece)
            line += piece.count(b"\n") if len(pieces) > 1 else 0


def _with_numeric_comments(source: Input, limits: Limits) -> Iterator[Record]:
    """Join a lone count line to what follows, when that starts with a comment that is a number too."""
    lone: Record | None = None

    def claim(head: bytes) -> int:
        return (_declared(lone.data) if lone else 0) or _declared(head)

    for record in cut_records(source, limits, before=COUNT_LINE.pattern, claim=claim):
        text = record.data if isinstance(record.data, bytes) else None
        if lone and text and (_surplus(lone.data + text) == 0 or _surplus(text) != 0):
            yield Record(lone.line, lone.data + text, lone.data + text)
            lone = None
            continue
        if lone and (text or _declared(lone.data) <= limits.max_atoms):  # Or else they were refused as one.
            yield lone
        lone = record if text and COUNT_LINE.fullmatch(text) else None
        if lone is None:
            yield record
    if lone:
        yield lone


def _declared(text: bytes) -> int:
    count = COUNT_LINE.match(text)
    return int(count[1]) if count else 0


def _surplus(text: bytes) -> int:
    """How many more lines a frame has than it declares. 0 if it declares nothing."""
    count = COUNT_LINE.match(text)
    return text.rstrip().count(b"\n") - 1 - int(count[1]) if count else 0


def _pieces(text: bytes) -> list[bytes]:
    """Part a frame from what ran into it: the next frame after a cut within a line, or other text."""
    count = COUNT_LINE.match(text)
    if count is None or _surplus(text) <= 0:
        return [text]
    n_atoms, lines = int(count[1]), text.rstrip().split(b"\n")
    sizes = [len(line) + 1 for line in lines]
    comment = len(lines) - n_atoms - 1
    glued = lines[comment - 1].rstrip()
    if (
        glued.endswith(count[1])
        and not _alike(lines[comment], lines[-1])
        and all(map(bytes.strip, lines[comment + 1 :]))
    ):
        cut = sum(sizes[: comment - 1]) + len(glued) - len(count[1])
        return [text[:cut], text[cut:]]
    filled = [index for index, line in enumerate(lines) if index >= 2 and line.strip()]
    if len(filled) <= n_atoms:
        return [text]
    # Surplus atoms mean a wrong count. Another frame has two other lines before its atoms.
    end = filled[n_atoms]
    if any(_alike(line, lines[filled[0]]) for line in lines[end : end + 2]):
        return [text]
    return [text[: sum(sizes[:end])], text[sum(sizes[:end]) :]]


def _alike(line: bytes, atom: bytes) -> bool:
    """Whether a line has numbers and words in the same places as an atom's line."""
    return _outline(line) == _outline(atom)


def _outline(line: bytes) -> list[bool]:
    return [_NUMBER.fullmatch(word) is not None for word in line.split()]
