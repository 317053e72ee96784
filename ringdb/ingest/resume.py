"""Work out which records a load has yet to store, and refuse to mix two inputs in one dataset."""

import itertools
import json
import pickle
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from ringdb.catalogue.state import Stored
from ringdb.errors import RingdbError
from ringdb.ingest.fingerprint import header_digests, raws_of, recognise
from ringdb.options import LoadOptions
from ringdb.options.stored import as_stored, limits_of, outline
from ringdb.structures import Record, Source
from ringdb.version import __version__


class Mismatch(RingdbError):
    """The stored dataset did not come from this input and these options."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(
            f"the dataset {name} is already there, and {cause}. "
            "Use --replace to load it anew, or --name to keep both"
        )


def difference(flag: str, before: object, now: object) -> str:
    """How an option has changed, in words."""
    was, became = ("unset" if value in (None, [], {}) else json.dumps(value) for value in (before, now))
    return f"{flag} was {was}, and is now {became}"


class Plan(NamedTuple):
    """What is left to do."""

    keep: int
    """Stored rows are right for the records before this position."""
    wanted: range
    """The positions to load. Its stop may lie far past the input's end."""
    unchanged: bool = False
    """Whether the dataset is complete, and the input has nothing to add."""
    has_holes: bool = False
    """Whether a merge left out records before the last, which cannot be appended."""


def needs_survey(options: LoadOptions, stored: Stored | None) -> bool:
    """Whether `plan` reads the input, which is then read twice."""
    return (stored is not None and not stored.is_blank) or _counts_from_end(options.frames)


def plan(sources: Sequence[Source], options: LoadOptions, stored: Stored | None) -> Plan:
    """Compare the input with what is stored. Raises `Mismatch` unless the one continues the other."""
    if stored is None or stored.is_blank:
        return Plan(0, _selection(sources, options.frames))
    dataset, headers = stored.dataset, header_digests(sources)
    known = dataset.progress.get("headers", {})
    if any(headers.get(k) != was for k, was in known.items() if int(k) < len(sources)):
        raise Mismatch(dataset.name, "the header of its input was different")
    selected, read = _selection(sources, options.frames), dataset.progress["read"]
    has_holes = _before(selected, read) != stored.positions
    before, now = dataset.options["frames"], as_stored(options)["frames"]
    # Parts that were merged may be all that was meant, and a load of just those frames says so.
    if before != now and (has_holes or dataset.complete or "more" not in dataset.progress):
        raise Mismatch(dataset.name, f"its options differ: {difference('--frames', before, now)}")
    if has_holes and (dataset.complete or _counts_from_end(options.frames)):
        raise Mismatch(dataset.name, "it holds other frames than --frames selects from this input")
    raws = itertools.islice(raws_of(sources), max(selected.stop, read))
    if (found := recognise(raws, options, dataset.progress, stored.last_structure + 1)) is None:
        raise Mismatch(dataset.name, "the content of its input was different")
    keep, more = found
    wanted = range(selected[len(_before(selected, keep)) :].start, selected.stop, selected.step)
    return Plan(keep, wanted, dataset.complete and keep == read and not more, has_holes)


def plan_of_replacement(
    sources: Sequence[Source], options: LoadOptions, stored: Stored | None
) -> Plan | None:
    """What is left of an interrupted `--replace`. None unless it has the rows that a new one would."""
    if stored is None or stored.is_blank:
        return None
    dataset, limits = stored.dataset, stored.dataset.progress.get("replacing")
    if limits is None or (stored.first_reject is not None and limits != limits_of(options)):
        return None
    if dataset.version != __version__ or outline(dataset.recorded) != outline(as_stored(options)):
        return None
    try:
        return plan(sources, options, stored)
    except Mismatch:
        return None


def spooled(source: Source, files: ExitStack) -> Source:
    """A source that can be read twice. A pipe or a generator goes to a temporary file for that."""
    if source.rereadable:
        return source
    try:
        spool = files.enter_context(tempfile.TemporaryFile(prefix="ringdb-"))  # noqa: SIM115
        for record in source.records():
            pickle.dump(record, spool, pickle.HIGHEST_PROTOCOL)
        size = spool.seek(0, 2)
    except OSError as error:
        raise RingdbError(
            f"cannot keep a copy of {source.label} in {tempfile.gettempdir()}: {error.strerror}. "
            "Set TMPDIR to a folder with more room"
        ) from None

    def records() -> Iterator[Record]:
        place = 0
        while place < size:
            spool.seek(place)  # Another reading may have come between.
            record, place = pickle.load(spool), spool.tell()
            yield record

    return replace(source, records=records, progress=lambda: spool.tell() / max(1, size), rereadable=True)


def _counts_from_end(frames: slice) -> bool:
    return any(bound is not None and bound < 0 for bound in (frames.start, frames.stop, frames.step))


def _selection(sources: Sequence[Source], frames: slice) -> range:
    """The positions that a slice selects, ascending."""
    if not _counts_from_end(frames):
        return range(sys.maxsize)[frames]
    selected = range(sum(1 for _ in raws_of(sources)))[frames]
    if selected.step > 0 or not selected:
        return selected or range(0)
    return range(selected[-1], selected[0] + 1, -selected.step)


def _before(selected: range, stop: int) -> range:
    return range(selected.start, min(selected.stop, stop), selected.step)
