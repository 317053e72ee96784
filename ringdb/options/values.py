"""The kinds of value that options take, as the command line's text or as Python values."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ringdb.elements import SYMBOLS
from ringdb.errors import UsageError
from ringdb.options.declaring import Value
from ringdb.paths import expanded

_LARGEST = 2**63 - 1
_NUMBERS = re.compile(r"[-+\d.eE,\s]*")


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return list(value) if isinstance(value, Iterable) else [value]


def _pairs(value: Any) -> list[tuple[Any, Any]]:
    if isinstance(value, Mapping):
        return list(value.items())
    split = (_text(item).split("=", 1) for item in _items(value))
    return [(key.strip(), item.strip()) for key, item in split]


def _mapping(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    result: dict[Any, Any] = {}
    for key, value in pairs:
        if result.setdefault(key, value) != value:
            raise UsageError(f"{'-'.join(key) if isinstance(key, tuple) else key} has two values")
    return dict(sorted(result.items()))


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError
    value.encode()
    return value


def _whole(least: int) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        if isinstance(value, bool) or (not isinstance(value, str) and value != int(value)):
            raise ValueError
        if not least <= int(value) <= _LARGEST:
            raise ValueError
        return int(value)

    return parse


def _not_negative(value: Any) -> float:
    if isinstance(value, bool) or not 0 <= float(value) < math.inf:
        raise ValueError
    return float(value)


def _positive(value: Any) -> float:
    if _not_negative(value) == 0:
        raise ValueError
    return float(value)


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError
    return bool(value)


def _element(value: Any) -> str:
    symbol = _text(value).strip().capitalize()
    if symbol not in SYMBOLS[1:]:
        raise UsageError(f"{value} is no element")
    return symbol


def _elements(value: Any) -> tuple[str, ...]:
    return tuple(sorted(set(map(_element, _items(value)))))


def _some_elements(value: Any) -> tuple[str, ...]:
    if not (elements := _elements(value)):
        raise ValueError
    return elements


def _types(value: Any) -> dict[str, str]:
    return _mapping((_text(str(key)), _element(element)) for key, element in _pairs(value))


def _element_pair(value: Any) -> tuple[str, str]:
    first, second = sorted(map(_element, value.split("-") if isinstance(value, str) else value))
    return first, second


def _cutoff(value: Any) -> float | dict[tuple[str, str], float]:
    if isinstance(value, numbers.Real) or (isinstance(value, str) and "=" not in value):
        return _positive(value)
    if not (pairs := _pairs(value)):
        raise ValueError
    return _mapping((_element_pair(pair), _positive(length)) for pair, length in pairs)


def _stored_cutoff(cutoff: Any) -> Any:
    return {"-".join(pair): far for pair, far in cutoff.items()} if isinstance(cutoff, dict) else cutoff


def _frames(value: Any) -> slice:
    whole = _whole(-_LARGEST)
    if isinstance(value, slice) or (isinstance(value, range) and min(value.start, value.stop) >= 0):
        bounds = [value.start, value.stop, value.step]
    elif isinstance(value, str) and ":" in value:
        bounds = [bound.strip() or None for bound in value.split(":")]
    else:
        bounds = [whole(value), whole(value) + 1 or None]
    start, stop, step = (
        None if bound is None else whole(bound) for bound in bounds + [None] * (3 - len(bounds))
    )
    if step == 0:
        raise ValueError
    # Each selection has one spelling, so that "0:" and ":" are no difference of options.
    step = None if step == 1 else step
    if (step or 1) > 0:
        start = (start or 0) if stop is not None or step else (start or None)
    return slice(start, stop, step)


def _stored_frames(frames: slice) -> str | None:
    bounds = ("" if bound is None else str(bound) for bound in (frames.start, frames.stop, frames.step))
    return None if frames == slice(None) else ":".join(bounds).removesuffix(":")


def _cell(value: Any) -> tuple[float, ...] | str:
    if isinstance(value, os.PathLike) or (isinstance(value, str) and not _NUMBERS.fullmatch(value)):
        return _file(value)
    items = [number for item in _items(value) for number in _items(item)]
    if len(items) == 9:
        return _vectors(items)
    given = [_positive(number) for number in items]
    if len(given) not in (1, 3, 6):
        raise ValueError
    lengths = given * 3 if len(given) == 1 else given[:3]
    angles = given[3:] or [90.0] * 3
    if not 2 * max(angles) < sum(angles) < 360:
        raise UsageError("these angles enclose no volume")
    return (*lengths, *angles)


def _vectors(items: list[Any]) -> tuple[float, ...]:
    given = a, b, c, d, e, f, g, h, i = tuple(map(float, items))
    volume = abs(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g))
    if not 1e-9 * math.hypot(a, b, c) * math.hypot(d, e, f) * math.hypot(g, h, i) < volume < math.inf:
        raise UsageError("these vectors enclose no volume")
    return given


def _directions(value: Any) -> str:
    if not isinstance(value, str):
        value = [axis for axis, on in zip("xyz", value, strict=True) if _switch(on)] or "none"
    axes = "".join(value).lower().replace(",", "").strip()
    if axes != "none" and not (axes and set(axes) <= set("xyz")):
        raise ValueError
    return axes if axes == "none" else "".join(sorted(set(axes)))


def _angle(value: Any) -> float:
    if _positive(value) > 180:
        raise ValueError
    return float(value)


def _parts(value: Any) -> tuple[str, ...]:
    parts = {_text(part).lower() for part in _items(value)}
    if not parts or not parts <= {"counts", "polyhedra", "cages"}:
        raise ValueError
    return tuple(sorted(parts))


def _size_or_zero(value: Any) -> int:
    return _whole(0)(value) and _whole(3)(value)


def _supercell(value: Any) -> tuple[int, ...] | None:
    if isinstance(value, str) and value.strip().lower() == "auto":
        return None
    repeats = tuple(map(_whole(1), _items(value)))
    if len(repeats) not in (1, 3):
        raise ValueError
    return repeats * (3 // len(repeats))


def _file(value: Any) -> str:
    path = expanded(_text(os.fspath(value)))
    if not os.path.isfile(path):
        raise UsageError("there is no such file")
    return str(path)


def _tags(value: Any) -> dict[str, str]:
    pairs = _pairs([value] if isinstance(value, str) else value)
    return _mapping((_text(key), str(label) and _text(str(label))) for key, label in pairs)


COUNT = Value(_whole(1), "a whole number from 1 up", "N", int)
WHOLE = Value(_whole(0), "a whole number from 0 up", "N", int)
RING_SIZE = Value(_whole(3), "a ring size from 3 up", "N", int)
RING_SIZE_OR_ZERO = Value(_size_or_zero, "a ring size from 3 up, or 0", "N", int)
POSITIVE = Value(_positive, "a number above 0", "N", float)
SWITCH = Value(_switch, "True or False", typed=bool)
NAME = Value(_text, "text that is not blank", "TEXT")
TAGS = Value(_tags, "KEY=VALUE, such as T=4000", "KEY=VALUE", list[str], dict)
FORMAT = Value(lambda value: _text(value).lower(), "the name of a format", "NAME")
COLUMN = Value(lambda value: _text(str(value)), "the name of a column", "COLUMN")
FILE = Value(_file, "a file", "FILE", names_file=True)
ADDRESS = Value(_text, "the address of a Dask scheduler, such as tcp://127.0.0.1:8786", "ADDRESS")
TYPES = Value(_types, "TYPE=ELEMENT pairs, such as 1=C,2=H", "1=C,2=H", unset=dict)
SOME_ELEMENTS = Value(_some_elements, "element symbols, such as Si,O", "Si,O")
ELEMENTS = Value(_elements, "element symbols, such as O", "ELEMENTS", unset=tuple)
ORDER = Value(_not_negative, "a number from 0 up", "ORDER", float)
ANGLE = Value(_angle, "an angle above 0 and up to 180 degrees", "DEGREES", float)
DIRECTIONS = Value(_directions, "any of x, y and z, such as xy, or none", "xy|none")
PARTS = Value(_parts, "any of counts, polyhedra and cages, joined by commas", "PARTS")
REPEATS = Value(_supercell, "auto, N or A,B,C, with whole numbers from 1 up", "auto|N|A,B,C")
CUTOFF = Value(
    _cutoff,
    "a length in Å above 0, such as 1.85, or pairs, such as C-C=1.98,C-O=1.8",
    "LENGTH",
    stored=_stored_cutoff,
)
FRAMES = Value(
    _frames,
    "START:STOP:STEP as in a Python slice, such as 0:100 or ::10",
    "START:STOP:STEP",
    unset=lambda: slice(None),
    stored=_stored_frames,
)
CELL = Value(
    _cell,
    "A, or A,B,C, or A,B,C,ALPHA,BETA,GAMMA, in Å and degrees, or the nine numbers of three vectors, "
    "or a CP2K .cell file",
    "NUMBERS|FILE",
    names_file=True,
)
