"""Decide whether datasets of one name, from several catalogues, are parts of one load.

They are when they have the same input and options and share no record. Their union is then the dataset
that a single load of those records would have left. It is complete once it has every record from its first
to the end of the input, in the step that they share.
"""

import json
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ringdb.catalogue.datasets import Dataset
from ringdb.catalogue.releases import older_rules, order
from ringdb.errors import RingdbError
from ringdb.options import LoadOptions
from ringdb.options.declaring import Group
from ringdb.options.stored import STORED, as_stored, filled_in, outline
from ringdb.results import results_of_load

_MOST_GAPS = 10


class Part(NamedTuple):
    """A dataset as one catalogue has it."""

    path: Path
    dataset: Dataset
    positions: Sequence[int]
    """Those of its structures and rejects, ascending. Empty if no other catalogue has the name."""

    @property
    def selections(self) -> list[slice]:
        """Its `--frames`. A merge by release 0.2.0 could leave several."""
        return [
            LoadOptions(frames=text).frames for text in (self.dataset.options["frames"] or ":").split(",")
        ]


class Clash(RingdbError):
    """Two datasets of one name cannot be joined."""

    def __init__(self, first: Part, second: Part, cause: str) -> None:
        super().__init__(
            f"The dataset {first.dataset.name!r} is in both {first.path} and {second.path}, and {cause}. "
            "Nothing was merged. Drop one of them, or load it under another --name."
        )


def unite(parts: Sequence[Part]) -> tuple[Dataset, list[str]]:
    """All the parts together, and warnings. Raises `Clash` if they differ.

    They go by the options that the oldest knew. The others may have the default of a younger one.
    """
    name = parts[0].dataset.name
    unfinished = f"The dataset {name!r} is incomplete: a load of it had not finished."
    if len(parts) == 1:
        return parts[0].dataset, [unfinished] * (not parts[0].dataset.complete)
    # A part that died before its first write has no rows that could differ. It still tells what it was for.
    filled = [part for part in parts if part.positions] or parts[:1]
    by_age = sorted((part.dataset for part in filled), key=lambda dataset: order(dataset.version))
    known = by_age[0].recorded.keys()
    settings = [_settings(part.dataset, known) for part in filled]
    _agree(filled, settings, "they differ in {key} ({first} and {second})")
    tags = _agree(filled, [part.dataset.tags for part in filled], "its tag {key} is {first} and {second}")
    for kind in ("digests", "headers"):
        digests = [part.dataset.progress.get(kind, {}) for part in filled]
        _agree(filled, digests, "they were loaded from inputs with different content")
    _require_disjoint(filled)

    furthest = max(by_age, key=lambda dataset: (dataset.progress["read"], _has_ended(dataset)))
    frames, gaps, complete = _coverage(parts, furthest)
    recorded = {key: furthest.recorded.get(key) for key in known} | {"frames": frames}
    whole = replace(
        furthest,
        recorded=recorded,
        results=results_of_load(filled_in(recorded)),
        due={name: settings for dataset in by_age for name, settings in dataset.changed().due.items()},
        tags=tags,
        complete=complete,
        loaded_at=max(dataset.loaded_at or 0 for dataset in by_age),
        version=by_age[0].version,
    )
    warnings = older_rules(name, {whole.kind}, whole.version, by_age[-1].version)
    if gaps:
        more = f" and {len(gaps) - _MOST_GAPS} more" if gaps[_MOST_GAPS:] else ""
        warnings.append(
            f"The dataset {name!r} {'' if complete else 'is incomplete: it '}lacks the frames or records "
            f"{', '.join(gaps[:_MOST_GAPS])}{more}, which none of its parts has. If a job died, load its "
            f"part again, as with --frames {gaps[0]}, and merge that too."
        )
    elif not complete:
        warnings.append(unfinished)
    return whole, warnings


def _settings(dataset: Dataset, known: Collection[str]) -> dict[str, Any]:
    """What must be the same in every part. A limit that the oldest did not record may have had any value."""
    defaults = as_stored(LoadOptions())
    options = {
        key: value
        for key, value in dataset.recorded.items()
        if key in known or (value != defaults.get(key) and STORED[key].group is not Group.LIMITS)
    }
    return {"kind": dataset.kind} | outline(options | {"frames": None})


def _has_ended(dataset: Dataset) -> bool:
    """Whether the load that read furthest got to the end of its `--frames`."""
    return dataset.complete or "more" in dataset.progress


def _coverage(parts: Sequence[Part], furthest: Dataset) -> tuple[str | None, list[str], bool]:
    """The `--frames` of the whole, the runs of records that it lacks as slices, and whether it is complete.

    Records before the first that any part was to load are named, but may well have been left out on purpose.
    """
    positions = sorted(position for part in parts for position in part.positions)
    slices = [each for part in parts for each in part.selections]
    starts = [each.start or 0 for each in slices if (each.start or 0) >= 0 and (each.step or 1) > 0]
    first = min([*starts, *positions[:1]], default=0)
    step = math.gcd(*(each.step or 1 for each in slices), *(at - first for at in (*starts, *positions)))
    before = first % step - step
    pairs = [(a, b) for a, b in pairwise([before, *positions]) if b - a > step]
    gaps = [f"{a + step}:{b}:{step}" for a, b in pairs]
    following = (positions[-1] if positions else before) + step
    seen = max(part.dataset.progress["read"] + (part.dataset.progress.get("more") or 0) for part in parts)
    ends = _has_ended(furthest) and following >= seen
    if not ends:
        gaps.append(f"{following}::{step}")
    complete = ends and positions == list(range(first, following, step))
    stops = [each.stop for each in slices]
    stop = max(stops) if complete and None not in stops and (first, step) != (0, 1) else None
    frames = as_stored(LoadOptions(frames=slice(first, stop, step)))["frames"]
    return frames, [gap.removesuffix(":1") for gap in gaps], complete


def _agree(parts: Sequence[Part], mappings: Sequence[dict[str, Any]], complaint: str) -> dict[str, Any]:
    """The union of the parts' mappings, provided that no key has two values."""
    seen: dict[str, tuple[Part, Any]] = {}
    for part, mapping in zip(parts, mappings, strict=True):
        for key, value in mapping.items():
            owner, known = seen.setdefault(key, (part, value))
            if known != value:
                cause = complaint.format(key=key, first=json.dumps(known), second=json.dumps(value))
                raise Clash(owner, part, cause)
    return {key: value for key, (_, value) in seen.items()}


def _require_disjoint(parts: Sequence[Part]) -> None:
    seen: set[int] = set()
    for part in parts:
        if shared := seen.intersection(part.positions):
            first = min(shared)
            owner = next(other for other in parts if first in other.positions)
            raise Clash(owner, part, f"their records overlap: both have structure {first}")
        seen.update(part.positions)
