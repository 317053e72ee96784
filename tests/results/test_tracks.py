"""`track` against the slow version, through all that can happen to a dataset."""

import shutil
import warnings

import ase
import duckdb
import networkx as nx
import numpy as np
import pytest
from ase.build import bulk

import ringdb
from ringdb import RingdbError, RingdbWarning, TooCostly
from ringdb.catalogue import deriving
from ringdb.catalogue.opening import writing
from ringdb.results import sightings
from ringdb.results.tracks import RESULT
from tests.catalogue.keep import unpack
from tests.slow_tracks import assert_tracked, stored_frames

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
LOAD = {"cutoff": 1.9, "list_rings": True, "jobs": 1}


def shaken(start, seed, n_frames, noise):
    """A few atoms move in each frame, about their places at the start."""
    rng, atoms = np.random.default_rng(seed), start.copy()
    for _ in range(n_frames):
        moved = rng.random(len(atoms)) < 0.2
        atoms.positions[moved] = start.positions[moved] + rng.normal(0, noise, (moved.sum(), 3))
        yield atoms.copy()


def random_runs(seeds, n_frames=8):
    """Lumps of a cubic lattice, each run ended by a reject."""
    lump = ase.Atoms("C18", 1.5 * np.indices((3, 3, 2)).reshape(3, -1).T)
    return [frame for seed in seeds for frame in [*shaken(lump, seed, n_frames, 0.1 + seed % 4 / 15), None]]


def rows(db, dataset="run"):
    query = "SELECT * EXCLUDE (dataset) FROM {} WHERE dataset = ? ORDER BY ALL"
    return [db.sql(query.format(table.name), [dataset]).fetchall() for table in RESULT.tables]


@pytest.fixture(scope="module")
def tracked_file(blank_file, tmp_path_factory):
    db = ringdb.connect(shutil.copy(blank_file, tmp_path_factory.mktemp("tracks") / "runs.duckdb"))
    with warnings.catch_warnings(action="ignore"):
        db.load(random_runs(range(12)), name="run", **LOAD)
    db.track(gap=1)
    return db.path


@pytest.fixture
def tracked(tracked_file, tmp_path):
    return ringdb.connect(shutil.copy(tracked_file, tmp_path / "runs.duckdb"))


@pytest.mark.parametrize(("gap", "max_ring"), [(0, 12), (1, 12), (3, 4)])
def test_random_runs_agree_with_the_slow_version(tracked, gap, max_ring):
    [summary] = tracked.track("run", gap=gap, max_ring=max_ring)
    assert summary.status == ("unchanged" if gap == 1 else "tracked")
    events = assert_tracked(tracked, "run", stored_frames(tracked, "run", max_ring), gap)
    assert summary.events == {kind: len(found) for kind, found in events.items()}
    for found in events.values():
        assert {(len(before), len(after)) for _, before, after in found} > {(0, 1), (1, 0), (1, 1), (2, 1)}


def test_rows_depend_on_neither_batches_nor_workers(tracked, monkeypatch):
    decomposed, whole = [], sightings.Sightings._decomposed
    monkeypatch.setattr(sightings.Sightings, "_decomposed", lambda *a: decomposed.append(a) or whole(*a))
    monkeypatch.setattr(sightings, "ATOMS_PER_BATCH", 1500)
    tracked.load(random_runs(range(12)), name="other", **LOAD | {"jobs": 2, "list_rings": False})
    tracked.track("other", gap=1, jobs=2)
    assert rows(tracked, "other") == rows(tracked)
    assert len(decomposed) > 1, "no skeleton has more rings than its class"


