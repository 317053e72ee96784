"""What a module gives to add a file format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ringdb.errors import RingdbError
from ringdb.structures import Kind, Record, Structure

HEAD = 1 << 16
"""Bytes from which a format is told."""

Reader = tuple[Callable[[], Iterator[Record]], Callable[[Record], Structure]]
"""A function that streams the records of one input, and one that parses a record and pickles."""


@dataclass(frozen=True)
class Format:
    """One file format. Its module is imported to tell formats apart, so it loads large libraries late."""

    name: str
    """What `--format` calls it."""
    suffixes: tuple[str, ...]
    """In lower case, with the dot."""
    kind: Kind
    sniff: Callable[[bytes], bool]
    """Whether the first bytes of an input, which may end within a line, are surely in this format."""
    read: Callable[..., Reader]
    """Takes the `Input` and the `LoadOptions`."""
    borrows: bool = False
    """Whether `read` also takes the `Topology` of --topology, or None."""


class Unrecognised(RingdbError):
    """An input holds no structures that we know of. In a folder, such a file is skipped."""
