import numpy as np
import pytest

from ringdb.errors import RingdbError
from tests.readers.samples import DATA_WITH_BONDS, ROWS, TRIANGLE, data, dump, reaxff

TYPED = dump("id type x y z", ["1 1 0 0 0", "2 2 1 0 0"])


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ("z element y id x q", ["3 O 2 9 1 0.1", "6 C 5 4 4 0.1"]),
        ("id element xu yu zu", ["9\tO  1 2 3 ", "  4 C 4 5 6 "]),
        ("id element xs ys zs", ["9 O 0.3 0.2 0.3", "4 C 0.6 0.5 0.6"]),
        ("id element x xsu ysu zsu", ["9 O 7 0.3 0.2 0.3", "4 C 7 0.6 0.5 0.6"]),
        ("id type x y z", ["9 O 1 2 3", "4 C1 4 5 6"]),
        ("id type typelabel x y z", ["9 1 O 1 2 3", "4 2 C 4 5 6"]),
        ("id type mass x y z", ["9 1 15.999 1 2 3", "4 2 12 4 5 6"]),
    ],
)
def test_dump_columns_are_read_by_name_and_atoms_sorted_by_id(one, columns, rows):
    frame = one("a.dump", dump(columns, rows, box="pp pp pp\n-2 8\n0 10\n0 10", step=50))
    assert (frame.ids.tolist(), frame.elements.tolist(), frame.description.timestep) == ([4, 9], [6, 8], 50)
    assert frame.positions == pytest.approx(np.array([[4, 5, 6], [1, 2, 3]]))


@pytest.mark.parametrize("spacing", ["{} {} {} {} {}", "{} {} {} {} {} ", "  {}\t{}   {}  {} {}\n"])
def test_long_tables_are_read_as_short_ones_are(one, spacing):
    rows = [spacing.format(k, "CO"[k % 2], k / 8, "+1.5", "-2e-1") for k in range(400, 0, -1)]
    frame = one("a.dump", dump(rows=rows))
    assert frame.positions.tolist() == [[k / 8, 1.5, -0.2] for k in range(1, 401)]
    assert frame.elements.tolist() == [8, 6] * 200


@pytest.mark.parametrize(
    "box",
    ["xy xz yz pp ff pp\n-1 14 -2\n0 11 3\n0 10 1", "abc origin pp ff pp\n10 0 0 1\n-2 10 0 0\n3 1 10 0"],
)
def test_triclinic_dump_boxes_give_the_cell_and_its_origin(one, box):
    frame = one("a.dump", dump("id element xs ys zs", ["1 C 0 0.5 1"], box=box))
    assert frame.cell.tolist() == [[10, 0, 0], [-2, 10, 0], [3, 1, 10]]
    assert (frame.positions.tolist(), frame.periodic) == ([[3, 6, 10]], (True, False, True))


def test_a_two_dimensional_dump_is_not_periodic_in_z(one):
    frame = one("a.dump", dump("id element x y", ["1 C 1 2"], box="pp pp pp\n0 9\n0 9\n-0.5 0.5"))
    assert (frame.positions.tolist(), frame.periodic) == ([[1, 2, 0]], (True, True, False))


@pytest.mark.parametrize(("units", "scale"), [("real", 1), ("nano", 10), ("si", 1e10)])
def test_the_units_of_the_first_frame_hold_for_all(load, units, scale):
    loaded = load("a.dump", f"ITEM: UNITS\n{units}\n" + 2 * ("ITEM: TIME\n0.5\n" + dump()))
    assert [(s.positions[1, 0], s.cell[0, 0]) for s in loaded.structures] == [(2.5 * scale, 10 * scale)] * 2


def test_reduced_units_need_a_cutoff(one, refusal):
    assert "--cutoff" in refusal("a.dump", "ITEM: UNITS\nlj\n" + dump()).reason
    assert one("a.dump", "ITEM: UNITS\nlj\n" + dump(), cutoff=1.5).positions == pytest.approx(TRIANGLE)


def test_the_number_of_atoms_may_change(load):
    loaded = load("a.dump", dump() + dump(rows=[]) + dump(rows=["8 O 0 0 0"]))
    assert loaded.column("formula") == ["C3", None, "O"]


