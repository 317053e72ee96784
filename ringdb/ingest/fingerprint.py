"""Digests of the start of an input, by which a later load knows it again."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from ringdb.errors import RingdbError
from ringdb.options import LoadOptions
from ringdb.options.stored import named_files
from ringdb.structures import Source

UNSETTLED = 2
"""Records at the end that may change as a file grows: a cut-off one, and a broken stream's notice."""


class Fingerprint:
    """A running digest of records. `progress` is what `datasets.progress` keeps of it."""

    def __init__(self, options: LoadOptions) -> None:
        self.read = 0
        self._hash = hashlib.sha256(b"".join(map(_file_digest, named_files(options))))
        self._digests: dict[int, str] = {}
        self._last: list[bytes] = []

    def add(self, *raws: bytes) -> None:
        """Take in the next records."""
        hashed, waiting = self.read - len(self._last), [*self._last, *raws]
        self.read += len(raws)
        while len(waiting) > UNSETTLED:
            mark = 1 << hashed.bit_length()
            count = min(mark - hashed, len(waiting) - UNSETTLED)
            _feed(self._hash, *waiting[:count])
            hashed, waiting = hashed + count, waiting[count:]
            if hashed == mark:
                self._digests[hashed] = _short(self._hash)
        self._last = waiting

    def progress(self) -> dict[str, Any]:
        """Digests after each power of two and after each of the last records."""
        running, start = self._hash.copy(), self.read - len(self._last)
        digests = self._digests | ({start: _short(running)} if start else {})
        for count, raw in enumerate(self._last, start + 1):
            _feed(running, raw)
            digests[count] = _short(running)
        return {
            "read": self.read,
            "last_size": len(self._last[-1]) if self._last else 0,
            "digests": {str(count): digest for count, digest in digests.items()},
        }

    def digest(self, *more: bytes) -> str:
        """The digest of the records so far, as if `more` followed them."""
        running = self._hash.copy()
        _feed(running, *self._last, *more)
        return _short(running)


def header_digests(sources: Sequence[Source]) -> dict[str, str]:
    """For `datasets.progress`: a digest of what each source has before its records, if anything."""
    return {str(k): _short(hashlib.sha256(each.header)) for k, each in enumerate(sources) if each.header}


def raws_of(sources: Sequence[Source]) -> Iterator[bytes]:
    """What identifies each record, from the first."""
    return (record.raw for source in sources for record in source.records())


def recognise(
    raws: Iterator[bytes], options: LoadOptions, progress: Mapping[str, Any], settled: int
) -> tuple[int, bool] | None:
    """How many records are as they were at some `progress`, and whether any follow. None for other content.

    The first `settled` were readable, so only the last of them may change, and only by going on.
    """
    read, digests = progress["read"], progress["digests"]
    fingerprint = Fingerprint(options)
    for raw in islice(raws, max(0, read - UNSETTLED)):
        fingerprint.add(raw)
        if (digest := digests.get(str(fingerprint.read))) and digest != fingerprint.digest():
            return None
    tail = list(islice(raws, UNSETTLED + 1))
    while tail and fingerprint.digest(tail[0]) == digests.get(str(fingerprint.read + 1)):
        fingerprint.add(tail.pop(0))
    if fingerprint.read == read:
        return read, bool(tail)
    # A record can be cut off and still parse.
    was_cut_off = fingerprint.digest(b"".join(tail)[: progress["last_size"]]) == digests[str(read)]
    return (fingerprint.read, True) if tail and (settled <= fingerprint.read or was_cut_off) else None


def _feed(running: Any, *raws: bytes) -> None:
    for raw in raws:
        running.update(raw)
        running.update(len(raw).to_bytes(8))


def _short(running: Any) -> str:
    return running.hexdigest()[:20]


def _file_digest(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise RingdbError(f"cannot read {path}: {error.strerror}") from None
