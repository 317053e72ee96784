"""Measure how often the intervals of `compare --by` hold the truth, and write that into docs/analysis.md.

Each trial is two groups of simulated runs with the same true rate. A run has a level of its own, and its
frames wander about that. The counts go into a catalogue, so what is measured is `compare` itself.

    python -m scripts.intervals
"""

import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow
from scipy import signal

import ringdb
from ringdb.catalogue import writing
from ringdb.catalogue.datasets import Dataset, write_dataset
from ringdb.options.stored import filled_in
from ringdb.results import results_of_load
from scripts.pages import DOCS, fill, table

TRIALS = 4000
RUNS = ((2, 2), (3, 3), (5, 5), (2, 5))
"""The number of runs in each of the two groups."""
_MEAN = 200


class Design(NamedTuple):
    """How the runs of a trial differ. Frames have a spread of 5, and an AR(1) coefficient of 0.8."""

    spreads: tuple[float, float]
    """The standard deviation of the runs' levels, in each group."""
    first_run: int = 20
    """Frames in the first run of each group. The others have 20."""


DESIGNS = {
    "runs agree": Design((0, 0)),
    "runs differ": Design((10, 10)),
    "one run is ten times as long": Design((10, 10), first_run=200),
    "the first group scatters five times as much": Design((25, 5)),
    "both of these": Design((25, 5), first_run=200),
}


def coverage(folder: Path, runs: tuple[int, int], design: Design, trials: int, seed: int = 0) -> float:
    """The share of the trials in which the 95% interval of the difference holds zero."""
    random = np.random.default_rng(seed)
    db = ringdb.connect(folder / "trials.duckdb")
    with writing(db.path) as connection:
        for group, (n_runs, spread) in enumerate(zip(runs, design.spreads, strict=True)):
            for run in range(n_runs):
                name, n_frames = f"{group}.{run}", 20 if run else design.first_run
                noise = signal.lfilter([1], [1, -0.8], random.normal(0, 3, (trials, n_frames + 30)))[:, 30:]
                counts = _MEAN + random.normal(0, spread, (trials, 1)) + noise
                # A trial is a ring size, whose count is the rings in one sli class.
                size, frame = np.indices(counts.shape).reshape(2, -1)
                connection.register("given", pyarrow.table({"s": frame, "z": size + 3, "n": counts.ravel()}))
                connection.execute(
                    "INSERT INTO sli_classes (dataset, structure, size, n_rings) "
                    "SELECT ?, s, z, round(n) FROM given",
                    [name],
                )
                connection.execute(
                    "INSERT INTO structures (dataset, structure, n_atoms, cells) "
                    "SELECT ?, range, 1000, 1 FROM range(?)",
                    [name, n_frames],
                )
                results = results_of_load(filled_in({}))
                write_dataset(
                    connection, Dataset(name, "frames", [], {}, results, {"group": group}, complete=True)
                )
    with warnings.catch_warnings(action="error", category=ringdb.RingdbWarning):
        rows = db.compare(by="group", rings=True)
    db.path.unlink()
    return len(rows.filter("ci_low < 0 AND 0 < ci_high")) / trials


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            [name, *(f"{coverage(Path(folder), runs, design, TRIALS):.1%}" for runs in RUNS)]
            for name, design in DESIGNS.items()
        ]
    header = ["runs in the two groups", *(f"{a} and {b}" for a, b in RUNS)]
    fill(DOCS / "analysis.md", "coverage", table(header, rows))


if __name__ == "__main__":
    main()
