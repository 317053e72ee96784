"""Questions about closed cages, and about what a load left out."""

import json
import shutil
from pathlib import Path

import duckdb
import networkx as nx
import pytest
from rdkit import Chem

import ringdb
from ringdb import RingdbError, RingdbWarning, UsageError
from ringdb.analysis.query_files import listing
from ringdb.catalogue import reading
from ringdb.catalogue.datasets import choose_datasets
from ringdb.cli import run
from ringdb.shapes.lookup import identify
from ringdb.shapes.molecules import heavy_bonds, parsed
from tests.analysis.samples import CAGE_IS_CLOSED, barrelene_frame, columns, write_dump
from tests.catalogue.keep import unpack
from tests.graphs import barrel

pytestmark = pytest.mark.filterwarnings("error::ringdb.RingdbWarning")
LARGE_CAGE = "5^12.6^2"
HYDRATE = Path(__file__).parents[2] / "examples" / "hydrate.gro.gz"
LONG_BRIDGES = "C12CCCCCCCC(CCCCCCC1)CCCCCCC2"
"""An unnamed polyhedron, whose faces have 16 bonds."""


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cages")
    db = ringdb.connect(folder / "cages.duckdb")
    graphs = [barrel(6, 1), barrel(6, 1), nx.dodecahedral_graph(), nx.cycle_graph(12)]
    assert [len(graph) for graph in graphs] == [24, 24, 20, 12]
    loads = {"all": {}, "off": {"cages": 0}, "five": {"cages": 5}, "short": {"max_ring": 5}}
    for name, options in (loads | {"only": {"only": "cages"}}).items():
        db.load(graphs, name=name, tags={"kind": "graphs"}, jobs=1, **options)
    (folder / "long.smi").write_text(f"{LONG_BRIDGES}\nC1CC2CCC1CC2\n")
    db.load(folder / "long.smi", jobs=1)
    dump = write_dump(folder / "run.dump", map(barrelene_frame, CAGE_IS_CLOSED))
    for only in ("counts", "polyhedra"):
        db.load(dump, name=only, only=only, cutoff=1.7, supercell=1, jobs=1)
    return db


@pytest.mark.parametrize("symbol", [LARGE_CAGE, "[5^12.6^2]", "5^12 6^2", "5¹²6²"])
def test_the_rates_of_a_symbol_are_of_its_cages(db, symbol):
    assert columns(db.count(symbol, "all"), "* EXCLUDE (stderr, family, in_family)") == [
        ("all", None, None, 2, 0.5, 25, 2)
    ]


@pytest.mark.parametrize("name", ["all", "only"])
def test_a_cage_that_is_no_polyhedron_is_counted_without_a_warning(db, name):
    assert columns(db.count("sI large cage", name), "closed_cages") == [(2,)]


def test_a_polyhedron_keeps_its_rates_where_it_is_only_a_cage_and_a_query_says_so(empty_db):
    """A prism on a face puts a second ring in that face's class, and so changes the polyhedron's shape."""
    sodalite = nx.Graph(heavy_bonds(parsed(identify("sodalite").smiles)))
    hexagon = next(face for face in ringdb.decompose(sodalite).cages[0].faces if len(face) == 6)
    with_prism = nx.Graph(sodalite)
    with_prism.add_edges_from((atom, f"{atom}'") for atom in hexagon)
    nx.add_cycle(with_prism, [f"{atom}'" for atom in hexagon])
    empty_db.load([with_prism], name="faujasite", jobs=1)
    empty_db.load([sodalite], name="sodalite", jobs=1)
    assert columns(empty_db.count("sodalite"), "polyhedra, structures_with, closed_cages") == [
        (0, 0, 1),
        (1, 1, 1),
    ]
    with pytest.warns(RingdbWarning, match=r"In 'faujasite' this shape is a closed cage \(4\^6.6\^8\)"):
        assert columns(empty_db.query("structures_with", shape="sodalite"), "dataset") == [("sodalite",)]


@pytest.mark.parametrize(("symbol", "reason"), [("5^11", "even number"), ("5^12.6^2.8", "one largest face")])
def test_a_symbol_that_no_cage_can_have_counts_zero_and_says_why(db, symbol, reason):
    with pytest.warns(RingdbWarning, match=reason):
        assert columns(db.count(symbol, "all"), "closed_cages") == [(0,)]


def test_a_kind_of_ring_that_was_not_listed_is_no_empty_answer_in_silence(empty_db):
    empty_db.load([nx.cycle_graph(5)], name="ring", king=6, list_rings=True, jobs=1)
    assert len(empty_db.query("ring_profile", kind="King")) == 1
    for name in ("ring_profile", "atom_rings"):
        with pytest.warns(RingdbWarning, match="'ring' was loaded with no Guttman's.*--guttman"):
            assert len(empty_db.query(name, kind="guttman")) == 0


