"""The engine finds the cages that the three rules define, or says how far it got."""

import json
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import ringdb
from ringdb.engine.cages import finding as engine
from tests.brute_force import edges_of
from tests.engine.cages.from_the_rules import closed_cages
from tests.graphs import NAMED, barrel, bracelet, random_graph, renumbered

KNOWN = (Path(__file__).parents[2] / "data" / "small_cages.jsonl").read_text().splitlines()


def found(graph, **options):
    return Counter(frozenset(map(edges_of, cage.faces)) for cage in ringdb.decompose(graph, **options).cages)


def symbols(graph, **options):
    return Counter(cage.symbol for cage in ringdb.decompose(graph, **options).cages)


def small_graph(seed):
    n = 7 + seed % 5
    if seed % 4 == 0:
        return random_graph(seed // 4)
    if seed % 4 == 1:
        return nx.gnm_random_graph(n, 2 * n + seed % 7 - 2, seed)
    if seed % 4 == 2:
        return nx.random_geometric_graph(n, 0.7, dim=3, seed=seed)
    return nx.random_regular_graph(4, n, seed)


def test_random_graphs_have_the_cages_of_the_three_rules(monkeypatch):
    refusals, n_cages = Counter(), 0
    for seed in range(220):
        graph, largest = small_graph(seed), (7, 7, 4)[seed % 3]
        expected, refused = closed_cages(graph, largest)
        for fewer in (10**6, 0):  # never new roots, and new ones in every round
            monkeypatch.setattr(engine, "_FEWER", fewer)
            assert found(graph, cages=largest) == Counter(expected), seed
        refusals, n_cages = refusals + refused, n_cages + len(expected)
    assert n_cages > 1000 and refusals.keys() == {"corner", "half", "sum"}


def test_known_graphs_have_their_cages_in_any_numbering():
    for seed, case in enumerate(map(json.loads, KNOWN)):
        cages = ringdb.decompose(renumbered(nx.Graph(map(tuple, case["edges"])), seed)).cages
        assert sorted([cage.symbol, sorted(cage.atoms)] for cage in cages) == case["cages"], case["name"]


def test_renumbering_a_large_graph_changes_no_cage():
    for graph in (nx.random_geometric_graph(300, 0.17, dim=3, seed=1), nx.gnp_random_graph(40, 0.25, seed=2)):
        cages = found(graph)
        assert len({len(faces) for faces in cages}) > 2
        assert all(found(renumbered(graph, seed)) == cages for seed in range(3))


def test_a_cage_tells_its_atoms_faces_and_name():
    (cage,) = ringdb.decompose(NAMED["supercage"]).cages
    assert (cage.symbol, cage.name, cage.trivalent, cage.n_faces) == ("4^18.6^4.12^4", "supercage", True, 26)
    assert set(cage.atoms) == set(NAMED["supercage"]) and cage.shape.count("C") == 48
    assert list(map(len, cage.faces)) == [4] * 18 + [6] * 4 + [12] * 4
    assert [cage.trivalent for cage in ringdb.decompose(NAMED["adamantane"]).cages] == [False]


def test_faces_are_no_larger_than_cages_and_max_ring_allow():
    prism = nx.circular_ladder_graph(13)
    assert (symbols(prism), symbols(prism, cages=13)) == ({}, {"4^13.13^2": 1})
    assert symbols(prism, cages=13, max_ring=12) == {}


def test_a_fullerene_of_any_size_is_one_cage_even_beside_a_small_one():
    tube = barrel(5, 600)
    assert symbols(tube) == {"5^12.6^2995": 1}
    nx.add_path(tube, [(300, 0), "bridge", (300, 2)])
    assert symbols(tube) == {"5^12.6^2995": 1, "4.6^2": 1}


def test_two_spheres_that_meet_at_two_atoms_are_two_cages():
    """Together they have atoms - bonds + faces = 2 as well."""
    cube = nx.hypercube_graph(3)
    other = nx.relabel_nodes(cube, lambda atom: atom if sum(atom) % 3 == 0 else ("other", atom))
    assert symbols(nx.compose(cube, other), cages=4) == {"4^6": 2}


def test_a_vast_family_of_faces_is_not_listed():
    assert symbols(bracelet(6), cages=18) == {"4.18^2": 6 * 2**5}
    d = ringdb.decompose(nx.disjoint_union(bracelet(60), NAMED["cubane"]), cages=200)
    with pytest.warns(ringdb.RingdbWarning, match="may be missing"):
        assert [cage.name for cage in d.cages] == ["cubane"]
    assert d.searched_cage_faces == 0


def test_a_search_that_stops_keeps_whole_levels(monkeypatch):
    graph = nx.gnp_random_graph(60, 0.3, seed=1)
    every, levels = found(graph), set()
    monkeypatch.setattr(engine, "STEPS_PER_NODE", 0)
    for steps in np.geomspace(1e5, 8e6, 5).astype(int).tolist():
        monkeypatch.setattr(engine, "STEPS", steps)
        d = ringdb.decompose(graph)
        with pytest.warns(ringdb.RingdbWarning, match="search stopped"):
            kept = {frozenset(map(edges_of, cage.faces)) for cage in d.cages}
        assert kept == {faces for faces in every if len(faces) <= d.searched_cage_faces}
        levels.add(d.searched_cage_faces)
    assert len(levels) > 2
