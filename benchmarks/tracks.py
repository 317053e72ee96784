"""`track`, beside the load of the same frames."""

import shutil
from collections.abc import Iterator

from benchmarks.inputs import TRAJECTORY_OPTIONS, Inputs
from benchmarks.loading import load
from benchmarks.measure import RINGDB, Cost, Row, at_most, command

FRAMES = 240


def _costs(inputs: Inputs, n_frames: int) -> tuple[Cost, Cost]:
    """Of `track` and of `load`. Other sections ask their questions of the catalogue, so a copy is tracked."""
    loading, catalogue = load(inputs.trajectory(n_frames), *TRAJECTORY_OPTIONS)
    copy = shutil.copy(catalogue, inputs.folder / "tracked.duckdb")
    return command(RINGDB, "track", "--jobs", 1, "--db", copy, one_core=True), loading


def against_load(inputs: Inputs) -> Iterator[Row]:
    _costs(inputs, 2)  # compiles the kernels
    peaks = []
    for n_frames in (FRAMES, 10 * FRAMES):
        ours, loading = _costs(inputs, n_frames)
        work = f"`track --jobs 1`, {n_frames:,} frames of 8,000 carbons"
        yield Row(work, str(ours), f"their `load`: {loading}", *at_most(ours.seconds / loading.seconds, 0.5))
        peaks.append(ours.megabytes)
    yield Row("", "", f"`track` of {FRAMES} frames", *at_most(peaks[1] / peaks[0], 1.5, "memory"))