def test_the_copies_in_a_supercell_are_one_object_with_or_without_only(empty):
    frames = list(shaken(bulk("C", "diamond", 3.567, cubic=True) * (2, 1, 1), 0, 12, 0.2))
    options = LOAD | {"frames": "::2", "supercell": (2, 3, 3), "max_ring": 7}
    empty.load(frames, name="run", **options)
    empty.load(frames, name="only", **options | {"only": "cages", "list_rings": False})
    only, run = empty.track()
    expected = stored_frames(empty, "run")
    assert all(assert_tracked(empty, "run", expected, step=2).values())
    assert_tracked(empty, "only", {"cage": expected["cage"]}, step=2)
    assert "No rings were followed" in str(only) and "up to 7 bonds only" in str(run)
    with pytest.warns(RingdbWarning, match="'only' was loaded with no sli classes"):
        empty.query("fates", kind="ring")
    assert empty.check() == []

    # As release 0.2.0 stored them.
    before = rows(empty)
    empty.sql("UPDATE closed_cages SET originals = NULL; UPDATE polyhedra SET originals = NULL", write=True)
    with pytest.raises(RingdbError, match="'only' has no rings, polyhedra or cages to follow"):
        empty.track("only", gap=1)
    empty.sql("DELETE FROM dataset_results WHERE result = 'tracks'", write=True)
    empty.track("run")
    assert rows(empty) == before


def test_tracks_keep_up_with_loads_and_merges(empty, blank_file, tmp_path):
    frames = random_runs([2], 12)[:-1]
    empty.load(frames[:4], name="run", **LOAD, cages=0, frames=":9")
    assert "cage" not in empty.track(gap=1)[0].lives
    empty.load(frames, name="run", **LOAD, cages=0, frames=":9")
    assert empty.sql("SELECT max(last_structure) FROM tracked_lives").fetchall() == [(8,)]
    empty.load(frames, name="run", **LOAD, frames=":9")
    rest = ringdb.connect(shutil.copy(blank_file, tmp_path / "rest.duckdb"))
    rest.load(frames, name="run", **LOAD, frames="9:")
    empty.merge(rest.path)
    assert_tracked(empty, "run", stored_frames(empty, "run"), gap=1)
    empty.load(frames[::-2], name="run", **LOAD, replace=True)
    assert_tracked(empty, "run", stored_frames(empty, "run"), gap=1)


def test_a_merge_spells_labels_as_the_catalogue_does(tracked, empty):
    shapes = tracked.sql("SELECT * REPLACE ('[' || shape || ']' AS shape) FROM shapes").to_arrow_table()
    empty.sql("INSERT INTO shapes FROM theirs", tables={"theirs": shapes}, write=True)
    empty.merge(tracked.path)
    labels = "SELECT DISTINCT left(unnest(before), 1) FROM tracked_events WHERE kind = 'polyhedron'"
    assert empty.sql(labels).fetchall() == [("[",)]


@pytest.mark.parametrize(
    ("inputs", "reason"), [([nx.cycle_graph(3)] * 2, "holds graphs"), (random_runs([0], 1), "has 1 frame")]
)
def test_what_is_no_trajectory_is_refused_and_loses_its_tracks(tracked, command, inputs, reason):
    with pytest.warns(RingdbWarning, match=f"'run' has lost its tracks. 'run' {reason}"):
        tracked.load(inputs, name="run", replace=True, jobs=1)
    assert rows(tracked) == [[], []]
    assert tracked.sql("FROM dataset_results WHERE result = 'tracks'").fetchall() == []
    done = command(tracked, "track")
    assert done.status == 1 and reason in done.err


def test_a_failure_changes_no_dataset_and_too_many_rings_are_refused(tracked):
    """Forty squares in a circle, corner to corner, have 2^40 rings round them."""
    angles = np.arange(80) * np.pi / 40
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * 14
    up = np.array([0, 0, 1.1])
    bracelet = ase.Atoms("C120", [*circle[::2], *circle[1::2] + up, *circle[1::2] - up])
    before = rows(tracked)
    tracked.load([bracelet] * 2, name="wide", cutoff=1.9, jobs=1)
    with pytest.raises(TooCostly, match=r"Structure 0 of 'wide' has too many rings.*--max-ring 79"):
        tracked.track("run", "wide", max_ring=80)
    assert rows(tracked) == before
    assert tracked.track("wide", max_ring=79)[0].lives["ring"] == 40


