"""The comparisons of a paper, beside an empty query. `python -m benchmarks.comparing` needs no peers."""

import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.inputs import TRAJECTORY_OPTIONS, Inputs
from benchmarks.measure import RINGDB, Row, at_most, command, duration

_ASKED = (
    "compare --families",
    "compare --families --by H --frames 4: --wide --format latex",
    "compare --shape barrelene --per structure",
    "compare --rings --kind relevant --per total",
    "compare --sql 'SELECT dataset, structure, size AS label FROM polyhedra'",
    "compare --sql 'SELECT dataset, structure, shape AS label, n FROM polyhedron_counts' --frames 4:",
    "count barrelene --frames 4:",
    "count bicyclo[4.4.4]",
    "query ring_rates --frames 4:",
)


def against_nothing(inputs: Inputs) -> Iterator[Row]:
    where = ("--db", inputs.folder / "compared.duckdb")
    for tag, frames in enumerate((480, 48)):
        naming = ("--name", frames, "--tag", f"H={tag}")
        command(RINGDB, "load", inputs.trajectory(frames), *TRAJECTORY_OPTIONS, *naming, *where)
    for words in _ASKED:
        base = command(RINGDB, "sql", "SELECT 1", *where, runs=5).seconds  # Anew, as the pace drifts.
        cost = command(RINGDB, *shlex.split(words), *where, runs=5).seconds
        yield Row(f"`{words}`", duration(cost), f"`SELECT 1`: {duration(base)}", *at_most(cost / base, 3))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for row in against_nothing(Inputs([], Path(folder))):
            print(*row, sep=" | ", flush=True)
