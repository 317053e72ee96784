"""Inputs for loads, and the rows that loads leave."""

import gc
import multiprocessing
import time
import warnings

import duckdb
import numpy as np

import ringdb
from ringdb.catalogue.schema import DATASET_TABLES

CUTOFF = 1.75
CAGES = {
    "barrelene": "C1CC2CCC1CC2",
    "adamantane": "C1C2CC3CC1CC(C2)C3",
    "cubane": "C12C3C4C1C1C2C3C41",
    "twistane": "C1CC2CC3CCC2CC13",
    "naphthalene": "c1ccc2ccccc2c1",
    "ethanol": "CCO",
}


def molecules(n):
    """A SMILES file of `n` lines, no two alike."""
    smiles = list(CAGES.values())
    return "".join(f"{smiles[i % len(smiles)]} molecule{i}\n" for i in range(n))


def frames(n, seed=0):
    """Frames of a dump: a box of 512 atoms of diamond, so hot that bonds come and go."""
    corners = np.array([[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0]])
    cells = 4 * np.array(list(np.ndindex(4, 4, 4)))
    sites = (cells[:, None] + np.vstack([corners, corners + 1])).reshape(-1, 3) * 3.567 / 4
    random = np.random.default_rng(seed)
    texts = []
    for step in range(n):
        positions = sites + random.normal(0, 0.15, sites.shape)
        head = f"ITEM: TIMESTEP\n{100 * step}\nITEM: NUMBER OF ATOMS\n{len(sites)}\n"
        box = "ITEM: BOX BOUNDS pp pp pp\n" + "0 14.268\n" * 3 + "ITEM: ATOMS id element x y z\n"
        atoms = "".join(f"{i} C {x:.4f} {y:.4f} {z:.4f}\n" for i, (x, y, z) in enumerate(positions, 1))
        texts.append(head + box + atoms)
    return texts


def load(path, inputs, **options):
    """Load one dataset, on one core unless told otherwise, and return its summary."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ringdb.RingdbWarning)
        [summary] = ringdb.connect(path).load(inputs, **{"jobs": 1} | options)
    return summary


def query(path, sql):
    with ringdb.catalogue.reading(path) as connection:
        return connection.execute(sql).fetchall()


def column(path, sql):
    return [row[0] for row in query(path, sql)]


def all_rows(path):
    """Every row of every table, but for the time of loading."""
    with duckdb.connect(str(path), read_only=True) as connection:
        return {
            table: connection.execute(
                f"SELECT COLUMNS(lambda c: c <> 'loaded_at') FROM {table} ORDER BY ALL"
            ).fetchall()
            for table in (*DATASET_TABLES, "shapes")
        }


def forked(function, *args, **options):
    """Start a function in a copy of this process, which has the kernels and the test's patches."""

    def run():
        gc.freeze()  # To finalise one of the parent's DuckDB connections here would abort.
        function(*args, **options)

    process = multiprocessing.get_context("fork").Process(target=run)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()
    return process


def exit_code(process):
    """Wait for a forked process. One that hangs is killed, and gives None."""
    process.join(120)
    code = process.exitcode
    if code is None:
        process.kill()
    return code


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def before_write(monkeypatch, number, action):
    """Call `action` as a load is about to make its write of records of this number, from 1."""
    from ringdb.catalogue.writer import Writer

    connection, seen = Writer._connection, []

    def hooked(self, path):
        if self._progress.get("read"):
            seen.append(path)
            if len(seen) == number:
                action()
        return connection(self, path)

    monkeypatch.setattr(Writer, "_connection", hooked)
