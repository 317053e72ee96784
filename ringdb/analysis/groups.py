"""Choose what a comparison puts side by side: each dataset, or those that share the value of a tag."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ringdb.analysis.query_files import as_number
from ringdb.catalogue.datasets import Dataset
from ringdb.errors import RingdbError, warn
from ringdb.text import did_you_mean, some_names


@dataclass(frozen=True)
class Group:
    """The datasets behind one column of a comparison."""

    label: str
    datasets: list[Dataset]


def choose_groups(datasets: Sequence[Dataset], by: str | None, *, as_given: bool = False) -> list[Group]:
    """A group for each dataset, or for each value of a tag. Those rise, unless the order is `as_given`."""
    if by is None or not datasets:
        return [Group(dataset.name, [dataset]) for dataset in datasets]
    pooled: dict[str, list[Dataset]] = {}
    for dataset in datasets:
        if by in dataset.tags:
            pooled.setdefault(str(dataset.tags[by]), []).append(dataset)
    if not pooled:
        hint = did_you_mean(by, {tag for dataset in datasets for tag in dataset.tags})
        raise RingdbError(f"No dataset has the tag {by!r}.{hint} Set it with `ringdb tag DATASET {by}=VALUE`")
    if untagged := [dataset.name for dataset in datasets if by not in dataset.tags]:
        warn(f"Left out for want of the tag {by!r}: {some_names(untagged)}")
    values = list(pooled) if as_given else sorted(pooled, key=_numbers_first)
    return [Group(f"{by}={value}", pooled[value]) for value in values]


def _numbers_first(text: str) -> tuple[float, str]:
    number = as_number(text)
    return (math.inf if isinstance(number, str) else number, text)
