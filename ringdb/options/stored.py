"""The options that decide rows, as `datasets.options` holds them."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from ringdb.options import OPTIONS, Limits, LoadOptions
from ringdb.options.declaring import Decides, declarations

STORED = {name: declared for name, declared in OPTIONS.items() if declared.decides is not Decides.NO_ROWS}


def as_stored(options: LoadOptions) -> dict[str, Any]:
    """The options as JSON values."""
    return {name: declared.value.stored(getattr(options, name)) for name, declared in STORED.items()}


@cache
def _all_off() -> dict[str, Any]:
    return as_stored(LoadOptions(**{name: declared.off for name, declared in STORED.items()}))


def filled_in(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A dataset's options, with those that are younger than it turned off."""
    return _all_off() | dict(stored)


def decides_bonds(name: str, options: Mapping[str, Any]) -> bool:
    """Whether an option has a say in the network. Guests would be no part of that of water in any case."""
    return STORED[name].decides is Decides.BONDS and not (name == "guests" and options["water"])


def outline(stored: Mapping[str, Any]) -> dict[str, Any]:
    """What must agree within a dataset, by flag. A file is known by its content, which is in the digests."""
    values = filled_in(stored)
    return {
        declared.flag: "a file" if declared.value.names_file and isinstance(value, str) else value
        for name, declared in STORED.items()
        for value in [values[name]]
    }


def limits_of(options: Limits) -> dict[str, float]:
    """The limits, which decide the rejects."""
    return {name: getattr(options, name) for name in declarations(Limits)}


def named_files(options: LoadOptions) -> list[str]:
    """The files beside the input whose content decides rows."""
    given = (getattr(options, name) for name, declared in STORED.items() if declared.value.names_file)
    return [path for path in given if isinstance(path, str)]


def as_typed(name: str, value: Any) -> str:
    """A stored option as it would be typed. Empty for one left at its default."""
    declared = STORED[name]
    if value is None or value == declared.value.stored(declared.parse(None)):
        return ""
    if isinstance(value, dict):
        return ",".join(f"{key}={item}" for key, item in sorted(value.items()))
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "on" if value is True else str(value)
