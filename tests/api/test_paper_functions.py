"""The change of basis, the class of a ring, families, dependencies and the dual graph of a given basis."""

import doctest
import itertools
from collections import Counter
from functools import reduce
from operator import xor

import networkx as nx
import pytest
from ase.build import bulk
from scipy.stats import chisquare

import ringdb
from ringdb.api import ring_classes
from tests.brute_force import Span, edges_of, vectors_of
from tests.graphs import bracelet, theta


def graphs(count):
    for seed in range(count):
        graph = nx.gnm_random_graph(9 + seed % 4, 13 + seed % 5, seed=seed)
        yield nx.relabel_nodes(graph, lambda node: f"n{node}")
    yield from (bracelet(3), nx.cubical_graph(), nx.circular_ladder_graph(5), theta(1, 1, 1, 3, 3))


def test_the_examples_show_what_they_return():
    results = doctest.testmod(ring_classes, extraglobs={"ringdb": ringdb})
    assert results.attempted and not results.failed


def test_a_cycle_is_the_sum_of_its_expansion_in_any_basis():
    for graph in graphs(12):
        d = ringdb.decompose(graph)
        for basis in (d.random_basis(0), nx.cycle_basis(graph)):
            for cycle in itertools.islice(nx.simple_cycles(graph), 25):
                positions = d.expand(cycle, basis)
                assert positions == sorted(set(positions))
                assert reduce(xor, (edges_of(basis[k]) for k in positions)) == edges_of(cycle)


@pytest.mark.parametrize(
    ("cycle", "message"),
    [
        ([], "at least 3"),
        ([0, 1], "at least 3"),
        ([0, 1, 2], "from 2 to 0, which are not bonded"),
        ([0, 1, 2, 3, 0], "0 twice"),
        ([0, 1, 2, 99], "99, which is no node"),
        ([[0], [1], [2]], "sequence of nodes"),
        ({0, 1, 2, 3}, "no order"),
        (5, "sequence of nodes"),
    ],
)
def test_what_is_no_cycle_is_refused(cycle, message):
    d = ringdb.decompose(nx.cubical_graph())
    with pytest.raises(ringdb.UsageError, match=message):
        d.expand(cycle, d.random_basis(0))
    with pytest.raises(ringdb.UsageError, match=message):
        d.class_of(cycle)


def test_what_is_no_basis_is_refused_even_after_a_good_one():
    d = ringdb.decompose(nx.cubical_graph())
    basis = d.random_basis(0)
    assert d.expand(basis[2], basis) == [2]
    cases = {
        "has 5 rings, and this has 4": basis[:4],
        "has 5 rings, and this has 6": list(d.relevant_cycles()),
        r"rings at \[1, 4\] sum to nothing": [*basis[:4], basis[1][::-1]],
        "ring 4 of the basis goes from": [*basis[:4], (0, 1, 2)],
        "sequence of cycles": 7,
    }
    for message, rings in cases.items():
        with pytest.raises(ringdb.UsageError, match=message):
            d.expand(basis[0], rings)
        with pytest.raises(ringdb.UsageError, match=message):
            d.dual_graph(basis=rings)


def test_a_closed_ring_expands_in_a_periodic_basis_and_a_wrapping_one_says_why_not():
    atoms = bulk("C", "diamond", 3.567, cubic=True) * 3
    closed, whole = ringdb.decompose(atoms), ringdb.decompose(atoms, wrapping_rings=True)
    basis, ring = closed.random_basis(0), closed.sli_classes[7].random_ring(0)
    assert reduce(xor, (edges_of(basis[k]) for k in closed.expand(ring, basis))) == edges_of(ring)
    wrapping = next(sli for sli in whole.sli_classes if sli.wraps).random_ring(0)
    assert closed.class_of(wrapping) is None and whole.class_of(wrapping).wraps
    with pytest.raises(ringdb.UsageError, match="wrapping_rings=True"):
        closed.expand(wrapping, basis)


def test_a_cycle_has_a_class_when_it_is_no_sum_of_shorter_ones():
    for graph in graphs(30):
        d, cycles, shorter = ringdb.decompose(graph), sorted(nx.simple_cycles(graph), key=len), Span()
        for _, group in itertools.groupby(cycles, len):
            rings = list(group)
            vectors = vectors_of(graph, rings)
            for ring, vector in zip(rings, vectors, strict=True):
                sli = d.class_of(ring)
                assert (sli is not None) == bool(shorter.remainder(vector))
                assert sli is None or edges_of(ring) in map(edges_of, sli.rings())
            for vector in vectors:
                shorter.add(vector)


def test_a_ring_past_max_ring_is_not_called_irrelevant():
    with pytest.raises(ringdb.UsageError, match="max_ring=5"):
        ringdb.decompose("C1CCCCC1", max_ring=5).class_of(range(6))


