"""Cut the records of a dataset into batches of about equal work."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from ringdb.errors import BadRecord
from ringdb.ingest.executors import Executor, result_of
from ringdb.ingest.fingerprint import Fingerprint, header_digests
from ringdb.ingest.pacing import paced
from ringdb.ingest.tasks import Batch
from ringdb.ingest.watching import Watch
from ringdb.options import LoadOptions
from ringdb.options.stored import limits_of
from ringdb.structures import Kind, Record, Source, Structure

T = TypeVar("T")

BATCH_RECORDS = 2_000
BATCH_BYTES = 2_000_000
BATCH_ATOMS = 100_000
BATCH_CELLS = 32
"""Records with a cell. Each may be repeated to a size that its bytes do not tell."""
_FULL = 1 - 1e-9


class Cutter:
    """Reads the sources in turn, and numbers their records through."""

    def __init__(
        self, sources: Sequence[Source], options: LoadOptions, executor: Executor, watch: Watch
    ) -> None:
        self._fingerprint = Fingerprint(options)
        """Of every record read so far, wanted or not."""
        self._sources, self._options, self._executor, self._watch = sources, options, executor, watch
        self._headers = header_digests(sources)
        self._more: int | None = 0

    def progress(self, *, ended: bool = False) -> dict[str, Any]:
        """`datasets.progress`, once all that was read is stored."""
        progress = self._fingerprint.progress() | ({"headers": self._headers} if self._headers else {})
        if ended:
            return progress | {"more": self._more}
        return progress | ({"replacing": limits_of(self._options)} if self._options.replace else {})

    def batches(self, wanted: range, step: int) -> Iterator[Batch]:
        """Batches of the records at these positions. Past the range's stop, `step` more are only counted."""
        for index, source in enumerate(self._sources):
            if self._more is None or self._more >= step:
                return
            records = source.records()
            for batch in self._cut(source, islice(records, wanted.stop - self._fingerprint.read), wanted):
                share = source.progress()
                batch.share = None if share is None else (index + share) / len(self._sources)
                batch.progress = self.progress()
                yield batch
            if self._fingerprint.read >= wanted.stop:
                ahead = islice(records, step - self._more)
                self._more = self._more + sum(1 for _ in ahead) if source.rereadable else None

    def _cut(self, source: Source, records: Iterator[Record], wanted: range) -> Iterator[Batch]:
        arrivals, fingerprint = paced(source, records), self._fingerprint
        first = list(islice(arrivals, 2))
        # A lone record is a batch in any case, and to parse it here would do that twice.
        least = None if len(first) > 1 else 1 / BATCH_RECORDS
        new: Callable[..., Batch] = partial(Batch, source.label, source.parse, self._options)
        batch, terms, position = new(), (source.parse, source.kind, self._options), fingerprint.read
        raws, size = [], 0  # The fingerprint takes many at a time: this loop is the parent's own work.
        for record in drain(first, arrivals):
            if record is not None:
                raws.append(record.raw)
                size += len(record.raw)
                if position in wanted:
                    least = least or result_of(self._executor.submit(_least_weight, *terms, record))
                    batch.positions.append(position)
                    batch.records.append(record)
                    batch.weight += max(least or 1 / BATCH_RECORDS, _weight(record))
                position += 1
            if record is None or batch.weight > _FULL or size > BATCH_BYTES:
                fingerprint.add(*raws)
                raws, size, batch.is_early = [], 0, record is None
                if batch.is_early or batch.weight > _FULL:
                    self._watch.check(source, fingerprint.progress)
                    yield batch
                    batch = new()
        fingerprint.add(*raws)
        self._watch.check(source, fingerprint.progress, last=True)
        if batch.records:
            yield batch


def drain(first: list[T], rest: Iterator[T]) -> Generator[T, None, None]:
    """Like `chain`, but lets go of the first items, which may be large."""
    while first:
        yield first.pop(0)
    yield from rest


def _weight(record: Record) -> float:
    if isinstance(record.data, Structure):
        return len(record.data.elements) / BATCH_ATOMS
    return len(record.raw) / BATCH_BYTES


def _least_weight(
    parse: Callable[[Record], Structure], kind: Kind, options: LoadOptions, record: Record
) -> float | None:
    """The share of a batch that each record of a source takes at least, to go by one. None if that is bad."""
    try:
        structure = parse(record)
    except BadRecord:
        return None
    atoms = len(structure.elements) / BATCH_ATOMS
    if structure.cell is not None or options.cell is not None:
        return max(atoms * math.prod(options.supercell or ()), 1 / BATCH_CELLS)
    return max(atoms if kind == "frames" else 0, 1 / BATCH_RECORDS)
