"""Let an object keep the searches that are made on it, so that several results can share one."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Search = TypeVar("Search", bound=Callable[..., Any])


def shared(search: Search) -> Search:
    """A function whose first argument keeps its result for each value of the other arguments.

    It runs once, however many threads ask. `cached_property` does not promise that.
    """

    @wraps(search)
    def once(owner: object, *settings: Any) -> Any:
        kept, key = vars(owner).setdefault("_kept", {}), (search.__qualname__, *settings)
        if key not in kept:
            running = vars(owner).setdefault("_running", {})
            with running.setdefault(key, threading.Lock()):
                if key not in kept:
                    kept[key] = search(owner, *settings)
            running.pop(key, None)  # A lock does not pickle.
        return kept[key]

    return cast(Search, once)
