"""Decode binary frames with chemfiles, in a process of its own.

chemfiles trusts what it decompresses, and a damaged frame can crash it. Here that costs the one frame. Each
process that reads such frames keeps a decoder of its own, which ends when its input closes.
"""

import atexit
import os
import struct
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ringdb.errors import BadRecord
from ringdb.readers.simulations.binary_frames import Decoded

_SIZE = struct.Struct("<Q")
"""Each message starts with its size. A request is a path, and its answer the cell and the positions."""
_one_at_a_time = threading.Lock()


def decode(content: bytes, suffix: str, n_atoms: int) -> Decoded:
    """The positions and the cell, in Å, of the last frame of a small file."""
    with _one_at_a_time, tempfile.TemporaryDirectory(prefix="ringdb-") as folder:
        path = Path(folder) / f"frame{suffix}"
        path.write_bytes(content)
        # The decoder may have died of something earlier, so only a fresh one's crash counts.
        answer = _ask(path) or _ask(path)
    if len(answer) != 24 * (3 + n_atoms):
        raise BadRecord("the frame is damaged: chemfiles cannot decode it")
    cell, positions = np.split(np.frombuffer(answer).reshape(-1, 3), [3])
    return Decoded(positions, cell if cell.any() else None)


def _ask(path: Path) -> bytes:
    """The decoder's answer, or nothing if it died."""
    answer = b""
    try:
        with suppress(BrokenPipeError):
            _send(cast(IO[bytes], _decoder().stdin), bytes(path))
        answer = _receive(cast(IO[bytes], _decoder().stdout))
    finally:
        if not answer:
            _stop()
    return answer


@cache
def _decoder() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


@atexit.register
def _stop() -> None:
    if _decoder.cache_info().currsize:
        with suppress(BrokenPipeError), _decoder() as process:
            process.kill()
        _decoder.cache_clear()


def _disown() -> None:
    """In a forked process, let go of the parent's decoder. Sharing it, one could get another's frame."""
    global _one_at_a_time
    _one_at_a_time = threading.Lock()
    if _decoder.cache_info().currsize:
        process = _decoder()
        for pipe in (process.stdin, process.stdout):
            cast(Any, pipe).raw.close()  # Not the buffer, whose lock and content are the parent's.
        process.poll()  # It is no child of this process, and so counts as ended.
        _decoder.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(_SIZE.pack(len(message)) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    """The next message, or nothing if the other end is gone."""
    size = pipe.read(_SIZE.size)
    return pipe.read(_SIZE.unpack(size)[0]) if len(size) == _SIZE.size else b""


def _serve() -> None:
    import chemfiles

    while request := _receive(sys.stdin.buffer):
        try:
            with chemfiles.Trajectory(request.decode()) as trajectory:
                frame = trajectory.read_step(trajectory.nsteps - 1)
            answer = np.vstack([frame.cell.matrix.T, frame.positions]).tobytes()
        except chemfiles.ChemfilesError:
            answer = b"damaged"
        _send(sys.stdout.buffer, answer)


if __name__ == "__main__":
    _serve()
