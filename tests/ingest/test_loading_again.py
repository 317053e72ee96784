"""A second load of a dataset: nothing, more, a refusal or a replacement."""

import gzip
import json

import networkx as nx
import pytest

from ringdb.errors import RingdbError
from tests.ingest.support import CUTOFF, all_rows, before_write, column, frames, load, molecules, query

FRAMES = frames(4)
DUMP = "".join(FRAMES).encode()
TWO = len(FRAMES[0] + FRAMES[1])


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def smiles(tmp_path):
    path = tmp_path / "cages.smi"
    path.write_text(molecules(40))
    return path


def test_a_complete_dataset_is_left_alone_whatever_the_limits_and_jobs(db, smiles):
    first = load(db, smiles)
    before = db.read_bytes()
    again = load(db, smiles, jobs=2, max_atoms=500)
    assert (again.status, again.rings) == ("unchanged", first.rings)
    assert "already loaded" in str(again)
    assert db.read_bytes() == before


def test_new_tags_are_added_to_a_complete_dataset(db, smiles):
    load(db, smiles, tags={"T": 1, "P": 2})
    assert load(db, smiles, tags={"T": 3}).status == "retagged"
    assert json.loads(column(db, "SELECT tags FROM datasets")[0]) == {"T": "3", "P": "2"}


@pytest.mark.parametrize(
    ("name", "start", "whole", "options"),
    [
        ("run.dump", DUMP[:TWO], DUMP, {"persist": 2}),
        ("run.dump", DUMP[: TWO + 900], DUMP, {"persist": 2}),
        ("run.dump", DUMP[: TWO + 8], DUMP, {}),
        ("run.dump", DUMP[: TWO - 3], DUMP, {}),
        ("run.dump", DUMP[: TWO + 900], DUMP, {"frames": "::2"}),
        ("run.dump", DUMP[:TWO], DUMP, {"frames": ":-1"}),
        ("run.dump.gz", gzip.compress(DUMP)[:-9000], gzip.compress(DUMP), {}),
        ("run.smi", b"C1CC1\nC1CC2CCC1CC2", b"C1CC1\nC1CC2CCC1CC23CC3\nC1CCC1\n", {}),
    ],
    ids=["whole", "in a frame", "in a header", "in a number", "step", "from the end", "gzip", "still parses"],
)
def test_a_grown_input_ends_as_if_loaded_at_once(new_catalogue, tmp_path, name, start, whole, options):
    grown, clean, path = new_catalogue("grown"), new_catalogue("clean"), tmp_path / name
    path.write_bytes(start)
    load(grown, path, cutoff=CUTOFF, **options)
    path.write_bytes(whole)
    assert load(grown, path, cutoff=CUTOFF, **options).status == "extended"
    load(clean, path, cutoff=CUTOFF, **options)
    assert all_rows(grown) == all_rows(clean)
    assert query(grown, "FROM rejects") == []


def test_other_content_or_options_are_refused_and_change_nothing(db, smiles):
    load(db, smiles)
    before, text = all_rows(db), smiles.read_text()
    changed = [text.replace(f"molecule{i}\n", "other\n") for i in (0, 20, 38, 39)]
    for content in (*changed, molecules(39), molecules(3), text[:-2], ""):
        smiles.write_text(content or "C\n")
        with pytest.raises(RingdbError, match=r"content.*--replace.*--name"):
            load(db, smiles)
    smiles.write_text(text)
    for options in ({"seed": 1}, {"frames": ":5"}, {"elements": "C"}):
        with pytest.raises(RingdbError, match=r"options differ.*--replace.*--name"):
            load(db, smiles, **options)
    assert all_rows(db) == before


def test_the_last_frames_of_a_grown_input_are_not_added_to_the_former_last(db, smiles):
    load(db, smiles, frames="-3:")
    assert load(db, smiles, frames="-3:").status == "unchanged"
    smiles.write_text(molecules(42))
    with pytest.raises(RingdbError, match="other frames"):
        load(db, smiles, frames="-3:")


