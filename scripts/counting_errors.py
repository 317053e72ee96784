"""Measure the errors of `compare --errors counts` against the scatter between blocks of one glass.

The box is cut into equal blocks, at many random offsets, and each ring goes to the block of its centre. The
table gives the standard deviation of the blocks' counts over the root of their mean.

    ringdb load glass.xyz --bridge O --cutoff 2 --king 12 --list-rings --supercell 1 --db glass.duckdb
    python -m scripts.counting_errors glass.duckdb
"""

import sys

import numpy as np

import ringdb
from scripts.pages import table

_OFFSETS = 200


def main(path: str) -> None:
    db = ringdb.connect(path)
    [(cell, cells)] = db.sql("SELECT cell, cells FROM structures").fetchall()
    if cells > 1:
        sys.exit(
            "The cell was repeated, so its blocks are copies. Load a larger glass, or give --supercell 1"
        )
    inverse = np.linalg.inv(np.reshape(cell, (3, 3)))
    places = dict(db.sql("SELECT atom, [x, y, z] FROM atoms").fetchall())
    centres: dict[int, list[np.ndarray]] = {}
    for (atoms,) in db.sql("SELECT atoms FROM listed_rings WHERE kind = 'king'").fetchall():
        fractions = np.array([places[atom] for atom in atoms]) @ inverse
        centres.setdefault(len(atoms), []).append(np.unwrap(fractions, period=1, axis=0).mean(axis=0))
    common = {size: np.array(own) for size, own in sorted(centres.items()) if len(own) >= 100}
    random = np.random.default_rng(0)

    def ratio(points: np.ndarray, n: int) -> str:
        blocks = ((points + random.random(3)) % 1 * n for _ in range(_OFFSETS))
        variance = np.mean([np.histogramdd(each, n, [(0, n)] * 3)[0].var(ddof=1) for each in blocks])
        return f"{np.sqrt(variance * n**3 / len(points)):.2f}"

    rows = [[f"{len(places) / n**3:.0f}", *(ratio(points, n) for points in common.values())] for n in (2, 3)]
    print(table(["atoms in a block", *(f"size {size}" for size in common)], rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
