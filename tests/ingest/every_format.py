"""The same records in every format. Each is a prism with its own number of sides or its own place."""

import json
from pathlib import Path

import ase
import ase.io
import chemfiles
import gsd.hoomd
import networkx as nx
import numpy as np
import pandas as pd
from rdkit import Chem

from tests.readers.samples import cif, dump

N_RECORDS, N_ATOMS, BOX = 12, 16, 40.0


def sides(k):
    return 3 + k % 6


def prism(k):
    """Carbon atoms in a box. Those that the prism does not need lie apart."""
    n, random = sides(k), np.random.default_rng(k)
    turns = 2 * np.pi * np.arange(n) / n
    ring = 0.75 / np.sin(np.pi / n) * np.c_[np.cos(turns), np.sin(turns), np.zeros(n)]
    spare = [(3.0 * i + 1, 35, 35) for i in range(N_ATOMS - 2 * n)]
    positions = np.vstack([ring, ring + np.array([0, 0, 1.5])]) + random.uniform(8, 25, 3)
    return ase.Atoms(f"C{N_ATOMS}", [*positions, *spare], cell=[BOX] * 3, pbc=True)


def graph(k):
    """The prism, with a tail whose length is its own."""
    edges = nx.circular_ladder_graph(sides(k))
    nx.add_path(edges, [0, *range(len(edges), len(edges) + k + 1)])
    return edges


def molecule(k):
    mol = Chem.RWMol()
    for _ in graph(k):
        mol.AddAtom(Chem.Atom(6))
    for a, b in graph(k).edges:
        mol.AddBond(a, b, Chem.BondType.SINGLE)
    mol.SetProp("_Name", f"record{k}")
    Chem.SanitizeMol(mol)
    return mol.GetMol()


def _rows(k, line):
    return [line.format(i=i, x=x, y=y, z=z) for i, (x, y, z) in enumerate(prism(k).positions, 1)]


def _dump(k):
    box = "pp pp pp" + f"\n0 {BOX}" * 3
    return dump(rows=_rows(k, "{i} C {x:.4f} {y:.4f} {z:.4f}"), box=box, step=k)


def _data(k):
    box = "".join(f"0 {BOX} {axis}lo {axis}hi\n" for axis in "xyz")
    atoms = "".join(_rows(k, "{i} 1 {x:.4f} {y:.4f} {z:.4f}\n"))
    return f"prism\n\n{N_ATOMS} atoms\n1 atom types\n\n{box}\nMasses\n\n1 12.011\n\nAtoms # atomic\n\n{atoms}"


def _cif(k):
    sites = (f"C{i} {x:.6f} {y:.6f} {z:.6f}" for i, (x, y, z) in enumerate(prism(k).positions / BOX, 1))
    return cif("\n".join(sites), cell=(BOX, BOX, BOX, 90, 90, 90)).replace("data_test", f"data_{k}")


def _reaxff(k):
    rows = [
        f"{a + 1} 1 {len(near)} {' '.join(str(b + 1) for b in near)} 0 {'1.0 ' * len(near)}{len(near)} 0 0\n"
        for a, near in graph(k).adjacency()
    ]
    head = f"# Timestep {k}\n#\n# Number of particles {len(rows)}\n#\n"
    return head + "# id type nb id_1...id_nb mol bo_1...bo_nb abo nlp q\n" + "".join(rows) + "#\n"


def _psf(k):
    atoms = "".join(
        f"{a + 1:8} A    1    UNK  C{a:<3} CT     0.000000       12.0110           0\n" for a in graph(k)
    )
    bonds = "".join(f"{a + 1:8}{b + 1:8}\n" for a, b in graph(k).edges)
    n, m = len(graph(k)), len(graph(k).edges)
    return f"PSF\n\n       1 !NTITLE\n REMARKS prism\n\n{n:8} !NATOM\n{atoms}\n{m:8} !NBOND: bonds\n{bonds}"


