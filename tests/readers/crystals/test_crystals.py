import numpy as np
import pytest

from ringdb.errors import RingdbError
from tests.readers.samples import CIF, CONFIGURATION, FRACTIONS, MMCIF, ROWS, TRIANGLE, VASP_HEADER, cif

INVERSION = "loop_\n_symmetry_equiv_pos_as_xyz\n'x, y, z'\n-X,1/2-Y,-Z+0.5"


def group(name):
    return f"_symmetry_space_group_name_H-M '{name}'"


def test_cif_sites_are_expanded_and_special_positions_kept_once(one):
    structure = one("a.cif", cif("SI1 0.1(2) 0.1 0.1\n\nO1\n0.0001 0.25 0.25 # shared", symmetry=INVERSION))
    assert (structure.elements.tolist(), structure.labels) == ([14, 14, 8], ["SI1", "SI1", "O1"])
    assert structure.positions[:2] == pytest.approx(np.array([[1, 1, 1], [9, 4, 4]]))


@pytest.mark.parametrize(
    ("name", "site", "cell", "count"),
    [
        ("F m -3 m", "0 0 0", (4, 4, 4, 90, 90, 90), 4),
        ("F d -3 m :1", "0 0 0", (4, 4, 4, 90, 90, 90), 8),
        ("F d -3 m :2", "0 0 0", (4, 4, 4, 90, 90, 90), 16),
        ("P 1 21/n 1", "0.1 0.2 0.3", (5, 6, 7, 90, 100, 90), 4),
        ("F d -3 m Z", "0 0 0", (4, 4, 4, 90, 90, 90), 16),
        ("Fd-3mS", "0 0 0", (4, 4, 4, 90, 90, 90), 8),
        ("F 4/m -3 2/m", "0 0 0", (4, 4, 4, 90, 90, 90), 4),
        ("P 21/b 21/n 21/m", "0.1 0.2 0.25", (5, 6, 7, 90, 90, 90), 4),
        ("P2(1)/c", "0.1 0.2 0.3", (5, 6, 7, 90, 100, 90), 4),
        ("R -3 m", "0 0 0", (4, 4, 9, 90, 90, 120), 3),
        ("R -3 m", "0 0 0", (4, 4, 4, 70, 70, 70), 1),
        ("P 63/m m c", "0.333 0.667 0.25", (20, 20, 9, 90, 90, 120), 2),
    ],
)
def test_a_space_group_stands_in_for_its_operations(one, name, site, cell, count):
    symmetry = group(name) + "\n_symmetry_Int_Tables_number 14" * ("21/n" in name)
    assert len(one("a.cif", cif(f"C1 {site}", symmetry=symmetry, cell=cell)).elements) == count


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (cif("C1 0 0 0", symmetry=group("F d -3 m")), "two settings"),
        (cif("C1 0 0 0", symmetry=group("P 9")), "is not known"),
        (cif("C1 0 0 0", symmetry=group("P m -3 m"), cell=(4, 5, 6, 90, 90, 90)), "does not fit the cell"),
        (cif("C1 0 0 0", symmetry=INVERSION + "\nx,x,x"), "no symmetry operation"),
        (CIF + CIF.removeprefix("data_test"), "two lists of atom sites"),
        (CIF + "_note\n;\nnever closed\n", "never closed"),
        (cif("C1 0 0 0", symmetry=INVERSION + "\nx,y"), "no symmetry operation"),
        (cif("C1 0 0 0\nC2 0 0\nC3 0.5 0.5 0.5"), "do not fill its rows"),
        (cif("C1 0 0 ?"), "_atom_site_fract_z"),
        (cif("T1 0 0 0"), "--types T="),
        (cif("C1 0 0 0", cell=(5, 5, 0, 90, 90, 90)), "no volume"),
        ("data_paper\n_journal_year 2001\n", "no data block has a cell"),
    ],
)
def test_a_doubtful_or_damaged_cif_is_refused(refusal, content, cause):
    assert cause in refusal("a.cif", content).reason


