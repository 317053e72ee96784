"""Small catalogues whose right answers can be worked out on paper."""

import json
from functools import cache

import numpy as np
import pyarrow
from ase import Atoms
from ase.build import bulk

import ringdb
from ringdb.catalogue import writing

MOLECULES = """\
smiles,name,score
C1=CC2C=CC1C=C2,barrelene,1
C1CN2CCN1CC2,DABCO,2
C1CN2CCC1CC2,quinuclidine,6
C1CC2CC3CCC2CC13,twistane,10
C1C2CC3CC1CC(C2)C3,adamantane,5
c1ccc2ncccc2c1,quinoline,unknown
C1CCC2(CC1)CCCC2,spirodecane,7
C1Cc2ccc(cc2)CCc2ccc1cc2,paracyclophane,8
CCO,ethanol,9
"""
MOLECULE_ATOMS = 8 + 8 + 8 + 10 + 10 + 10 + 10 + 16 + 3
CAGE_IS_CLOSED = [True, True, True, False, True, False]
BOX = 12.0
AWKWARD = "_=$x^{$ \\frac <script>alert('a\"b')</script>;[red]\x1b[31m"


def barrelene_frame(closed):
    """Barrelene across a corner of the box, and a lone atom. An open cage has lost an atom of one bridge."""
    angles = np.radians([0, 120, 240])
    bridges = [(1.42 * np.cos(a), 1.42 * np.sin(a), z) for a in angles for z in (0.77, -0.77)]
    positions = np.array([(0, 0, 1.3), (0, 0, -1.3), *bridges, (6, 6, 6)])
    if not closed:
        positions[2] = (6, 6, 0)
    return Atoms("C9", positions % BOX, cell=[BOX] * 3, pbc=True)


def write_dump(path, frames):
    with path.open("w") as file:
        for index, atoms in enumerate(frames):
            file.write(f"ITEM: TIMESTEP\n{100 * index}\nITEM: NUMBER OF ATOMS\n{len(atoms)}\n")
            file.write("ITEM: BOX BOUNDS pp pp pp\n" + f"0 {BOX}\n" * 3 + "ITEM: ATOMS id element x y z\n")
            file.writelines(f"{i + 1} C {x} {y} {z}\n" for i, (x, y, z) in enumerate(atoms.positions))
    return path


def ladder():
    """A ladder through the box: six squares, and a rail of six bonds that wraps."""
    positions = [(1.5 * i, y, 0) for i in range(6) for y in (0, 1.5)]
    return Atoms("C12", positions, cell=[9, 20, 20], pbc=True)


@cache
def small_catalogue(folder):
    folder.mkdir()
    (folder / "mols.csv").write_text(MOLECULES)
    (folder / "chains.smi").write_text("CCCC butane\nCCO ethanol\n")
    run = write_dump(folder / "run.dump", map(barrelene_frame, CAGE_IS_CLOSED))
    db = ringdb.connect(folder / "small.duckdb")
    db.load([folder / "mols.csv", folder / "chains.smi"], jobs=1)
    db.load(run, cutoff=1.7, supercell=1, primitive=6, jobs=1)
    db.load([bulk("C", "diamond", 3.567, cubic=True)], name="diamond", cutoff=1.7, supercell=3, jobs=1)
    db.load([ladder()], name="ladder", cutoff=1.7, supercell=1, jobs=1)
    db.load([ladder()], name="wrapped", cutoff=1.7, supercell=1, wrapping_rings=True, jobs=1)
    return db


def counts_catalogue(path, series, *, kind="frames", atoms=1000, tags=None, options=None):
    """A catalogue that holds nothing but a given number of barrelenes in each structure of each dataset."""
    names = np.array([name for name, counts in series.items() for _ in counts], dtype=object)
    numbers = np.concatenate([np.arange(len(counts)) for counts in series.values()])
    counts = np.concatenate(list(series.values())).astype(int)
    sizes = np.resize(atoms, len(names))
    with writing(path) as connection:
        connection.register("given", pyarrow.table({"d": names, "s": numbers, "n": counts, "a": sizes}))
        connection.execute("""
            INSERT INTO structures (dataset, structure, n_atoms, cells) SELECT d, s, a, 1 FROM given;
            INSERT INTO polyhedra (dataset, structure, polyhedron_id, shape, name, size, n_faces)
            SELECT d, s, unnest(range(n)), 'C1CC2CCC1CC2', 'barrelene', 6, 3 FROM given;
            INSERT INTO shapes (shape, name, key) VALUES ('C1CC2CCC1CC2', 'barrelene', repeat('0', 32));
        """)
        given = [[json.dumps((of or {}).get(name, {})) for name in series] for of in (tags, options)]
        connection.execute(
            "INSERT INTO datasets (dataset, n_structures, tags, options, kind, sources, complete) "
            "SELECT unnest(?), unnest(?), unnest(?), unnest(?), ?, [], true",
            [list(series), [len(counts) for counts in series.values()], *given, kind],
        )
    return ringdb.connect(path)


def columns(relation, names):
    """Some columns of a relation, as tuples, with floats rounded so that they compare equal."""
    rows = relation.project(names).fetchall()
    return [tuple(round(value, 9) if isinstance(value, float) else value for value in row) for row in rows]
