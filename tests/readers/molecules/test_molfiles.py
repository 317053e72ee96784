import pytest

from tests.readers.reading import MOL, MOL2, SDF, TRIANGLE, V3000, bonds, read


def test_an_sdf_keeps_hydrogens_in_place_and_gives_its_fields(tmp_path):
    loaded = read(tmp_path / "a.sdf", SDF)
    [structure] = loaded.structures
    assert structure.elements.tolist() == [1, 6, 6, 8]
    assert bonds(structure) == [[0, 1], [1, 2], [1, 3], [2, 3]]
    assert structure.positions[3].tolist() == [0.7, 1.2, 0]
    assert [loaded.column(name) for name in ("title", "formula", "smiles")] == [
        ["oxirane"],
        ["C2H4O"],
        ["C1CO1"],
    ]
    assert loaded.properties == [{"mass": 44.05, "note": "first\n> second"}]


def test_a_v3000_drawing_gives_bonds_and_no_positions(tmp_path):
    [structure] = read(tmp_path / "a.mol", V3000).structures
    assert (structure.elements.tolist(), bonds(structure), structure.positions) == ([6, 6, 7], TRIANGLE, None)


def test_a_molfile_with_impossible_valences_loads(tmp_path):
    loaded = read(tmp_path / "a.mol", MOL.replace("  3  4  1", "  3  4  3"))
    assert "#" in loaded.column("smiles")[0]


@pytest.mark.parametrize(
    ("second", "title"),
    [("\n" + SDF, "oxirane"), (SDF.replace("oxirane", ""), None), (SDF.replace("oxirane\n", ""), None)],
)
def test_a_blank_line_more_or_less_in_the_header_does_no_harm(tmp_path, second, title):
    assert read(tmp_path / "a.sdf", SDF + second + "\n\n").column("title") == ["oxirane", title]


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (SDF.replace("  4  4  0", "  4  3  0"), "not a valid molfile"),
        (SDF.replace("  4  4  0", "  4  5  0"), "not a valid molfile"),
        (SDF.replace(" O ", " Qq"), "Qq"),
        (SDF.replace("  2  4  1", "  2  9  1"), "not a valid molfile"),
        (SDF.replace("M  END\n", ""), "M  END"),
        (MOL + SDF, "run together"),
        (V3000.replace("COUNTS 3", "COUNTS 999999999") + "$$$$\n", "--max-atoms"),
        (V3000.replace("COUNTS 3 3", "COUNTS 3 999999999") + "$$$$\n", "fewer lines"),
    ],
)
def test_a_damaged_molfile_is_rejected_and_its_neighbours_load(tmp_path, capfd, damaged, cause):
    loaded = read(tmp_path / "a.sdf", SDF + damaged + SDF)
    [reject] = loaded.rejects
    assert (len(loaded.structures), reject.line) == (2, SDF.count("\n") + 1)
    assert cause in reject.reason
    assert capfd.readouterr() == ("", "")


def test_an_sdf_cut_within_a_value_does_not_store_half_of_it(tmp_path):
    loaded = read(tmp_path / "a.sdf", SDF + SDF[: SDF.index(".05")])
    assert len(loaded.structures) == 1 and "cut off" in loaded.rejects[0].reason


def test_mol2_gives_elements_names_positions_and_connected_bonds(tmp_path):
    first, second = read(tmp_path / "a.mol2", MOL2 + MOL2.replace("thiirane", "")).structures
    assert (first.elements.tolist(), first.labels) == ([6, 6, 16, 11], ["C1", "C2", "S1", "NA"])
    assert (bonds(first), first.positions[1].tolist()) == (TRIANGLE, [1.5, 0, 0])
    assert (first.description.title, first.description.formula) == ("thiirane", "C2NaS")
    assert second.description.title is None


@pytest.mark.parametrize(
    ("atom_type", "number"),
    {
        "ca": 6,
        "CA": 6,
        "Ca": 20,
        "c3": 6,
        "os": 8,
        "na": 7,
        "ho": 1,
        "cl": 17,
        "BR": 35,
        "Co.oh": 27,
        "Any": 0,
    }.items(),
)
def test_force_field_types_in_mol2_are_not_taken_for_metals(tmp_path, atom_type, number):
    assert read(tmp_path / "a.mol2", MOL2.replace("S.3", atom_type)).structures[0].elements[2] == number


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 4 9 2 nc\n", "", "announces 4 bonds and has 3"),
        (" 3 9 5 1", " 3 9 7 1", "does not join"),
        (" 2 NA", " 5 NA", "same id"),
        ("1.6", "1,6", "position"),
        ("S.3", "Qq", "no element is known"),
    ],
)
def test_a_damaged_mol2_molecule_is_rejected_and_the_next_loads(tmp_path, old, new, cause):
    loaded = read(tmp_path / "a.mol2", MOL2.replace(old, new) + MOL2)
    assert len(loaded.structures) == 1 and cause in loaded.rejects[0].reason
