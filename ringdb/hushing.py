"""Ignore a library's warnings on one thread.

`warnings.catch_warnings` swaps the filters of the whole process. It would swallow the warnings of other
threads, and two that overlap would leave them swallowed for good.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_HUSHED = ContextVar("hushed", default=False)


class _WhileHushed(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _HUSHED.get()


class _Hushed(Warning, metaclass=_WhileHushed):
    """Inside `hushed` every warning is of this category, and outside it none is. So its filter can stay."""


@contextmanager
def hushed() -> Iterator[None]:
    """A block whose warnings are ignored."""
    if not warnings.filters or warnings.filters[0][2] is not _Hushed:
        warnings.simplefilter("ignore", _Hushed)
    token = _HUSHED.set(True)
    try:
        yield
    finally:
        _HUSHED.reset(token)