def test_the_atoms_and_bonds_of_a_class_are_those_of_its_rings():
    for graph in graphs(15):
        for pi in ringdb.decompose(graph).pi_classes:
            assert all(sli.pi_class is pi for sli in pi.sli_classes)
            for part, slis in [(pi, pi.sli_classes), *((sli, [sli]) for sli in pi.sli_classes)]:
                bonds = {bond for sli in slis for ring in sli.rings() for bond in edges_of(ring)}
                assert Counter(map(frozenset, part.bonds)) == Counter(bonds)
                assert sorted(part.atoms, key=str) == sorted(set().union(*bonds), key=str)


def test_a_random_ring_is_uniform_over_classes_of_unequal_sizes():
    graph = nx.Graph()
    for bridge in ([1, 2, 3], [4, 5, 6], [7, 8, 9], [7, 10, 9]):
        nx.add_path(graph, ["top", *bridge, "bottom"])
    pi = ringdb.decompose(graph).pi_classes[-1]
    assert sorted(sli.n_rings for sli in pi.sli_classes) == [1, 2, 2]
    drawn = Counter(edges_of(pi.random_ring(seed)) for seed in range(1000))
    assert drawn.keys() == set(map(edges_of, pi.rings())) and len(drawn) == pi.n_rings == 5
    assert chisquare(list(drawn.values())).pvalue > 0.001
    assert pi.random_ring(5) == pi.random_ring(5)


def test_a_class_too_large_to_list_gives_a_ring_and_knows_it():
    d = ringdb.decompose(bracelet(200))
    sli = d.sli_classes[-1]
    assert d.class_of(sli.random_ring(0)) is sli
    assert sum(family.n_rings for family in sli.families) == 2**200


def test_the_rows_of_the_dependencies_span_the_sets_that_sum_to_shorter_rings():
    for graph in graphs(30):
        d = ringdb.decompose(graph)
        for pi in d.pi_classes:
            shorter = Span(vectors_of(graph, [ring for ring in d.relevant_cycles() if len(ring) < pi.size]))
            vectors, matrix = vectors_of(graph, [s.random_ring(0) for s in pi.sli_classes]), pi.dependencies()
            assert matrix.shape == (pi.n_independent, len(vectors))
            assert not any(shorter.remainder(reduce(xor, itertools.compress(vectors, row))) for row in matrix)
            assert len(Span(int("".join(map(str, row)), 2) for row in matrix).rows) == len(matrix)


def test_families_share_out_the_relevant_rings_by_root_and_apex():
    for graph in graphs(30):
        d = ringdb.decompose(graph)
        rings = [edges_of(ring) for family in d.families for ring in family.rings()]
        assert Counter(rings) == Counter(map(edges_of, d.relevant_cycles()))
        for family in d.families:
            own, half = list(family.rings()), (family.size - 1) // 2
            assert len(own) == family.n_rings and family in family.sli_class.families
            assert {(ring[0], ring[-1]) for ring in own} == {family.root}
            assert {ring[half : len(ring) - half] for ring in own} == {family.apex}
            assert nx.shortest_path_length(graph, family.root[0], family.apex[0]) == half


def test_the_dual_graph_of_a_given_basis_has_its_rings_and_all_that_they_share():
    several = 0
    for graph in graphs(30):
        d, basis = ringdb.decompose(graph), nx.cycle_basis(graph)
        longest = max(nx.simple_cycles(graph), key=len)
        basis[d.expand(longest, basis)[0]] = longest
        dual = d.dual_graph(basis=basis)
        assert [list(atoms) for _, atoms in dual.nodes(data="atoms")] == basis
        for a, b in itertools.combinations(range(len(basis)), 2):
            shared = nx.empty_graph(set(basis[a]) & set(basis[b]))
            shared.add_edges_from(edges_of(basis[a]) & edges_of(basis[b]))
            edge = dual.get_edge_data(a, b, {"paths": [], "length": 0})
            pieces = Counter(map(frozenset, nx.connected_components(shared)))
            assert Counter(map(frozenset, edge["paths"])) == pieces
            assert edge["length"] == len(shared.edges) and all(nx.is_path(shared, p) for p in edge["paths"])
            several += len(pieces) > 1
    assert several


def test_a_given_minimum_basis_can_be_brought_to_single_paths():
    changed = 0
    for graph in [*graphs(20), theta(1, 1, 1, 1, 3, 3, 3), nx.complete_bipartite_graph(4, 4)]:
        d = ringdb.decompose(graph)
        basis = d.random_basis(3)[::-1]
        single = d.with_single_paths(basis)
        assert list(map(len, single)) == list(map(len, basis))
        assert all(len(paths) == 1 for *_, paths in d.dual_graph(basis=single).edges(data="paths"))
        sampled, given = d.dual_graph(3), d.dual_graph(basis=d.with_single_paths(basis[::-1]))
        assert sampled.nodes == given.nodes
        assert sorted(sampled.edges(data="atoms")) == sorted(given.edges(data="atoms"))
        changed += single != basis
    assert changed
    with pytest.raises(ringdb.UsageError, match="minimum"):
        ringdb.decompose("C1CC2CCC1C2").with_single_paths([(0, 1, 2, 6, 5), range(6)])
