"""King's and Guttman's rings in a catalogue, the listed rings, and the figures of R.I.N.G.S."""

from collections import Counter

import duckdb
import networkx as nx
import pytest
from ase.build import bulk

import ringdb
from tests.engine.paths import by_definition
from tests.engine.paths.test_path_rings import CYANIDE_SHEET, KINDS
from tests.graphs import bracelet, random_graph, sodalite

EVERYTHING = {"king": 12, "guttman": 12, "primitive": 12, "list_rings": True, "jobs": 1}


def house():
    """A square with a roof, and one atom on no ring."""
    return nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (3, 4), (4, 5)])


def rows(db, query, *values):
    return db.sql(query, list(values)).fetchall()


def test_the_listed_rings_are_those_of_the_definitions(empty_db):
    graphs = [nx.convert_node_labels_to_integers(random_graph(seed)) for seed in range(12)]
    empty_db.load([*graphs, nx.path_graph(3)], **EVERYTHING | {"primitive": 7})
    for k, graph in enumerate(graphs):
        bonds = [(a, b, by_definition.ORIGIN) for a, b in graph.edges]
        expected = {"relevant": list(map(list, ringdb.decompose(graph).relevant_cycles()))}
        for kind in KINDS:
            found = by_definition.rings(kind, bonds, 7 if kind == "primitive" else 12)
            expected[kind] = [[atom for atom, _ in ring] for ring in found]
        for kind, rings in expected.items():
            query = "SELECT atoms FROM listed_rings WHERE structure = ? AND kind = ? ORDER BY listed_id"
            stored = [tuple(atoms) for (atoms,) in rows(empty_db, query, k, kind)]
            assert stored == sorted(map(by_definition.atoms_of, rings), key=lambda ring: (len(ring), ring))
            query = f"SELECT size, n_{kind} FROM ring_sizes WHERE structure = ? AND n_{kind} > 0"
            assert dict(rows(empty_db, query, k)) == Counter(map(len, rings))
    assert rows(empty_db, "SELECT count(unlisted_size) FROM structures") == [(0,)]
    assert empty_db.check() == []


def test_what_was_not_searched_for_is_null_and_not_listed(empty_db):
    empty_db.load([house()], name="some", king=4, list_rings=True)
    empty_db.load([house()], name="all", king=5, guttman=5)
    assert rows(empty_db, "SELECT dataset, size, n_king, n_guttman FROM ring_sizes ORDER BY ALL") == [
        ("all", 3, 1, 1),
        ("all", 4, 1, 1),
        ("all", 5, 1, 0),
        ("some", 3, 1, None),
        ("some", 4, 1, None),
    ]
    assert set(rows(empty_db, "SELECT dataset, kind FROM listed_rings")) == {
        ("some", "king"),
        ("some", "relevant"),
    }
    assert empty_db.check() == []


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize(
    ("atoms", "cutoff", "supercells", "king", "guttman"),
    [
        (CYANIDE_SHEET, 2.0, [1, (2, 1, 1), "auto"], {12: 1}, {12: 1}),
        (sodalite(), 3.3, [1, "auto"], {4: 6, 6: 8}, {4: 6}),
        (bulk("Po", "sc", 3.3), 3.5, [3, (4, 3, 5)], {4: 3, 6: 6}, {4: 3}),
    ],
    ids=["cut atom", "sodalite", "one atom"],
)
def test_nothing_per_cell_changes_with_the_supercell(empty_db, atoms, cutoff, supercells, king, guttman):
    profiles = []
    for k, supercell in enumerate(supercells):
        empty_db.load([atoms], name=str(k), cutoff=cutoff, supercell=supercell, **EVERYTHING)
        for kind, expected in (("king", king), ("guttman", guttman)):
            query = f"SELECT size, n_{kind} FROM ring_sizes WHERE dataset = ? AND n_{kind} > 0"
            assert dict(rows(empty_db, query, str(k))) == expected
        found = empty_db.query("ring_profile", dataset=str(k)).fetchall()
        profiles.append([row[1:] for row in found if row[1] != "relevant"])
    assert profiles[0] and all(profile == profiles[0] for profile in profiles)
    assert empty_db.check() == []


def test_a_structure_with_too_many_rings_lists_the_short_ones_and_is_marked(empty_db):
    with pytest.warns(ringdb.RingdbWarning, match=r"1 structure.*from size 600 up"):
        empty_db.load([bracelet(3), bracelet(200), bracelet(4)], guttman=12, list_rings=True, jobs=1)
    assert rows(empty_db, "SELECT unlisted_size FROM structures ORDER BY structure") == [
        (None,),
        (600,),
        (None,),
    ]
    query = (
        "SELECT structure, size, count(*) FROM listed_rings WHERE kind = 'relevant' GROUP BY ALL ORDER BY ALL"
    )
    assert rows(empty_db, query) == [(0, 4, 3), (0, 9, 8), (1, 4, 200), (2, 4, 4), (2, 12, 16)]
    profile = empty_db.query("ring_profile", kind="relevant").df()
    assert profile.p_max.isna().all() and profile.p_min.notna().all()
    assert empty_db.query("atom_rings", structure=1).df().longest.isna().all()
    assert empty_db.check() == []


def test_ring_profile_of_a_house(empty_db):
    empty_db.load([house(), nx.path_graph(4)], **EVERYTHING)
    profile = {row[1:3]: row[3:] for row in empty_db.query("ring_profile").fetchall()}
    assert profile["guttman", 3] == pytest.approx((1 / 10, 3 / 10, 1, 1 / 3, 3 / 10, 1 / 10))
    assert profile["guttman", 4] == pytest.approx((1 / 10, 4 / 10, 1 / 2, 1, 2 / 10, 4 / 10))
    assert profile["king", 5] == pytest.approx((1 / 10, 5 / 10, 0, 1, 0, 5 / 10))


def test_atom_rings_of_a_house(empty_db):
    empty_db.load([house()], **EVERYTHING)
    atoms = [row[3:] for row in empty_db.query("atom_rings", kind="King").fetchall()]
    assert atoms[1:] == [(1, 4, 5, [4, 5]), (2, 3, 5, [3, 4, 5]), (3, 3, 5, [3, 4, 5]), (4, 3, 5, [3, 5])]
    for name in ("ring_profile", "atom_rings"):
        with pytest.raises(ringdb.RingdbError, match="king or guttman"):
            empty_db.query(name, kind="kings")


def test_check_finds_damage(empty_db):
    damages = {
        "the king rings that were counted": "DELETE FROM listed_rings WHERE kind = 'king' AND size = 5",
        "the relevant rings that were counted": "UPDATE structures SET unlisted_size = 4 WHERE true",
        "no bond": "UPDATE listed_rings SET atoms = [0, 2, 1, 3] WHERE size = 4",
        "no known kind": "UPDATE listed_rings SET kind = 'strong' WHERE listed_id = 0",
        "king_rings has fewer rings": "UPDATE guttman_rings SET n = 2 WHERE size = 3",
        "king_rings has impossible counts": "UPDATE king_rings SET n = 0 WHERE size = 5",
    }
    empty_db.load([house()] * len(damages), **EVERYTHING)
    with duckdb.connect(empty_db.path) as connection:
        for k, damage in enumerate(damages.values()):
            connection.execute(f"{damage} AND structure = {k}")
    faults = empty_db.check()
    for k, words in enumerate(damages):
        assert any(words in fault and f"structure {k}" in fault for fault in faults), words