def _mol2(k):
    atoms = "".join(f"{a + 1} C{a} {a}.0 0.0 0.0 C.3\n" for a in sorted(graph(k)))
    bonds = "".join(f"{i} {a + 1} {b + 1} 1\n" for i, (a, b) in enumerate(graph(k).edges, 1))
    head = f"@<TRIPOS>MOLECULE\nrecord{k}\n{len(graph(k))} {len(graph(k).edges)}\nSMALL\nNO_CHARGES\n"
    return f"{head}@<TRIPOS>ATOM\n{atoms}@<TRIPOS>BOND\n{bonds}"


def _dimacs(k):
    edges = graph(k).edges
    return f"p edge {len(graph(k))} {len(edges)}\n" + "".join(f"e {a + 1} {b + 1}\n" for a, b in edges)


def _by_chemfiles(path):
    with chemfiles.Trajectory(str(path), "w") as file:
        for k in range(N_RECORDS):
            frame = chemfiles.Frame()
            frame.resize(N_ATOMS)
            frame.positions[:], frame.cell, frame.step = prism(k).positions, chemfiles.UnitCell([BOX] * 3), k
            file.write(frame)


def _gsd(path):
    with gsd.hoomd.open(path, "w") as file:
        for k in range(N_RECORDS):
            frame = gsd.hoomd.Frame()
            frame.configuration.box, frame.configuration.step = [BOX] * 3 + [0] * 3, k
            frame.particles.N, frame.particles.types = N_ATOMS, ["C"]
            frame.particles.position = prism(k).positions - BOX / 2
            file.append(frame)


def _by_ase(format):
    return lambda path, k: ase.io.write(path, prism(k), format=format)


def _text(make):
    return lambda path, k: path.write_text(make(k))


def _joined(make):
    return lambda path: path.write_text("".join(map(make, range(N_RECORDS))))


def _frames_by_ase(format):
    return lambda path: ase.io.write(path, list(map(prism, range(N_RECORDS))), format=format)


def _table():
    return pd.DataFrame({"smiles": Chem.MolToSmiles(molecule(k)), "k": k} for k in range(N_RECORDS))


_ONE_FILE = {
    "lammps-dump": _joined(_dump),
    "reaxff": _joined(_reaxff),
    "cif": _joined(_cif),
    "xyz": _frames_by_ase("extxyz"),
    "pdb": _frames_by_ase("proteindatabank"),
    "xdatcar": _frames_by_ase("vasp-xdatcar"),
    "traj": _frames_by_ase("traj"),
    **dict.fromkeys(("dcd", "xtc", "trr", "netcdf"), _by_chemfiles),
    "gsd": _gsd,
    "smiles": _joined(lambda k: f"{Chem.MolToSmiles(molecule(k))} record{k}\n"),
    "sdf": _joined(lambda k: Chem.MolToMolBlock(molecule(k)) + "$$$$\n"),
    "mol2": _joined(_mol2),
    "jsonl": _joined(lambda k: json.dumps({"smiles": Chem.MolToSmiles(molecule(k)), "k": k}) + "\n"),
    "csv": lambda path: _table().to_csv(path, index=False),
    "parquet": lambda path: _table().to_parquet(path),
    "xlsx": lambda path: _table().to_excel(path, index=False),
}
_FILE_EACH = {
    "gro": _by_ase("gromacs"),
    "poscar": _by_ase("vasp"),
    "cfg": _by_ase("cfg"),
    "lammps-data": _text(_data),
    "psf": _text(_psf),
    "dimacs": _text(_dimacs),
    "edges": lambda path, k: nx.write_edgelist(graph(k), path, data=False),
    "graphml": lambda path, k: nx.write_graphml(graph(k), path),
}


def write_all(folder, suffixes):
    """For each format, its files and the options that they need. `suffixes` has one for each."""
    inputs = {}
    for name, write in _FILE_EACH.items():
        inputs[name] = [Path(folder, f"record{k}{suffixes[name]}") for k in range(N_RECORDS)], {}
        for k, path in enumerate(inputs[name][0]):
            write(path, k)
    for name, write in _ONE_FILE.items():
        write(path := Path(folder, f"all{suffixes[name]}"))
        options = {"topology": inputs["gro"][0][0]} if write is _by_chemfiles else {}
        inputs[name] = [path], options | ({"types": "1=C"} if name == "reaxff" else {})
    return inputs
