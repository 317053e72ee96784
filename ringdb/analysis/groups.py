"""Choose what a comparison puts side by side: which datasets are pooled, and which of their frames count."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from ringdb.analysis.query_files import as_number
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.errors import RingdbError, UsageError, warn
from ringdb.text import did_you_mean, some_names


@dataclass(frozen=True)
class Group:
    """The datasets behind one column of a comparison."""

    label: str
    datasets: list[Dataset]


def choose_groups(connection: DuckDBPyConnection, names: Sequence[str], by: str | None) -> list[Group]:
    """A group for each dataset, or for each value of a tag. Unless datasets are named, values rise."""
    datasets = choose_datasets(connection, names)
    if by is None or not datasets:
        return [Group(dataset.name, [dataset]) for dataset in datasets]
    pooled: dict[str, list[Dataset]] = {}
    for dataset in datasets:
        if by in dataset.tags:
            pooled.setdefault(str(dataset.tags[by]), []).append(dataset)
    if not pooled:
        hint = did_you_mean(by, {tag for dataset in datasets for tag in dataset.tags})
        raise RingdbError(
            f"No dataset has the tag {by!r}.{hint} Tags are set by `ringdb load --tag {by}=VALUE`"
        )
    if untagged := [dataset.name for dataset in datasets if by not in dataset.tags]:
        warn(f"Left out for want of the tag {by!r}: {some_names(untagged)}")
    values = list(pooled) if names else sorted(pooled, key=_numbers_first)
    return [Group(f"{by}={value}", pooled[value]) for value in values]


def _numbers_first(text: str) -> tuple[float, str]:
    number = as_number(text)
    return (math.inf if isinstance(number, str) else number, text)


def parse_frames(frames: str | slice | None) -> slice:
    """START:STOP:STEP as a slice."""
    try:
        if isinstance(frames, str):
            start, stop, *step = (int(part) if part.strip() else None for part in frames.split(":"))
            frames = slice(start, stop, *step)
        frames = slice(None) if frames is None else frames
        if frames.indices(1)[2] > 0:
            return frames
    except (ValueError, TypeError, AttributeError):
        pass
    raise UsageError(f"--frames takes START:STOP:STEP with a positive step, such as 100:, not {frames!r}")


def frame_ranges(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], frames: slice
) -> dict[str, range]:
    """For each dataset, the values of `structure` that a slice of its input keeps, from its first stored."""
    query = "SELECT dataset, min(structure), max(structure) + 1 FROM structures GROUP BY dataset"
    stored = {name: (first, end) for name, first, end in connection.sql(query).fetchall()}
    ranges = {}
    for dataset in datasets:
        first, end = stored.get(dataset.name, (0, 0))
        kept = range(end)[frames]
        ranges[dataset.name] = kept[bisect_left(kept, first) :]
    return ranges
