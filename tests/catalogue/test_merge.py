import shutil
import sys

import pytest

import ringdb
from ringdb import RingdbError, RingdbWarning, UsageError
from tests.catalogue.keep import MOLECULES, rows_of
from tests.ingest.support import before_write

pytestmark = pytest.mark.filterwarnings("ignore:rejected")


@pytest.fixture
def part(blank_file, tmp_path):
    """Load the molecules into a catalogue of their own."""

    def load(file, text=MOLECULES, **options):
        (tmp_path / "molecules.smi").write_text(text)
        db = ringdb.connect(shutil.copy(blank_file, tmp_path / f"{file}.duckdb"))
        db.load(tmp_path / "molecules.smi", jobs=1, **options)
        return db

    return load


def timeless_rows(db):
    db.sql("UPDATE datasets SET loaded_at = NULL", write=True)
    return rows_of(db.path)


@pytest.mark.parametrize(
    ("pieces", "whole"),
    [(["6:", "0:3", "3:6"], None), (["0::2", "1::2"], None), (["2:5:2", "6::2"], "2::2")],
)
def test_parts_merge_into_the_rows_of_one_load(part, empty, pieces, whole):
    sources = [part(number, frames=frames).path for number, frames in enumerate(pieces)]
    before = [source.read_bytes() for source in sources]
    assert empty.merge(sources[0]) == empty.merge(sources[1:]) == ["molecules"]
    assert [source.read_bytes() for source in sources] == before
    assert timeless_rows(empty) == timeless_rows(part("whole", frames=whole))


def test_two_spellings_of_a_shape_become_the_first(part, filled):
    other = part("other", name="other")
    for table in ("shapes", "polyhedra", "pi_classes", "ring_systems"):
        other.sql(f"UPDATE {table} SET shape = 'C12CCC(CC1)CC2' WHERE shape = 'C1CC2CCC1CC2'", write=True)
    filled.merge(other.path)
    query = "SELECT shape, count(DISTINCT dataset) FROM polyhedra WHERE name = 'barrelene' GROUP BY ALL"
    assert filled.sql(query).fetchall() == [("C1CC2CCC1CC2", 2)]
    assert filled.check() == []


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"frames": "3:"}, "both have structure 3"),
        ({"frames": "4:", "seed": 1}, "--seed"),
        ({"frames": "4:", "max_supercell": 8}, "--max-supercell"),
        ({"frames": "4:", "tags": {"T": 2}}, "tag T"),
        ({"frames": "4:", "text": "C1CC1 other\n" + MOLECULES}, "different content"),
    ],
)
def test_a_clash_is_refused_before_anything_changes(part, tmp_path, second, cause):
    first, other = part("first", frames="0:4", tags={"T": 1}), part("second", **second)
    before = first.path.read_bytes()
    with pytest.raises(RingdbError, match=cause):
        first.merge(other.path)
    assert first.path.read_bytes() == before
    with pytest.raises(RingdbError, match=cause):
        ringdb.Database(tmp_path / "new.duckdb").merge(first.path, other.path)
    assert not (tmp_path / "new.duckdb").exists()


def is_complete(db):
    return db.sql("SELECT complete FROM datasets").fetchall()[0][0]


def died(part, monkeypatch, name, frames, write):
    """The catalogue of a load that was killed as it came to a write. Each has two records."""
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr("ringdb.ingest.batches.BATCH_RECORDS", 2)
        patch.setattr("ringdb.catalogue.writer.WRITE_SECONDS", 0)
        before_write(patch, write, sys.exit)
        part(name, frames=frames)


@pytest.mark.parametrize(
    ("frames", "write", "others", "missing"),
    [
        ("0:5", 2, "5:", "2:5"),
        ("0:5", 1, "5:", "0:5"),
        ("3:", 2, "0:3", "5:"),
        ("3:", 1, "0:3", "3:"),
    ],
)
def test_a_part_that_died_is_made_up_for(part, empty, tmp_path, monkeypatch, frames, write, others, missing):
    died(part, monkeypatch, "died", frames, write)
    with pytest.warns(RingdbWarning, match=f"incomplete.*--frames {missing},"):
        empty.merge(tmp_path / "died.duckdb", part("others", frames=others).path)
    assert not is_complete(empty)
    empty.merge(part("again", frames=missing).path)
    assert timeless_rows(empty) == timeless_rows(part("whole"))


@pytest.mark.parametrize(
    ("pieces", "missing"), [(["0:2", "4:"], "2:4"), (["0:2", "2:4"], "4:"), (["0::3", "1::3"], "2::3")]
)
@pytest.mark.parametrize("by_loading", [False, True])
def test_a_merge_is_complete_once_it_lacks_no_part(part, empty, tmp_path, pieces, missing, by_loading):
    with pytest.warns(RingdbWarning, match="incomplete"):
        empty.merge([part(number, frames=frames).path for number, frames in enumerate(pieces)])
    assert not is_complete(empty)
    if by_loading:
        empty.load(tmp_path / "molecules.smi", jobs=1)
    else:
        empty.merge(part("last", frames=missing).path)
    assert timeless_rows(empty) == timeless_rows(part("whole"))


def test_a_load_of_just_the_merged_frames_says_that_they_are_all(part, empty, tmp_path):
    with pytest.warns(RingdbWarning, match="incomplete"):
        empty.merge(part("a", frames="0:2").path, part("b", frames="2:4").path)
    with pytest.raises(RingdbError, match="--frames"):
        empty.load(tmp_path / "molecules.smi", frames="0:3")
    empty.load(tmp_path / "molecules.smi", frames="0:4")
    assert timeless_rows(empty) == timeless_rows(part("whole", frames="0:4"))


def test_a_merge_that_fails_midway_stores_nothing(filled, empty):
    filled.sql("DROP TABLE polyhedra", write=True)
    with pytest.raises(RingdbError, match="polyhedra"):
        empty.merge(filled.path)
    assert empty.sql("FROM structures").fetchall() == []


def test_a_catalogue_is_not_merged_into_itself(filled):
    with pytest.raises(UsageError, match="itself"):
        filled.merge(filled.path)


@pytest.mark.parametrize(
    ("pieces", "missing"),
    [
        (["0:2", "4:6"], "records 2:4,"),
        (["2:3", "3:5", "6:"], "records 0:2, 5:6,"),
        (["0:1", "4:5"], "records 1:4,"),
        (["0:3:2", "8::2"], "records 4:8:2,"),
        (["0::3", "1::3"], "records 2:3, 5:6,"),
        (["1:4:2", "5::2"], None),
    ],
)
def test_merge_names_the_records_that_no_part_has(part, empty, recwarn, pieces, missing):
    empty.merge([part(number, frames=frames).path for number, frames in enumerate(pieces)])
    said = [str(each.message) for each in recwarn if "lacks" in str(each.message)]
    assert [missing in message for message in said] == ([True] if missing else [])
