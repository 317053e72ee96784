"""List what `inspect` is given, as the inputs that `load` would make of it."""

import itertools
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ringdb.errors import RingdbError, UsageError
from ringdb.options import LoadOptions
from ringdb.paths import expanded
from ringdb.readers.molecules.data_frames import is_data_frame
from ringdb.readers.naming import surveying
from ringdb.readers.objects import is_object
from ringdb.readers.sources import natural_order, open_sources

T = TypeVar("T")

_MOST_OBJECTS = 1000


class Item(NamedTuple):
    """What opens as one source."""

    paths: tuple[str, ...]
    """One, or one for each processor of a run, or none for Python objects."""
    in_folder: bool = False
    objects: Sequence[Any] = ()


def listed(inputs: Any, options: LoadOptions) -> tuple[list[str], list[Item]]:
    """The files and folders as they were named, and all the inputs in them."""
    is_many = isinstance(inputs, Iterable) or hasattr(inputs, "__getitem__")
    if _is_path(inputs) or is_object(inputs) or is_data_frame(inputs) or not is_many:
        inputs = [inputs]
    rest = (item for item in inputs)
    first = list(itertools.islice(rest, _MOST_OBJECTS))
    if not first:
        raise UsageError("there is nothing to inspect. Give files, a folder, or molecules, atoms or graphs")
    if not all(map(_is_path, first)):
        return [], [Item((), objects=first)]
    named = list(dict.fromkeys(str(expanded(path)) for path in [*first, *rest]))
    items = [item for path in named for item in _expanded(path)]
    if not items:
        raise RingdbError(f"there is no file in {', '.join(named)}")
    return named, _with_processors_joined(items, options)


def spaced(items: Sequence[T], most: int) -> list[T]:
    """At most so many, evenly spaced, with the last among them."""
    return list(items[:: -((len(items) - 1) // most + 1)][::-1]) if items else []


def some_of(items: list[Item], most: int) -> list[Item]:
    """Evenly spaced inputs, and one of each suffix."""
    if len(items) <= most:
        return items
    by_suffix = {re.sub(r"\d", "", Path(item.paths[0]).suffix): item for item in items}
    chosen = {*spaced(items, most), *by_suffix.values()}
    return [item for item in items if item in chosen]


def _is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike)


def _expanded(path: str) -> list[Item]:
    if not os.path.isdir(path):
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise UsageError("inspect reads its input more than once, so it takes no pipe. Save it to a file")
        return [Item((path,))]
    inside = sorted(Path(path).iterdir(), key=natural_order)
    return [Item((str(each),), True) for each in inside if each.is_file() and not each.name.startswith(".")]


def _with_processors_joined(items: list[Item], options: LoadOptions) -> list[Item]:
    """The readers join such files into a source whose label has a % for the processor's number."""
    numbered = defaultdict(list)
    for item in items:
        numbered[re.sub(r"\d+", "0", item.paths[0])].append(item)
    whole: dict[Item, Item] = {}
    for alike in numbered.values():
        try:
            sources = open_sources([each.paths[0] for each in alike], surveying(options)) if alike[1:] else []
        except RingdbError:  # It is told when each is opened by itself.
            continue
        for source in sources if len(sources) < len(alike) else []:
            pattern = re.compile(re.escape(source.label).replace("%", r"(?:\d+|%)"))
            parts = [each for each in alike if pattern.fullmatch(str(Path(each.paths[0])))]
            whole |= {part: Item(tuple(each.paths[0] for each in parts), part.in_folder) for part in parts}
    return list(dict.fromkeys(whole.get(item, item) for item in items))
