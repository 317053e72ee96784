"""Exported frames keep their box, and are read from the catalogue many at a time."""

import ase
import ase.io
import numpy as np
import pytest

import ringdb
from ringdb.pictures.export import files
from tests.graphs import diamond

CORNER = [-5.0, -5.0, -20.0]
OLDER = "UPDATE structures SET periodic = NULL, origin = NULL"


@pytest.fixture
def slab(empty_db):
    atoms = diamond(3)
    atoms.cell[2, 2], atoms.pbc = 40, [True, True, False]
    atoms.translate([-5, -5, -4])
    atoms.set_celldisp(CORNER)
    empty_db.load(atoms, name="slab", supercell=1, jobs=1)
    return empty_db


def polygons(sizes):
    for size in sizes:
        turns = np.exp(2j * np.pi * np.arange(size) / size) * 0.75 / np.sin(np.pi / size)
        yield ase.Atoms(f"C{size}", np.column_stack([turns.real, turns.imag, np.zeros(size)]))


def exported(db, what="frame"):
    return ase.io.read(db.export(what, output=db.path.with_name("out.xyz"))[0], ":")


@pytest.mark.parametrize("what", ["frame", "polyhedron", "cage"])
def test_a_slab_stays_a_slab_in_its_place(slab, what):
    frame = exported(slab, what)[0]
    assert frame.pbc.tolist() == [True, True, False] and frame.info["Origin"].tolist() == CORNER


def test_atoms_and_the_box_of_the_view_stay_where_they_were(slab):
    stored = slab.sql("SELECT x, y, z FROM atoms ORDER BY atom").fetchall()
    assert np.allclose(exported(slab)[0].positions, stored)
    [box] = (trace for trace in slab.draw("slab", 0).figure.data if trace.name == "box")
    assert [np.nanmin(np.array(box[axis], float)) for axis in "xyz"] == CORNER


def test_directions_that_were_not_stored_follow_from_the_bonds_or_the_option(slab):
    slab.sql(OLDER, write=True)
    with pytest.warns(ringdb.RingdbWarning, match="in z, so it is exported as open"):
        assert exported(slab)[0].pbc.tolist() == [True, True, False]
    slab.sql("""UPDATE datasets SET options = json_merge_patch(options, '{"periodic": "xyz"}')""", write=True)
    assert exported(slab)[0].pbc.all()


def test_frames_are_read_in_runs_and_the_catalogue_is_free_between_them(empty_db, monkeypatch):
    sizes, runs = [3 + k % 5 for k in range(40)], []
    empty_db.load(polygons(sizes), name="run", jobs=1)
    reading, block = files.reading, files.frame_block

    def writing_meanwhile(scene, *types):
        if scene.structure.structure == 20:
            empty_db.sql("CREATE TABLE mine (a INT)", write=True)
        return block(scene, *types)

    monkeypatch.setenv("RINGDB_WAIT", "0")
    monkeypatch.setattr(files, "_ATOMS_AT_ONCE", 250)
    monkeypatch.setattr(files, "reading", lambda path: runs.append(path) or reading(path))
    monkeypatch.setattr(files, "frame_block", writing_meanwhile)
    assert list(map(len, exported(empty_db))) == sizes and len(runs) == 4


def test_a_dataset_that_is_replaced_during_its_export_gives_no_mixture(empty_db, monkeypatch):
    empty_db.load(polygons([5, 5]), name="run", jobs=1)

    def replacing(scene, *types):
        empty_db.load(polygons([6, 6]), name="run", jobs=1, replace=True)
        return ""

    monkeypatch.setattr(files, "_ATOMS_AT_ONCE", 1)
    monkeypatch.setattr(files, "frame_block", replacing)
    with pytest.raises(ringdb.RingdbError, match="changed during its export"):
        exported(empty_db)
    assert not empty_db.path.with_name("out.xyz").exists()
