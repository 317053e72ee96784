"""The one place that opens input. It decompresses, and turns any text into UTF-8 with `\\n` line ends."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import select
import shutil
import sys
import tempfile
import time
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, BinaryIO, cast

from ringdb.errors import BadRecord, RingdbError, RingdbWarning

CHUNK = 1 << 16
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")


class _Zstd:
    """Arrow's decompressor, which by itself would not give what lies before the damage."""

    def __init__(self, file: BinaryIO) -> None:
        import pyarrow as pa

        self._stream = pa.CompressedInputStream(file, "zstd")
        self._damage: Exception | None = None

    def read1(self, size: int) -> bytes:
        if self._damage:
            raise self._damage
        buffer = bytearray(size)
        try:
            return bytes(buffer[: self._stream.readinto(buffer)])
        except (OSError, BadRecord) as error:
            self._damage = EOFError() if "Truncated" in str(error) else error
        return bytes(buffer.rstrip(b"\0")) or self.read1(size)

    def close(self) -> None:
        self._stream.close()


_GZIP = b"\x1f\x8b"
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    _GZIP: gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\x28\xb5\x2f\xfd": _Zstd,
    b"\x50\x2a\x4d\x18": _Zstd,  # The frame to skip with which pzstd starts.
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # Before UTF-16, whose mark is the start of this one.
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_MARKS = (b"PAR1\x15", b"PK\x03\x04")
"""Parquet and zip archives may start with few zero bytes."""
_SAMPLE = 256
"""Bytes from which the compression and the encoding are told."""
_PATIENCE, _FEWEST_LINES = 2.0, 5
"""After so many seconds and lines, the format of a slow pipe is told from what it has given."""
_Test = Callable[[bytes], bool]
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""Maps the surrogates that stand for bytes that are not UTF-8 to their meaning in Windows-1252."""


class Input:
    """A file, a pipe or standard input (`path` None). Binary content passes through unchanged.

    A broken compressed stream reads as far as it goes, and then raises `BadRecord`.
    """

    def __init__(self, path: Path | str | None) -> None:
        self.path = None if path is None else Path(path)
        self.label = "standard input" if path is None else str(path)
        self.rereadable = self.path is not None and self.path.is_file()
        self.share: float | None = None
        """How much has been read. Set by a reader that seeks in the file itself."""
        self.is_hasty = False
        """Whether `head` gave less than was asked, since a pipe was slow."""
        self._patience: float | None = _PATIENCE
        self._flowing: tuple[BinaryIO, float] | None = None
        """The pipe, and since when it has given anything."""
        self._consumed = 0
        self._warned = False
        self._pipe: Iterator[bytes] | None = None if self.rereadable else self._content()

    def chunks(self) -> Iterator[bytes]:
        """The content from its start, in pieces of bounded size."""
        if self.rereadable:
            return self._content()
        if self._pipe is None:
            raise RingdbError(f"{self.label} can be read only once. Save it to a file, and load that")
        pipe, self._pipe = self._pipe, None
        return pipe

    def open(self) -> BinaryIO:
        """The content as a buffered file."""
        return cast(BinaryIO, _Buffered(_Joined(self.chunks()), CHUNK))

    def head(self, n: int) -> bytes:
        """The first `n` bytes, or as many as can be read. A pipe gives them again afterwards."""
        consumed = self._consumed
        start, chunks = _peek(self.chunks(), n, self._is_slow)
        self._consumed = consumed
        if not self.rereadable:
            self._pipe = chunks
        return start[:n]

    def be_patient(self) -> None:
        """From now on, let `head` wait for all that it is asked for."""
        self._patience, self.is_hasty = None, False

    def _is_slow(self, start: bytes) -> bool:
        """Whether to make do with this start of a pipe, which has had its time and has no more yet."""
        if self._flowing is None or self._patience is None or start.count(b"\n") < _FEWEST_LINES:
            return False
        pipe, since = self._flowing
        with suppress(OSError, ValueError):  # Windows can wait only for sockets.
            if not select.select([pipe], [], [], max(0, since + self._patience - time.monotonic()))[0]:
                self.is_hasty = True
                return True
        return False

    def progress(self) -> float | None:
        """The share of the file that has been read. None for a pipe."""
        if self.share is not None or self.path is None or not self.rereadable:
            return self.share
        try:
            return min(1.0, self._consumed / max(1, self.path.stat().st_size))
        except OSError:
            return None

    @contextmanager
    def local_file(self) -> Iterator[Path]:
        """The content as a file on disk, for libraries that want a path. It keeps the format's suffix."""
        if self.path is not None and self.rereadable:
            with self._raw() as file:
                start = file.read(_SAMPLE)
            if not start.startswith(tuple(_DECOMPRESSORS)) and _encoding(start) is None:
                yield self.path
                return
        name = without_compression(self.path.name) if self.path else "input"
        with tempfile.TemporaryDirectory(prefix="ringdb-") as folder:
            copy = Path(folder) / name
            with self.open() as stream, copy.open("wb") as file:
                shutil.copyfileobj(stream, file)
            yield copy

    @contextmanager
    def _raw(self) -> Iterator[BinaryIO]:
        try:
            # With no buffer, a read of a pipe gives what is there, and holds no lock while it waits.
            stdin = None if self.path else getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            with self.path.open("rb", -self.rereadable) if self.path else nullcontext(stdin) as file:
                yield cast(BinaryIO, file)
        except OSError as error:
            raise RingdbError(f"cannot read {self.label}: {error.strerror or error}") from None

    def _stored(self) -> Iterator[bytes]:
        self._consumed = 0
        with self._raw() as file:
            while chunk := file.read(CHUNK):
                self._consumed += len(chunk)
                if not self.rereadable:
                    self._flowing = self._flowing or (file, time.monotonic())
                yield chunk

    def _unpacked(self) -> Iterator[bytes]:
        """ISA-L unpacks gzip faster. It loses what lies just before damage, so zlib takes over there."""
        done = 0
        if self.rereadable and find_spec("isal"):
            from isal import igzip, isal_zlib

            with self._raw() as file, suppress(EOFError, OSError, cast(Any, isal_zlib.error)):
                if file.read(2) == _GZIP:
                    file.seek(0)
                    with igzip.open(file) as stream:
                        while chunk := stream.read1(CHUNK):
                            done, self._consumed = done + len(chunk), file.tell()
                            yield chunk
                    return
        for chunk in _decompressed(self._stored(), self._is_slow):
            if done < len(chunk):
                yield chunk[done:]
            done = max(0, done - len(chunk))

    def _content(self) -> Iterator[bytes]:
        # A download of a .gz file is sometimes compressed a second time on the way.
        start, chunks = _peek(_decompressed(self._unpacked(), self._is_slow), _SAMPLE, self._is_slow)
        encoding = _encoding(start)
        yield from chunks if encoding is None else _plain_line_ends(self._as_utf8(chunks, encoding))

    def _as_utf8(self, chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
        narrow = encoding == "utf-8"
        decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if narrow else "replace")
        for chunk in chunks:
            if narrow and chunk.isascii() and not decoder.getstate()[0]:
                yield chunk
            else:
                yield self._encode(decoder.decode(chunk))
        yield self._encode(decoder.decode(b"", final=True))

    def _encode(self, text: str) -> bytes:
        text = text.replace("\ufeff", "")  # Anywhere, since files get concatenated.
        try:
            return text.encode()
        except UnicodeEncodeError:
            if not self._warned:
                self._warned = True
                warnings.warn(
                    f"{self.label} is not UTF-8, so its text is read as Windows-1252. "
                    "If names look wrong, save it as UTF-8",
                    RingdbWarning,
                    stacklevel=2,
                )
            return text.translate(_LEGACY).encode()


