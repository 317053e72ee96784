"""What a load stores of closed cages: counts per cell, geometry, guests and pairs, and `check` on them."""

import gzip
import shutil
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from ase import Atoms
from ase.build import graphene, nanotube

import ringdb
from ringdb.engine.cages import finding as engine
from ringdb.ingest.rows import make_rows
from ringdb.options import LoadOptions
from ringdb.structures import Description, Guests, Network
from scripts.cage_examples import methane_hydrate, zeolite_a
from tests.graphs import NAMED, diamond, lonsdaleite, random_graph, sodalite

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    with ringdb.connect(tmp_path_factory.mktemp("cages") / "cages.duckdb") as db:
        db.load(EXAMPLES / "hydrate.gro.gz", water=True, guests="C", supercell=1, jobs=1)
        db.load(EXAMPLES / "LTA.cif", bridge="O", cutoff=2, supercell=3, jobs=1)
        db.load([NAMED["cubane"]] * 8 + [NAMED["twistane"], nx.path_graph(3)], name="graphs", jobs=1)
        yield db


def rows(db, query):
    return db.sql(query).fetchall()


def counts(db, dataset):
    """For each structure, its cages by symbol."""
    query = f"SELECT structure, symbol, n FROM cage_counts WHERE dataset = '{dataset}'"
    found = [{} for _ in rows(db, f"FROM structures WHERE dataset = '{dataset}'")]
    for structure, symbol, n in rows(db, query):
        found[structure][symbol] = n
    return found


def lattice(n):
    return Atoms("C", cell=[1.5] * 3, pbc=True) * n


def moved(atoms, seed):
    """The same crystal with another origin, order of atoms and choice of cell vectors."""
    rng = np.random.default_rng(seed)
    atoms = atoms[rng.permutation(len(atoms))]
    atoms.translate(rng.uniform(-9, 9, 3))
    atoms.cell = [[1, seed % 2, 0], [0, 1, 0], [0, 0, 1]] @ atoms.cell[:]
    atoms.wrap()
    return atoms


def test_the_examples_are_what_their_script_builds():
    stored = gzip.decompress((EXAMPLES / "hydrate.gro.gz").read_bytes()).decode()
    assert stored == methane_hydrate().as_gro(stored.splitlines()[0])
    assert (EXAMPLES / "LTA.cif").read_text() == zeolite_a()


def test_a_hydrate_and_a_zeolite_have_the_cages_of_their_tilings(examples):
    assert counts(examples, "hydrate") == [{"5^12": 16, "5^12.6^2": 48}]
    assert counts(examples, "LTA") == [{"4^6": 3, "4^6.6^8": 1, "4^12.6^8.8^6": 1}]
    assert rows(
        examples, "SELECT n, structures_with, per_structure FROM cage_rates WHERE symbol = '6^3'"
    ) == [(2, 1, 0.2)]
    assert examples.check() == []


@pytest.mark.parametrize("dataset", ["hydrate", "LTA"])
def test_a_tiling_fills_its_box_and_each_face_is_shared(examples, dataset):
    own = f"WHERE dataset = '{dataset}'"
    ((volume, n_faces, low, high),) = rows(
        examples,
        f"FROM closed_cages SELECT sum(volume), sum(n_faces), min(least(x, y, z)), max(x) {own}",
    )
    ((cell,),) = rows(examples, f"SELECT cell FROM structures {own}")
    assert volume == pytest.approx(cell[0] ** 3) and -1e-6 < low < high < cell[0]
    assert rows(examples, f"SELECT 2 * sum(n_shared) FROM cage_pairs {own}") == [(n_faces,)]


def test_what_has_no_positions_or_guests_is_null(examples):
    query = "FROM closed_cages SELECT dataset, count(x) > 0, count(volume) > 0, count(guests) > 0 GROUP BY 1"
    assert sorted(rows(examples, query)) == [
        ("LTA", True, True, False),
        ("graphs", False, False, False),
        ("hydrate", True, True, True),
    ]


def test_each_point_of_a_skewed_tiling_is_in_one_cage_at_any_image(empty_db):
    crystal = moved(sodalite(), 1)
    points = np.random.default_rng(0).uniform(-30, 30, (40, 3))
    on_a_face = crystal.positions[:1] + 1e-12
    empty_db.load([crystal + Atoms("Xe41", [*points, *on_a_face])], name="full", cutoff=3.3, guests="Xe")
    ((cells,),) = rows(empty_db, "SELECT cells FROM structures")
    held = rows(empty_db, "SELECT unnest(guests), x, y, z FROM closed_cages")
    assert Counter(guest for guest, *_ in held) == dict.fromkeys(range(12, 53), cells)
    for guest, *centre in held:  # The cages are the Voronoi cells of a body-centred lattice.
        gap = ([*points, *on_a_face][guest - 12] - centre + 4.45) % 8.9 - 4.45
        assert abs(gap).sum() <= 0.75 * 8.9 + 1e-6


