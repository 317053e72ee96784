import pytest

from ringdb.errors import RingdbError
from tests.readers.samples import TRIANGLE, xyz


@pytest.mark.parametrize("comment", ["", "3", "2", "1 2 3 4", "E = -5 eV"])
def test_any_comment_is_the_title_of_its_frame(load, comment):
    loaded = load("a.xyz", 2 * (xyz(comment) + "\n"))
    assert (loaded.column("title"), loaded.rejects) == ([comment or None] * 2, [])
    assert loaded.structures[1].positions == pytest.approx(TRIANGLE)


def test_symbols_may_have_any_case_and_a_number(one):
    assert one("a.xyz", xyz(names="SI c12 D")).elements.tolist() == [14, 6, 1]


def test_further_columns_and_fortran_exponents_are_allowed(one):
    assert one("a.xyz", "2\n\nC 1.5D0 0 0 7 x\nC 2*^-1 0 0\n").positions[:, 0].tolist() == [1.5, 0.2]


def test_numbers_and_other_names_need_types(load, one, refusal):
    with pytest.raises(RingdbError, match="--types"):
        load("a.xyz", xyz(names="1 2 2"))
    assert "--types Q1=ELEMENT" in refusal("a.xyz", xyz(names="Q1 H H")).reason
    assert one("a.xyz", xyz(names="OW 1 1"), types={"OW": "O", "1": "C"}).description.formula == "C2O"


@pytest.mark.parametrize(
    ("comment", "step"), [("Atoms. Timestep: 40", 40), (" i =  7, time = 3.5", 7), ("x", None)]
)
def test_the_timestep_is_taken_from_the_comment(one, comment, step):
    assert one("a.xyz", xyz(comment)).description.timestep == step


@pytest.mark.parametrize(
    "cell",
    ['Lattice="4 0 0 1 5 0 0 0 6" pbc="T T F"', "lattice = [[4,0,0], [1,5,0], [0,0,6]] PBC=[True, T, F]"],
)
def test_extended_xyz_gives_the_cell_columns_and_properties(load, cell):
    comment = f'note="Lattice=\\"1\\"" {cell} Properties=q:R:1:pos:R:3:Z:I:1 energy=-1.5'
    loaded = load("a.xyz", f"1\n{comment}\n0.5 1 2 3 14\n")
    (frame,) = loaded.structures
    assert (frame.cell.tolist(), frame.periodic) == ([[4, 0, 0], [1, 5, 0], [0, 0, 6]], (True, True, False))
    assert (frame.elements.tolist(), frame.positions.tolist()) == ([14], [[1, 2, 3]])
    assert loaded.properties == [{"note": 'Lattice="1"', "energy": -1.5}]


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (xyz().replace("3\n", "2\n"), "2 atoms are declared, but 3"),
        (xyz().replace("3\n", "30\n"), "30 atoms are declared, but 3"),
        (xyz().replace("3\n", "3?\n"), "only its number of atoms"),
        (xyz().replace("triangle\n", ""), "3 atoms are declared, but 2"),
        (xyz().replace("2.500", "****"), "column 2"),
        (xyz('Lattice="1 0 0"'), "Lattice"),
        (xyz("Properties=species:S:1"), "pos:R:3"),
        ("3\n", "3 atoms are declared, but 0"),
    ],
)
def test_a_damaged_frame_is_rejected_and_the_others_load(load, damaged, cause):
    loaded = load("a.xyz", xyz("first") + damaged + xyz("last"))
    assert loaded.column("title") == ["first", "last"]
    assert [cause in reject.reason for reject in loaded.rejects] == [True]


def test_a_last_line_end_may_be_missing_if_the_last_number_is_as_long_as_the_others(load):
    loaded = load("a.xyz", (2 * xyz()).rstrip())
    assert ([frame.warnings for frame in loaded.structures], loaded.rejects) == ([[], []], [])


def test_numbers_of_varying_length_without_a_last_line_end_pass_only_in_a_lone_frame(load, one):
    typed = "3\n\nC 0 0 0\nC 1.5 0 0.25\nC 0.7 1.2 0"
    assert "no line end" in one("a.xyz", typed).warnings[0]
    assert "add a line end" in load("a.xyz", xyz() + typed).rejects[0].reason


def test_extended_xyz_follows_its_ids_if_they_can_be_ids(one):
    head = "3\nProperties=id:I:1:species:S:1:pos:R:3\n"
    frame = one("a.xyz", head + "9 C 9 0 0\n2 O 2 0 0\n5 N 5 0 0\n")
    assert frame.ids.tolist() == frame.positions[:, 0].tolist() == [2, 5, 9]
    assert frame.elements.tolist() == [8, 7, 6]
    repeated = one("a.xyz", head + "1 C 9 0 0\n1 O 2 0 0\n2 N 5 0 0\n")
    assert repeated.ids is None and "by their order" in repeated.warnings[0]


@pytest.mark.parametrize(("count", "words"), [(3, "VEC1 VEC2 VEC3"), (6, "Tv Tv Tv"), (5, "TV TV")])
def test_vectors_after_the_atoms_are_the_cell(load, count, words):
    vectors = ["9.0 0.0 0.0", "1.0 8.0 0.0", "0.0 0.0 7.0"]
    rows = "".join(f"{word} {vector}\n" for word, vector in zip(words.split(), vectors, strict=False))
    loaded = load("a.xyz", 2 * (str(count) + xyz()[1:] + rows))
    assert (loaded.column("formula"), loaded.rejects) == (["C3", "C3"], [])
    last = loaded.structures[1]
    assert last.cell[1].tolist() == [1, 8, 0] and last.periodic == (True, True, count != 5)


def test_a_column_of_masses_tells_the_elements_of_numbered_types(one):
    content = "2\nProperties=type:I:1:pos:R:3:mass:R:1\n1 0 0 0 28.0855\n2 1.6 0 0 15.9994\n"
    assert one("a.xyz", content).elements.tolist() == [14, 8]
