import io
import sys

import pytest

from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from tests.readers.reading import drain
from tests.readers.samples import CRYST1, GRO, PDB_ATOMS, PDB_MODEL, PSF, TRIANGLE, pdb_atom

CONECT = "CONECT    1    3    3\n"


def test_conect_records_after_the_last_model_hold_for_all_even_from_a_pipe(monkeypatch):
    content = CRYST1 + 2 * PDB_MODEL + CONECT + "END\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content.encode())))
    frames = drain(*open_sources("-", LoadOptions())).structures
    assert [(f.bonds.tolist(), f.bonds_partial, f.cell[0, 0]) for f in frames] == [([[0, 2]], True, 10)] * 2
    assert frames[1].positions == pytest.approx(TRIANGLE)


def test_joined_pdb_files_each_keep_their_own_conect_records(load):
    loaded = load("a.pdb", PDB_ATOMS + "END\n" + PDB_ATOMS + CONECT + "END\n")
    assert [frame.bonds.tolist() for frame in loaded.structures] == [[], [[0, 2]]]


def test_only_the_first_alternate_location_is_kept(one):
    atoms = [pdb_atom(k + 1, " CB", (k, 0, 0), location=location) for k, location in enumerate("BC B")]
    structure = one("a.pdb", "".join(atoms) + "CONECT    3    2    4\nEND\n")
    assert (structure.ids.tolist(), structure.bonds.tolist(), structure.warnings) == ([0, 2, 3], [[1, 2]], [])


def test_names_give_the_elements_that_the_columns_lack(one):
    names = [(" CA", "ALA"), ("CA", "CA"), ("HG11", "VAL"), ("1HB", "ALA"), ("FE", "HEM"), (" NA", "HEM")]
    atoms = [pdb_atom(k, name, (k, 0, 0), "", residue=residue) for k, (name, residue) in enumerate(names)]
    assert one("a.pdb", "".join(atoms) + "END\n").elements.tolist() == [6, 20, 1, 1, 26, 7]


@pytest.mark.parametrize(
    "header",
    [
        CRYST1.replace("P 1 ", "P 21"),
        CRYST1.replace("10.000", " 1.000"),
        "EXPDTA    X-RAY DIFFRACTION\n" + CRYST1,
    ],
)
def test_a_cryst1_record_that_is_no_simulation_box_gives_no_cell(one, header):
    assert one("a.pdb", header + PDB_ATOMS + "END\n").cell is None


def test_a_model_without_its_end_is_rejected_and_the_next_loads(load):
    loaded = load("a.pdb", PDB_MODEL + PDB_MODEL.removesuffix("ENDMDL\n") + PDB_MODEL)
    assert (len(loaded.structures), [reject.line for reject in loaded.rejects]) == (2, [6])


def test_a_lone_structure_without_end_loads_with_a_warning(one):
    assert "no END record" in one("a.pdb", PDB_ATOMS).warnings[0]


def test_gro_is_converted_from_nanometres_with_its_triclinic_box(one):
    frame = one("a.gro", GRO.rstrip() + " 0 0 0.1 0 0.2 0.3\n")
    assert frame.positions == pytest.approx(TRIANGLE)
    assert frame.cell.tolist() == [[10, 0, 0], [1, 10, 0], [2, 3, 10]]
    assert (frame.labels, frame.description.formula, frame.description.timestep) == (
        ["CA", "CB", "CG"],
        "C3",
        5,
    )


def test_gro_ions_are_told_by_their_residue_and_types_can_name_a_virtual_site(one):
    content = GRO.replace("UNK     CA", "NA      NA").replace("CB", "CL").replace("CG", "LP")
    assert one("a.gro", content).elements.tolist() == [11, 17]
    assert one("a.gro", content, types={"LP": "H"}).elements.tolist() == [11, 17, 1]


def test_a_gro_line_that_is_short_or_holds_no_number_is_named(refusal):
    assert refusal("a.gro", GRO.replace("0.2500  0.1000  0.1000", "0.2500")).line == 4
    assert refusal("a.gro", GRO.replace("0.2250", "0.2x50")).line == 5


def test_a_space_group_gets_a_note_that_it_is_not_applied(one):
    assert (
        "space group P 21" in one("a.pdb", CRYST1.replace("P 1 ", "P 21") + PDB_ATOMS + "END\n").warnings[0]
    )
    assert one("a.pdb", CRYST1 + PDB_ATOMS + "END\n").warnings == []


@pytest.mark.parametrize("between", ["", "TER\n", CRYST1, "END"])
def test_pdb_files_that_were_joined_without_an_end_are_refused(refusal, between):
    assert "second structure" in refusal("a.pdb", PDB_ATOMS + between + PDB_ATOMS + "END\n").reason


def test_a_simulation_that_follows_an_experimental_structure_keeps_its_box(load):
    box = CRYST1 + PDB_ATOMS + "END\n"
    loaded = load("a.pdb", "EXPDTA    X-RAY DIFFRACTION\n" + box + box)
    assert [frame.cell is None for frame in loaded.structures] == [True, False]


def test_joined_psf_files_are_refused(refusal):
    assert "two !NATOM" in refusal("a.psf", PSF + PSF).reason


def test_psf_gives_bonds_and_elements_by_mass_or_name(one):
    structure = one("a.psf", PSF)
    assert (structure.description.formula, structure.bonds.tolist()) == ("C3", [[0, 1], [1, 2]])