def without_compression(name: str) -> str:
    """A file's name without a last suffix of compression, such as `.gz`."""
    path = Path(name)
    return path.stem if path.suffix.lower() in COMPRESSED_SUFFIXES else name


def is_binary(start: bytes) -> bool:
    """Whether content that starts so has more zero bytes than the stray ones that exports leave in text."""
    start = start[:_SAMPLE]
    return start.count(0) > len(start) // 32 or start.startswith(_BINARY_MARKS)


def _peek(chunks: Iterator[bytes], n: int, is_enough: _Test) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `n` bytes, unless fewer will do, and all the chunks again. Damage is put off."""
    start = b""
    try:
        while len(start) < n and not is_enough(start) and (chunk := next(chunks, None)) is not None:
            start += chunk
    except BadRecord as error:
        chunks = _failing(error)
    return start, itertools.chain([start] if start else [], chunks)


def _failing(error: BadRecord) -> Iterator[bytes]:
    yield from ()
    raise error


def _decompressed(chunks: Iterator[bytes], is_enough: _Test) -> Iterator[bytes]:
    start, chunks = _peek(chunks, _SAMPLE, is_enough)
    opener = next((opener for magic, opener in _DECOMPRESSORS.items() if start.startswith(magic)), None)
    if opener is None:
        yield from chunks
        return
    try:
        with closing(opener(_Buffered(_Joined(chunks), CHUNK))) as stream:
            yield from iter(partial(stream.read1, CHUNK), b"")
    except EOFError:
        raise BadRecord("the compressed file is cut off, and the rest is lost") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise BadRecord(f"the compressed file is damaged ({error}), and the rest is lost") from None


def _encoding(start: bytes) -> str | None:
    """The encoding of text that starts so, or None for binary content."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    start = start[:_SAMPLE]
    if not is_binary(start):
        return "utf-8"
    if start.startswith(_BINARY_MARKS):
        return None
    for encoding in ("utf-16-le", "utf-16-be"):
        text = start[: len(start) // 2 * 2].decode(encoding, "replace")
        if sum(" " <= letter <= "~" or letter in "\t\r\n" for letter in text) > 0.8 * len(text):
            return encoding
    return None


def _plain_line_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Turns CR, CRLF and the CRCRLF of Python's csv module on Windows into LF."""
    held = b""
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            end = max(len(chunk.rstrip(b"\r")), len(chunk) - 2)
            chunk, held = chunk[:end], chunk[end:]
            chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk
    yield b"\n" * len(held)


class _Joined(io.RawIOBase):
    """Chunks as a file. Once they fail, every further read fails too."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")
        self._damage: BadRecord | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._damage:
            raise self._damage
        try:
            rest = self._rest or memoryview(next(self._chunks, b""))
        except BadRecord as error:
            self._damage = error
            raise
        n = min(len(buffer), len(rest))
        buffer[:n], self._rest = rest[:n], rest[n:]
        return n


class _Buffered(io.BufferedReader):
    """A buffered file whose `read(n)` gives what lies before the damage, and fails on the next call."""

    def read(self, size: int | None = -1) -> bytes:
        if size is None or size < 0:
            return super().read()
        parts = []
        try:
            while size and (part := self.read1(min(size, CHUNK))):
                parts.append(part)
                size -= len(part)
        except BadRecord:
            if not parts:
                raise
        return b"".join(parts)
