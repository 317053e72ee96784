"""Each way in which a box can mislead is either outgrown or recorded."""

import warnings
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.io import write

import ringdb
from ringdb.bonding import bond
from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from ringdb.results import bundle as union
from ringdb.supercell import choosing
from tests.graphs import diamond, sodalite
from tests.supercell import nets

EXAMPLES = Path(__file__).parents[2] / "examples"


def solid(side, *pores):
    """A cubic grid, less a line of sites at each of the pores. An 8-ring runs round that at each height."""
    present = np.ones((side, side, side), bool)
    for pore in pores:
        present[pore] = False
    return nets.on_grid(present)


def per_cell(network, **options):
    counts, structure = nets.per_atom(network, cages=0, **options)
    return {key: round(n * len(network.elements), 4) for key, n in counts.items()}, structure


def test_the_rings_round_a_single_pore_are_found_in_a_large_cell():
    counts, structure = per_cell(solid(10, (4, 4)))
    assert (counts[8], structure["box_limit"]) == (10, None)


def test_the_rings_round_two_pores_are_two_classes():
    rows = nets.tables([solid(10, (1, 1), (6, 6))], cages=0)
    assert rows["sli_classes"]["size"].to_pylist().count(8) == 2 * 4
    assert rows["structures"]["cells"].to_pylist() == [8]


def test_a_window_in_the_wall_of_a_channel_is_found_though_it_has_no_flux():
    present = np.zeros((7, 7, 30), bool)
    present[:6, :6], present[1:5, 1:5] = True, False
    tube = nets.on_grid(present, lambda site, axis: (*site, axis) != (2, 0, 9, 0))
    assert per_cell(tube)[0][6] == 1


def test_rings_that_cross_one_link_twice_are_found():
    present = np.zeros((3, 3, 4), bool)
    present[:, :, 0] = present[:, :, 2] = present[0, 0, 1] = True
    assert per_cell(nets.on_grid(present))[0][10] == 2


def rho():
    """The zeolite RHO: one site, under the cubic point group and the centring of the cell."""
    signs = np.array(list(product((1, -1), repeat=3)))
    sites = (np.array(list(permutations((0.25, 0.1036, 0.3964))))[:, None] * signs).reshape(-1, 3)
    return Atoms("Si48", scaled_positions=sites % 1, cell=[14.92] * 3, pbc=True)


@pytest.mark.parametrize(("repeats", "options"), [(1, {}), (1, {"supercell": 3}), ((4, 3, 1), {})])
def test_the_wall_between_two_labyrinths_is_no_polyhedron(empty_db, repeats, options):
    empty_db.load([rho() * repeats], cutoff=3.3, **options)
    per_cell = "n * 48 / n_atoms FROM {} JOIN structures USING (dataset, structure)".format
    cages = empty_db.sql(f"SELECT symbol, {per_cell('cage_counts')}").fetchall()
    assert dict(cages) == {"4^8.8^2": 6, "4^12.6^8.8^6": 2}
    assert empty_db.sql(f"SELECT size, n_faces, {per_cell('polyhedron_counts')}").fetchall() == [(8, 6, 2)]


@pytest.mark.parametrize("repeats", [1, 3, 4])
def test_the_search_is_complete_when_only_surfaces_through_the_box_are_left(empty_db, repeats):
    summary = empty_db.load([sodalite() * repeats], cutoff=3.3)
    assert "stopped early" not in str(summary)
    assert empty_db.sql("SELECT name, n FROM polyhedron_counts").fetchall() == [
        ("sodalite cage", 2 * repeats**3)
    ]


def test_a_crystal_does_not_borrow_the_supercell_of_the_one_before(empty_db, tmp_path):
    write(tmp_path / "two.xyz", [diamond(3), diamond(1) * (3, 3, 1), diamond(3)])
    empty_db.load(tmp_path / "two.xyz")
    found = empty_db.sql(
        "SELECT cells, n_relevant FROM ring_sizes NATURAL JOIN structures ORDER BY structure"
    )
    assert found.fetchall() == [(1, 432), (2, 144), (1, 432)]


@pytest.mark.parametrize(("options", "limit"), [({"supercell": 1}, 8), ({"max_supercell": 1000}, 5)])
def test_a_box_that_must_stay_too_small_is_recorded(options, limit):
    counts, structure = per_cell(solid(10, (4, 4)), **options)
    assert 8 not in counts and limit <= structure["box_limit"] <= 8


def test_load_names_the_limit_that_stopped_it(empty_db, monkeypatch):
    block = diamond(4)
    pore = block[np.hypot(*(block.positions[:, :2] - 7.134).T) > 2.2]
    with pytest.warns(ringdb.RingdbWarning, match="--max-supercell 600"):
        assert "box_limit" in str(empty_db.load([pore], name="limit", max_supercell=600))
    assert "box_limit" in str(empty_db.load([pore], name="forced", supercell=1))
    monkeypatch.setattr(choosing, "MAX_GROWN", 10)
    with pytest.warns(ringdb.RingdbWarning, match="Try --supercell"):
        empty_db.load([bulk("C")], name="ceiling")


def test_a_box_that_cuts_a_cage_is_outgrown_or_recorded():
    foam = nets.on_grid((np.indices((5, 5, 5)) == 0).any(axis=0))
    (forced,) = nets.tables([foam], supercell=1)["structures"].to_pylist()
    assert (forced["box_limit"], forced["cages_fit"]) == (None, False)
    assert nets.per_atom(foam)[0]["4^150"] == pytest.approx(1 / len(foam.elements))


def frames(name, positions):
    options = LoadOptions(cutoff=1.98)
    (source,) = open_sources(EXAMPLES / name, options)
    return [
        bond(source.parse(record), options) for k, record in enumerate(source.records()) if k in positions
    ]


def test_a_glass_is_decomposed_once_and_is_right_below_its_limit(monkeypatch):
    calls, cycles = [], union.Cycles
    monkeypatch.setattr(union, "Cycles", lambda *args, **kwargs: calls.append(1) or cycles(*args, **kwargs))
    differs = []
    for frame in frames("C10H2.dump.gz", range(8)):
        calls.clear()
        counts, structure = per_cell(frame)
        assert (len(calls), structure["cells"]) == (1, 1)
        exact, _ = per_cell(frame, supercell=2)
        differs += [size for size in range(3, 17) if counts.get(size) != exact.get(size)]
        assert all(counts.get(size) == exact.get(size) for size in range(3, structure["box_limit"] or 17))
    assert differs


def test_the_choice_does_not_depend_on_what_is_stored():
    cell = nets.sponges(np.random.default_rng(3))
    chosen = [nets.tables([cell], only=only)["structures"] for only in (None, "counts", "cages")]
    assert len({(rows["cells"][0], rows["box_limit"][0], rows["cages_fit"][0]) for rows in chosen}) == 1


def test_decompose_warns_of_a_small_cell_and_its_advice_is_enough():
    with pytest.warns(ringdb.RingdbWarning, match=r"3\.6 x 3\.6 x 3\.6 Å.*atoms \* \(2, 2, 2\)"):
        assert ringdb.decompose(diamond()).n_relevant != 16
    with warnings.catch_warnings(action="error"):
        assert ringdb.decompose(diamond(2)).n_relevant == 8 * 16
        assert ringdb.decompose(diamond(), wrapping_rings=True).n_relevant
