"""One rule gives atoms their elements in every format, and leaves out virtual sites."""

import ase.io
import numpy as np
import pytest

from ringdb.errors import RingdbError
from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from ringdb.readers.naming import surveying
from tests.readers.reading import drain
from tests.readers.samples import cif, data, dump, pdb_atom

FORMATS = ["xyz", "gro", "pdb", "cif", "dump", "poscar", "cfg"]
WATER = np.array([[0, 0, 0], [0.757, 0.586, 0], [-0.757, 0.586, 0]])
SITES = {1: [[0, 0.15, 0]], 2: [[0, -0.4, 0.57], [0, -0.4, -0.57]]}


def written(suffix, names, positions, residue="MOL"):
    """The name and the content of a file of these atoms, in a box of 30 Å."""
    atoms = [(name, np.array(place, float)) for name, place in zip(names.split(), positions, strict=True)]

    def lines(form, scale=1):
        return [form.format(*(place / scale), k=k + 1, name=name) for k, (name, place) in enumerate(atoms)]

    def text(form, scale=1):
        return "".join(f"{line}\n" for line in lines(form, scale))

    box = "30 0 0\n0 30 0\n0 0 30\n"
    return f"a.{suffix}", {
        "xyz": f'{len(atoms)}\nLattice="{" ".join(box.split())}"\n' + text("{name} {} {} {}"),
        "gro": f"\n{len(atoms)}\n"
        + text(f"    1{residue:5}" + "{name:>5}{k:5}{:8.3f}{:8.3f}{:8.3f}", 10)
        + "3.0 3.0 3.0\n",
        "pdb": "".join(pdb_atom(k, n, p, "", residue=residue) for k, (n, p) in enumerate(atoms)) + "END\n",
        "cif": cif(text("{name} {} {} {}", 30), cell=(30, 30, 30, 90, 90, 90)),
        "dump": dump("id type x y z", lines("{k} {name} {} {} {}"), box="pp pp pp" + "\n0 30" * 3),
        "poscar": f"x\n1\n{box}{names}\n{'1 ' * len(atoms)}\nCartesian\n" + text("{} {} {}"),
        "cfg": f"Number of particles = {len(atoms)}\n"
        + "".join(f"H0({k},{k}) = 30\n" for k in "123")
        + text("1.0 {name} {} {} {} 0 0 0", 30),
    }[suffix]


def chain(n, step):
    return [[1 + k * step, 1, 1] for k in range(n)]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("names", "step", "formula"),
    [
        ("CA CB CG CD1 NE2 OG1", 1.45, "C4NO"),
        ("Ca Cb Cg Cd1 Ne2 Og1", 1.45, "C4NO"),
        ("SI1 OB1 SI2 OS", 1.6, "O2Si2"),
        ("Ca1 O1 Cd1 O2 Na1", 2.3, "CaCdNaO2"),
        ("CA O CD O NA CL SOD", 2.3, "CaCdClNa2O2"),
        ("Si1 Os1 Ho1", 1.1, "HOSi"),
        ("Ho1 O1 Os1", 2.0, "HoOOs"),
        ("C1 NA", 1.4, "CN"),
        ("CO C1 O1", 1.8, "CCoO"),
        ("HG1 C HE", 1.09, "CH2"),
        ("ca cu ni c3 pd cl", 1.45, "C3ClNP"),
        ("CU O NI O PD", 1.9, "CuNiO2Pd"),
        ("DW1 OW DW2", 0.96, "H2O"),
    ],
)
def test_names_mean_the_same_in_every_format(one, suffix, names, step, formula):
    assert one(*written(suffix, names, chain(len(names.split()), step))).description.formula == formula


def test_a_name_that_could_be_either_is_said_once_and_yields_to_types(one):
    file = written("xyz", "CA CA NE2 OG1", chain(4, 1.45))
    (note,) = one(*file).warnings
    assert "CA as C, NE as N." in note and "--types" in note
    named = one(*file, types="CA=Ca,NE2=N")
    assert (named.description.formula, named.warnings) == ("Ca2NO", [])
    assert one(*written("xyz", "Ca Na Si", chain(3, 1.45))).warnings == []


def test_a_residue_tells_where_no_neighbour_does(one):
    assert one(*written("gro", "CA CA", chain(2, 3.8), "ALA")).description.formula == "C2"
    assert one(*written("gro", "CA CA", chain(2, 1.5), "CA")).description.formula == "Ca2"
    assert one(*written("gro", "O CO O", chain(3, 1.16), "CO2")).description.formula == "CO2"


