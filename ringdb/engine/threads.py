"""Share the independent parts of one large structure among threads. Kernels release the interpreter's lock.

Results must not depend on the number of threads.
"""

import atexit
import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")

_THREADS = ContextVar("threads", default=1)
_PATIENCE = 5.0
"""Seconds that an exit waits for threads to come out of compiled code."""
_POLL = 0.1


def available() -> int:
    """The threads that the caller may use."""
    return _THREADS.get()


@contextmanager
def allowing(threads: int) -> Iterator[None]:
    """Let `spread` use this many threads in the block."""
    token = _THREADS.set(threads)
    try:
        yield
    finally:
        _THREADS.reset(token)


def spread(work: Callable[[Part], Result], parts: Sequence[Part]) -> list[Result]:
    """The result for each part, in order. Raises the error of the first part that fails, as a loop would."""
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}
    pending = iter(range(len(parts)))

    def serve() -> None:
        while not errors and (k := next(pending, None)) is not None:
            try:
                results[k] = work(parts[k])
            except BaseException as error:
                errors[k] = error

    # Daemons, so that Ctrl-C need not wait for them.
    others = [
        threading.Thread(target=copy_context().run, args=(serve,), daemon=True)
        for _ in range(min(available(), len(parts)) - 1)
    ]
    for thread in others:
        thread.start()
    serve()
    for thread in others:
        thread.join()
    if errors:
        raise errors[min(errors)]
    return [results[k] for k in range(len(parts))]


@atexit.register
def _end_abandoned() -> None:
    """End the threads that Ctrl-C left in ringdb's code, and wait while any of them computes.

    One that returned from a library's C++ while Python is taken apart would abort the process.
    """
    deadline = time.monotonic() + _PATIENCE
    while (left := [t for t in threading.enumerate() if _is_ours(t)]) and time.monotonic() < deadline:
        for thread in left:
            number = ctypes.c_ulong(thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(number, ctypes.py_object(SystemExit))
        used = time.process_time()
        time.sleep(_POLL)
        if time.process_time() - used < _POLL / 50:  # They only wait, as for a pipe.
            return


def _is_ours(thread: threading.Thread) -> bool:
    frame = sys._current_frames().get(thread.ident or 0) if thread.daemon else None
    stack = traceback.walk_stack(frame) if frame else ()
    return any(each.f_globals.get("__name__", "").startswith("ringdb.") for each, _ in stack)
