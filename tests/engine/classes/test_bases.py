"""Sampled bases are uniform, and the dual graph's rings share single paths."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import ringdb
from ringdb.engine.classes import families, sampling
from tests.brute_force import Span, edges_of, vectors_of
from tests.graphs import NAMED, bracelet, diamond, graph_of, lonsdaleite, random_graph, theta


def unequal_faces():
    """Barrelene's shape with longer bridges, one of which forks twice: faces of 4, 4 and 1 rings."""
    graph = theta(5, 5, 5)
    nx.add_path(graph, [(0, 0), "fork", (0, 2)])
    nx.add_path(graph, [(0, 2), "second fork", (0, 4)])
    return graph


def unequal_faces_in_two_polyhedra():
    graph = theta(3, 3, 3, 3)
    nx.add_path(graph, [(0, 0), "fork", (0, 2)])
    return graph


GRAPHS = {
    "twistane": NAMED["twistane"],
    "two cubes": nx.grid_graph([2, 2, 3]),
    "unequal faces": unequal_faces(),
    "unequal faces in two polyhedra": unequal_faces_in_two_polyhedra(),
    "bracelet": bracelet(4),
}


def all_bases(graph):
    """The independent sets of cycles of the right number and the least total length."""
    rank = graph.number_of_edges() - len(graph) + 1
    sizes = sorted(map(len, nx.minimum_cycle_basis(graph)))
    rings = [ring for ring in nx.simple_cycles(graph, sizes[-1]) if len(ring) in sizes]
    vectors = dict(zip(map(edges_of, rings), vectors_of(graph, rings), strict=True))
    return [
        frozenset(basis)
        for basis in itertools.combinations(vectors, rank)
        if sum(map(len, basis)) == sum(sizes) and len(Span(map(vectors.get, basis)).rows) == rank
    ]


def uniformity(graph):
    """The p-value of a chi-square test over all bases."""
    bases, d = all_bases(graph), ringdb.decompose(graph)
    drawn = Counter(frozenset(map(edges_of, d.random_basis(seed))) for seed in range(4000))
    assert d.n_bases == len(bases)
    assert drawn.keys() <= set(bases)
    return chisquare([drawn[basis] for basis in bases]).pvalue


@pytest.mark.parametrize("name", GRAPHS)
def test_every_minimum_basis_is_equally_likely(name):
    assert uniformity(GRAPHS[name]) > 1e-3


@pytest.mark.parametrize("name", ["unequal faces", "unequal faces in two polyhedra"])
def test_the_chi_square_test_fails_without_the_weights(name, monkeypatch):
    monkeypatch.setattr(families.RingCounts, "logs", property(lambda counts: np.zeros(len(counts.values))))
    assert uniformity(GRAPHS[name]) < 1e-6


def transition_matrix(graph, pi, shorter):
    """The chain on the sets of left-out classes, and their chances under a uniform basis."""
    vectors = [shorter.remainder(v) for v in vectors_of(graph, [next(s.rings()) for s in pi.sli_classes])]
    weights, everything = [sli.n_rings for sli in pi.sli_classes], set(range(len(vectors)))
    states = [
        frozenset(out)
        for out in itertools.combinations(everything, pi.n_independent)
        if len(Span(vectors[k] for k in everything - set(out)).rows) == pi.rank
    ]
    number, matrix = {state: k for k, state in enumerate(states)}, np.zeros((len(states), len(states)))
    for state in states:
        for entering in state:
            options = {k: 1 / weights[k] for k in everything if state - {entering} | {k} in number}
            for k, weight in options.items():
                chance = weight / sum(options.values()) / len(state)
                matrix[number[state], number[state - {entering} | {k}]] += chance
    target = np.array([math.prod(weights[k] for k in everything - state) for state in states])
    return matrix, target / target.sum()


def test_the_stated_number_of_steps_reaches_the_stated_distance_from_any_start():
    checked = 0
    for graph in [*GRAPHS.values(), nx.complete_graph(5), *map(random_graph, range(80))]:
        d = ringdb.decompose(graph)
        for pi in d.pi_classes:
            if pi.n_independent and len(pi.sli_classes) <= 11:
                shorter = Span(vectors_of(graph, nx.simple_cycles(graph, pi.size - 1)))
                matrix, target = transition_matrix(graph, pi, shorter)
                distance = np.abs(np.linalg.matrix_power(matrix, pi.n_steps) - target).sum(axis=1).max() / 2
                assert distance <= sampling.TOTAL_VARIATION
                checked += pi.n_independent > 1
    assert checked >= 15


def test_the_same_seed_gives_the_same_basis_and_another_seed_another():
    graph = graph_of(diamond(3), 1.8)
    first, second = ringdb.decompose(graph), ringdb.decompose(graph)
    assert first.random_basis(7) == second.random_basis(7) != second.random_basis(8)


def test_a_class_of_many_words_is_sampled_evenly():
    d = ringdb.decompose(nx.grid_graph([2, 2, 30]))
    drawn = Counter(edges_of(ring) for seed in range(1500) for ring in d.random_basis(seed))
    # The chain of cubes is the same from either end.
    by_height = Counter()
    for ring, count in drawn.items():
        by_height[sum(node[0] for edge in ring for node in edge)] += count
    counts = np.array([by_height[height] for height in sorted(by_height)])
    assert np.abs(counts - counts[::-1]).max() < 120
    assert len(drawn) == d.n_relevant


def assert_dual_graph_is_right(graph, seed):
    d = ringdb.decompose(graph)
    dual, sampled = d.dual_graph(seed), d.random_basis(seed)
    rings = [dual.nodes[k]["atoms"] for k in range(len(dual))]
    assert all(len(set(ring)) == len(ring) for ring in rings)
    assert len(Span(vectors_of(graph, rings)).rows) == len(rings) == d.cycle_rank
    assert len(Span(vectors_of(graph, sampled)).rows) == d.cycle_rank
    assert list(map(len, rings)) == list(map(len, sampled))
    atoms, edges = list(map(set, rings)), list(map(edges_of, rings))
    meeting = [(a, b) for a, b in itertools.combinations(range(len(rings)), 2) if atoms[a] & atoms[b]]
    assert sorted(map(tuple, map(sorted, dual.edges))) == meeting
    for a, b in meeting:
        path = dual.edges[a, b]["atoms"]
        assert sorted(path, key=repr) == sorted(atoms[a] & atoms[b], key=repr)
        assert set(map(frozenset, itertools.pairwise(path))) == edges[a] & edges[b]
        assert dual.edges[a, b]["length"] == len(path) - 1
    return rings != sampled


@pytest.mark.parametrize("first_seed", range(0, 1000, 250))
def test_single_paths_end_in_a_minimum_basis_on_random_graphs(first_seed):
    seeds = range(first_seed, first_seed + 250)
    assert sum(assert_dual_graph_is_right(random_graph(seed, 1 + seed % 5), seed) for seed in seeds) > 20


@pytest.mark.parametrize(
    "graph",
    [
        graph_of(diamond(3), 1.8),
        graph_of(lonsdaleite(4), 1.8),
        nx.complete_bipartite_graph(5, 6),
        theta(*[2] * 7),
    ],
    ids=["diamond", "lonsdaleite", "K56", "seven bridges"],
)
def test_single_paths_end_in_a_minimum_basis_in_large_classes(graph):
    for seed in range(3):
        assert_dual_graph_is_right(graph, seed)


def test_a_basis_that_already_has_single_paths_is_kept():
    assert not any(assert_dual_graph_is_right(NAMED["adamantane"], seed) for seed in range(20))