@pytest.mark.parametrize(
    ("symmetry", "cell", "image"),
    [
        (group("P 21"), (10, 10, 10, 90, 100, 90), (0.9, 0.7, 0.7)),
        (group("P 21"), (10, 10, 10, 90, 90, 100), (0.9, 0.8, 0.8)),
        ("_space_group_name_Hall 'P 2xa'", (10, 10, 10, 90, 90, 90), (0.6, 0.8, 0.7)),
        ("_space_group_name_Hall 'P 1'\n" + group("P -1"), (10, 10, 10, 90, 90, 90), (0.9, 0.8, 0.7)),
        ("_space_group_IT_number 2", (10, 10, 10, 90, 90, 90), (0.9, 0.8, 0.7)),
        (
            "loop_\n_symmetry_equiv_pos_as_xyz\nx,y,z\n2/5-x,-y+0.05,-z",
            (9, 9, 9, 90, 90, 90),
            (0.3, 0.85, 0.7),
        ),
    ],
)
def test_the_setting_follows_from_the_symbol_and_the_cell(one, symmetry, cell, image):
    crystal = one("a.cif", cif("C1 0.1 0.2 0.3", symmetry=symmetry, cell=cell))
    assert crystal.positions @ np.linalg.inv(crystal.cell) == pytest.approx(
        np.array([(0.1, 0.2, 0.3), image])
    )


def test_slips_that_gemmi_refuses_do_not_cost_the_structure(one):
    slips = "_publ_author_name José García\nloop_\n_a\n_b\n1 2 3\n_symmetry_space_group_name_H-M P -1"
    crystal = one("a.cif", cif("Cα 0.1 0.2 0.3", symmetry=slips))  # noqa: RUF001
    assert (crystal.description.title, crystal.description.formula) == ("test", "C2")


@pytest.mark.parametrize("site", ["Cg1 0.5 0.5 0.5 . .", "X1 . . . C dum", "C9 -1 -1 -1 C DUM"])
def test_dummy_sites_are_no_atoms(one, site):
    crystal = one("a.cif", cif(f"C1 0 0 0 C d\n{site}", columns="type_symbol calc_flag"))
    assert crystal.labels == ["C1"] and "dummy" in crystal.warnings[0]


def test_mmcif_is_read_like_pdb(load):
    first, second = load("a.cif", MMCIF).structures
    assert (first.labels, first.ids.tolist(), first.description.formula) == (
        ["CA", "SG", "CA"],
        [0, 1, 3],
        "CCaS",
    )
    assert (first.bonds.tolist(), first.bonds_partial, first.cell) == ([[1, 2]], True, None)
    assert "space group P 21" in first.warnings[0]
    assert second.positions[:, 2].tolist() == [2, 2, 2]
    assert load("a.cif", MMCIF.replace("P 21", "P 1")).structures[0].cell == pytest.approx(20 * np.eye(3))


def test_an_mmcif_that_is_cut_within_its_last_model_keeps_the_others(load):
    loaded = load("a.cif", MMCIF[: MMCIF.rindex("HETATM")])
    assert (len(loaded.structures), ["cut off" in reject.reason for reject in loaded.rejects]) == (1, [True])


def test_each_cif_block_with_atoms_is_a_structure(load):
    paper = "data_paper\n_publ_section_title\n;\nloop_ it's\n;\nloop_\n_a\n_b\n'O'Neil' x y\n"
    assert load("a.cif", paper + CIF + CIF.replace("test", "more")).column("title") == ["test", "more"]


