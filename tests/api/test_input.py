"""What `decompose` takes, and what it refuses."""

import networkx as nx
import numpy as np
import pytest
from ase.build import molecule
from rdkit import Chem

import ringdb
from ringdb.engine.cycles import Cycles
from tests.graphs import diamond


@pytest.mark.parametrize("x", [nx.Graph(), nx.empty_graph(3), nx.path_graph(5), "CCO", [], np.empty((0, 2))])
def test_a_graph_without_rings_has_one_empty_basis(x):
    d = ringdb.decompose(x)
    assert (d.cycle_rank, d.n_relevant, d.n_bases, d.skipped_rank) == (0, 0, 1, 0)
    assert (
        d.pi_classes == d.sli_classes == d.polyhedra == d.random_basis(0) == list(d.relevant_cycles()) == []
    )
    assert len(d.dual_graph(0)) == 0 and d.primitive_counts(8) == {}


def test_rings_come_back_in_the_callers_nodes():
    rings = [("a", (1, 2), frozenset([3])), (4.5, 7, "b", -1)]
    graph = nx.Graph([("a", "tail")])
    for ring in rings:
        nx.add_cycle(graph, ring)
    assert set(map(frozenset, ringdb.decompose(graph).relevant_cycles())) == set(map(frozenset, rings))


def test_an_edge_array_keeps_its_numbers():
    (ring,) = ringdb.decompose(np.array([[10**12, -5], [-5, 7], [7, 10**12]])).relevant_cycles()
    assert set(ring) == {10**12, -5, 7}


def test_molecules_keep_their_atom_indices_and_lose_their_hydrogen():
    assert set(*ringdb.decompose("[H]C1CC1").relevant_cycles()) == {1, 2, 3}
    assert ringdb.decompose(Chem.AddHs(Chem.MolFromSmiles("C1CC2CCC1CC2"))).n_relevant == 3
    assert [len(ring) for ring in ringdb.decompose(molecule("C6H6")).relevant_cycles()] == [6]


def test_spiro_rings_meet_in_one_atom():
    assert list(ringdb.decompose("C1CC12CC2").dual_graph(0).edges(data=True)) == [
        (0, 1, {"atoms": (2,), "length": 0})
    ]


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (nx.DiGraph([(0, 1)]), "directed"),
        (nx.MultiGraph([(0, 1)]), "multigraph"),
        (nx.Graph([("a", "a")]), "'a' has a self-loop"),
        ([(3, 3)], "3 has a self-loop"),
        ([(1, 2), (2, 1)], r"\(1, 2\) is listed twice"),
        ([(1, 2, 3)], r"\(m, 2\) array"),
        ([(1, 2), (3,)], r"\(m, 2\) array"),
        (np.array([[0.5, 1]]), "whole numbers"),
        ("C1CC", "SMILES"),
        (42, "cannot decompose int"),
    ],
)
def test_what_is_no_simple_graph_is_refused_with_the_cause(x, cause):
    with pytest.raises(ringdb.UsageError, match=cause):
        ringdb.decompose(x)


def test_a_cell_too_small_for_a_simple_graph_is_refused():
    with pytest.raises(ringdb.UsageError, match="Repeat it"):
        ringdb.decompose(diamond(), cutoff=3.0)


@pytest.mark.parametrize("option", [{"max_ring": 2}, {"max_faces": -1}, {"max_ring": 4.5}, {"max_work": 0}])
def test_a_wrong_option_is_named(option):
    with pytest.raises(ringdb.UsageError, match=next(iter(option))):
        ringdb.decompose("C1CC1", **option)


@pytest.mark.parametrize("edges", [[[0, 3]], [[-1, 0]], [[1, 1]], [[0, 1], [1, 0]]])
def test_the_engine_checks_the_indices_that_its_kernels_trust(edges):
    with pytest.raises(ValueError, match="edge"):
        Cycles(np.array([0, 3]), np.array(edges))


def test_a_graph_past_the_work_limit_gets_advice():
    with pytest.raises(ringdb.TooCostly, match="--max-work"):
        ringdb.decompose(nx.complete_graph(120), max_work=0.01)
    assert ringdb.decompose(nx.complete_graph(120)).n_relevant == 120 * 119 * 118 // 6
