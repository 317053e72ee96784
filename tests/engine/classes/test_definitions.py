"""The engine against the brute-force decomposition and the table of small graphs."""

import json
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from rdkit import Chem

import ringdb
from ringdb.engine.classes import roots
from tests import brute_force
from tests.graphs import random_graph, renumbered

TABLE = Path(__file__).parents[2] / "data" / "small_graphs.jsonl"
CASES = [json.loads(line) for line in TABLE.read_text().splitlines()]


def rings_of(sli):
    rings = [brute_force.edges_of(ring) for ring in sli.rings()]
    assert len(set(rings)) == len(rings) == sli.n_rings
    return frozenset(rings)


def as_brute_force(decomposition):
    return {
        brute_force.PiClass(
            pi.size,
            pi.rank,
            pi.n_bases,
            frozenset((rings_of(sli), brute_force.rounded(sli.p_basis)) for sli in pi.sli_classes),
            frozenset(frozenset(map(rings_of, polyhedron.faces)) for polyhedron in pi.polyhedra),
        )
        for pi in decomposition.pi_classes
    }


def small_enough(graph):
    sizes = [sli.size for sli in ringdb.decompose(graph).sli_classes]
    return all(sizes.count(size) <= 15 for size in sizes)


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_random_graphs_match_the_definitions_under_any_numbering(first_seed, monkeypatch):
    if first_seed >= 200:  # what is done only for long rings, which brute force cannot reach
        monkeypatch.setattr(roots, "_DEEP", 0)
    with_polyhedra = 0
    for seed in range(first_seed, first_seed + 100):
        if small_enough(graph := random_graph(seed)):
            expected = brute_force.decompose(graph)
            assert as_brute_force(ringdb.decompose(graph)) == expected, seed
            assert as_brute_force(ringdb.decompose(renumbered(graph, seed))) == expected, seed
            with_polyhedra += any(pi.polyhedra for pi in expected)
    assert with_polyhedra > 25


def respelled(shape):
    """Both sides go through this: RDKit's spelling of the Heawood graph changes when it is read back."""
    return Chem.MolToSmiles(Chem.MolFromSmiles(shape, sanitize=False))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_small_graphs_agree_in_every_field(case):
    d = ringdb.decompose(case["smiles"] if "smiles" in case else nx.Graph(case["edges"]))
    # The table has no counts of bases, or no polyhedra, where they were too many for its brute force.
    counted = all(pi["n_bases"] for pi in case["pi_classes"])
    listed = all(pi["polyhedra"] is not None for pi in case["pi_classes"])
    found = [
        (
            (pi.size, pi.rank, respelled(pi.shape), counted and pi.n_bases),
            sorted((sli.n_rings, counted and sli.p_basis) for sli in pi.sli_classes),
            listed and sorted((len(polyhedron.faces), polyhedron.shape) for polyhedron in pi.polyhedra),
        )
        for pi in d.pi_classes
    ]
    expected = [
        (
            (pi["size"], pi["rank"], respelled(pi["shape"]), counted and pi["n_bases"]),
            sorted((n_rings, counted and float(Fraction(chance))) for n_rings, chance in pi["sli"]),
            listed and sorted((n_faces, respelled(shape)) for n_faces, shape in pi["polyhedra"]),
        )
        for pi in case["pi_classes"]
    ]
    assert d.cycle_rank == case["cycle_rank"]
    assert sorted(found) == sorted(expected)


def test_essential_means_one_ring_in_every_basis():
    for seed in range(60):
        for sli in ringdb.decompose(random_graph(seed)).sli_classes:
            assert sli.essential == (None if sli.p_basis is None else sli.n_rings == 1 and sli.p_basis == 1)


def test_max_ring_keeps_the_smaller_rings_and_counts_the_rest_as_skipped():
    for seed in range(40):
        graph = random_graph(seed, scale=3)
        whole, cut = ringdb.decompose(graph), ringdb.decompose(graph, max_ring=5)
        assert {rings_of(s) for s in cut.sli_classes} == {
            rings_of(s) for s in whole.sli_classes if s.size <= 5
        }
        assert cut.skipped_rank == sum(pi.rank for pi in whole.pi_classes if pi.size > 5)


def test_primitive_rings_match_their_definition():
    for seed in range(120):
        graph = random_graph(seed, scale=1 + seed % 3 // 2)
        largest = 8 + seed % 5
        assert ringdb.decompose(graph).primitive_counts(largest) == brute_force.primitive_counts(
            graph, largest
        )
