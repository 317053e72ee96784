"""From the sources of one dataset to its rows, batch by batch and in order."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from ringdb.bonding import Persistence
from ringdb.engine.threads import allowing
from ringdb.errors import BadRecord
from ringdb.ingest.batches import BATCH_CELLS, Cutter, drain
from ringdb.ingest.executors import Executor, InProcess, in_order, result_of
from ringdb.ingest.overlapping import read_ahead
from ringdb.ingest.processes import Processes, can_fork
from ringdb.ingest.tasks import Batch, Outcome, bond_batch, decompose_batch
from ringdb.ingest.watching import Watch
from ringdb.options import LoadOptions
from ringdb.structures import Network, Source

FORK_BATCHES = 1.5
SPAWN_BATCHES = 16.0
"""Work that this process finishes sooner than workers would, who must first start or import."""


class Pipeline:
    """Reads a dataset's input once. Tasks go to the cluster if there is one, else to `jobs` cores."""

    def __init__(
        self,
        sources: Sequence[Source],
        options: LoadOptions,
        jobs: int,
        cluster: Executor | None,
        watch: Watch,
    ) -> None:
        self._persistence = Persistence(options.persist) if options.persist > 1 else None
        self._options = options
        self._reads_files = all(source.rereadable for source in sources)
        self._jobs = jobs
        self._cluster = cluster
        self._cutter = Cutter(sources, options, cluster or InProcess(), watch)
        self.progress = self._cutter.progress

    def outcomes(self, wanted: range) -> Generator[Outcome, None, None]:
        """The rows of the records at these positions. Closing the generator ends its workers."""
        batches = self._cutter.batches(range(wanted.stop) if self._persistence else wanted, wanted.step)
        if self._cluster is not None or self._jobs == 1:
            yield from self._run(self._cluster or InProcess(), batches, wanted)
            return
        ahead, is_worthwhile = self._look_ahead(batches)
        while ahead and ahead[-1].is_early:  # This process keeps up with the input, so far.
            yield from self._run(InProcess(), ahead, wanted)
            ahead, is_worthwhile = self._look_ahead(batches)
        workers = min(self._jobs, len(ahead))
        if workers < 2 or not is_worthwhile:
            yield from self._run(InProcess(), drain(ahead, batches), wanted)
            return
        from ringdb.ingest.rows import warm_up

        # Compile or load the engine once, here, so that workers do not each do it.
        result_of(InProcess().submit(warm_up, self._options))
        with closing(Processes(workers, fork=can_fork())) as processes:
            rest = drain(ahead, batches)
            # People's own iterables, such as a database cursor, may be tied to the calling thread.
            with closing(read_ahead(rest) if self._reads_files else rest) as rest:
                yield from self._run(processes, rest, wanted)

    def _look_ahead(self, batches: Iterator[Batch]) -> tuple[list[Batch], bool]:
        """The next batches, and whether they show that there is enough work to start workers for."""
        worthwhile = FORK_BATCHES if can_fork() else SPAWN_BATCHES
        ahead: list[Batch] = []
        weight = 0.0
        while (len(ahead) < self._jobs or weight <= worthwhile) and (batch := next(batches, None)):
            ahead.append(batch)
            weight += max(batch.weight, 1 / BATCH_CELLS)
            if batch.is_early:
                break
        return ahead, weight > worthwhile

    def _run(self, executor: Executor, batches: Iterable[Batch], wanted: range) -> Iterator[Outcome]:
        if self._persistence:
            batches = _persisted(in_order(executor, bond_batch, batches), self._persistence, wanted)
        # With fewer batches than cores, the rest go to threads within each.
        threads = 1 if self._cluster else self._jobs // executor.workers
        return in_order(executor, partial(_decompose, threads), batches)


def _decompose(threads: int, batch: Batch) -> Outcome:
    with allowing(threads):
        return decompose_batch(batch)


def _persisted(batches: Iterable[Batch], persistence: Persistence, wanted: range) -> Iterator[Batch]:
    """Pass every frame through `--persist`, and keep those that are wanted."""
    for batch in batches:
        positions, records = [], []
        for position, record in zip(batch.positions, batch.records, strict=True):
            if isinstance(record.data, Network):
                try:
                    record.data = persistence.update(record.data)
                except BadRecord as error:
                    record.data = error
            if position in wanted:
                positions.append(position)
                records.append(record)
        if records or batch.is_early:
            yield replace(batch, positions=positions, records=records)