def test_one_calcium_is_found_among_carbons_of_its_name_in_any_order_and_across_the_box(one):
    pairs = [[x, y, z] for y in range(0, 30, 3) for z in range(0, 30, 3) for x in (0.5, 29)]
    names, positions = np.array(["CA", "CB"] * 100 + ["CA"]), np.array([*pairs, [15, 15, 15]])
    order = np.random.default_rng(0).permutation(201)
    structure = one(*written("xyz", " ".join(names[order]), positions[order]))
    assert structure.description.formula == "C200Ca"
    assert "CA as C or Ca" in structure.warnings[0]


def test_the_advice_for_unknown_names_guesses_nothing(refusal):
    reason = refusal(*written("xyz", "st ob ao", chain(3, 1.6))).reason
    assert reason.endswith("--types ao=ELEMENT,st=ELEMENT")


@pytest.mark.parametrize("water", [False, True])
@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("sites", ["MW", "M", "EPW", "OM", "LP1 LP2", "L1 L2"])
def test_virtual_sites_are_no_atoms(one, suffix, sites, water):
    molecule = np.vstack([WATER, SITES[len(sites.split())]])
    structure = one(*written(suffix, f"OW HW1 HW2 {sites} " * 2, [*molecule + 5, *molecule + 8]), water=water)
    n = len(molecule)
    assert (structure.description.formula, structure.ids[3] - structure.ids[0]) == ("H4O2", n)
    assert structure.positions == pytest.approx(np.vstack([WATER + 5, WATER + 8]), abs=0.01)
    assert any("virtual" in note for note in structure.warnings) != water


def test_with_water_nothing_else_needs_an_element_and_guests_keep_theirs(one, refusal):
    file = written("gro", "OW HW1 HW2 CH4 ZZ", [*WATER, [5, 5, 5], [9, 9, 9]])
    assert one(*file, water=True).elements.tolist() == [8, 1, 1, 6, 0]
    assert "ZZ has no element" in one(*file, water=True, guests="C").warnings[0]
    assert "--water" in refusal(*file).reason


def test_numbered_water_needs_only_its_oxygen_and_hydrogen_named(load, one):
    file = written("dump", "1 2 2 3", [*WATER, *SITES[1]])
    for water in (False, True):
        with pytest.raises(RingdbError, match=r"--water|of water") as refused:
            load(*file, water=water)
        assert "3=" not in str(refused.value) and "=C" not in str(refused.value)
        assert one(*file, types="1=O,2=H", water=water).description.formula == "H2O"


def test_a_massless_type_is_left_out_of_a_topology_and_of_its_frames(one, saved):
    rows = [
        f"{k + 1} {kind} {x} {y} {z}"
        for k, (kind, (x, y, z)) in enumerate(zip("3122", [[9, 9, 9], *WATER], strict=True))
    ]
    masses = "Masses\n\n1 15.9994\n2 1.008\n3 1e-100\n"
    text = (
        f"\n4 atoms\n3 atom types\n2 bonds\n\n{masses}\nAtoms\n\n"
        + "\n".join(rows)
        + "\n\nBonds\n\n1 1 2 3\n2 1 2 1\n"
    )
    topology = saved("t.data", text)
    for frame in (
        one("a.data", text),
        one("a.dump", dump("id type x y z", rows), topology=topology),
        one("a.dump", dump("id q x y z", rows), topology=topology),
    ):
        assert (frame.ids.tolist(), frame.elements.tolist(), frame.bonds.tolist()) == (
            [2, 3, 4],
            [8, 1, 1],
            [[0, 1]],
        )


def test_the_water_of_a_model_without_hydrogens_is_no_virtual_site(one):
    assert one(*written("xyz", "mW mW", chain(2, 2.8)), cutoff=3.3).elements.tolist() == [0, 0]
    assert one(*written("xyz", "mW C", chain(2, 3.8)), types="mW=O").description.formula == "CO"


def test_a_survey_reads_types_that_have_no_element(saved):
    (source,) = open_sources(saved(*written("dump", "2 1 2", chain(3, 1.5))), surveying(LoadOptions()))
    (frame,) = drain(source).structures
    assert (frame.elements.tolist(), frame.types.tolist()) == ([0, 0, 0], ["2", "1", "2"])


