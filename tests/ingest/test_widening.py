"""The same load with more options adds their results, and with fewer does nothing."""

import json

import pytest
from ase.io import write

import ringdb
from ringdb import RingdbError
from tests.catalogue.keep import GRAPHENE, MOLECULES, unpack
from tests.graphs import diamond
from tests.ingest.support import all_rows, before_write, column, load, molecules, query


@pytest.fixture
def smiles(tmp_path):
    (tmp_path / "cages.smi").write_text(molecules(24) + "C1CC\n")
    return tmp_path / "cages.smi"


@pytest.mark.parametrize(
    ("first", "second", "together"),
    [
        ({}, {"king": 8, "chemistry": True, "list_rings": True}, None),
        ({"king": 5, "guttman": 8}, {"king": 8}, {"king": 8, "guttman": 8}),
        ({"only": "counts"}, {"only": "cages", "cages": 5}, {"only": "cages,counts", "cages": 5}),
        ({"only": "cages", "cages": 5}, {"only": "counts"}, {"only": "cages,counts", "cages": 5}),
        ({"only": "counts"}, {"cages": 0, "seed": 3}, None),
        ({"cages": 0}, {"only": "counts", "king": 6}, {"cages": 0, "king": 6}),
        ({"only": "counts"}, {"only": "counts", "king": 6}, None),
        ({"max_ring": 4, "max_faces": 3}, {"max_ring": 6}, None),
    ],
)
def test_more_options_give_the_rows_of_one_load_with_all(db, new_catalogue, smiles, first, second, together):
    load(db, smiles, tags={"T": 1}, **first)
    assert load(db, smiles, tags={"p": 2}, **second).status == "widened"
    load(clean := new_catalogue("clean"), smiles, tags={"T": 1, "p": 2}, **together or second)
    assert all_rows(db) == all_rows(clean)
    assert [load(db, smiles, **options).status for options in (first, second)] == ["unchanged"] * 2


def test_asking_for_less_changes_no_byte(db, smiles):
    load(db, smiles, king=8, chemistry=True)
    before = db.read_bytes()
    for less in (
        {},
        {"king": 6},
        {"only": "counts", "seed": 1},
        {"cages": 0},
        {"max_ring": 5, "max_faces": 3},
    ):
        assert load(db, smiles, **less).status == "unchanged"
    assert db.read_bytes() == before


def test_new_records_get_all_that_the_dataset_has(db, new_catalogue, smiles):
    load(db, smiles, king=8)
    smiles.write_text(smiles.read_text() + "C1CCC1\n")
    assert load(db, smiles, only="counts").status == "extended"
    load(clean := new_catalogue("clean"), smiles, king=8)
    assert all_rows(db) == all_rows(clean)


@pytest.mark.parametrize(
    "other", [{"elements": "C"}, {"guests": "N"}, {"seed": 1}, {"frames": ":3"}, "content"]
)
def test_more_results_do_not_excuse_other_bonds_or_another_input(db, smiles, other):
    load(db, smiles)
    before = all_rows(db)
    if other == "content":
        smiles.write_text("C1CCC1\n" + molecules(24))
    with pytest.raises(RingdbError, match="--replace"):
        load(db, smiles, king=6, **{} if other == "content" else other)
    assert all_rows(db) == before


def test_the_dataset_is_whole_while_it_gains_and_the_gain_resumes(db, smiles, many_writes, monkeypatch):
    from ringdb.ingest import rows

    def interrupt():
        assert all_rows(db) == before
        raise KeyboardInterrupt

    load(db, smiles)
    before, make_rows, made = all_rows(db), rows.make_rows, []
    before_write(monkeypatch, 2, interrupt)
    with pytest.raises(KeyboardInterrupt):
        load(db, smiles, king=6)
    assert all_rows(db) == before
    monkeypatch.setattr(rows, "make_rows", lambda *args: made.extend(args[1]) or make_rows(*args))
    assert load(db, smiles, king=6).status == "widened"
    assert made == list(range(20, 24))


def test_water_can_gain_guests_since_they_change_no_bond(db, request):
    hydrate = request.config.rootpath / "examples" / "hydrate.gro.gz"
    load(db, hydrate, water=True, only="cages")
    assert load(db, hydrate, water=True, only="cages", guests="C").status == "widened"
    assert column(db, "SELECT count(*) FROM closed_cages WHERE len(guests) = 1") == [60]
    with pytest.raises(RingdbError, match="--guests"):
        load(db, hydrate, water=True, only="cages", guests="N")


@pytest.mark.parametrize(
    ("first", "second", "is_repeated"), [(8, None, True), (None, 8, True), (8, 8, False)]
)
def test_the_frames_of_a_dataset_share_the_higher_limit_on_the_supercell(
    db, tmp_path, first, second, is_repeated
):
    write(tmp_path / "run.xyz", [diamond()])
    load(db, tmp_path / "run.xyz", max_supercell=first, only="counts")
    write(tmp_path / "run.xyz", [diamond()] * 2)
    load(db, tmp_path / "run.xyz", max_supercell=second, only="counts")
    assert query(db, "SELECT count(*), cells > 1 FROM structures GROUP BY cells") == [(2, is_repeated)]


@pytest.mark.parametrize("format", ["ringdb_0001", "ringdb_0002"])
def test_a_dataset_of_an_older_format_gains_too(tmp_path, monkeypatch, format):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "molecules.smi").write_text(MOLECULES)
    (tmp_path / "graphene.xyz").write_text(GRAPHENE)
    db = unpack(format, tmp_path / "old.duckdb")
    graphene = query(db, "FROM dataset_results WHERE dataset = 'graphene' ORDER BY ALL")
    assert load(db, "molecules.smi").status == "unchanged"
    assert [load(db, "molecules.smi", king=6).status for _ in range(2)] == ["widened", "unchanged"]
    assert column(db, "SELECT sum(n_king) FROM ring_sizes WHERE dataset = 'molecules' AND size = 4") == [8]
    assert json.loads(column(db, "SELECT tags FROM datasets WHERE dataset = 'molecules'")[0]) == {
        "origin": "test"
    }
    assert query(db, "FROM dataset_results WHERE dataset = 'graphene' ORDER BY ALL") == graphene != []
    assert ringdb.connect(db).check() == []
