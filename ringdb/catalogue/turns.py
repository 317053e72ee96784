"""Take turns at a file that one writer, or many readers, may hold.

DuckDB's own lock keeps the file safe, but does not wait: a load that reopens the file for each
batch could shut a reader out for good. So whoever finds the file held leaves a ticket in the folder
`FILE.queue`, and nobody tries the lock while an older ticket is there. The queue is only a
courtesy. Where it cannot be written, or its owner has died, waiting goes on without it.
"""

import errno
import os
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import duckdb

from ringdb.errors import RingdbError, RingdbWarning, UsageError

DEFAULT_WAIT = 30.0
"""Seconds to wait for the file, unless $RINGDB_WAIT says otherwise."""
_POLL = 0.01
_ABANDONED_AFTER = 2.0
_MENTION_AFTER = 10.0
_HOLDER = re.compile(r"(?:lock is held|already open) in\s+(.*?\(PID \d+\)(?: by user [^\s.]+)?|PID \d+)")
"""DuckDB's own words on Linux and macOS, and on Windows. They are English in every locale."""
_SHARING_VIOLATION = 32
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP)


def take_turn(path: Path, attempt: Callable[[], object]) -> None:
    """Call `attempt`, which locks `path`, once the file is free and those who came earlier have had it."""
    patience, start = _patience(), time.monotonic()
    ticket = _Ticket(path)
    mentioned = False
    try:
        while True:
            waited = time.monotonic() - start
            if waited >= patience or ticket.is_first():
                holder = _holder(path, attempt)
                if holder is None:
                    return
                if waited >= patience:
                    raise RingdbError(
                        f"{path} is held by {holder}, and was not free within {patience:g} s. "
                        "Close it there, or set RINGDB_WAIT to the seconds to wait."
                    )
                if waited >= _MENTION_AFTER and not mentioned:
                    warnings.warn(f"Waiting for {path}, which {holder} holds.", RingdbWarning, stacklevel=2)
                    mentioned = True
            ticket.show()
            time.sleep(_POLL)
    finally:
        ticket.withdraw()


def _patience() -> float:
    text = os.environ.get("RINGDB_WAIT") or str(DEFAULT_WAIT)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise UsageError(f"RINGDB_WAIT is {text!r}. Set it to a number of seconds, such as 120.")


def _holder(path: Path, attempt: Callable[[], object]) -> str | None:
    """Make the attempt. None if it got the lock, else who has it."""
    try:
        attempt()
    except duckdb.Error as error:
        if "Unique file handle conflict" in str(error):
            return f"another connection in this program (PID {os.getpid()})"
        named = _HOLDER.search(str(error))
        if not (named or "Could not set lock" in str(error) or _is_open_elsewhere(path)):
            raise
        if named and named[1] != "PID 0":
            return named[1]
        require_locks(path, error)
        return "another program"
    return None


def require_locks(path: Path, failure: Exception) -> None:
    """Raise if the cause of a failure is that the file system of `path` has no locks. No wait would help."""
    said = str(failure).rpartition('": ')[2] if "Could not set lock" in str(failure) else ""
    if "locks are not supported" in said:
        cause: int | None = errno.EOPNOTSUPP
    else:
        cause = next((code for code in _NO_LOCKS if os.strerror(code) in said), None) or _lock_error(path)
    if cause in _NO_LOCKS:
        raise RingdbError(
            f"The file system of {path} does not support file locks ({os.strerror(cause)}), and a catalogue "
            "needs them. Keep it on a local disk with --db, and copy it afterwards. Or have the file system "
            "mounted with locks: `flock` on Lustre, a running lock service on NFS."
        ) from failure


def _lock_error(path: Path) -> int | None:
    """Why a new file beside `path` cannot be locked, if so. DuckDB may only blame a process 0."""
    if sys.platform == "win32":
        return None
    import fcntl

    with suppress(OSError), tempfile.TemporaryFile(dir=path.resolve().parent) as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno
    return None


def _is_open_elsewhere(path: Path) -> bool:
    """Ask Windows itself, where DuckDB may only pass on a sentence in the user's language."""
    if sys.platform != "win32":
        return False
    import _winapi

    try:
        _winapi.CloseHandle(
            _winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
        )
    except OSError as error:
        return error.winerror == _SHARING_VIOLATION
    return False


class _Ticket:
    """A place in the queue. Its owner touches it at every poll, so an old one is abandoned."""

    def __init__(self, path: Path) -> None:
        self.folder = Path(f"{path.resolve()}.queue")
        self.file = self.folder / f"{time.time_ns():020d}-{os.getpid()}.ticket"

    def is_first(self) -> bool:
        try:
            earlier = [other for other in self.folder.glob("*.ticket") if other.name < self.file.name]
        except OSError:
            return True
        return not any(map(_is_waiting, earlier))

    def show(self) -> None:
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            self.file.touch()

    def withdraw(self) -> None:
        with suppress(OSError):
            self.file.unlink(missing_ok=True)
            self.folder.rmdir()


def _is_waiting(ticket: Path) -> bool:
    with suppress(OSError):
        if abs(time.time() - ticket.stat().st_mtime) < _ABANDONED_AFTER:
            return True
        ticket.unlink()
    return False