def test_a_column_of_symbols_goes_before_the_name_even_where_it_is_loosely_spelled(one):
    sites = "W1 0 0 0 Ow\nT1 0.5 0 0 Si4+\nCA 0.5 0.15 0 CA"
    assert one("a.cif", cif(sites, columns="type_symbol")).elements.tolist() == [8, 14, 20]


def test_the_dummy_atoms_of_ase_are_virtual_sites_only_inside_an_atom(one, tmp_path):
    for place, elements in [([0, 0.15, 0], [8, 1, 1]), ([5, 5, 5], [8, 1, 1, 0])]:
        ase.io.write(tmp_path / "written.traj", ase.Atoms("OH2X", [*WATER, place]))
        assert one("a.traj", (tmp_path / "written.traj").read_bytes()).elements.tolist() == elements


def test_a_stretched_bond_does_not_turn_one_carbon_of_many_into_calcium(one):
    positions = [
        [x, y, 1] for y, stretched in [(1, 2.5), (6, 2.9), (11, 2.5), (16, 2.5)] for x in (1, stretched)
    ]
    assert one(*written("xyz", "CA CB " * 4, positions)).description.formula == "C8"


@pytest.mark.parametrize("name", ["MOL", "SOL", "OPLS_135", "TIP"])
def test_a_word_for_any_molecule_or_type_is_no_element(refusal, name):
    assert f"{name}=ELEMENT" in refusal(*written("xyz", f"C {name}", chain(2, 1.5))).reason


def test_numbers_that_may_be_atomic_numbers_get_no_example_to_copy(load):
    with pytest.raises(RingdbError, match="--types 1=ELEMENT,8=ELEMENT"):
        load(*written("xyz", "8 1 1", WATER))


@pytest.mark.parametrize(
    ("atoms", "formula", "doubted"),
    [
        ("N 12.015, OG 14.0074, HN 3.0, HG1 3.0", "H2NO", False),
        ("CB 6.027, HB1 4.0, HE1 4.0", "CH2", False),
        ("CH2 14.0, CH4 16.0, CH2 14.02", "C3", False),
        ("C1 28.086, C2 12.011", "CSi", True),
        ("C1 14.007, H1 1.008", "HN", True),
        ("X1 35.5, X2 6.9", "ClLi", False),
    ],
)
def test_names_and_masses_that_differ_are_reconciled_or_doubted(one, atoms, formula, doubted):
    pairs = [atom.split() for atom in atoms.split(",")]
    rows = "".join(f"{k + 1} A 1 SER {name} T 0.0 {mass} 0\n" for k, (name, mass) in enumerate(pairs))
    structure = one("a.psf", f"PSF\n\n1 !NTITLE\nx\n\n{len(pairs)} !NATOM\n{rows}\n1 !NBOND\n1 2\n")
    assert structure.description.formula == formula
    assert any("has the mass of" in note for note in structure.warnings) == doubted


def test_a_label_that_contradicts_its_mass_is_doubted(one):
    (note,) = one("a.data", data(types="Masses\n\n1 14.007 # c3\n")).warnings
    assert "c3 has the mass of N" in note


@pytest.mark.parametrize("n_sites", [1, 2])
def test_a_site_with_the_default_mass_of_one_is_no_hydrogen(one, n_sites):
    atoms = zip("12233", [16, 1, 1, 1, 1], [*WATER, *SITES[n_sites]], strict=False)
    rows = [f"{k + 1} {kind} {mass} {x} {y} {z}" for k, (kind, mass, (x, y, z)) in enumerate(atoms)]
    assert one("a.dump", dump("id type mass x y z", rows)).description.formula == "H2O"


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [("type element", "1 C", "2 C"), ("type", "1", "1")],
    ids=["default", "one type"],
)
def test_masses_tell_apart_what_a_dump_calls_alike(one, columns, first, second):
    rows = [f"1 {first} 28.0855 0 0 0", f"2 {second} 15.9994 1.6 0 0"]
    assert one("a.dump", dump(f"id {columns} mass x y z", rows)).elements.tolist() == [14, 8]


def test_masses_tell_apart_what_a_cfg_file_calls_carbon(one):
    name, text = written("cfg", "C C C", chain(3, 1.6))
    for mass in ("28.0855", "15.9994", "14.027"):
        text = text.replace("1.0 C", f"{mass} C", 1)
    assert one(name, text).elements.tolist() == [14, 8, 6]