def test_guests_are_no_bond_rule_of_water(empty_db):
    for name, guests in {"a": "C", "b": None}.items():
        empty_db.load(HYDRATE, name=name, water=True, guests=guests, only="cages", jobs=1)
    assert columns(empty_db.compare(cages=True, top=1), "difference") == [(None,), (0,)]


def test_common_cages_tells_how_many_of_a_symbol_are_trivalent(db, tmp_path):
    copy = ringdb.connect(shutil.copy(db.path, tmp_path))
    copy.sql("UPDATE closed_cages SET trivalent = false WHERE structure = 1", write=True)
    rows = copy.query("common_cages", dataset="all")
    assert columns(rows, "symbol, n, n_trivalent") == [(LARGE_CAGE, 2, 1), ("5^12", 1, 1)]


def test_a_symbol_that_is_absent_counts_zero(db):
    assert columns(db.count("4^6", "all"), "structures_with, per_structure, closed_cages") == [(0, 0, 0)]


@pytest.mark.parametrize("what", [LARGE_CAGE, "sI large cage"])
@pytest.mark.parametrize(
    ("name", "advice"), [("off", "--cages 12"), ("five", "--cages 6"), ("short", "--max-ring 6")]
)
def test_a_cage_that_the_load_could_not_find_is_unknown(db, what, name, advice):
    with pytest.warns(RingdbWarning, match=f"'{name}'.*Repeat its load with {advice}"):
        assert columns(db.count(what, name), "closed_cages") == [(None,)]


def test_smaller_faces_are_still_counted_under_a_low_limit(db):
    assert columns(db.count("5^12", "five", "short"), "closed_cages") == [(1,), (1,)]


def test_cages_past_where_the_search_stopped_are_a_lower_bound(db, tmp_path):
    copy = ringdb.connect(shutil.copy(db.path, tmp_path))
    copy.sql("UPDATE structures SET searched_cage_faces = 12 WHERE dataset = 'all'", write=True)
    copy.count("5^12", "all")
    copy.query("common_polyhedra", dataset="all")
    for ask in (lambda: copy.count(LARGE_CAGE, "all"), lambda: copy.compare("all", cages=True)):
        with pytest.warns(RingdbWarning, match="lower bound in 'all'.*searched_cage_faces"):
            ask()


def test_cages_are_compared_by_symbol_and_unknown_where_not_searched(db):
    with pytest.warns(RingdbWarning) as caught:
        rows = db.compare("all", "five", "off", cages=True)
    assert columns(rows, "symbol, name, dataset, n, per_1000_atoms, difference") == [
        ("5^12", "dodecahedrane", "all", 1, 12.5, None),
        ("5^12", "dodecahedrane", "five", 1, 12.5, 0),
        ("5^12", "dodecahedrane", "off", None, None, None),
        (LARGE_CAGE, "sI large cage", "all", 2, 25, None),
        (LARGE_CAGE, "sI large cage", "five", None, None, None),
        (LARGE_CAGE, "sI large cage", "off", None, None, None),
    ]
    assert any("'off' was loaded with no closed cages" in str(warning.message) for warning in caught)


def test_a_dataset_without_cages_does_not_dilute_its_group(db):
    with pytest.warns(RingdbWarning, match="'off' was loaded with no closed cages"):
        assert columns(db.compare("all", "off", by="kind", cages=True, top=1), "per_1000_atoms") == [(25,)]


def test_an_option_that_does_not_touch_the_subject_is_no_cause_for_warning(db):
    assert columns(db.compare("all", "off", top=1), "difference") == [(None,), (0,)]


def test_a_comparison_has_one_subject(db):
    with pytest.raises(UsageError, match="--rings and --cages"):
        db.compare(rings=True, cages=True)


def test_what_only_left_out_is_null_and_the_rest_is_there(db):
    with pytest.warns(RingdbWarning) as caught:
        counted = db.count("barrelene", "counts", "polyhedra")
        frames = db.query("rings_over_time").filter("structure = 0")
        sizes = db.query("pi_sizes", dataset="polyhedra")
    assert columns(counted, "polyhedra, pi_classes, structures_with, closed_cages") == [
        (None, None, None, None),
        (4, 4, 4, None),
    ]
    assert columns(frames, "dataset, n_relevant, polyhedra") == [("counts", 3, None), ("polyhedra", None, 1)]
    assert sizes.fetchall() == []
    assert all("--only" in str(warning.message) for warning in caught)
    assert columns(db.compare("counts", rings=True), "rings, n") == [("basis", 10), ("relevant", 14)]


