"""Decide which sources make up each dataset, and in which order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ringdb.errors import RingdbError, UsageError
from ringdb.options import LoadOptions
from ringdb.structures import Source

_NUMBER = re.compile(r"(?<!\d\.)(?<!\d)\d+")
"""A whole number. In what follows a decimal point, more digits do not make a larger value."""


def grouped(
    sources: Sequence[Source], options: LoadOptions
) -> tuple[dict[str, list[Source]], list[RingdbError]]:
    """The sources of each dataset, and the errors of those that could not be opened and are left out.

    Beside others in one dataset, a file that is there but could not be opened stays, as a reject.
    """
    groups: dict[str, list[Source]] = {}
    failures = [source.failure for source in sources if source.failure]
    if options.name and len(failures) < len(sources):
        for source in sources:
            if source.failure and not all(map(Path.exists, source.files)):
                raise source.failure
        failures = []
    for source in (source for source in sources if not (source.failure and failures)):
        if (options.persist > 1 or options.dt) and source.kind != "frames" and not source.failure:
            flag = "--dt" if options.dt else "--persist"
            raise UsageError(f"{flag} is for trajectories, and {source.label} holds {source.kind}")
        name = options.name or _storable(source.name)
        if name in groups and not options.name:
            raise UsageError(
                f"{groups[name][0].label} and {source.label} would both be the dataset {name}. "
                "Load them one at a time, each with its own --name, or into one dataset with one --name"
            )
        groups.setdefault(name, []).append(replace(source, label=_storable(source.label)))
    return groups, failures


def in_time_order(sources: Sequence[Source], earlier: Sequence[str]) -> list[Source]:
    """Files of frames by their numbers, if their names differ only in those and are sorted as a shell does.

    `earlier` are the sources that the dataset has. If they are the first here, the order stays.
    """
    labels = [source.label for source in sources]
    letters = ["".join(filter(str.isalnum, label)) for label in labels]  # Most locales pass over the rest.
    is_series = len({_NUMBER.sub("0", label) for label in labels}) == 1
    if not is_series or (labels != sorted(labels) and letters != sorted(letters)):
        return list(sources)
    ordered = sorted(sources, key=lambda source: list(map(int, _NUMBER.findall(source.label))))
    goes_on = [source.label for source in ordered[: len(earlier)]] == list(earlier)
    return list(sources) if not goes_on and labels[: len(earlier)] == list(earlier) else ordered


def _storable(text: str) -> str:
    """A file's name need not be UTF-8, but DuckDB's text must."""
    return text.encode(errors="backslashreplace").decode()