def test_a_guest_in_a_dent_is_outside():
    cube = 2.0 * np.array(list(np.ndindex(2, 2, 2)))
    cube[7] = 1.2
    atoms = Atoms("C8Xe2", [*cube, (0.5, 0.5, 0.5), (1.35, 1.35, 1.35)])
    bonds = np.array(
        nx.convert_node_labels_to_integers(nx.hypercube_graph(3), ordering="sorted").edges, np.int32
    )
    network = Network(np.full(8, 6, np.uint8), bonds, Description(), positions=cube)
    network.guests = Guests(np.array([8, 9]), atoms.positions[8:])
    (cage,) = make_rows([network], [0], LoadOptions(guests="Xe"))["closed_cages"].to_pylist()
    assert cage["guests"] == [8] and cage["x"] == pytest.approx(0.9)
    assert cage["volume"] == pytest.approx(8 - 0.8 * 3)


@pytest.mark.parametrize(
    ("crystal", "cutoff", "expected"),
    [
        (diamond(), 1.8, {"6^4": 8}),
        (lonsdaleite(), 1.8, {"6^3": 2, "6^5": 2}),
        (sodalite(), 3.3, {"4^6.6^8": 2}),
    ],
    ids=["diamond", "lonsdaleite", "sodalite"],
)
def test_origin_numbering_and_repeats_change_no_count(empty_db, crystal, cutoff, expected):
    repeats = [(1, 1, 1), (1, 1, 1), (2, 1, 1), (3, 2, 2)]
    empty_db.load(
        [moved(crystal * each, k) for k, each in enumerate(repeats)], name="a", cutoff=cutoff, jobs=1
    )
    assert counts(empty_db, "a") == [
        {symbol: n * np.prod(each) for symbol, n in expected.items()} for each in repeats
    ]
    assert rows(empty_db, "SELECT count(searched_cage_faces) FROM structures") == [(0,)]


def test_a_disordered_box_has_the_cages_of_its_supercell(empty_db):
    glass = diamond(4)
    glass.rattle(0.12, seed=3)
    empty_db.load([glass, moved(glass * (2, 1, 1), 1)], name="glass", cutoff=1.85, supercell=1, jobs=1)
    one, two = counts(empty_db, "glass")
    assert len(one) > 1 and two == {symbol: 2 * n for symbol, n in one.items()}


def test_the_one_largest_cage_of_a_box_is_no_sum_of_all_the_others(empty_db):
    crystal = lattice(7)
    del crystal[0]
    empty_db.load([crystal], name="vacancy", cutoff=1.6, supercell=1)
    assert counts(empty_db, "vacancy") == [{"4^6": 7**3 - 8, "4^24": 1}]


def test_the_void_round_a_vacancy_is_found_in_a_large_crystal(empty_db):
    crystal = diamond(6)
    del crystal[0]
    empty_db.load([crystal], name="vacancy", cutoff=1.8, only="cages")
    assert counts(empty_db, "vacancy") == [{"6^4": 1728 - 10, "6^16": 1}]
    assert rows(empty_db, "SELECT searched_cage_faces FROM structures") == [(None,)]


def test_an_endless_sheet_or_tube_is_no_cage_and_ends_the_search(empty_db):
    empty_db.load([graphene(size=(7, 7, 1), vacuum=5), nanotube(4, 4, 8, vacuum=5)], name="a", jobs=1)
    assert rows(empty_db, "SELECT count(*), count(searched_cage_faces) FROM structures") == [(2, 0)]
    assert rows(empty_db, "FROM closed_cages") == []


def test_a_cage_wider_than_a_forced_box_is_not_lost_in_silence(empty_db):
    crystal = lattice(7)
    del crystal[:6]  # The two ends of this void are the same four faces.
    with pytest.warns(ringdb.RingdbWarning, match="wider than --supercell"):
        empty_db.load([crystal], name="forced", cutoff=1.6, supercell=1)
    assert rows(empty_db, "SELECT searched_cage_faces FROM structures") == [(63,)]
    assert counts(empty_db, "forced") == [{"4^6": 7**3 - 28}]
    empty_db.load([crystal], name="wide", cutoff=1.6, supercell=(1, 1, 2))
    assert counts(empty_db, "wide") == [{"4^6": 7**3 - 28, "4^64": 1}]


def test_a_load_says_that_max_ring_limits_the_faces(empty_db):
    (summary,) = empty_db.load([NAMED["alpha cage"], NAMED["cubane"]], name="a", max_ring=6)
    assert summary.closed_cages == 1 and any("faces of up to 6 bonds" in note for note in summary.notes)


