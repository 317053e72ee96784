"""Counts per atom do not depend on the cell in which a crystal is given."""

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, graphene, make_supercell, nanotube
from ase.io import write

import ringdb
from tests.graphs import diamond, lonsdaleite, sodalite


def per_atom(db, dataset):
    rings = db.sql("SELECT size, relevant_per_atom FROM ring_rates WHERE dataset = ?", [dataset]).fetchall()
    cages = db.sql("SELECT name, per_1000_atoms / 1000 FROM polyhedron_rates WHERE dataset = ?", [dataset])
    return dict(rings + cages.fetchall())


def primitive_sodalite():
    atoms = sodalite()
    atoms.set_cell(4.45 * (1 - 2 * np.eye(3)))
    _, distinct = np.unique((atoms.get_scaled_positions().round(6) % 1), axis=0, return_index=True)
    return atoms[distinct]


CRYSTALS = {
    "diamond": (bulk("C", "diamond", 3.567), diamond(), 1.8, {6: 2, "adamantane": 1}),
    "lonsdaleite": (
        lonsdaleite(),
        make_supercell(lonsdaleite(), [[1, 0, 0], [1, 2, 0], [0, 0, 1]]),
        1.8,
        {6: 2, "barrelene": 0.5, "iceane": 0.5},
    ),
    "sodalite": (primitive_sodalite(), sodalite(), 3.3, {4: 1 / 2, 6: 2 / 3, "sodalite cage": 1 / 6}),
    "simple cubic": (bulk("Po", "sc", 3.3), bulk("Po", "sc", 3.3) * 2, 3.5, {4: 3, "cubane": 1}),
    "close packed": (
        bulk("Cu"),
        bulk("Cu", cubic=True),
        2.8,
        {3: 8, "tetrahedrane": 2, "octahedron": 1},
    ),
}


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize("name", CRYSTALS)
def test_every_cell_of_a_crystal_gives_the_same_rates(empty_db, name):
    primitive, conventional, cutoff, expected = CRYSTALS[name]
    shifted = conventional.copy()
    shifted.translate([0.37, 1.91, -2.6])
    for k, atoms in enumerate([primitive, conventional, conventional * (3, 2, 1), shifted]):
        empty_db.load([atoms], name=str(k), cutoff=cutoff)
        assert per_atom(empty_db, str(k)) == pytest.approx(expected), k


@pytest.mark.parametrize("size", [5, 18])
def test_a_divacancy_in_graphene_is_two_five_rings_and_an_eight_ring(empty_db, size):
    sheet = graphene(size=(size, size, 1), vacuum=6)
    for gone, other in ((0, 1), (1, 0)):
        a, b = set(np.argsort(sheet.get_distances(gone, range(len(sheet)), mic=True))[1:4]) - {other}
        gap = sheet.get_distance(a, b, mic=True, vector=True)
        sheet.positions[a] += 0.17 * gap
        sheet.positions[b] -= 0.17 * gap
    empty_db.load([sheet[2:]], name="sheet", cutoff=1.85)
    counts = empty_db.sql("SELECT size, n_relevant FROM ring_sizes").fetchall()
    assert dict(counts) == {5: 2, 6: size**2 - 4, 8: 1}
    # The 8-rings of a supercell sum to the rest of the sheet, which closes only through the box.
    assert empty_db.sql("FROM polyhedra").fetchall() == []


def test_the_rings_round_a_periodic_tube_are_closed_and_counted_per_cell(empty_db):
    for length in (1, 3):
        empty_db.load([nanotube(6, 0, length=length, bond=1.42, vacuum=6)], name=str(length))
        assert per_atom(empty_db, str(length)) == pytest.approx({6: 1 / 2, 12: 1 / 12})


def test_a_large_box_and_a_molecule_in_a_box_are_left_alone(empty_db):
    ring = Atoms("C3", [(0, 0, 0), (1.5, 0, 0), (0.75, 1.3, 0)], cell=[9, 9, 9], pbc=True)
    ring.translate([-0.5, -0.5, 0])
    ring.wrap()
    empty_db.load([diamond(4)], name="box")
    empty_db.load([ring], name="molecule")
    found = empty_db.sql("SELECT cells, cycle_rank, skipped_rank FROM structures ORDER BY dataset")
    assert found.fetchall() == [(1, 513, 3), (1, 1, 0)]


def test_copies_get_further_numbers_that_map_back(empty_db):
    empty_db.load([diamond()], name="diamond", supercell=2)
    atoms = empty_db.sql("SELECT atom, original FROM atoms ORDER BY atom").fetchall()
    assert atoms == [(atom, atom % 8) for atom in range(64)]
    assert empty_db.sql("SELECT n_atoms, n_bonds, cells FROM structures").fetchall() == [(8, 16, 8)]


def test_stored_shifts_give_every_bond_its_length(empty_db):
    empty_db.load([lonsdaleite()], name="crystal")
    cell = np.reshape(empty_db.sql("SELECT cell FROM structures").fetchall()[0][0], (3, 3))
    rows = empty_db.sql(
        "SELECT [b.x - a.x, b.y - a.y, b.z - a.z], shift FROM bonds "
        "JOIN atoms a ON a.atom = atom_a JOIN atoms b ON b.atom = atom_b"
    ).fetchall()
    gaps, shifts = np.array(rows).transpose(1, 0, 2)
    assert shifts.any() and np.linalg.norm(gaps + shifts @ cell, axis=1) == pytest.approx(1.545, abs=0.01)


def test_wrapping_rings_are_counted_only_when_asked_for(empty_db):
    empty_db.load([diamond(3)], name="closed", supercell=1)
    empty_db.load([diamond(3)], name="all", supercell=1, wrapping_rings=True)
    assert per_atom(empty_db, "closed").keys() == {6, "adamantane"}
    assert per_atom(empty_db, "all").keys() == {6, 12, "adamantane"}
    found = empty_db.sql("SELECT skipped_rank, shortest_wrap FROM structures ORDER BY dataset").fetchall()
    assert found == [(0, 12), (3, None)]


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
def test_a_cell_that_is_too_small_and_not_repeated_is_refused(empty_db):
    with pytest.raises(ringdb.RingdbError, match="--supercell"):
        empty_db.load([bulk("C", "diamond", 3.567)], supercell=1)


def test_primitive_rings_per_cell_do_not_depend_on_the_supercell(empty_db):
    empty_db.load([sodalite()], name="auto", cutoff=3.3, primitive=12)
    empty_db.load([sodalite()], name="single", cutoff=3.3, primitive=12, supercell=1)
    query = "SELECT size, n_primitive FROM ring_sizes WHERE dataset = ? AND n_primitive > 0"
    for dataset in ("auto", "single"):
        assert dict(empty_db.sql(query, [dataset]).fetchall()) == {4: 6, 6: 8, 12: 32}


def test_a_small_box_whose_atoms_join_up_in_a_later_frame_is_repeated_then(empty_db, tmp_path):
    gas = diamond()
    gas.set_cell(1.19 * gas.cell, scale_atoms=True)
    write(tmp_path / "run.xyz", [gas, diamond()])
    with pytest.warns(ringdb.RingdbWarning, match="no bonds"):
        empty_db.load(tmp_path / "run.xyz")
    assert empty_db.sql("SELECT structure, size, n_relevant FROM ring_sizes").fetchall() == [(1, 6, 16)]
