"""The ways in which one value of an option asks for more than another. Each is a `declaring.Wider`."""

from typing import Any


def larger(a: Any, b: Any) -> Any:
    """For a switch, or a size whose absence turns something off."""
    return max(a, b, key=lambda value: value or 0)


def further(a: int | None, b: int | None) -> int | None:
    """For a bound, whose absence is none."""
    return a and b and max(a, b)


def both(a: list[str] | None, b: list[str] | None) -> list[str] | None:
    """For a choice of parts, whose absence chooses all."""
    return a and b and sorted({*a, *b})


def holding(a: list[str], b: list[str]) -> list[str]:
    """For sets that are not added up, since their members would then be counted together."""
    fewer, more = sorted((a, b), key=len)
    if not set(fewer) <= set(more):
        raise ValueError
    return more
