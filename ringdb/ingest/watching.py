"""Notice a file that is written anew or cut short during its load. One that only grows is welcome."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ringdb.errors import RingdbError
from ringdb.ingest.fingerprint import raws_of, recognise
from ringdb.options import LoadOptions
from ringdb.structures import Source

_REST = 10
"""A file that keeps growing is read again only after this many times as long as that took."""


class _Stamp(NamedTuple):
    size: int
    inode: int
    modified: int


class Watch:
    """Reads the input again whenever a file's date has changed, and compares it with what was read."""

    def __init__(self, sources: Sequence[Source], options: LoadOptions) -> None:
        self._sources, self._options = sources, options
        self._stamps = {file: _stamp(file) for source in sources for file in source.files}
        self._next = 0.0
        self.earlier: list[tuple[Mapping[str, Any], int]] = []
        """The progress of the stored rows that this load goes on from, with the records that are settled."""

    def check(self, source: Source, progress: Callable[[], Mapping[str, Any]], *, last: bool = False) -> None:
        """Raise unless the input still starts with what was read. Call it before those records are used."""
        stamps = {file: (self._stamps[file], _stamp(file)) for file in source.files}
        # One that was deleted or moved is still read to its end.
        changes = [(then.size, now.size) for then, now in stamps.values() if then and now and now != then]
        has_grown = all(then < now for then, now in changes)
        if not changes or (has_grown and not last and time.monotonic() < self._next):
            return
        start, read = time.monotonic(), progress()
        known = [*self.earlier, (read, 0 if has_grown else read["read"])]
        if any(now < then for then, now in changes) or not all(self._still_has(*each) for each in known):
            raise RingdbError(
                f"{source.label} changed during its load: it was written anew, or cut short. What was stored "
                "is marked as incomplete. Once the file is at rest, load it again with --replace"
            )
        self._stamps |= {file: now for file, (_, now) in stamps.items()}
        self._next = time.monotonic() + _REST * (time.monotonic() - start)

    def _still_has(self, progress: Mapping[str, Any], settled: int) -> bool:
        if not all(source.rereadable for source in self._sources):
            return True
        return recognise(raws_of(self._sources), self._options, progress, settled) is not None


def _stamp(file: Path) -> _Stamp | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return _Stamp(status.st_size, status.st_ino, status.st_mtime_ns)