def test_numeric_types_are_never_guessed(load, one, refusal):
    with pytest.raises(RingdbError, match=r"a.dump has numeric atom types \(1, 2\).*--types 1=C,2=H"):
        load("a.dump", TYPED, cutoff=2.0)
    assert "atom type 2" in refusal("a.dump", TYPED, types={"1": "C"}).reason
    assert one("a.dump", TYPED, types={"1": "Si", "2": "O"}).elements.tolist() == [14, 8]


def test_a_single_type_needs_no_element_if_there_is_a_cutoff(load, one):
    single = dump("id type x y z", ["1 1 0 0 0"])
    assert one("a.dump", single, cutoff=2.0).elements.tolist() == [0]
    with pytest.raises(RingdbError, match="--types"):
        load("a.dump", single)


def test_the_element_that_lammps_writes_by_default_warns_and_yields_to_types(one):
    unset = dump("id type element x y z", ["1 1 C 0 0 0", "2 2 C 1 0 0"])
    assert "--types" in one("a.dump", unset).warnings[0]
    assert one("a.dump", unset, types={"2": "H"}).elements.tolist() == [6, 1]


def test_a_force_fields_labels_are_not_taken_for_metals(one):
    assert one("a.dump", dump("id type x y z", ["1 ca 0 0 0", "2 os 1.4 0 0"])).description.formula == "CO"


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("3 C", "2 C", "atom id 2 is repeated", 13),
        ("2.500", "2,5", "column 3 holds '2,5'", 23),
        ("2.500 ", "", "4 columns where 5", 23),
        ("ATOMS\n3", "ATOMS\n2", "2 atoms are declared, but 3", 13),
        ("ATOMS\n3", "ATOMS\n4", "4 atoms are declared, but 3", 13),
        ("ATOMS\n3", "ATOMS\n99999999999", "--max-atoms", 13),
        ("ITEM: TIMESTEP", "ITEM: TMSTP", "no ITEM: TIMESTEP", 13),
        ("ITEM: TIMESTEP", "garbage", "no ITEM: TIMESTEP", 13),
        ("0 10\n", "", "the box", 13),
        (" x y z", " vx vy vz", "no positions", 13),
    ],
)
def test_a_damaged_frame_is_rejected_with_its_line_and_the_others_load(load, old, new, cause, line):
    loaded = load("a.dump", dump(step=1) + dump(step=2).replace(old, new) + dump(step=3))
    (reject,) = loaded.rejects
    assert (loaded.column("timestep"), reject.line) == ([1, 3], line)
    assert cause in reject.reason


def test_a_frame_larger_than_the_limit_is_refused(refusal):
    assert "--max-record" in refusal("a.dump", dump(), max_record=50).reason


@pytest.mark.parametrize("flags", ["", " 0 -1 2", " # a comment"])
@pytest.mark.parametrize(
    ("style", "line"),
    [
        ("atomic", "{id} 1 {xyz}"),
        ("charge", "{id} 1 0 {xyz}"),
        ("charge", "{id} 1 -0.5 {xyz}"),
        ("molecular", "{id} 4 1 {xyz}"),
        ("full", "{id} 2 1 0.0 {xyz}"),
        ("sphere", "{id} 1 1.5 2.0 {xyz}"),
        ("dipole", "{id} 1 0.0 {xyz} 0.5 0.0 0.0"),
    ],
)
def test_data_styles_are_read_named_or_not(one, style, line, flags):
    for heading in ("", f" # {style}"):
        structure = one("a.data", data(line + flags, style=heading))
        assert (structure.ids.tolist(), structure.description.formula) == ([3, 5, 7], "C3")
        assert structure.positions == pytest.approx(TRIANGLE[[1, 2, 0]])


