"""`--only` stores a part of what a whole load does, and nothing else."""

import pytest

import ringdb
from ringdb import RingdbWarning, UsageError
from tests.ingest.support import CUTOFF, all_rows, frames, load, molecules, query

TABLES = {
    "counts": {"ring_counts"},
    "polyhedra": {"polyhedra", "pi_classes"},
    "cages": {"closed_cages", "cage_pairs"},
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("only")
    (folder / "run.dump").write_text("".join(frames(2)))
    (folder / "some.smi").write_text(molecules(6))
    return folder


def load_both(path, inputs, **options):
    load(path, inputs / "some.smi", **options)
    return load(path, inputs / "run.dump", cutoff=CUTOFF, **options)


@pytest.fixture(scope="module")
def whole(inputs):
    load_both(inputs / "whole.duckdb", inputs)
    return inputs / "whole.duckdb"


@pytest.mark.parametrize("only", ["counts", "polyhedra", "cages", "cages,counts"])
def test_what_is_stored_is_that_of_a_whole_load(db, inputs, whole, only):
    summary = load_both(db, inputs, only=only)
    rows, expected = all_rows(db), all_rows(whole)
    kept = {"structures"}.union(*(TABLES[part] for part in only.split(",")))
    assert {table for table in rows if rows[table]} - {"datasets", "dataset_results", "shapes"} == kept
    assert {table: rows[table] for table in kept} == {table: expected[table] for table in kept}
    assert set(rows["shapes"]) <= set(expected["shapes"])
    assert summary.rings is None and (summary.closed_cages is None) == ("cages" not in only)
    assert ringdb.connect(db).check() == []


def test_counts_are_enough_for_the_views_and_the_comparison_of_rings(db, inputs, whole):
    load_both(db, inputs, only=["counts"])
    for view in ("ring_sizes", "ring_rates"):
        assert query(db, f"FROM {view} ORDER BY ALL") == query(whole, f"FROM {view} ORDER BY ALL") != []
    with pytest.warns(RingdbWarning):
        ours, theirs = (ringdb.connect(path).compare(rings=True).fetchall() for path in (db, whole))
    assert ours == theirs != []


def test_what_was_left_out_is_null_and_a_question_about_it_says_so(db, inputs):
    load(db, inputs / "some.smi", only="cages", primitive=6)
    with pytest.warns(RingdbWarning, match="no polyhedra.*--only"):
        counts = ringdb.connect(db).count("cubane")
    assert counts.project("polyhedra, closed_cages").fetchall() == [(None, 1)]
    assert query(db, "SELECT n_relevant, n_primitive FROM ring_sizes WHERE size = 4") == [(None, 6)]


def test_check_finds_rows_that_a_dataset_should_not_have(db, inputs):
    load(db, inputs / "some.smi", only="cages")
    ringdb.connect(db).sql("INSERT INTO ring_counts VALUES ('some', 0, 6, 1, 1, 1)", write=True)
    assert ["loaded without them" in fault for fault in ringdb.connect(db).check()] == [True]


def test_an_unknown_part_is_refused(db, inputs):
    with pytest.raises(UsageError, match="--only takes any of counts, polyhedra and cages"):
        load(db, inputs / "some.smi", only="rings")


def test_cages_cannot_be_both_asked_for_and_turned_off(db, inputs):
    with pytest.raises(UsageError, match="--cages 0"):
        load(db, inputs / "some.smi", only="counts,cages", cages=0)
