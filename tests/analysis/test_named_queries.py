"""Each named query against values worked out on paper. `test_every_query_is_checked` keeps the set whole."""

import re
from pathlib import Path

import networkx
import pytest

from ringdb.analysis.query_files import listing
from tests.analysis.samples import MOLECULE_ATOMS, columns

ROOT = Path(__file__).parents[2]
NAMES = [name for (name,) in listing().project("name").fetchall()]


def per_atom(n):
    return round(n / MOLECULE_ATOMS, 9)


def test_every_query_is_checked():
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    assert NAMES
    assert [name for name in NAMES if not re.search(f'def test_{name}_|"{name}"', tests)] == []


def test_every_query_is_in_the_manual():
    page = (ROOT / "docs" / "analysis.md").read_text()
    assert [name for name in NAMES if f"`{name}`" not in page] == []


def test_ring_rates_has_every_kind_of_ring(small):
    assert small.query("ring_rates", dataset="mols").columns == small.sql("FROM ring_rates").columns


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_catalogue_gives_no_rows(empty, name):
    assert empty.query(name).fetchall() == []


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.filterwarnings("ignore:.*was loaded with no")
def test_a_dataset_with_no_rings_gives_nothing_or_zeros(small, name):
    rows = small.query(name, dataset="chains").to_dicts()
    assert not any(value for row in rows for key, value in row.items() if key not in ("dataset", "structure"))


def test_ring_rates_count_the_basis_and_the_relevant_rings(small):
    # Six-rings in a basis and relevant: three barrelenes 2 and 3 each, twistane 3 and 5, adamantane 3 and 4,
    # quinoline 2, spirodecane 1, paracyclophane 2. The last also has one class of four 12-rings.
    assert columns(small.query("ring_rates", dataset="mols"), "size, basis_per_atom, relevant_per_atom") == [
        (5, per_atom(1), per_atom(1)),
        (6, per_atom(17), per_atom(23)),
        (12, per_atom(1), per_atom(4)),
    ]


def test_ring_rates_show_primitive_rings_only_where_they_were_loaded(small):
    rates = dict(columns(small.query("ring_rates").filter("size = 6"), "dataset, primitive_per_atom"))
    assert rates["run"] == round((4 * 3 + 2 * 1) / (6 * 9), 9)
    assert rates["mols"] is None


def test_rings_over_time_has_a_row_for_every_frame(small):
    rows = small.query("rings_over_time", dataset="run")
    assert columns(rows, "timestep, n_basis, n_relevant, polyhedra") == [
        (0, 2, 3, 1), (100, 2, 3, 1), (200, 2, 3, 1), (300, 1, 1, 0), (400, 2, 3, 1), (500, 1, 1, 0),
    ]  # fmt: skip
    other = small.query("rings_over_time", dataset="run", size=5, shape="adamantane")
    assert columns(other, "n_basis, n_relevant, polyhedra") == [(0, 0, 0)] * 6


def test_rings_over_time_counts_per_cell_and_leaves_out_molecules_and_wrapping_rings(small):
    rows = small.query("rings_over_time").filter("dataset <> 'run'")
    assert columns(rows, "dataset, n_relevant, polyhedra") == [
        ("diamond", 16, 8),
        ("ladder", 6, 0),
        ("wrapped", 8, 0),
    ]


def test_sli_sizes_give_the_share_of_each_size(small):
    assert columns(small.query("sli_sizes", dataset="mols"), "n_rings, n, share") == [
        (1, 24, 0.96),
        (4, 1, 0.04),
    ]
    assert columns(small.query("sli_sizes", dataset="diamond"), "n_rings, n") == [(1, 16)]
    assert columns(small.query("sli_sizes", dataset="ladder"), "n_rings, n") == [(1, 6)]
    assert columns(small.query("sli_sizes", dataset="wrapped"), "n_rings, n") == [(1, 6), (2, 1)]


def test_sli_size_by_length_is_the_joint_distribution(small):
    rows = small.query("sli_size_by_length", dataset="mols")
    assert columns(rows, "size, n_rings, n") == [(5, 1, 1), (6, 1, 23), (12, 4, 1)]


def test_pi_sizes_count_independent_polyhedra(small):
    assert columns(small.query("pi_sizes", dataset="mols"), "n_independent, n") == [(0, 7), (1, 4), (2, 1)]
    assert columns(small.query("pi_sizes", dataset="ladder"), "n_independent, n") == [(0, 6)]
    assert columns(small.query("pi_sizes", dataset="wrapped"), "n_independent, n") == [(0, 7)]


def test_common_polyhedra_find_two_barrelenes_in_twistane(small):
    rows = small.query("common_polyhedra", dataset="mols")
    assert columns(rows, "name, n, structures_with, per_structure") == [
        ("barrelene", 5, 4, round(5 / 9, 9)),
        ("adamantane", 1, 1, round(1 / 9, 9)),
    ]
    assert columns(small.query("common_polyhedra", top="1"), "dataset, name") == [
        ("diamond", "adamantane"), ("mols", "barrelene"), ("run", "barrelene"),
    ]  # fmt: skip


def test_common_pi_classes_count_twistane_whole(small):
    rows = columns(small.query("common_pi_classes", dataset="mols"), "name, n_independent, n")
    assert rows[0] == ("barrelene", 1, 3)
    assert sorted(rows[1:]) == [("adamantane", 1, 1), ("twistane", 2, 1)]