@pytest.mark.parametrize(
    ("sites", "columns", "labels"),
    [
        ("Al1 0 0 0 0.3\nSi1 0 0 0 0.4\nFe1 0 0 0 0.3\nNa1 0.5 0 0 0.2", "", ["Si1"]),
        ("O1 0 0 0 0.5\nO2 0.05 0 0 0.5\nO3 0.5 0 0 0.5", "", ["O1", "O3"]),
        (
            "C1 0 0 0 0.2 1\nC2 0.2 0 0 0.45 2\nC3 0.4 0 0 0.35 3\nC4 0.6 0 0 1 .",
            "disorder_group",
            ["C2", "C4"],
        ),
    ],
)
def test_disorder_is_resolved_to_the_most_occupied_arrangement(one, sites, columns, labels):
    structure = one("a.cif", cif(sites, columns=f"occupancy {columns}"))
    assert structure.labels == labels
    assert "partly occupied" in structure.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        f"{VASP_HEADER}direct\n{FRACTIONS}\n0 0 0\n0 0 0\n0 0 0\n",
        f"{VASP_HEADER}Selective dynamics\nCartesian\n" + "".join(f"{row} T T F\n" for row in ROWS),
        f"\n-1000\n1 0 0\n0 1 0\n0 0 1\nC_s/1a2b C\n1 2 ! carbon\nDirect\n{FRACTIONS}",
        f"C\n10 5 2\n1 0 0\n0 2 0\n0 0 5\n3\nDirect\n{FRACTIONS}",
    ],
)
def test_the_layouts_of_poscar_give_the_same_structure(one, content):
    structure = one("POSCAR", content)
    assert structure.positions == pytest.approx(TRIANGLE)
    assert structure.cell == pytest.approx(10 * np.eye(3))
    assert structure.description.formula == "C3"


def test_a_poscar_without_species_needs_types(load, one):
    content = VASP_HEADER.replace("C\n", "") + f"Direct\n{FRACTIONS}"
    with pytest.raises(RingdbError, match="--types"):
        load("POSCAR", content)
    assert one("POSCAR", content, types={"1": "B"}).description.formula == "B3"


def test_xdatcar_follows_a_changing_cell_past_a_damaged_frame(load):
    doubled = VASP_HEADER.replace("1.0", "2.0")
    loaded = load("XDATCAR", VASP_HEADER + CONFIGURATION + CONFIGURATION[:-18] + doubled + 2 * CONFIGURATION)
    assert [frame.cell[0, 0] for frame in loaded.structures] == [10, 20, 20]
    assert [reject.line for reject in loaded.rejects] == [12]


MOVED = FRACTIONS.replace("0.250", "0.260")
VELOCITIES = "\n" + "0.1E-02 -0.2E-02 0.0E+00\n" * 3


@pytest.mark.parametrize("changing", [False, True])
@pytest.mark.parametrize("symbol", ["", " C"])
@pytest.mark.parametrize(
    ("first", "later"),
    [
        ("", ""),
        ("Direct", "Direct"),
        ("Direct", ""),
        (" Konfig= 1", " Konfig= 2"),
        ("Direct configuration= 1", ""),
    ],
)
def test_every_variant_of_xdatcar_gives_all_its_frames(load, first, later, symbol, changing):
    blocks = [f"{first}\n{FRACTIONS}", f"{later}\n{MOVED}", f"{later}\n{FRACTIONS}"]
    blocks = [block.replace("0.100\n", f"0.100{symbol}\n") for block in blocks]
    loaded = load("XDATCAR", VASP_HEADER + (VASP_HEADER if changing else "").join(blocks))
    assert (loaded.format, loaded.rejects) == ("xdatcar", [])
    assert [frame.positions[1, 0] for frame in loaded.structures] == pytest.approx([2.5, 2.6, 2.5])


@pytest.mark.parametrize("mark", ["", "Direct"])
def test_a_short_configuration_of_any_variant_is_one_reject(load, mark):
    whole, short = f"{mark}\n{FRACTIONS}", f"{mark}\n{FRACTIONS[:-18]}"
    loaded = load("XDATCAR", VASP_HEADER + whole + short + whole + short)
    assert (len(loaded.structures), [reject.line for reject in loaded.rejects]) == (2, [12, 19])


