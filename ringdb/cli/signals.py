"""End the program in good order, however it is asked to stop."""

import atexit
import os
import signal
import threading
import time
from types import FrameType

_REQUESTS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_ECHO = 2.0
"""Seconds in which a further signal is the same request. `timeout` sends it to us and then to our group."""
_heard: list[tuple[int, float]] = []


def stop_as_on_ctrl_c() -> None:
    """Let SIGTERM and SIGHUP unwind the program, unless it was started to ignore them, as by `nohup`."""
    for number in _REQUESTS:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _hear)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_restore)


def heard() -> int | None:
    """The first of those signals that came."""
    return _heard[0][0] if _heard else None


def _hear(number: int, frame: FrameType | None) -> None:
    if _heard and time.monotonic() - _heard[-1][1] < _ECHO:
        return
    _heard.append((number, time.monotonic()))
    # Raising SIGINT would not do: a shell starts its background jobs with that ignored.
    if callable(on_ctrl_c := signal.getsignal(signal.SIGINT)):
        on_ctrl_c(signal.SIGINT, frame)
    raise KeyboardInterrupt


def _restore() -> None:
    for number in _REQUESTS:
        if signal.getsignal(number) is _hear:
            signal.signal(number, signal.SIG_DFL)


class Exit:
    """The program's last step. Make it before the large imports, so that it follows their own."""

    def __init__(self) -> None:
        self._status: int | None = None
        atexit.register(self._leave_threads)

    def settle(self, status: int) -> None:
        """Keep this status, whatever signal comes while Python exits."""
        for number in (signal.SIGINT, *_REQUESTS):
            signal.signal(number, signal.SIG_IGN)
        self._status = status

    def _leave_threads(self) -> None:
        """A thread that returns from a library's C++ while Python is taken apart aborts the process."""
        if self._status is not None and threading.active_count() > 1:
            os._exit(self._status)
