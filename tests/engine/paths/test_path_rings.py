"""King's, Guttman's and primitive rings in the engine and in `decompose`."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk

import ringdb
from ringdb.engine.paths.rings import PathRings
from tests.engine.paths import by_definition
from tests.graphs import bracelet, sodalite, theta

KINDS = ["king", "guttman", "primitive"]
CYANIDE_SHEET = Atoms(
    "NiCNCN", [(0, 0, 0), (1.86, 0, 0), (3, 0, 0), (0, 1.86, 0), (0, 3, 0)], cell=[4.86, 4.86, 12], pbc=True
)


def search(*networks):
    """Of networks of up to six atoms each."""
    rows = [(6 * k + a, 6 * k + b, *shift) for k, bonds in enumerate(networks) for a, b, shift in bonds]
    table = np.array(rows, np.int32).reshape(-1, 5)
    return PathRings(6 * np.arange(len(networks) + 1), table[:, :2], table[:, 2:])


def listed(rings, kind, largest):
    counts = rings.count(kind, largest)
    return counts, rings.rings(kind, counts, np.full(len(counts), largest + 1)).tolist()


def counted(x, kind, largest, **options):
    return getattr(ringdb.decompose(x, **options), f"{kind}_counts")(largest)


@pytest.mark.parametrize("kind", ["king", "guttman"])
def test_rings_of_random_graphs_match_their_definition(kind):
    for seed in range(120):
        n, largest = 6 + seed % 17, 4 + seed % 9
        graph = nx.gnm_random_graph(n, n + 1 + seed % 13, seed=seed)
        expected = by_definition.rings(kind, [(a, b, by_definition.ORIGIN) for a, b in graph.edges], largest)
        assert counted(graph, kind, largest) == Counter(map(len, expected)), seed


@pytest.mark.parametrize("kind", KINDS)
def test_rings_of_random_periodic_networks_match_their_definition(kind):
    revisits = 0
    for seed in range(60):
        bonds = by_definition.random_network(seed)
        largest = 8 if len(bonds) < 1.7 * len({atom for bond in bonds for atom in bond[:2]}) else 6
        expected = [[atom for atom, _ in ring] for ring in by_definition.rings(kind, bonds, largest)]
        counts, rings = listed(search(bonds), kind, largest)
        assert sorted(map(by_definition.atoms_of, rings)) == sorted(map(by_definition.atoms_of, expected))
        assert Counter(dict(enumerate(counts[0]))) == Counter(map(len, expected))
        revisits += any(len(set(ring)) < len(ring) for ring in rings)
    assert revisits > 15


@pytest.mark.parametrize("kind", KINDS)
def test_counts_per_cell_change_with_neither_the_supercell_nor_the_origin(kind):
    for seed in range(80):
        bonds, rng = by_definition.random_network(seed), np.random.default_rng(seed)
        repeats, moves = rng.integers(1, 4, 3), rng.integers(-2, 3, (6, 3))
        rows = []
        for copy, origin in enumerate(np.ndindex(*repeats)):
            for a, b, shift in bonds:
                outer, inner = np.divmod(moves[a] - moves[b] + origin + shift, repeats)
                rows.append([6 * copy + a, 6 * np.ravel_multi_index(inner, repeats) + b, *outer])
        table = np.array(rows, np.int32).reshape(-1, 5)
        large = PathRings(np.array([0, 6 * repeats.prod()]), table[:, :2], table[:, 2:]).count(kind, 9)[0]
        small = search(bonds).count(kind, 9)[0]
        assert np.trim_zeros(large, "b").tolist() == np.trim_zeros(repeats.prod() * small, "b").tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_a_structure_has_the_same_rings_in_any_batch(kind):
    networks = [by_definition.random_network(seed) for seed in range(24)]
    _, together = listed(search(*networks), kind, 8)
    for k, bonds in enumerate(networks):
        own = [[atom - 6 * k for atom in ring] for ring in together if ring[0] // 6 == k]
        assert own == listed(search(bonds), kind, 8)[1]


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_an_atom_that_joins_a_sheet_to_its_images_is_on_its_rings(kind):
    assert counted(CYANIDE_SHEET, kind, 14, cutoff=2.0) == {12: 1}


@pytest.mark.parametrize("kind", KINDS)
def test_the_one_bond_between_two_chains_is_on_the_rings_of_their_ladder(kind):
    ladder = [(0, 0, (1, 0, 0)), (1, 1, (1, 0, 0)), (0, 1, (0, 0, 0))]
    assert search(ladder).count(kind, 4).tolist() == [[0, 0, 0, 0, 1]]


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
def test_known_crystals():
    assert counted(sodalite(), "king", 12, cutoff=3.3) == {4: 6, 6: 8}
    assert counted(sodalite(), "guttman", 12, cutoff=3.3) == {4: 6}
    # A straight angle of the cubic lattice closes round two squares, in four ways.
    assert counted(bulk("Po", "sc", 3.3) * 3, "king", 12, cutoff=3.5) == {4: 3 * 27, 6: 6 * 27}


def test_every_tie_counts():
    assert counted(bracelet(12), "guttman", 10**9) == {4: 12, 36: 2**12}
    assert counted(theta(*[1] * 1100), "guttman", 4, max_ring=3) == {4: 1100 * 1099 // 2}


def test_too_many_ties_end_in_advice():
    with pytest.raises(ringdb.TooCostly, match=r"--king rings up to size 180.*--max-work"):
        counted(bracelet(60), "king", 180, max_work=0.01)


def test_counts_in_a_periodic_cell_wait_for_no_decomposition(monkeypatch):
    monkeypatch.setattr("ringdb.engine.cycles.Cycles.__init__", None)
    assert counted(bulk("C", "diamond", 3.567, cubic=True) * 3, "king", 8) == {6: 432}


@pytest.mark.parametrize("kind", KINDS)
def test_odd_input(kind):
    assert counted([], kind, 8) == counted("CCO", kind, 8) == {}
    for size in (2, 4.5, None):
        with pytest.raises(ringdb.UsageError, match="max_size"):
            counted("C1CC1", kind, size)
