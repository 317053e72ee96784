"""How the kernels are compiled and driven.

Kernels allocate nothing: NumPy makes their arrays. So Numba can leave out reference counting, which
makes them quicker both to compile and to run. A kernel that may run long returns after about
`SLICE` steps and is called again, which lets Ctrl-C and the `Budget` take effect.
"""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from ringdb.engine.kernel_cache import KernelCache, say
from ringdb.errors import TooCostly

Function = TypeVar("Function", bound=Callable[..., Any])

SLICE = 20_000_000
STEPS_PER_BYTE = 6
EXACT = 2.0**53
"""Whole numbers below this are exact as floats."""

_IMPORT = re.compile(rb"^from (ringdb\.engine[\w.]*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Notice(event.Listener):
    """Says once, whoever calls the engine, why the run takes longer."""

    said = False
    reason = "Only the first run does this."

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith("ringdb."):
            self.said = True
            say(f"Compiling ringdb's engine. {self.reason}")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """The text of a module, if it is one, and the names that it imports from the engine."""
    path = Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return b"", []
    text, imported = path.read_bytes(), []
    for parent, *names in _IMPORT.findall(text):
        imported += [parent, *(parent + b"." + name for name in re.findall(rb"\w+", b"".join(names)))]
    return text, [name.decode() for name in imported]


@cache
def _digest(module: str) -> int:
    """A checksum of a module and of all that it imports from the engine, however indirectly."""
    found = [module]
    for name in found:
        found += [other for other in dict.fromkeys(_source(name)[1]) if other not in found]
    return zlib.crc32(b"".join(_source(name)[0] for name in found))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk if there is a place for it."""
    # Numba would miss a change in a function that this one calls from another file.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    try:
        compiled._cache = KernelCache(function)
    except RuntimeError:  # Numba found no folder that it can write to.
        _Notice.reason = (
            "Every run does this, since there is no folder in which to keep the result. "
            "To name one, set NUMBA_CACHE_DIR."
        )
    return compiled


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def interpreted(function: Function) -> Function:
    """A kernel as plain Python, in which arrays of Python ints make its arithmetic exact."""
    return function.py_func  # type: ignore[attr-defined]


@inner
def signed(value: Any) -> int:
    """An int64. An inner function is compiled once for each type of its arguments."""
    return np.int64(value)  # type: ignore[return-value]


@inner
def unsigned(value: Any) -> int:
    """An index that Numba need not test for a negative value."""
    return np.uint64(value)  # type: ignore[return-value]


@inner
def mix(value: int) -> int:
    """Scramble 64 bits, with the constants of Steele, Lea and Flood's SplitMix64."""
    x = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(x ^ (x >> np.uint64(31)))


@inner
def draw(key: int, counter: int) -> float:
    """Number `counter`, uniform in [0, 1), of the random stream `key`. Streams have no state to share."""
    return (mix(key ^ mix(counter)) & (2**53 - 1)) / EXACT


@kernel
def _derive(keys: np.ndarray, numbers: np.ndarray, derived: np.ndarray) -> None:
    for i in range(len(keys)):
        derived[i] = mix(mix(keys[i]) ^ numbers[i])


def derive_keys(keys: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """For each key, the key of its substream of the given number."""
    derived = np.empty(len(keys), np.int64)
    _derive(keys.astype(np.int64), numbers.astype(np.int64), derived)
    return derived


class Budget:
    """The steps left for a decomposition. Memory is charged as steps too, so one limit bounds both."""

    def __init__(self, max_work: float, n_atoms: int) -> None:
        self.max_work = max_work
        self.left = max_work * (1e9 + 10_000 * n_atoms)

    def spend(self, steps: float = 0, n_bytes: float = 0) -> None:
        self.left -= steps + STEPS_PER_BYTE * n_bytes
        if self.left < 0:
            raise TooCostly(
                "the network is too dense, or its rings too long, for the work limit. Check --cutoff, "
                f"stop at shorter rings with --max-ring, or raise --max-work from {self.max_work:g}"
            )


def grown(array: np.ndarray) -> np.ndarray:
    """A copy with twice the rows, the new ones undefined."""
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def gather(
    fill: Callable[[int, np.ndarray], tuple[int, int, int]], n_tasks: int, room: int, budget: Budget
) -> np.ndarray:
    """Collect int32 output whose length is not known beforehand.

    `fill(first, out)` does whole tasks from `first` on, until `out` is full or its slice is over. It
    returns the next task, the length that it wrote and the steps that it took.
    """
    out, parts, task = np.empty(room + 1024, np.int32), [np.empty(0, np.int32)], 0
    while task < n_tasks:
        reached, length, steps = fill(task, out)
        budget.spend(steps, n_bytes=4 * length)
        if reached == task:
            budget.spend(n_bytes=out.nbytes)
            out = np.empty(4 * len(out), np.int32)
        parts.append(out[:length].copy())
        task = reached
    return np.concatenate(parts)
