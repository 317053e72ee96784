"""Renaming, tagging and compacting, which need no input files."""

import os
import stat
import threading

import duckdb
import networkx as nx
import pytest

import ringdb
from ringdb import RingdbError, UsageError
from ringdb.catalogue import compacting
from ringdb.catalogue.formats import formats
from tests.catalogue.keep import rows_of, unpack
from tests.ingest.support import all_rows, before_write, load, molecules


def test_list_shows_what_each_dataset_has(filled):
    filled.load([nx.cycle_graph(3)], name="quick", only="cages", king=4)
    results = dict(filled.list().project("dataset, results").fetchall())
    assert results["quick"] == ["king", "cages"]
    assert "chemistry" in results["molecules"] and "chemistry" not in results["graphene"]


def test_a_renamed_dataset_is_as_if_loaded_under_that_name_and_grows(empty, tmp_path, command):
    (path := tmp_path / "a.smi").write_text(molecules(8) + "C1CC\n")
    load(empty.path, path, tags={"T": 1})
    assert command(empty, "rename", "a", "it's b").status == 0
    path.write_text(path.read_text() + molecules(3))
    assert load(empty.path, path, name="it's b").status == "extended"
    load(tmp_path / "clean.duckdb", path, name="it's b", tags={"T": 1})
    assert all_rows(empty.path) == all_rows(tmp_path / "clean.duckdb")


def test_what_was_staged_for_a_dataset_is_renamed_with_it(empty, tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    (path := tmp_path / "a.smi").write_text(molecules(30))
    load(empty.path, path)
    monkeypatch.setattr("ringdb.ingest.batches.BATCH_RECORDS", 10)
    monkeypatch.setattr("ringdb.catalogue.writer.WRITE_SECONDS", 0)
    before_write(monkeypatch, 2, interrupt)
    with pytest.raises(KeyboardInterrupt):
        load(empty.path, path, king=6)
    empty.rename("a", "b")
    [staged] = tmp_path.glob("*.replacing-*")
    assert ringdb.connect(staged).sql("SELECT dataset, n_structures FROM datasets").fetchall() == [("b", 20)]
    assert load(empty.path, path, name="b", king=6).structures == 30
    assert not staged.exists() and empty.check() == []


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("molecules", "graphene", "already"),
        ("molecule", "x", "Did you mean"),
        ("molecules", " ", "not blank"),
    ],
)
def test_a_name_that_is_taken_blank_or_unknown_is_refused(filled, old, new, error):
    before = filled.path.read_bytes()
    with pytest.raises(RingdbError, match=error):
        filled.rename(old, new)
    assert filled.path.read_bytes() == before


def test_tags_are_set_and_removed_and_nothing_else_changes(filled, command):
    others = "SELECT * EXCLUDE (tags) FROM datasets ORDER BY dataset"
    before = filled.sql(others).fetchall()
    assert filled.tag("molecules", {"a b": 1}, T=300) == {"T": "300", "a b": "1", "origin": "test"}
    assert command(filled, "tag", "molecules", "T=4=5", "--remove", "origin", "--remove", "a b").status == 0
    assert filled.tag("molecules") == {"T": "4=5"}
    with pytest.raises(RingdbError, match="no tag 't'"):
        filled.tag("molecules", p=1, remove="t")
    with pytest.raises(UsageError, match="KEY=VALUE"):
        filled.tag("molecules", ["T"])
    assert filled.tag("molecules") == {"T": "4=5"} and filled.sql(others).fetchall() == before


OWN = """
    CREATE SCHEMA mine; CREATE SEQUENCE mine.ids; CREATE TYPE mood AS ENUM ('good', 'bad');
    CREATE TABLE mine.notes (id INTEGER PRIMARY KEY DEFAULT nextval('mine.ids'), mood mood);
    INSERT INTO mine.notes (mood) VALUES ('good'); COMMENT ON TABLE mine.notes IS 'Mine.';
    CREATE MACRO twice(x) AS 2 * x; CREATE VIEW my_view AS SELECT twice(count(*)) AS n FROM structures;
    ALTER TABLE structures ADD COLUMN liked BOOLEAN DEFAULT true;
    CREATE TABLE ballast AS SELECT random() FROM range(1000000); CREATE TABLE last AS SELECT 1 AS one;
    CHECKPOINT; CREATE TABLE later AS SELECT random() AS r FROM range(10000); CHECKPOINT; DROP TABLE ballast"""


def with_ballast(path):
    with duckdb.connect(path) as connection:
        connection.execute(OWN)
    return ringdb.connect(path)


@pytest.mark.parametrize("format", formats())
def test_compact_gives_room_back_and_keeps_every_row_the_format_and_what_people_made(format, tmp_path):
    db = with_ballast(unpack(format, tmp_path / "real.duckdb"))
    db.path.chmod(0o640)
    (tmp_path / "link.duckdb").symlink_to(db.path)
    facts = """
        SELECT (FROM alembic_version), (SELECT list((id, mood)) FROM mine.notes), (FROM my_view),
               (SELECT sum(n_atoms) FROM dataset_totals()),
               (SELECT comment FROM duckdb_tables() WHERE table_name = 'notes'),
               (SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'catalogue')"""
    rows, known = rows_of(db.path), db.sql(facts).fetchall()
    before, after = ringdb.connect(tmp_path / "link.duckdb").compact()
    assert db.path.stat().st_size == after < 0.6 * before
    assert (rows_of(db.path), db.sql(facts).fetchall(), db.check()) == (rows, known, [])
    assert stat.S_IMODE(db.path.stat().st_mode) == 0o640
    assert sorted(file.name for file in tmp_path.iterdir()) == ["link.duckdb", "real.duckdb"]
    assert db.sql("INSERT INTO mine.notes (mood) VALUES ('bad') RETURNING id", write=True).fetchall() == [
        (2,)
    ]


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interrupted_compact_leaves_the_file_as_it_was(filled, monkeypatch, failure):
    def fail(*_):
        raise failure

    before = with_ballast(filled.path).path.read_bytes()
    monkeypatch.setattr(compacting.shutil, "copymode", fail)
    with pytest.raises((KeyboardInterrupt, RingdbError)):
        filled.compact()
    assert filled.path.read_bytes() == before and os.listdir(filled.path.parent) == [filled.path.name]


def test_a_write_that_waits_for_compact_goes_to_the_new_file(filled, monkeypatch):
    writer = threading.Thread(target=filled.tag, args=("graphene", {"late": 1}))
    monkeypatch.setattr(compacting.shutil, "copymode", lambda *_: writer.start())
    before, after = with_ballast(filled.path).compact()
    writer.join()
    assert after < before and filled.tag("graphene") == {"late": "1"}
