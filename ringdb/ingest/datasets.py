"""Load inputs as datasets: anew, from where an earlier load stopped, or in place of an old one."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ringdb.catalogue import reading
from ringdb.catalogue.caveats import warn_if_mixed_up
from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.releases import older_rules
from ringdb.catalogue.staging import Replacer, discard, staging
from ringdb.catalogue.state import Stored, Totals, stored_dataset, totals
from ringdb.catalogue.upkeep import retag
from ringdb.catalogue.writer import Overtaken, WriteFailed, Writer, bytes_of
from ringdb.errors import RingdbError, warn
from ringdb.ingest.cluster import Cluster
from ringdb.ingest.executors import Executor, WorkerLost, all_cores
from ringdb.ingest.grouping import grouped, in_time_order
from ringdb.ingest.overlapping import behind
from ringdb.ingest.pipeline import Pipeline
from ringdb.ingest.progress import progress_bar
from ringdb.ingest.resume import Plan, needs_survey, plan, plan_of_replacement, spooled
from ringdb.ingest.summary import Remarks, Status, Summary, summarise
from ringdb.ingest.tasks import Reject
from ringdb.ingest.watching import Watch
from ringdb.ingest.widening import widened
from ringdb.options import LoadOptions
from ringdb.options.stored import as_stored, filled_in
from ringdb.readers import open_sources
from ringdb.results import results_of_load
from ringdb.structures import Source
from ringdb.text import counted


class Request(NamedTuple):
    """A call of `load`."""

    path: Path
    options: LoadOptions
    named: set[str]
    """The options that the caller gave. The others have their defaults."""


def load_datasets(inputs: Any, request: Request) -> Iterator[Summary]:
    """Load each dataset in turn. Bad input in one does not stop the others, but is raised at the end."""
    groups, failures = grouped(open_sources(inputs, request.options, tolerant=True), request.options)
    total = len(groups) + len(failures)
    if failures and (total == 1 or request.options.strict):
        raise failures[0]
    with ExitStack() as stack:
        cluster = (
            stack.enter_context(closing(Cluster(request.options.scheduler)))
            if request.options.scheduler
            else None
        )
        for name, sources in groups.items():
            try:
                yield _Load(name, sources, request, cluster).run()
            except RingdbError as error:
                if total == 1 or request.options.strict or isinstance(error, WriteFailed | WorkerLost):
                    raise
                failures.append(error)
    if failures:
        headline = f"{len(failures)} of {total} datasets were not loaded:"
        raise RingdbError("\n  ".join([headline, *map(str, failures)]))


class _Load:
    """The load of one dataset."""

    def __init__(self, name: str, sources: list[Source], request: Request, cluster: Executor | None) -> None:
        self._name, self._given, self._request, self._cluster = name, sources, request, cluster
        self._path, self._jobs = request.path, request.options.jobs or all_cores()
        self._kinds = {source.kind for source in sources if not source.failure}

    def run(self) -> Summary:
        """Load. If another load of the same dataset writes first, go on from where that one got to."""
        while True:
            try:
                with ExitStack() as self._files:
                    return self._attempt()
            except Overtaken:
                if not all(source.rereadable for source in self._given):
                    raise

    def _attempt(self) -> Summary:
        stored, self._options = stored_dataset(self._path, self._name), self._request.options
        earlier = [] if stored is None or self._options.replace else stored.dataset.sources
        self._sources = in_time_order(self._given, earlier) if self._kinds == {"frames"} else self._given
        self._watch = Watch(self._sources, self._options)
        if stored is None or stored.is_blank:
            return self._append(self._described(), stored, plan(self._surveyable(None), self._options, None))
        if self._options.replace:
            if "replacing" in stored.dataset.progress and (todo := self._left_to_replace(stored)):
                return self._append(self._described(), stored, todo)  # It had no old dataset to spare.
            return self._stage("replaced")
        self._options, gains = widened(stored.dataset, self._options, self._request.named)
        todo = plan(self._surveyable(stored), self._options, stored)
        if gains or todo.has_holes:
            self._options = replace(self._options, replace=True)
            return self._stage("widened" if gains else "resumed", stored.dataset)
        if todo.unchanged:
            return self._leave(stored.dataset)
        for warning in older_rules(self._name, self._kinds, stored.dataset.version):
            warn(warning)
        # It goes on as it began, so that it keeps its release, and the options which that knew.
        old, new = stored.dataset, self._described()
        known = {name: value for name, value in new.recorded.items() if name in old.recorded}
        results = results_of_load(filled_in(known))
        return self._append(replace(new, recorded=known, results=results, version=old.version), stored, todo)

    def _described(self) -> Dataset:
        """The dataset as far as it is known before any record is read."""
        kind = next(iter(self._kinds)) if len(self._kinds) == 1 else "molecules"
        labels, options = [source.label for source in self._sources], as_stored(self._options)
        return Dataset(self._name, kind, labels, options, results_of_load(options), self._options.tags)

    def _surveyable(self, stored: Stored | None) -> list[Source]:
        if needs_survey(self._options, stored):
            self._sources = [spooled(source, self._files) for source in self._sources]
        return self._sources

    def _left_to_replace(self, stored: Stored | None) -> Plan | None:
        return plan_of_replacement(self._surveyable(stored), self._options, stored)

    def _append(self, dataset: Dataset, stored: Stored | None, todo: Plan) -> Summary:
        status: Status = "loaded" if stored is None else "extended" if stored.dataset.complete else "resumed"
        return self._fill(Writer(self._path, dataset, stored, todo.keep, self._jobs), stored, todo, status)

    def _stage(self, status: Status, base: Dataset | None = None) -> Summary:
        """Load all anew beside the catalogue, and swap. `base` is the dataset that this is to add to."""
        file = self._files.enter_context(staging(self._path, self._name))
        now = stored_dataset(self._path, self._name) if base else None
        if base and (now and now.dataset.recorded) != base.recorded:
            raise Overtaken(f"another program changed the dataset {self._name}. Run this load again")
        staged = stored_dataset(file, self._name)
        if (todo := self._left_to_replace(staged)) is None:
            discard(file)
            staged, todo = None, plan(self._sources, self._options, None)
        keep_tags = base is not None or not self._options.tags
        writer = Replacer(self._path, self._described(), staged, todo.keep, self._jobs, keep_tags=keep_tags)
        return self._fill(writer, staged, todo, status)

    def _leave(self, dataset: Dataset) -> Summary:
        retagged = dataset.tags | self._options.tags != dataset.tags
        if retagged:
            retag(self._path, self._name, self._options.tags)
        with reading(self._path) as connection:
            figures = totals(connection, dataset)
        warn_if_mixed_up([dataset])
        return self._conclude("retagged" if retagged else "unchanged", figures, Remarks())

    def _fill(self, writer: Writer, stored: Stored | None, todo: Plan, status: Status) -> Summary:
        if stored is not None and not stored.is_blank:
            if self._options.strict and stored.first_reject and stored.first_reject[0] < todo.keep:
                raise _strictly(Reject(*stored.first_reject))
            self._watch.earlier.append((stored.dataset.progress, stored.last_structure + 1))
        pipeline = Pipeline(self._sources, self._options, self._jobs, self._cluster, self._watch)
        remarks = Remarks()
        writer.start(pipeline.progress())
        try:
            self._stream(pipeline, todo.wanted, writer, remarks)
            if not writer.has_structures:
                raise RingdbError(self._why_empty(remarks))
        except (Overtaken, WriteFailed):
            raise
        except (KeyboardInterrupt, WorkerLost):
            if writer.has_structures:
                with suppress(RingdbError):
                    writer.flush()
            raise
        except Exception:
            with suppress(RingdbError):
                writer.abandon()
            raise
        return self._conclude(status, writer.finish(pipeline.progress(ended=True)), remarks)

    def _stream(self, pipeline: Pipeline, wanted: range, writer: Writer, remarks: Remarks) -> None:
        alone = self._jobs == 1 and self._cluster is None
        with (
            progress_bar(self._name) as advance,
            nullcontext(writer.add) if alone else behind(writer.add, writer.most_bytes) as hand,
            closing(pipeline.outcomes(wanted)) as outcomes,
        ):
            for outcome in outcomes:
                if outcome.rejects and self._options.strict:
                    raise _strictly(outcome.rejects[0])
                if outcome.rejects and remarks.first_reject is None:
                    # Said at once, since what is wrong with one record is often wrong with all.
                    warn(f"rejected {outcome.rejects[0]}")
                remarks.add(outcome)
                hand((outcome.tables, outcome.progress), bytes_of(outcome.tables))
                advance(remarks.records, outcome.share)

    def _why_empty(self, remarks: Remarks) -> str:
        where = self._sources[0].label if len(self._sources) == 1 else f"the inputs of {self._name}"
        if remarks.first_reject is not None:
            return f"no structure could be loaded from {where}. The first fault: {remarks.first_reject}"
        if frames := as_stored(self._options)["frames"]:
            return f"--frames {frames} selects none of the records in {where}"
        return f"there are no structures in {where}. If that is wrong, name its format with --format"

    def _conclude(self, status: Status, figures: Totals, remarks: Remarks) -> Summary:
        rejects = figures.rows["rejects"]
        if figures.first_reject is not None:
            if self._options.strict:
                raise _strictly(Reject(*figures.first_reject))
            if rejects > 1 or remarks.first_reject is None:
                retry = (
                    "" if remarks.first_reject else ". To try them again with higher limits, add --replace"
                )
                warn(f"{self._name} has {counted(rejects, 'row')} in the table `rejects`{retry}")
        for warning in (*remarks.warnings(), *(note for note in figures.notes if isinstance(note, Warning))):
            warn(f"{self._name}, {warning}")
        return summarise(self._name, status, figures, remarks.double_bridges)


def _strictly(reject: Reject) -> RingdbError:
    return RingdbError(f"{reject}\nWithout --strict, a bad record goes to `rejects` and the others load.")
