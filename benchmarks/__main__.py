"""Run the benchmarks, and write their tables into docs/performance.md. Needs Linux."""

import argparse
import compileall
import os
import platform
import re
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import ringdb
from benchmarks import cages, chemistry, comparing, definitions, engine, hydrates, loading, tracks
from benchmarks.inputs import Inputs
from benchmarks.measure import Row
from ringdb.ingest.rows import warm_up
from scripts.pages import DOCS, fill, table

SECTIONS = {
    "engine": engine.decomposing,
    "peers": loading.against_peers,
    "hydrates": hydrates.against_peer,
    "chemistry": chemistry.against_peers,
    "definitions": definitions.against_peer,
    "cages": cages.closed_cages,
    "scaling": loading.scaling,
    "parent": loading.parent_limit,
    "million": loading.large_frames,
    "tracks": tracks.against_load,
    "questions": loading.questions,
    "comparing": comparing.against_nothing,
    "bases": engine.other_bases,
    "geometric": engine.geometric_graphs,
}


def hardware() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    names = ("numba", "duckdb", "rdkit", "cycxchg", "sqq", "fastatomstruct", "useful-rdkit-utils")
    libraries = ", ".join(f"{name} {version(name)}" for name in names)
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} logical cores, "
        f"{memory:.0f} GB, Linux. Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="a SMILES file, a .gro of water, carbon networks")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section; may be repeated")
    arguments, page = parser.parse_args(), DOCS / "performance.md"
    compileall.compile_dir(Path(ringdb.__file__).parent, quiet=1)  # as an installation does
    warm_up()
    fill(page, "hardware", hardware())
    with tempfile.TemporaryDirectory() as folder:
        inputs = Inputs(arguments.files, Path(folder))
        for name in arguments.only or SECTIONS:
            rows = []
            for row in SECTIONS[name](inputs):
                print(*row, sep=" | ", file=sys.stderr, flush=True)
                rows.append(row)
            fill(page, name, table(["work", "ringdb", *Row._fields[2:]], rows))


main()