@pytest.mark.parametrize("shape", ["barrelene", "barallene", "CC1CN2CCC1CC2"])
def test_structures_with_takes_a_name_an_alias_or_a_smiles(small, shape):
    assert columns(small.query("structures_with", shape=shape, dataset="mols"), "title, n") == [
        ("twistane", 2), ("barrelene", 1), ("DABCO", 1), ("quinuclidine", 1),
    ]  # fmt: skip


def test_heteroatom_variants_tell_the_elements_apart(small):
    rows = columns(
        small.query("heteroatom_variants", dataset="mols"), "smiles, n, structures_with, first_title"
    )
    assert sorted((smiles.count("N"), *rest) for smiles, *rest in rows) == [
        (0, 3, 2, "barrelene"), (1, 1, 1, "quinuclidine"), (2, 1, 1, "DABCO"),
    ]  # fmt: skip


def test_ring_systems_split_a_spiro_compound(small):
    rows = columns(small.query("ring_systems", dataset="mols"), "n_atoms, cycle_rank, n")
    assert rows == [(8, 2, 3), (5, 1, 1), (6, 1, 1), (10, 2, 1), (10, 3, 1), (10, 3, 1), (16, 3, 1)]


def test_ring_composition_gives_formulas(small):
    rows = columns(small.query("ring_composition", dataset="mols"), "formula, n")
    # Both nitrogens of DABCO, and the one of quinuclidine, are on each of their rings.
    assert dict(rows) == {"C6": 12, "C5N": 3, "C4N2": 2, "C5": 1, "C12": 1}
    assert columns(small.query("ring_composition", dataset="ladder"), "formula, n") == [("C4", 6)]


def test_ring_composition_uses_the_basis_as_sampled(scratch):
    scratch.sql(
        "UPDATE rings SET sampled_atoms = [0, 1, 2, 3, 8, 9] WHERE dataset = 'mols' AND structure = 5",
        write=True,
    )
    assert ("C5N", 2) in columns(scratch.query("ring_composition", dataset="mols"), "formula, n")


def test_ring_pairs_tell_fused_bridged_and_spiro(small):
    rows = {name: rest for name, *rest in small.query("ring_pairs").fetchall()}
    assert rows["run"] == [0, 4, 0]
    assert rows["ladder"] == [6, 0, 0]
    assert sum(rows["wrapped"]) == 12
    # Twistane's three pairs depend on its basis. The other cages have 1, 1, 1 and 3, paracyclophane has 2.
    fused, bridged, spiro = rows["mols"]
    assert (fused + bridged, spiro) == (1 + 3 + 6 + 2, 1)
    assert 1 <= fused <= 2


def test_rings_through_atom_reach_every_member_of_a_class(small):
    def sizes(structure, atom):
        rows = small.query("rings_through_atom", dataset="mols", structure=structure, atom=atom)
        return [size for (size,) in columns(rows, "size")]

    assert sizes(0, 2) == [6, 6, 6]
    assert sizes(0, 0) == [6, 6]
    assert sizes(7, 3) == sizes(7, 7) == [6, 12]
    assert sizes(8, 0) == []


def test_polyhedron_lifetimes_end_when_the_cage_opens(small):
    rows = small.query("polyhedron_lifetimes", dataset="run")
    assert columns(rows, "name, n_frames, first_structure, last_structure, timesteps, cut_short, atoms") == [
        ("barrelene", 3, 0, 2, 200, True, list(range(1, 9))),
        ("barrelene", 1, 4, 4, 0, False, list(range(1, 9))),
    ]


def test_polyhedron_lifetimes_follow_atoms_and_not_only_shapes(scratch):
    scratch.sql(
        "UPDATE polyhedra SET atoms = [9] || atoms[2:] WHERE dataset = 'run' AND structure = 1", write=True
    )
    assert columns(scratch.query("polyhedron_lifetimes", dataset="run"), "n_frames") == [(1,)] * 4


def test_property_by_cages_keeps_molecules_with_none_and_skips_text(small):
    rows = small.query("property_by_cages", dataset="mols")
    assert columns(rows, "property, polyhedra, n_structures, n_values, mean, median") == [
        ("score", 0, 4, 3, 8, 8), ("score", 1, 4, 4, 3.5, 3.5), ("score", 2, 1, 1, 10, 10),
    ]  # fmt: skip
    rows = small.query("property_by_cages", property="score", shape="adamantane")
    assert columns(rows, "polyhedra, n_structures") == [(0, 8), (1, 1)]


def test_ring_composition_spells_any_elements_in_hill_order(empty, tmp_path):
    (tmp_path / "mixed.smi").write_text("B1NBNBN1\nC1CBCC1\n[Si]1O[Si]O1\nC1CC1\n")
    empty.load(tmp_path / "mixed.smi", jobs=1)
    empty.load([networkx.cycle_graph(4)], name="graph", jobs=1)
    assert columns(empty.query("ring_composition"), "formula, n") == [
        ("X4", 1), ("C3", 1), ("O2Si2", 1), ("C4B", 1), ("B3N3", 1),
    ]  # fmt: skip


def test_ring_composition_counts_per_input_cell(small):
    # A basis of the diamond supercell has one ring more than it has atoms, less the three that wrap.
    assert columns(small.query("ring_composition", dataset="diamond"), "formula, n") == [
        ("C6", round(214 / 27, 9))
    ]


def test_rings_over_time_has_no_count_past_the_longest_ring_searched(scratch):
    scratch.sql("""UPDATE dataset_results SET settings = '{"max_ring": 6}'""", write=True)
    assert columns(scratch.query("rings_over_time", dataset="run", size=7), "n_basis") == [(None,)] * 6
