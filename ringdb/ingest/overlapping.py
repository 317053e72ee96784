"""Let the parent read, dispatch and write at the same time, so that no one thread holds the workers up."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")

_END: Any = object()
_POLL = 0.2


def read_ahead(items: Generator[T, None, None]) -> Generator[T, None, None]:
    """The same items and error, each made on a thread of its own while the one before is in use."""
    ready: queue.Queue[tuple[T, BaseException | None]] = queue.Queue(1)
    stopped = threading.Event()

    def produce() -> None:
        try:
            with closing(items):
                for item in items:
                    ready.put((item, None))
                    if stopped.is_set():
                        return
            ready.put((_END, None))
        except BaseException as error:
            ready.put((_END, error))

    thread = threading.Thread(target=produce, name="reader", daemon=True)
    thread.start()
    try:
        while (entry := ready.get())[0] is not _END:
            yield entry[0]
        if entry[1] is not None:
            raise entry[1]
    finally:
        stopped.set()
        with suppress(queue.Empty):
            ready.get_nowait()
        thread.join(_POLL)


@contextmanager
def behind(use: Callable[[T, float], None], backlog: float) -> Iterator[Callable[[T, float], None]]:
    """Gives a function that hands an item of some size to `use`, which takes them in order on another thread.

    It waits while the sizes of the unused ones pass `backlog`, and the block ends once all are used. After an
    error in `use` no more are, and the caller gets that error.
    """
    waiting: queue.SimpleQueue[tuple[T, float]] = queue.SimpleQueue()
    used: queue.SimpleQueue[float] = queue.SimpleQueue()
    errors: list[BaseException] = []
    unused = 0.0

    def consume() -> None:
        for item, size in iter(waiting.get, _END):
            try:
                if not errors:
                    use(item, size)
            except BaseException as error:
                errors.append(error)
            used.put(size)

    # It starts with the first item, since workers can be forked only while there is no other thread.
    thread = threading.Thread(target=consume, name="writer", daemon=True)

    def hand(item: T, size: float) -> None:
        nonlocal unused
        while unused > backlog or not used.empty():
            unused -= used.get()
        if errors:
            raise errors[0]
        if thread.ident is None:
            thread.start()
        waiting.put((item, size))
        unused += size

    try:
        yield hand
    finally:
        waiting.put(_END)
        interrupted = False
        while thread.is_alive():
            try:
                thread.join(_POLL)
            except KeyboardInterrupt:  # It must wait even so: the caller goes on to use what `use` does.
                interrupted = True
        if interrupted:
            raise KeyboardInterrupt
    if errors:
        raise errors[0]