def test_a_load_that_stored_no_record_does_not_hold_its_name(db, smiles, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("ringdb.ingest.rows.make_rows", lambda *_: interrupt())
        with pytest.raises(KeyboardInterrupt):
            load(db, smiles, seed=1)
    assert query(db, "SELECT n_structures, complete FROM datasets") == [(0, False)]
    assert load(db, smiles, seed=2).structures == 40


def test_a_generator_is_known_again(db):
    load(db, (nx.cycle_graph(n) for n in range(3, 6)))
    assert load(db, (nx.cycle_graph(n) for n in range(3, 8))).status == "extended"
    assert column(db, "SELECT size FROM rings ORDER BY structure") == [3, 4, 5, 6, 7]


@pytest.mark.parametrize("staged", [False, True])
def test_replace_leaves_the_rows_of_a_first_load(new_catalogue, smiles, tmp_path, request, staged):
    replaced, clean = new_catalogue("replaced"), new_catalogue("clean")
    load(replaced, [nx.petersen_graph()], name="cages", tags={"old": 1})
    load(clean, smiles, tags={"old": 1})
    if staged:
        request.getfixturevalue("many_writes")
    assert load(replaced, smiles, replace=True).status == "replaced"
    assert all_rows(replaced) == all_rows(clean)
    assert not list(tmp_path.glob("*.replacing-*"))


def test_an_interrupted_replace_keeps_the_old_dataset_and_resumes(db, smiles, many_writes, monkeypatch):
    from ringdb.ingest import rows

    load(db, [nx.petersen_graph()], name="cages")
    before = all_rows(db)
    before_write(monkeypatch, 3, interrupt)
    with pytest.raises(KeyboardInterrupt):
        load(db, smiles, replace=True)
    assert all_rows(db) == before

    make_rows, made = rows.make_rows, []
    monkeypatch.setattr(rows, "make_rows", lambda *args: made.extend(args[1]) or make_rows(*args))
    assert load(db, smiles, replace=True).structures == 40
    assert made == list(range(30, 40))


def test_what_was_staged_of_other_content_is_not_used(db, smiles, many_writes, monkeypatch):
    load(db, [nx.petersen_graph()], name="cages")
    before_write(monkeypatch, 2, interrupt)
    with pytest.raises(KeyboardInterrupt):
        load(db, smiles, replace=True)
    smiles.write_text("C1CC1 only\n")
    load(db, smiles, replace=True)
    assert column(db, "SELECT title FROM structures") == ["only"]


def test_a_failed_replace_keeps_the_old_dataset_and_what_it_staged(db, smiles, tmp_path, many_writes):
    load(db, smiles, frames=":5")
    before = all_rows(db)
    smiles.write_text(molecules(25) + "C1CC\n")
    with pytest.raises(RingdbError, match="line 26"):
        load(db, smiles, replace=True, strict=True)
    assert all_rows(db) == before
    [staged] = tmp_path.glob("*.replacing-*")
    assert column(staged, "SELECT n_structures FROM datasets") == [20]
    assert load(db, smiles, replace=True).structures == 25
    assert not staged.exists()


def test_replace_keeps_the_tags_unless_it_is_given_others(db, smiles):
    load(db, smiles, tags={"T": 300})
    load(db, smiles, replace=True)
    assert column(db, "SELECT tags FROM datasets") == ['{"T": "300"}']
    load(db, smiles, replace=True, tags={"p": 1})
    assert column(db, "SELECT tags FROM datasets") == ['{"p": "1"}']


def test_a_table_with_another_header_is_another_input(db, tmp_path):
    table = tmp_path / "screen.csv"
    table.write_text("smiles,logp\nC1CC1,1\n")
    load(db, table)
    table.write_text("smiles,logp\nC1CC1,1\nC1CCC1,2\n")
    assert load(db, table).status == "extended"
    table.write_text("smiles,mass\nC1CC1,1\nC1CCC1,2\n")
    with pytest.raises(RingdbError, match=r"header.*--replace"):
        load(db, table)
