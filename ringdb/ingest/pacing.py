"""Tell when records come slowly, so that those at hand need not wait for a full batch."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import wait
from functools import partial

from ringdb.ingest.executors import on_thread
from ringdb.structures import Record, Source

PATIENCE = 1.0
"""Seconds that are spent waiting for records, before those at hand go on."""
_FETCH_RECORDS, _FETCH_BYTES = 2_000, 2_000_000


def paced(source: Source, records: Iterator[Record]) -> Iterator[Record | None]:
    """The records, with a None after each while of waiting for them. A file keeps nobody waiting."""
    if source.rereadable:
        return records
    return _of_pipe(records) if source.is_pipe else _of_objects(records)


def _of_pipe(records: Iterator[Record]) -> Iterator[Record | None]:
    """A pipe is read on a thread, which ends after each lot so that workers can be forked."""
    arrived: deque[Record] = deque()
    more = True
    while more:
        fetching = on_thread(partial(_fetch, records, arrived), PATIENCE)
        while True:
            is_done = fetching.done()
            yield from (arrived.popleft() for _ in range(len(arrived)))
            if is_done:
                break
            yield None
            wait([fetching], PATIENCE)
        more = fetching.result()


def _fetch(records: Iterator[Record], arrived: deque[Record]) -> bool:
    """Take in about a batch. Returns whether there may be more."""
    size = 0
    for count, record in enumerate(records, 1):
        arrived.append(record)
        size += len(record.raw)
        if count >= _FETCH_RECORDS or size >= _FETCH_BYTES:
            return True
    return False


def _of_objects(records: Iterator[Record]) -> Iterator[Record | None]:
    """People's own iterables, such as a database cursor, may be tied to the calling thread."""
    waited, start = 0.0, time.monotonic()
    for record in records:
        waited += time.monotonic() - start
        yield record
        if waited >= PATIENCE:
            waited = 0.0
            yield None
        start = time.monotonic()