def test_molecules_that_were_not_searched_are_not_said_to_have_no_polyhedra(empty_db, tmp_path):
    (tmp_path / "scored.csv").write_text("smiles,score\nC1CC2CCC1CC2,3\n")
    for only in ("counts", "polyhedra"):
        empty_db.load(tmp_path / "scored.csv", name=only, only=only, jobs=1)
    with pytest.warns(RingdbWarning, match="'counts' was loaded with no"):
        assert columns(empty_db.query("property_by_cages"), "dataset, polyhedra") == [("polyhedra", 1)]


def test_a_picture_can_insist_on_what_it_needs(db):
    with reading(db.path) as connection:
        [dataset] = choose_datasets(connection, ["only"])
    dataset.require("cage_rates", "cages")
    with pytest.raises(RingdbError, match="without --only"):
        dataset.require("atoms")


def test_a_query_gets_a_symbol_in_any_spelling_and_the_datasets_that_have_cages(db, tmp_path):
    query = tmp_path / "q.sql"
    query.write_text("SELECT $symbol, $datasets, sum(n) FROM cage_counts WHERE symbol = $symbol")
    for symbol in ("5¹²6²", "sI large cage"):
        with pytest.warns(RingdbWarning, match="no closed cages"):
            rows = db.query(query, symbol=symbol).fetchall()
        assert rows == [(LARGE_CAGE, ["all", "five", "long", "only", "short"], 4)]


def test_a_symbol_in_a_query_that_reads_no_cages_is_left_alone(db, tmp_path):
    (tmp_path / "q.sql").write_text("SELECT $symbol")
    assert db.query(tmp_path / "q.sql", symbol="N").fetchall() == [("N",)]


def test_a_molecule_stands_for_its_shape(db):
    dabco = Chem.MolFromSmiles("C1CN2CCN1CC2")
    assert columns(db.count(dabco, "long"), "polyhedra, closed_cages") == [(1, 1)]
    assert columns(db.query("structures_with", shape=dabco, dataset="long"), "structure") == [(1,)]


@pytest.mark.parametrize(
    "command", [["compare", "long"], ["query", "common_polyhedra", "-p", "dataset=long"]]
)
def test_a_printed_table_has_labels_that_can_be_typed_back_and_files_have_smiles(
    db, command, capsys, tmp_path
):
    def out(*words):
        assert run([*words, "--db", str(db.path)]) == 0
        return capsys.readouterr().out

    [(smiles,)] = db.sql("SELECT shape_of(?)", [LONG_BRIDGES]).fetchall()
    table = out(*command)
    assert smiles not in table and "bicyclo[2.2.2]" in table
    [label] = [word for word in table.split() if word.startswith("bicyclo[7")]
    assert json.loads(out("count", label, "long", "--format", "json"))[0]["polyhedra"] == 1
    assert len(json.loads(out("query", "structures_with", "-p", f"shape={label}", "--format", "json"))) == 1
    out(*command, "-o", str(tmp_path / "table.txt"))
    assert smiles in out(*command, "--format", "csv") and smiles in (tmp_path / "table.txt").read_text()


def test_an_old_catalogue_is_counted_whatever_names_it_lacks_or_has_taken(tmp_path):
    old = ringdb.connect(unpack("ringdb_0001", tmp_path / "old.duckdb"))
    with duckdb.connect(old.path) as connection:
        for table in ("shapes", "polyhedra", "pi_classes"):
            connection.execute(f"UPDATE {table} SET name = NULL")
        for view in ("closed_cages", "cage_rates", "cage_counts"):
            connection.execute(f"CREATE VIEW {view} AS SELECT 7 AS mine")
    with pytest.warns(RingdbWarning, match="--cages 12"):
        assert columns(old.count("barrelene", "molecules"), "polyhedra, closed_cages") == [(3, None)]
        assert old.compare("molecules", cages=True).fetchall() == []
        assert old.query("common_cages").fetchall() == []
    assert columns(old.compare("molecules", top=1), "name") == [("barrelene",)]


@pytest.mark.parametrize(
    "name", [name for (name,) in listing().project("name").fetchall() if name != "rings_over_time"]
)
def test_no_query_gives_a_number_for_a_dataset_that_lacks_what_it_reads(db, name):
    dataset = "only" if name == "ring_rates" else "counts"
    with pytest.warns(RingdbWarning, match="was loaded with no|has no tracks.*`ringdb track`"):
        assert db.query(name, dataset=dataset).fetchall() == []
