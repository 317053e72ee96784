"""Keep compiled kernels on disk. A cache that is full or damaged costs time, and nothing else."""

import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """Numba's cache of one function. Raises RuntimeError if there is no folder that it can write to."""

    said = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _Checked(self._cache_file)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            if not KernelCache.said:
                KernelCache.said = True
                say(
                    f"Could not keep the compiled engine in {self.cache_path}: {error.strerror}. "
                    "The next run compiles it again. To name another folder, set NUMBA_CACHE_DIR."
                )


class _Checked:
    """Numba's files, in which each entry also holds its key and a checksum.

    Numba would run whatever machine code it finds. It also writes the index before the entry, so after a
    failed write the index can point to the code for other types.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            checksum, entry = self._files.load(key)
            if zlib.crc32(entry) == checksum:
                own_key, code = pickle.loads(entry)
                return code if own_key == key else None
        return None

    def save(self, key: Any, code: Any) -> None:
        entry = dumps((key, code))
        checked = zlib.crc32(entry), entry
        try:
            self._files.save(key, checked)
        except OSError:
            raise
        except Exception:  # The index is damaged, so start a new one.
            self.flush()
            self._files.save(key, checked)


def say(notice: str) -> None:
    """Print to standard error, which may be a file on the same full disk."""
    with suppress(OSError):
        print(notice, file=sys.stderr, flush=True)