def test_where_a_search_stops_does_not_depend_on_the_batch(monkeypatch):
    monkeypatch.setattr(engine, "STEPS", 100_000)
    monkeypatch.setattr(engine, "STEPS_PER_NODE", 0)
    graphs = [nx.gnp_random_graph(16 + seed, 0.35, seed) for seed in range(14)]
    graphs += [nx.convert_node_labels_to_integers(random_graph(seed, 2)) for seed in range(6)]
    networks = [
        Network(np.zeros(len(g), np.uint8), np.array(g.edges, np.int32), Description()) for g in graphs
    ]
    options = LoadOptions(only="cages")
    together = make_rows(networks, range(len(graphs)), options)
    apart = [make_rows([network], [k], options) for k, network in enumerate(networks)]
    assert len(set(together["structures"]["searched_cage_faces"].to_pylist())) > 2
    for name in ("structures", "closed_cages", "cage_pairs"):
        assert together[name].to_pylist() == pa.concat_tables(each[name] for each in apart).to_pylist()


def test_common_cages_and_their_occupancy(examples):
    common = examples.query("common_cages", dataset="hydrate", top=1).fetchall()
    assert [row[:4] for row in common] == [("hydrate", "5^12.6^2", "sI large cage", 48)]
    assert examples.query("cage_occupancy", dataset="hydrate", symbol="5¹²").fetchall() == [
        ("hydrate", "5^12", 16, 4, 12, 0, 0.75, 0.75)
    ]
    with pytest.warns(ringdb.RingdbWarning, match="'LTA' was loaded with no --guests"):
        unknown = examples.query("cage_occupancy", dataset="LTA").fetchall()
    assert {row[3:] for row in unknown} == {(None,) * 5}


def test_clusters_count_the_copies_of_a_cage_once(examples, empty_db):
    assert examples.query("cage_clusters", dataset="LTA").fetchall() == [("LTA", 0, None, 5, 1, 5, [5])]
    empty_db.load([sodalite()], name="two cages with the same atoms", cutoff=3.3, supercell=3)
    centres = rows(empty_db, "SELECT DISTINCT cage_id // 27, round(x / 4.45)::INTEGER % 2 FROM closed_cages")
    assert sorted(centres) in ([(0, 0), (1, 1)], [(0, 1), (1, 0)])


def test_clusters_are_the_connected_parts_of_the_pairs(empty_db):
    graphs = [nx.random_geometric_graph(150, 0.19, dim=3, seed=seed) for seed in range(4)]
    empty_db.load([*graphs, nx.grid_graph((2, 2, 300)), nx.path_graph(2)], name="a", only="cages", jobs=1)
    for kind, condition in {"trivalent": "trivalent", "all": "true"}.items():
        linked = nx.Graph()
        linked.add_nodes_from(
            rows(empty_db, f"SELECT structure, cage_id FROM closed_cages WHERE {condition}")
        )
        pairs = [
            ((k, a), (k, b)) for k, a, b in rows(empty_db, "SELECT structure, cage_a, cage_b FROM cage_pairs")
        ]
        linked.add_edges_from(pair for pair in pairs if all(end in linked for end in pair))
        parts = sorted(nx.connected_components(linked), key=len, reverse=True)
        expected = [[len(part) for part in parts if min(part)[0] == k] for k in range(6)]
        found = empty_db.query("cage_clusters", cages=kind).fetchall()
        assert [row[3:] for row in found] == [(sum(s), len(s), max(s, default=0), s) for s in expected]
        assert len(expected[0]) > 3 and expected[4:] == [[299], []]
    with pytest.raises(ringdb.RingdbError, match="trivalent"):
        empty_db.query("cage_clusters", cages="some")


def test_check_names_each_corruption_of_a_cage(examples, tmp_path):
    def cube(k, change):
        return f"UPDATE closed_cages SET {change} WHERE dataset = 'graphs' AND structure = {k}"

    corruptions = {
        cube(0, "faces = faces[2:], n_faces = 5, symbol = '4^5'"): ("no sphere", 0),
        cube(1, "symbol = '4^5.6'"): ("symbol or n_faces", 1),
        cube(2, "atoms = atoms[2:] || [99]"): ("not those of its faces", 2),
        cube(3, "trivalent = false"): ("trivalent is not", 3),
        cube(4, "faces = [list_sort(ring) FOR ring IN faces]"): ("not in bonds", 4),
        cube(5, "faces = [ring || ring FOR ring IN faces]"): ("no ring", 5),
        cube(6, "faces = faces || [[atom + 8 FOR atom IN ring] FOR ring IN faces]"): ("hang together", 6),
        "INSERT INTO closed_cages SELECT * REPLACE (1 AS cage_id) FROM closed_cages "
        "WHERE dataset = 'graphs' AND structure = 7": ("a cage twice", 7),
        "UPDATE cage_pairs SET n_shared = 2 WHERE dataset = 'graphs'": ("cage_pairs is not", 8),
    }
    with ringdb.connect(shutil.copy(examples.path, tmp_path / "copy.duckdb")) as db:
        db.sql(
            ";".join([*corruptions, "DELETE FROM cage_pairs WHERE dataset = 'LTA' AND cage_a = 0"]),
            write=True,
        )
        faults = db.check()
    for said, structure in corruptions.values():
        assert any(said in fault and f"'graphs', structure {structure}" in fault for fault in faults), said
    assert any("cage_pairs is not" in fault and "'LTA'" in fault for fault in faults)
