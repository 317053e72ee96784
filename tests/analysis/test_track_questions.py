"""The named queries on lives and events, against values worked out on paper."""

import shutil

import ase
import numpy as np
import pytest

import ringdb
from tests.analysis.samples import columns

TETRAHEDRON = 0.55 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])


def kite(t):
    """Atoms 0 to 3 are two triangles in the frames 0, 1 and 4, and else a square."""
    half = 0.75 if t in (0, 1, 4) else 1.1
    return ase.Atoms("C4", [(-half, 0, 0), (0, 1.2, 0), (half, 0, 0), (0, -1.2, 0)])


def tetrahedra(t):
    """They last 1, 2 and 3 frames. The end cuts two short, after 2 frames and after 5. One always stays."""
    spans = [(1, 1), (1, 2), (1, 3), (4, 5), (1, 5), (0, 5)]
    places = [TETRAHEDRON * (1 if a <= t <= b else 2) + 10 * k for k, (a, b) in enumerate(spans)]
    return ase.Atoms("C24", np.vstack(places))


@pytest.fixture(scope="module")
def db(blank_file, tmp_path_factory):
    db = ringdb.connect(shutil.copy(blank_file, tmp_path_factory.mktemp("tracks") / "asked.duckdb"))
    db.load(map(kite, range(6)), name="kite", jobs=1)
    db.load(map(tetrahedra, range(6)), name="solids", dt=0.5, jobs=1)
    db.track()
    return db


def test_common_events_sets_each_against_its_reverse(db):
    wanted = "event, n, n_reverse, net, per_frame, per_time"
    assert columns(db.query("common_events", dataset="kite"), wanted) == [
        ("3 + 3 -> 4", 2, 1, 1, 0.4, None),
        ("4 -> 3 + 3", 1, 2, -1, 0.2, None),
    ]
    rows = db.query("common_events", kind="polyhedron", top=1)
    assert columns(rows, wanted) == [("-> tetrahedrane", 5, 3, 2, 1, 2)]


def test_survival_counts_a_life_that_is_cut_short_for_as_long_as_it_is_known(db):
    rows = db.query("survival", kind="polyhedron", shape="tetrahedrane")
    assert columns(rows, "n_frames, at_risk, n_ended, n_cut_short, surviving, time") == [
        (1, 5, 1, 1, 0.8, 0.5),
        (2, 3, 1, 0, round(0.8 * 2 / 3, 9), 1),
        (3, 2, 1, 0, round(0.8 / 3, 9), 1.5),
        (4, 1, 0, 1, round(0.8 / 3, 9), 2),
    ]


def test_origins_and_fates_count_the_lives_of_a_label(db):
    wanted = "label, event, n, share"
    assert columns(db.query("origins", dataset="kite", label=3), wanted) == [("3", "4 -> 3 + 3", 2, 1)]
    assert columns(db.query("fates", dataset="kite", label="3"), wanted) == [("3", "3 + 3 -> 4", 4, 1)]
    for given in ({"shape": "3⁴"}, {"label": "[3^4]"}, {"label": "tetrahedrane", "kind": "cage"}):
        assert columns(db.query("fates", given), wanted) == [("3^4", "3^4 ->", 3, 1)]


def test_history_follows_an_atom_or_a_track(db):
    rows = db.query("history", dataset="kite", atom=1)
    assert columns(rows, "label, first_structure, last_structure, origin, fate") == [
        ("3", 0, 1, None, "3 + 3 -> 4"),
        ("4", 2, 3, "3 + 3 -> 4", "4 -> 3 + 3"),
        ("3", 4, 4, "4 -> 3 + 3", "3 + 3 -> 4"),
        ("4", 5, 5, "3 + 3 -> 4", None),
    ]
    rows = db.query("history", kind="cage", track="0")
    assert rows.project("first_time, last_time, atoms").fetchall() == [(0, 2.5, [20, 21, 22, 23])]
    with pytest.raises(ringdb.RingdbError, match=r"^atom takes a whole number, not C$"):
        db.query("history", atom="C")


@pytest.mark.parametrize("name", ["polyhedron_lifetimes", "cage_lifetimes"])
def test_lifetimes_give_their_duration(db, name):
    assert columns(db.query(name, top=2), "n_frames, duration") == [(6, 2.5), (5, 2)]


def test_rings_over_time_adds_up_several_sizes(db):
    for size, counts in (("3,4", [2, 2, 1, 1, 2, 1]), ([4, 5], [0, 0, 1, 1, 0, 1])):
        assert columns(db.query("rings_over_time", dataset="kite", size=size), "n_basis") == [*zip(counts)]
    assert columns(db.query("rings_over_time", dataset="solids"), "time")[:2] == [(0,), (0.5,)]
    with pytest.raises(ringdb.RingdbError, match=r"^size takes ring sizes, such as 6 or 5,6,7, not 5-7$"):
        db.query("rings_over_time", size="5-7")
