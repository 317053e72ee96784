"""`track`, beside the load of the same frames. `python -m benchmarks.tracks [FRAMES]` needs no peers."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import TRAJECTORY_OPTIONS, Inputs
from benchmarks.measure import RINGDB, Cost, Row, at_most, command


def _costs(inputs: Inputs, n_frames: int) -> tuple[Cost, Cost]:
    """Of `load` and of `track`."""
    catalogue = inputs.folder / "tracked.duckdb"
    catalogue.unlink(missing_ok=True)
    common = ("--jobs", 1, "--db", catalogue)
    loading = command(
        RINGDB, "load", inputs.trajectory(n_frames), *TRAJECTORY_OPTIONS, *common, one_core=True
    )
    return loading, command(RINGDB, "track", *common, one_core=True)


def against_load(inputs: Inputs, frames: int = 240) -> Iterator[Row]:
    _costs(inputs, 12)  # compiles the kernels
    peaks = []
    for n_frames in (frames, 10 * frames):
        loading, ours = _costs(inputs, n_frames)
        work = f"`track --jobs 1`, {n_frames:,} frames of 8,000 carbons"
        yield Row(work, str(ours), f"their `load`: {loading}", *at_most(ours.seconds / loading.seconds, 0.5))
        peaks.append(ours.megabytes)
    yield Row("", "", f"`track` of {frames} frames", *at_most(peaks[1] / peaks[0], 1.5, "memory"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for row in against_load(Inputs([], Path(folder)), *map(int, sys.argv[1:2])):
            print(*row, sep=" | ", flush=True)
