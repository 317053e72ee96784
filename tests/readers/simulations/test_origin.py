"""A box lies where its file puts it, or else where its atoms are."""

import io

import ase
import numpy as np
import pytest
from scipy.io import netcdf_file

from ringdb.bonding import bond
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.objects import from_object
from tests.graphs import diamond
from tests.readers.samples import GRO, ROWS, TRIANGLE, data, dump, xyz

LATTICE = 'Lattice="10 0 0 0 10 0 0 0 10"'
SHIFTED_DATA = data().replace("0 10 xlo", "-3 7 xlo").replace("0 10 zlo", "0.5 10 zlo")
CONFIG = "title\n 0 1 3\n 10.0 0.0 0.0\n 0.0 10.0 0.0\n 0.0 0.0 10.0\n" + "".join(f"C\n{r}\n" for r in ROWS)


def origin(structure, **options):
    return bond(structure, LoadOptions(**options)).origin


@pytest.mark.parametrize(
    ("name", "content", "corner"),
    [
        ("a.dump", dump(box="pp pp ff\n-1 9\n-2 8\n-3 7"), (-1, -2, -3)),
        ("tilted.dump", dump(box="xy xz yz pp pp pp\n-4 9 -2\n-3 8 -1\n-3 7 -1"), (-1, -2, -3)),
        ("general.dump", dump(box="abc origin pp pp pp\n9 1 0 -1\n0 9 1 -2\n1 0 9 -3"), (-1, -2, -3)),
        ("nano.dump", "ITEM: UNITS\nnano\n" + dump(box="pp pp pp\n-1 9\n-2 8\n0 7"), (-10, -20, 0)),
        ("outside.dump", dump(box="pp pp pp\n20 30\n0 10\n0 10"), (20, 0, 0)),
        ("a.data", SHIFTED_DATA, (-3, 0, 0.5)),
        ("a.xyz", xyz(f'{LATTICE} Origin="-1 -2 -3"'), (-1, -2, -3)),
        ("words.xyz", xyz(f"{LATTICE} origin=DFT"), (0, 0, 0)),
        ("a.config", CONFIG, (-5, -5, -5)),
        ("a.gro", GRO, (0, 0, 0)),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_the_corner_is_the_files_own(one, name, content, corner):
    assert origin(one(name, content)) == pytest.approx(corner)


def test_the_cell_of_a_topology_brings_its_corner(one, saved):
    assert origin(one("a.xyz", xyz(), topology=saved("a.data", SHIFTED_DATA))) == (-3, 0, 0.5)


def test_a_corner_that_is_no_number_is_refused(one):
    with pytest.raises(BadRecord, match="corner"):
        origin(one("a.xyz", xyz(f'{LATTICE} Origin="nan 0 0"')))


def test_a_gsd_box_is_centred(one, tmp_path):
    hoomd = pytest.importorskip("gsd.hoomd")
    frame = hoomd.Frame()
    frame.particles.N, frame.particles.position, frame.particles.types = 3, TRIANGLE, ["C"]
    frame.configuration.box = [10, 20, 30, 0.5, 0, 0]
    with hoomd.open(tmp_path / "made.gsd", "w") as file:
        file.append(frame)
    assert origin(one("a.gsd", (tmp_path / "made.gsd").read_bytes())) == (-10, -10, -15)


def test_netcdf_has_a_cell_origin(one, saved):
    content = io.BytesIO()
    with netcdf_file(content, "w") as file:
        file.Conventions = "AMBER"
        file.createDimension("three", 3)
        file.createVariable("coordinates", "d", ("three", "three"))[:] = TRIANGLE
        for name, values in {"cell_lengths": 10, "cell_angles": 90, "cell_origin": [-1, -2, -3]}.items():
            file.createVariable(name, "d", ("three",))[:] = values
        file.flush()
        written = content.getvalue()
    assert origin(one("a.nc", written, topology=saved("a.gro", GRO))) == (-1, -2, -3)


def test_ase_atoms_have_a_celldisp():
    atoms = ase.Atoms("C3", TRIANGLE, cell=[10] * 3, pbc=True, celldisp=[-1, -2, -3])
    assert origin(from_object(atoms)) == (-1, -2, -3)


@pytest.mark.parametrize(
    ("low", "high", "corner"),
    [
        (0, 40, 0),
        (-0.5, 39, 0),
        (-3, 44, 0),
        (-20, 20, -20),
        (-4, 4, -20),
        (-23, 24, -20),
        (-7, 33, -7),
        (100, 110, 85),
    ],
)
def test_a_box_with_no_corner_lies_where_the_atoms_do(low, high, corner):
    positions = np.ones((15, 3))
    positions[:, 2] = np.random.default_rng(0).permutation(np.linspace(low, high, 15))
    assert origin(from_object(ase.Atoms("C15", positions)), cell=40) == pytest.approx((0, 0, corner))


def test_the_cages_of_a_film_about_zero_lie_within_it(empty_db):
    film = diamond(2)
    film.positions[:, 2] -= film.positions[:, 2].mean()
    film.cell[2, 2] = 40
    empty_db.load(film, jobs=1, supercell=2)
    [(low, high, corner)] = empty_db.sql(
        "SELECT min(z), max(z), any_value(origin) FROM closed_cages, structures WHERE z < 20"
    ).fetchall()
    assert corner == [0, 0, -20] and -3 < low < 0 < high < 3