def test_a_load_between_drafting_and_storing_is_not_missed(tracked, monkeypatch):
    holding, loads = deriving.holding, [random_runs([1])]

    def overtaken(*arguments, write=False):
        if write and loads:
            tracked.load(loads.pop(), name="run", replace=True, **LOAD)
        return holding(*arguments, write=write)

    monkeypatch.setattr(deriving, "holding", overtaken)
    tracked.track()
    assert_tracked(tracked, "run", stored_frames(tracked, "run"))


def test_an_old_catalogue_is_tracked_without_its_input(tmp_path, command):
    old = ringdb.connect(unpack("ringdb_0002", tmp_path / "old.duckdb"))
    with duckdb.connect(old.path) as connection:  # Its crystal, as two frames.
        for table in ("structures", "atoms", "bonds", "sli_classes"):
            rest = f"SELECT * REPLACE (1 AS structure) FROM {table} WHERE dataset = 'graphene'"
            connection.execute(f"INSERT INTO {table} {rest}")
        connection.execute("UPDATE datasets SET n_structures = 2 WHERE dataset = 'graphene'")
    assert "ringdb track" in command(old, "query", "survival").err
    assert "Tracked graphene: 1 life and 0 events of rings" in command(old, "track").out
    assert old.sql("SELECT label, n_seen FROM tracked_lives").fetchall() == [("6", 2)]
    assert command(old, "track", "--gap", -1).status == 2


DAMAGE = {
    "life_id does not count": "UPDATE tracked_lives SET life_id = -1 WHERE life_id = 0",
    "track_id does not count": "UPDATE tracked_lives SET track_id = -1 WHERE track_id = 0",
    "event_id does not count": "DELETE FROM tracked_events WHERE event_id = 1",
    "does not begin or end with it": "UPDATE tracked_events SET before = ['99'] WHERE len(before) = 1",
    "in the wrong frame": "UPDATE tracked_events SET structure = structure - 1 WHERE len(after) = 1",
    "not passed on": "UPDATE tracked_lives SET track_id = life_id",
    "crosses a hole": "UPDATE tracked_lives SET last_structure = 9, n_frames = 9 WHERE last_structure = 7",
    "lacks an event": "UPDATE tracked_lives SET death_event = NULL",
    "the rings that": "DELETE FROM tracked_lives WHERE kind = 'ring'",
    "the polyhedra that": "UPDATE tracked_lives SET n_seen = 1 WHERE kind = 'polyhedron'",
    "the closed cages that": "UPDATE tracked_lives SET n_seen = n_seen + 1 WHERE kind = 'cage'",
    "label is not its size": "UPDATE tracked_lives SET atoms = atoms[2:]",
    "a polyhedron that is not": "UPDATE tracked_lives SET first_id = -1",
    "a cage that is not": "UPDATE tracked_lives SET label = '4^99' WHERE kind = 'cage'",
    "with no life": "UPDATE tracked_events SET before_lives = []",
}


def test_each_rule_of_check_finds_its_damage(tracked, monkeypatch):
    monkeypatch.setattr("ringdb.catalogue.checking.RINGS_PER_SLICE", 1500)
    assert tracked.check() == []
    rules, tried = {**RESULT.rules, **RESULT.dataset_rules}, set()
    with writing(tracked.path) as connection:
        for words, damage in DAMAGE.items():
            [fault] = [fault for fault in rules if words in fault]
            assert connection.execute(f"BEGIN; {damage}; {rules[fault]}").fetchall(), fault
            connection.execute("ROLLBACK")
            tried.add(fault)
        connection.execute(DAMAGE["not passed on"])
    assert tried == rules.keys()
    assert "not passed on" in "".join(tracked.check())
