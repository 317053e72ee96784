"""Lives are those of the input cell, whatever the supercell."""

import numpy as np
import pytest
from ase.io import write

import ringdb
from tests.graphs import diamond, sodalite


def drifting(atoms, n=4):
    frames = [atoms.copy() for _ in range(n)]
    for step, frame in enumerate(frames):
        frame.translate(step * np.array([0.9, 1.3, 0.7]))
        frame.wrap()
    return frames


def lives(db, query):
    return [
        (row["n_frames"], row["first_structure"], row["atoms"])
        for row in db.query(query, top=1000).df().to_dict("records")
    ]


@pytest.mark.parametrize("query", ["polyhedron_lifetimes", "cage_lifetimes"])
@pytest.mark.parametrize(("atoms", "cutoff", "per_cell"), [(diamond(), 1.8, 8), (sodalite(), 3.3, 2)])
def test_a_crystal_that_drifts_keeps_each_of_its_cages(empty_db, tmp_path, query, atoms, cutoff, per_cell):
    write(tmp_path / "run.xyz", drifting(atoms))
    empty_db.load(tmp_path / "run.xyz", cutoff=cutoff)
    found = lives(empty_db, query)
    assert [life[:2] for life in found] == [(4, 0)] * per_cell
    assert max(max(members) for *_, members in found) < len(atoms)


def test_cage_lifetimes_end_when_the_cage_opens(empty_db, tmp_path):
    frames = drifting(diamond(2))
    frames[2].symbols[0] = "H"
    write(tmp_path / "run.xyz", frames)
    empty_db.load(tmp_path / "run.xyz", cutoff=1.8)
    found = lives(empty_db, "cage_lifetimes")
    lengths = [life[:2] for life in found if 0 in life[2]]
    assert lengths == [(2, 0)] * 10 + [(1, 3)] * 10
    assert sum(life[0] == 4 for life in found) == 64 - 10


@pytest.mark.parametrize(
    ("query", "only"), [("cage_lifetimes", "cages"), ("polyhedron_lifetimes", "polyhedra")]
)
def test_a_load_of_one_part_can_name_the_atoms_of_a_supercell(empty_db, query, only):
    empty_db.load(drifting(diamond()), name="whole")
    empty_db.load(drifting(diamond()), name="quick", only=only)
    rows = empty_db.query(query, top=1000).df()
    quick, whole = (rows[rows.dataset == name].iloc[:, 1:].to_csv(index=False) for name in ("quick", "whole"))
    assert quick == whole and len(rows) == 16

    # As an earlier release stored them.
    empty_db.sql(
        "UPDATE closed_cages SET originals = NULL; UPDATE polyhedra SET originals = NULL", write=True
    )
    with pytest.warns(ringdb.RingdbWarning, match="Left out: 'quick'.*--replace"):
        assert empty_db.query(query, top=1000).df().iloc[:, 1:].to_csv(index=False) == whole


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize("query", ["polyhedron_lifetimes", "cage_lifetimes"])
def test_a_reject_or_a_missing_part_ends_a_life_and_a_step_does_not(empty_db, tmp_path, query):
    def spans(dataset):
        rows = empty_db.query(query, dataset=dataset, top=1000)
        return rows.project("first_structure, last_structure, cut_short").distinct().order("1").fetchall()

    frames = drifting(diamond(2), 7)
    empty_db.load(frames, name="stepped", frames="::3")
    for name, part in {"first": "0:1", "last": "4:5"}.items():
        ringdb.connect(tmp_path / name).load(frames, name="merged", frames=part)
    empty_db.merge(tmp_path / "first", tmp_path / "last")
    frames[2].positions[0] = np.nan
    empty_db.load(frames, name="rejected")
    assert spans("stepped") == [(0, 6, True)]
    assert spans("merged") == [(0, 0, True), (4, 4, True)]
    assert spans("rejected") == [(0, 1, True), (3, 6, True)]