@pytest.mark.parametrize(
    ("types", "formula"),
    [
        ("Masses\n\n1 28.09\n", "Si3"),
        ("Masses\n\n1 16\n", "O3"),
        ("Masses\n\n1 2.014\n", "H3"),
        ("Masses\n\n1 12.01 # ca\n", "C3"),
        ("Masses\n\n1 12.01 # Ca\n", "C3"),
        ("Masses\n\n1 14.027 # C2\n", "C3"),
        ("Masses\n\n1 12.01 # H\n", "H3"),
        ("Atom Type Labels\n\n1 Zn\n", "Zn3"),
        ("Atom Type Labels\n\n1 OW\n\nMasses\n\nOW 15.9994\n", "O3"),
    ],
)
def test_data_elements_come_from_labels_and_masses(one, types, formula):
    assert one("a.data", data(types=types)).description.formula == formula


@pytest.mark.parametrize("mass", ["14.027", "1.0", "40"])
def test_a_mass_that_is_no_one_elements_needs_types(load, one, mass):
    content = data(types=f"Masses\n\n1 {mass}\n")
    with pytest.raises(RingdbError, match="--types"):
        load("a.data", content)
    assert one("a.data", content, types={"1": "B"}).description.formula == "B3"


def test_data_atoms_may_give_their_type_by_label(one):
    content = data("{id} c3 {xyz}", types="Atom Type Labels\n\n1 c3\n\nMasses\n\n1 12.011\n")
    assert one("a.data", content).description.formula == "C3"
    assert one("a.data", content, types={"c3": "N"}).description.formula == "N3"


def test_data_bonds_tilts_and_units_are_read(one):
    assert one("a.data", DATA_WITH_BONDS).bonds.tolist() == [[0, 1], [0, 2]]
    tilted = one("a.data", data(header="1 2 3 xy xz yz", title="data, timestep = 40, units = nano"))
    assert tilted.cell.tolist() == [[100, 0, 0], [10, 100, 0], [20, 30, 100]]
    assert (tilted.description.timestep, tilted.positions[0, 0]) == (40, 25)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (data("{id} 1 2 {xyz}"), "style cannot be told"),
        (data(style=" # full"), "does not fit the atom style full"),
        (data(header="2 bonds"), "2 bonds are declared, but 0"),
        (DATA_WITH_BONDS.replace("3 5\n", "3 6\n"), "names atom 6"),
        (DATA_WITH_BONDS.replace("3 5\n", "3 3\n"), "bonded to itself"),
        (data() + data(), "two Atoms sections"),
    ],
)
def test_a_doubtful_or_damaged_data_file_is_refused(refusal, content, cause):
    assert cause in refusal("a.data", content).reason


def test_a_data_file_lends_a_dump_its_elements_and_bonds(one, saved):
    frame = dump("id type x y z", [f"7 1 {ROWS[0]}", f"3 1 {ROWS[1]}"])
    topology = saved("t.data", DATA_WITH_BONDS)
    lent = one("a.dump", frame, topology=topology)
    assert (lent.description.formula, lent.bonds.tolist()) == ("C2", [[0, 1]])
    assert one("a.dump", frame, topology=topology, cutoff=2.0).bonds is None


@pytest.mark.parametrize(("order", "bonds"), [(None, [[0, 1], [0, 2], [1, 2]]), (0.9, [[0, 1], [0, 2]])])
def test_reaxff_bonds_count_from_the_given_order(one, order, bonds):
    frame = one("a.reaxff", reaxff(25), types={"1": "C"}, bond_order=order)
    assert (frame.ids.tolist(), frame.bonds.tolist(), frame.description.timestep) == ([3, 5, 7], bonds, 25)
    assert frame.shifts_unknown and "through the periodic box are counted" in frame.warnings[0]


def test_reaxff_takes_elements_from_a_data_file(one, saved):
    assert one("a.reaxff", reaxff(), topology=saved("t.data", data())).description.formula == "C3"


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (reaxff().replace("3 1 2 7", "3 1 1 7"), "id type nb"),
        (reaxff().replace("3 1 2 7", "3 1 2 8"), "names atom 8"),
        (reaxff().replace("particles 3", "particles 4"), "4 atoms are declared"),
        (reaxff()[:-5], "no line end"),
    ],
)
def test_a_damaged_reaxff_frame_is_rejected_and_the_others_load(load, damaged, cause):
    loaded = load("a.reaxff", reaxff(1) + damaged + reaxff(3), types={"1": "C"})
    assert loaded.column("timestep") == [1, 3]
    assert [cause in reject.reason for reject in loaded.rejects] == [True]
