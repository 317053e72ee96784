"""Huge counts, large classes and periodic boxes."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from ase.build import nanotube

import ringdb
from ringdb.engine.classes import face_search, polyhedra
from ringdb.engine.cycles import Cycles
from tests.brute_force import edges_of
from tests.graphs import NAMED, bracelet, c28, diamond, graph_of, lonsdaleite, random_graph, renumbered, theta


def names(decomposition):
    return Counter(polyhedron.name for polyhedron in decomposition.polyhedra)


@pytest.mark.parametrize("n", [53, 200, 1100])
def test_a_bracelet_has_exactly_two_to_the_n_long_rings(n):
    graph = bracelet(n)
    d = ringdb.decompose(graph)
    (long,) = (sli for sli in d.sli_classes if sli.size > 4)
    assert (long.size, long.n_rings, long.p_basis, long.essential) == (3 * n, 2**n, 1, False)
    assert (d.n_relevant, d.n_bases) == (2**n + n, 2**n)
    drawn = max(d.random_basis(0), key=len)
    for ring in [drawn, *itertools.islice(long.rings(), 3)]:
        assert len(set(ring)) == 3 * n and all(graph.has_edge(*edge) for edge in edges_of(ring))
    assert 0.3 * n < sum(atom % 4 == 1 for atom in drawn) < 0.7 * n


def test_bases_are_counted_exactly_when_faces_have_more_rings_than_a_double_holds():
    graph, n = theta(2200, 2200, 2200), 1099
    for k in range(0, 2 * n, 2):
        nx.add_path(graph, [(0, k), ("fork", k), (0, k + 2)])
    d = ringdb.decompose(graph)
    (pi,) = (pi for pi in d.pi_classes if pi.size > 4)
    assert pi.n_bases == 4**n + 2 * 2**n
    assert sorted(sli.p_basis for sli in pi.sli_classes) == [0, 1, 1]
    assert all(any(atom[0] == "fork" for atom in ring) for ring in d.random_basis(0) if len(ring) > 4)


def test_a_class_with_too_many_choices_is_not_counted():
    d = ringdb.decompose(nx.complete_graph(7))
    assert d.n_bases is d.pi_classes[0].n_bases is d.sli_classes[0].p_basis is None
    assert ringdb.decompose(nx.complete_graph(6)).n_bases == 46608


def test_diamond_is_one_adamantane_for_each_atom():
    d = ringdb.decompose(diamond(10))
    (pi,) = d.pi_classes
    assert names(d) == {"adamantane": 8000}
    assert (d.n_relevant, d.skipped_rank, pi.searched_faces, pi.shape) == (16000, 3, None, None)
    assert not pi.uniform and len(d.random_basis(0)) == d.cycle_rank - 3


def test_lonsdaleite_is_one_barrelene_and_one_iceane_for_two_atoms():
    atoms = lonsdaleite((6, 6, 4))
    d = ringdb.decompose(atoms)
    assert names(d) == {"barrelene": len(atoms) // 2, "iceane": len(atoms) // 2}
    assert [(pi.searched_faces, pi.uniform) for pi in d.pi_classes] == [(None, True)]


def test_a_search_that_stops_early_says_how_far_it_got():
    d = ringdb.decompose(lonsdaleite((6, 6, 4)), max_faces=4)
    assert set(names(d)) == {"barrelene"}
    assert [pi.searched_faces for pi in d.pi_classes] == [4]


def test_a_void_in_a_crystal_is_not_taken_for_a_surface_through_the_box():
    atoms = diamond(4)
    del atoms[[0, 300]]  # one void alone would be the sum of all the other cages
    d = ringdb.decompose(atoms, max_faces=8)
    assert names(d) == {"adamantane": 512 - 2 * 10}
    assert [pi.searched_faces for pi in d.pi_classes] == [8]


def test_a_level_that_costs_too_much_is_left_out_whole(monkeypatch):
    monkeypatch.setattr(face_search, "STEPS_PER_CLASS", 0)
    for steps in (0, 30, 60, 100, 2000):
        monkeypatch.setattr(face_search, "STEPS_PER_FACE", steps)
        d = ringdb.decompose(lonsdaleite((6, 6, 4)))
        searched = d.pi_classes[0].searched_faces or 5
        assert Counter(p.n_faces for p in d.polyhedra) == {n: 288 for n in (3, 5) if n <= searched}
        assert searched == {0: 2, 2000: 5}.get(steps, searched)


def test_the_search_finds_what_listing_the_whole_space_finds(monkeypatch):
    def found(graph):
        d = ringdb.decompose(graph, max_faces=40)
        faces = Counter(frozenset(next(face.rings()) for face in p.faces) for p in d.polyhedra)
        return faces, {pi.searched_faces for pi in d.pi_classes}

    graphs = [*NAMED.values(), *(random_graph(seed, 1 + seed % 3) for seed in range(150))]
    graphs = [g for g in graphs if all(pi.n_independent <= 16 for pi in ringdb.decompose(g).pi_classes)]
    listed = list(map(found, graphs))
    monkeypatch.setattr(polyhedra, "MAX_LISTED", 0)
    assert list(map(found, graphs)) == listed
    assert sum(len(faces) for faces, _ in listed) > 150


def test_renumbering_changes_no_shape_in_a_large_disordered_class():
    graph = graph_of(diamond(4), 1.8)
    graph.remove_nodes_from(range(0, len(graph), 23))
    shapes = [Counter(p.shape for p in ringdb.decompose(renumbered(graph, k)).polyhedra) for k in range(3)]
    assert shapes[0] == shapes[1] == shapes[2] and shapes[0].total() > 300


def test_wrapping_rings_are_skipped_unless_asked_for():
    atoms = diamond(3)
    closed, everything = ringdb.decompose(atoms), ringdb.decompose(atoms, wrapping_rings=True)
    plain = ringdb.decompose(graph_of(atoms, 1.8))
    assert (closed.n_relevant, closed.skipped_rank) == (2 * len(atoms), 3)
    assert (everything.n_relevant, everything.skipped_rank) == (plain.n_relevant, 0)
    assert {(sli.size, sli.wraps) for sli in everything.sli_classes} == {(6, False), (12, True)}


def test_a_wrapping_ring_shorter_than_a_closed_one_is_kept_and_marked():
    d = ringdb.decompose(nanotube(8, 8, length=3, bond=1.42, vacuum=5))
    assert {(sli.size, sli.wraps) for sli in d.sli_classes} == {(6, False), (6, True), (32, True)}
    assert d.skipped_rank == 0


def test_primitive_rings_of_c60():
    assert ringdb.decompose(NAMED["C60"]).primitive_counts(20) == {5: 12, 6: 20, 18: 10}


def test_primitive_rings_do_not_depend_on_the_box():
    small, large = (ringdb.decompose(lonsdaleite(repeats)).primitive_counts(14) for repeats in (3, 6))
    assert {size: 8 * n for size, n in small.items()} == large
    assert large[6] == 2 * 4 * 6**3


def test_separate_faces_in_a_periodic_box_are_a_polyhedron_when_they_close_in_space():
    """A fullerene with its four 6-rings apart, set into a ring that runs through the box."""
    cage = nx.convert_node_labels_to_integers(c28())
    bonds = np.array([*cage.edges, (0, 28), (28, 29), (29, 14)])
    shifts = np.zeros((len(bonds), 3), int)
    shifts[-1] = 1, 0, 0
    for moved in range(28):  # wherever the faces of the box cut it
        places = np.random.default_rng(moved).integers(-1, 2, (30, 3))
        cycles = Cycles(np.array([0, 30]), bonds, shifts + places[bonds[:, 0]] - places[bonds[:, 1]])
        assert cycles.polyhedra.faces.lengths.tolist() == [4]