@pytest.mark.parametrize("tail", ["", VELOCITIES, "Cartesian" + VELOCITIES, "\n 2 2 1\n0.9 0.8 0.7 0.6\n"])
def test_joined_poscars_load_whole_and_velocities_are_no_frame(load, tail):
    small, large = (
        f"{VASP_HEADER}Direct\n{FRACTIONS}{tail}",
        f"Si\n2.0\n{VASP_HEADER[13:-4]}Si\n1\nDirect\n0 0 0\n",
    )
    assert load("CONTCAR", small).column("formula") == ["C3"]
    loaded = load("CONTCAR", small + large + small)
    assert (loaded.column("formula"), loaded.rejects) == (["C3", "Si", "C3"], [])
    assert [frame.cell[0, 0] for frame in loaded.structures] == [10, 20, 10]


def test_a_second_poscar_that_is_cut_within_its_header_is_a_reject(load):
    loaded = load("POSCAR", f"{VASP_HEADER}Direct\n{FRACTIONS}{VASP_HEADER[:-6]}")
    assert (len(loaded.structures), len(loaded.rejects)) == (1, 1)


def test_the_xdatcar_of_vasp_4_takes_species_and_cell_from_the_topology(load, saved):
    content = (
        f"  3  3  2\n 0.3E+03 0.1E-08 0.1E-08 0.1E-08 0.5E-15\n 300.0\n  CAR\n x\n \n{FRACTIONS} \n{MOVED}"
    )
    with pytest.raises(RingdbError, match="--topology POSCAR"):
        load("XDATCAR", content)
    loaded = load("XDATCAR", content, topology=saved("POSCAR", f"{VASP_HEADER}Direct\n{FRACTIONS}"))
    assert loaded.column("formula") == ["C3", "C3"]
    assert loaded.structures[0].positions == pytest.approx(TRIANGLE)


@pytest.mark.parametrize("place", ["0 0 0", "0.125 0.125 0.125"])
@pytest.mark.parametrize(
    ("stated", "column", "value"),
    [("", "symmetry_multiplicity", "8"), ("\n_chemical_formula_sum 'Si'\n_cell_formula_units_Z 8", "", "")],
)
def test_an_origin_that_is_not_named_follows_from_what_the_cell_holds(one, place, stated, column, value):
    content = cif(f"Si1 {place} {value}", columns=column, symmetry=group("F d -3 m") + stated)
    assert one("a.cif", content).description.formula == "Si8"


@pytest.mark.parametrize(
    ("groups", "kept"),
    [
        ({1: 0.6, 2: 0.4, 3: 0.3, 4: 0.7}, ["C1", "C4"]),
        ({1: 0.5, 2: 0.5, 3: 0.5, 4: 0.5}, ["C1", "C3"]),
        ({1: 0.6, 2: 0.4, -3: 0.5}, ["C1", "C3"]),
        ({1: 0.5, 2: 0.3, 3: 0.2}, ["C1"]),
        ({1: 1, 2: 1}, ["C1"]),
    ],
)
def test_unrelated_disorder_in_no_assembly_keeps_a_group_of_each(one, groups, kept):
    sites = "\n".join(f"C{abs(k)} {abs(k) / 5} 0 0 {share} {k}" for k, share in groups.items())
    assert one("a.cif", cif(sites, columns="occupancy disorder_group")).labels == kept


@pytest.mark.parametrize(("shift", "methyl"), [(0.45, 3.35), (0.7, -2.2)])
def test_a_molecule_across_a_centre_of_symmetry_is_kept_whole_and_once(one, shift, methyl):
    ring = 1.39 * np.exp(1j * np.pi * np.arange(6) / 3) + shift
    toluene = np.array([[z.real, z.imag + 0.1, 0] for z in (*ring, methyl)]) / 10
    sites = "\n".join(f"C{k} {x:.4f} {y:.4f} 0 0.5 -1" for k, (x, y, _) in enumerate(toluene))
    structure = one("a.cif", cif(sites, columns="occupancy disorder_group", symmetry=group("P -1")))
    assert structure.positions == pytest.approx(10 * (toluene % 1), abs=0.01)


def test_a_screw_axis_may_be_spelled_with_an_underscore(one):
    content = cif("C1 0.1 0.2 0.3", symmetry=group("P2_1/c"), cell=(8, 9, 10, 90, 100, 90))
    assert one("a.cif", content).description.formula == "C4"
