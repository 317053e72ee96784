"""Keep RDKit's complaints off standard error, and read them.

RDKit has one log for the whole process. Threads take turns at it, or one would read another's complaint.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rdkit import rdBase

_turn = threading.RLock()


@contextmanager
def silenced() -> Iterator[None]:
    """A block in which RDKit prints nothing."""
    with _turn, rdBase.BlockLogs():
        yield


@contextmanager
def captured() -> Iterator[Any]:
    """The same. Gives an object whose `messages` are the errors of this block."""
    with _turn, rdBase.BlockLogs(), rdBase.CaptureErrorLog() as log:
        yield log
