import gzip
import pickle
import struct
import subprocess

import ase
import ase.io
import numpy as np
import pytest
from scipy.io import netcdf_file

from ringdb.errors import RingdbError
from ringdb.readers.simulations import binary_trajectory, chemfiles_process
from tests.readers.samples import CFG, DATA_WITH_BONDS, PSF, TRIANGLE

ATOMS = ase.Atoms("C3", TRIANGLE, cell=[10, 10, 10], pbc=True)
CELL = np.array([[10.0, 0, 0], [2, 11, 0], [1, 3, 12]])


def written_by_ase(folder, name, atoms=ATOMS):
    ase.io.write(folder / "written", atoms, format=name)
    return (folder / "written").read_bytes()


def trajectory(folder, suffix, n_atoms=3):
    """Three frames, and the positions of the last."""
    chemfiles = pytest.importorskip("chemfiles")
    with chemfiles.Trajectory(str(folder / f"written{suffix}"), "w") as file:
        for step in range(3):
            positions = np.random.default_rng(step).uniform(0, 9, (n_atoms, 3))
            frame = chemfiles.Frame()
            frame.resize(n_atoms)
            frame.positions[:], frame.step = positions, step
            frame.cell = chemfiles.UnitCell(*np.split(ase.cell.Cell(CELL).cellpar(), 2))
            file.write(frame)
    return (folder / f"written{suffix}").read_bytes(), positions


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("traj", "a.traj"),
        ("json", "a.json"),
        ("aims", "geometry.in"),
        ("dlp4", "CONFIG"),
        ("gen", "a.gen"),
        ("turbomole", "coord"),
        ("xsf", "a@b.xsf"),
        ("cfg", "a.cfg"),
    ],
)
def test_ases_formats_are_told_and_read_even_when_compressed(one, tmp_path, name, file):
    structure = one(f"{file}.gz", gzip.compress(written_by_ase(tmp_path, name)))
    assert structure.description.formula == "C3"
    assert structure.positions == pytest.approx(TRIANGLE, abs=1e-4)


def test_reading_a_castep_cell_starts_no_program(one, monkeypatch):
    started = []
    monkeypatch.setattr(subprocess, "Popen", lambda *command, **_: started.append(command))
    lattice = "%BLOCK LATTICE_ABC\n5 5 5\n90 90 90\n%ENDBLOCK LATTICE_ABC\n"
    structure = one("a.cell", lattice + "%BLOCK POSITIONS_FRAC\nSi 0.2 0 0\n%ENDBLOCK POSITIONS_FRAC\n")
    assert (structure.positions.tolist(), started) == ([[1, 0, 0]], [])


def test_the_format_ase_reaches_its_other_readers(one, refusal, tmp_path):
    assert one("a.ascii", written_by_ase(tmp_path, "v-sim"), format="ase").description.formula == "C3"
    assert "is not read" in refusal("a.gpw", b"- of UlmGPAW" + bytes(99), format="ase").reason


def test_cfg_lengths_are_multiplied_by_its_scale(one):
    assert one("a.cfg", CFG).positions == pytest.approx(TRIANGLE)


@pytest.mark.parametrize("claim", ["9000000", "0" * 30 + "9000000", "\t+9_000_000"])
def test_a_cfg_header_cannot_claim_more_than_the_file_holds(refusal, claim):
    assert "declares more" in refusal("a.cfg", CFG.replace("particles = 3", f"particles = {claim}")).reason


def test_what_ase_fails_on_is_a_reject(refusal, tmp_path):
    assert "ASE cannot read it as gen" in refusal("a.gen", written_by_ase(tmp_path, "gen")[:90]).reason


@pytest.mark.parametrize(("name", "last"), [("turbomole", b"$end"), ("castep-geom", b"C               3")])
def test_a_cut_that_ase_passes_over_is_noticed(load, tmp_path, name, last):
    content = written_by_ase(tmp_path, name, [ATOMS] * (1 if name == "turbomole" else 2))
    (reject,) = load("cut", content[: content.rindex(last)], format=name).rejects
    assert "cut off" in reject.reason


def test_an_ase_database_gives_each_row(load, tmp_path):
    ase.io.write(tmp_path / "written.db", [ATOMS, ATOMS[:2]])
    assert load("a.db", (tmp_path / "written.db").read_bytes()).column("formula") == ["C3", "C2"]


def test_a_pickled_trajectory_is_never_unpickled(refusal, tmp_path):
    marker = tmp_path / "unpickled"

    class Marking:
        def __reduce__(self):
            return marker.touch, ()

    assert "cannot read" in refusal("a.traj", b"PickleTrajectory" + pickle.dumps(Marking())).reason
    assert not marker.exists()


@pytest.mark.parametrize("n_atoms", [3, 30])
@pytest.mark.parametrize("suffix", [".dcd", ".xtc", ".trr", ".nc"])
def test_binary_frames_give_positions_and_cells_in_angstroms(load, saved, tmp_path, suffix, n_atoms):
    content, positions = trajectory(tmp_path, suffix, n_atoms)
    loaded = load(f"a{suffix}", content, topology=saved("t.xyz", f"{n_atoms}\n\n" + "Si 0 0 0\n" * n_atoms))
    steps = [None] * 3 if suffix == ".nc" else [0, 1, 2]
    assert (loaded.column("formula"), loaded.column("timestep")) == ([f"Si{n_atoms}"] * 3, steps)
    assert loaded.structures[2].positions == pytest.approx(positions, abs=0.01)
    assert loaded.structures[2].cell == pytest.approx(CELL, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "content", "ids"), [("t.psf", PSF, None), ("t.data", DATA_WITH_BONDS, [3, 5, 7])]
)
def test_a_topology_gives_numbers_and_bonds(load, saved, tmp_path, name, content, ids):
    frame = load("a.dcd", trajectory(tmp_path, ".dcd")[0], topology=saved(name, content)).structures[0]
    assert (len(frame.bonds), frame.shifts_unknown) == (2, False)
    assert np.array_equal(frame.ids, ids)


@pytest.mark.parametrize("suffix", [".dcd", ".xtc", ".trr", ".nc"])
def test_a_binary_frame_cut_anywhere_is_rejected(load, saved, tmp_path, suffix):
    content, topology = trajectory(tmp_path, suffix)[0], saved("t.psf", PSF)
    for missing in range(1, 60, 9):
        loaded = load(f"a{suffix}", content[:-missing], topology=topology)
        assert (len(loaded.structures), ["cut off" in r.reason for r in loaded.rejects]) == (2, [True])


def test_a_frame_that_cannot_be_decoded_is_one_reject(load, saved, tmp_path):
    content = bytearray(trajectory(tmp_path, ".xtc", 30)[0])
    content[60:84] = struct.pack(">6i", 1, 1, 1, 0, 0, 0)  # The positions range from 1 to 0.
    loaded = load("a.xtc", bytes(content), topology=saved("t.xyz", "30\n\n" + "Si 0 0 0\n" * 30))
    assert (loaded.column("timestep"), ["damaged" in r.reason for r in loaded.rejects]) == ([1, 2], [True])


def test_a_decoder_that_died_is_replaced_and_costs_no_frame(load, saved, tmp_path):
    content = trajectory(tmp_path, ".dcd")[0]
    chemfiles_process._decoder().kill()
    loaded = load("a.dcd", content, topology=saved("t.psf", PSF))
    assert (len(loaded.structures), loaded.rejects) == (3, [])


def test_a_binary_trajectory_says_what_it_lacks(load, refusal, saved, tmp_path, monkeypatch):
    content = trajectory(tmp_path, ".xtc", 4)[0]
    assert "4 atoms, but --topology has 3" in refusal("a.xtc", content, topology=saved("t.psf", PSF)).reason
    with pytest.raises(RingdbError, match="Give --topology"):
        load("a.xtc", content)
    monkeypatch.setattr(binary_trajectory, "find_spec", lambda name: None)
    with pytest.raises(RingdbError, match="extra `trajectories`"):
        load("a.xtc", content)


@pytest.mark.parametrize("suffix", [".dcd", ".xtc", ".trr", ".nc"])
def test_binary_files_that_were_joined_load_whole_within_the_limits(load, saved, tmp_path, suffix):
    content, topology = trajectory(tmp_path, suffix, 30)[0], saved("t.xyz", "30\n\n" + "Si 0 0 0\n" * 30)
    loaded = load("unnamed", 2 * content, topology=topology)
    assert (len(loaded.structures), loaded.rejects) == (6, [])
    small = saved("t.xyz", "900\n\n" + "C 0 0 0\n" * 900)
    reject = load("unnamed", trajectory(tmp_path, suffix, 900)[0], topology=small, max_record=8000).rejects[
        :1
    ]
    assert ["--max-record" in r.reason for r in reject] == [True] * (suffix != ".xtc")


def dcd(frames, *, marker="<i", free=None):
    """A file as CHARMM writes it. After the first frame it holds only the `free` atoms."""

    def block(content):
        return struct.pack(marker, len(content)) + content + struct.pack(marker, len(content))

    control = [len(frames), 0, 1, 0, 0, 0, 0, 0, 0 if free is None else 3 - len(free), *[0] * 10, 24]
    parts = [b"CORD" + struct.pack("<20i", *control), struct.pack("<i", 1) + b" " * 80, struct.pack("<i", 3)]
    parts += [] if free is None else [(np.array(free) + 1).astype("<i4").tobytes()]
    for k, frame in enumerate(frames):
        parts += [axis.astype("<f4").tobytes() for axis in (frame[free] if k and free else frame).T]
    return b"".join(map(block, parts))


@pytest.mark.parametrize("layout", [{"marker": "<q"}, {"free": [0, 2]}])
def test_dcd_files_with_wide_markers_or_fixed_atoms_are_read(load, saved, layout):
    frames = np.array([TRIANGLE + k * np.array([[1], [0], [1]]) for k in range(3)])
    loaded = load("a.dcd", dcd(frames, **layout), topology=saved("t.psf", PSF))
    assert np.array([frame.positions for frame in loaded.structures]) == pytest.approx(frames)


def test_trr_frames_may_be_in_double_precision_or_hold_only_velocities(load, refusal, saved):
    def frame(step, sizes):
        head = struct.pack(
            ">3i12s13i2d", 1993, 13, 12, b"GMX_trn_file", 0, 0, 72, *[0] * 4, *sizes, 3, step, 0, 0, 0
        )
        return head + (np.vstack([CELL, TRIANGLE]) / 10).astype(">f8").tobytes()

    topology = saved("t.psf", PSF)
    loaded = load("a.trr", frame(1, (0, 72, 0)) + frame(2, (72, 0, 0)), topology=topology)
    assert (loaded.column("timestep"), loaded.rejects) == ([2], [])
    assert np.vstack([loaded.structures[0].cell, loaded.structures[0].positions]) == pytest.approx(
        np.vstack([CELL, TRIANGLE])
    )
    assert "no frame holds positions" in refusal("a.trr", frame(1, (0, 72, 0)), topology=topology).reason


def netcdf(
    path, coordinates, *, version=2, ids=None, lengths=(10, 10, 10), angles=(90, 90, 90), **attributes
):
    """An Amber file as SciPy writes it. With no `ids` it is a restart file."""
    frames = () if ids is None else ("frame",)
    with netcdf_file(path, "w", version=version) as file:
        file.Conventions, file.ConventionVersion = "AMBER" if frames else "AMBERRESTART", "1.0"
        for name, length in {
            "frame": None,
            "spatial": 3,
            "atom": 3,
            "cell_spatial": 3,
            "cell_angular": 3,
        }.items():
            if length or frames:
                file.createDimension(name, length)
        for name, kind, shape, values in [
            ("coordinates", "f" if frames else "d", ("atom", "spatial"), coordinates),
            ("cell_lengths", "d", ("cell_spatial",), lengths),
            ("cell_angles", "d", ("cell_angular",), angles),
            *[("id", "i", ("atom",), ids)] * len(frames),
        ]:
            file.createVariable(name, kind, frames + shape)[0 if frames else slice(None)] = values
        for name, value in attributes.items():
            setattr(file.variables["coordinates"], name, value)
            setattr(file.variables["cell_lengths"], name, value)
    return path.read_bytes()


def test_netcdf_follows_its_ids_and_may_be_a_slab_or_a_restart_file(one, refusal, saved, tmp_path):
    path, topology = tmp_path / "written", saved("t.psf", PSF)
    slab = one(
        "a.nc", netcdf(path, TRIANGLE[[2, 0, 1]], ids=[3, 1, 2], lengths=(10, 10, 0)), topology=topology
    )
    assert slab.positions == pytest.approx(TRIANGLE) and slab.periodic == (True, True, False)
    assert one("a.rst7", netcdf(path, TRIANGLE), topology=topology).positions == pytest.approx(TRIANGLE)
    assert one("a.nc", netcdf(path, TRIANGLE, version=1), topology=topology).positions == pytest.approx(
        TRIANGLE
    )
    assert "nccopy" in refusal("a.nc", b"CDF\x05" + netcdf(path, TRIANGLE)[4:], topology=topology).reason


@pytest.mark.parametrize("attributes", [{"units": "nanometer"}, {"units": "Angstrom", "scale_factor": 10.0}])
def test_netcdf_lengths_follow_their_units_and_scale(one, saved, tmp_path, attributes):
    content = netcdf(tmp_path / "written", TRIANGLE / 10, ids=[1, 2, 3], lengths=(1, 2, 3), **attributes)
    frame = one("a.nc", content, topology=saved("t.psf", PSF))
    assert frame.positions == pytest.approx(TRIANGLE) and frame.cell == pytest.approx(np.diag([10, 20, 30]))


@pytest.mark.parametrize(
    ("lengths", "angles"), [((9, 9, 0), (0, 0, 120)), ((9, 0, 0), (0, 0, 0)), ((0,) * 3,) * 2]
)
def test_netcdf_marks_open_directions_with_zero_lengths_and_angles(one, saved, tmp_path, lengths, angles):
    content = netcdf(tmp_path / "written", TRIANGLE, lengths=lengths, angles=angles)
    frame = one("a.nc", content, topology=saved("t.psf", PSF))
    assert frame.periodic == tuple(map(bool, lengths))
    assert not lengths[1] or frame.cell[1] == pytest.approx([-4.5, 4.5 * 3**0.5, 0])


def test_netcdf_in_unknown_units_is_refused(refusal, saved, tmp_path):
    content = netcdf(tmp_path / "written", TRIANGLE, units="furlong")
    assert "furlong" in refusal("a.nc", content, topology=saved("t.psf", PSF)).reason


def test_netcdf_frames_that_the_header_does_not_count_are_a_reject(load, saved, tmp_path):
    content = trajectory(tmp_path, ".nc")[0]
    loaded = load("a.nc", content[:7] + b"\2" + content[8:], topology=saved("t.psf", PSF))
    assert (len(loaded.structures), ["did not close" in r.reason for r in loaded.rejects]) == (2, [True])


def gsd(folder, names=("C",), dimensions=3, **particles):
    """Three frames, of which only the first stores the types, the box and the bonds."""
    hoomd = pytest.importorskip("gsd.hoomd")
    with hoomd.open(folder / "written.gsd", "w") as file:
        for step in range(3):
            frame = hoomd.Frame()
            frame.configuration.step, frame.configuration.dimensions = 10 * step, dimensions
            frame.configuration.box = [10, 11, 12 * (dimensions == 3), 2 / 11, 1 / 12, 3 / 12]
            frame.particles.N, frame.particles.types, frame.particles.position = (
                3,
                list(names),
                TRIANGLE + step,
            )
            vars(frame.particles).update(particles)
            frame.bonds.N, frame.bonds.types, frame.bonds.group = 1, ["b"], [[2, 0]]
            file.append(frame)
    return (folder / "written.gsd").read_bytes()


def test_gsd_gives_positions_the_tilted_box_and_bonds(load, tmp_path):
    loaded = load("a.gz", gzip.compress(gsd(tmp_path)))
    last = loaded.structures[2]
    assert (loaded.column("timestep"), loaded.column("formula")) == ([0, 10, 20], ["C3"] * 3)
    assert last.cell == pytest.approx(CELL) and last.positions == pytest.approx(TRIANGLE + 2)
    assert last.bonds.tolist() == [[0, 2]]
    assert load("a.gsd", gsd(tmp_path, dimensions=2)).structures[0].periodic == (True, True, False)


def test_gsd_types_that_are_counted_off_in_letters_are_no_elements(load, tmp_path):
    content = gsd(tmp_path, "ABC", typeid=[0, 1, 2])
    assert "atom type B, C" in load("a.gsd", content, types="A=O").rejects[0].reason
    assert load("a.gsd", content, types="A=O,B=Si,C=Si").column("formula")[2] == "OSi2"
    assert (
        load("a.gsd", gsd(tmp_path, "AB", typeid=[0, 1, 1], mass=[16, 12, 12])).column("formula")[2] == "C2O"
    )


def test_a_gsd_file_that_is_cut_joined_or_too_large_says_so(load, tmp_path):
    content = gsd(tmp_path)
    for given, options, n, cause in [
        (content[:-5], {}, 2, "cut off"),
        (content[:100], {}, 0, "cut off"),
        (2 * content, {}, 3, "joined"),
        (content, {"max_atoms": 2}, 0, "--max-atoms"),
        (content, {"max_record": 300}, 0, "--max-record"),
    ]:
        loaded = load("a.gsd", given, **options)
        assert len(loaded.structures) == n and cause in loaded.rejects[0].reason


@pytest.mark.parametrize("name", ["traj", "gen", "turbomole", "xsf", "dmol-car", "magres"])
def test_joined_files_of_which_ase_would_read_only_the_first_are_refused(one, refusal, tmp_path, name):
    content = written_by_ase(tmp_path, name)
    assert one("single", content, format=name, types="C=Si").description.formula == "Si3"
    assert "joined" in refusal("double", 2 * content, format=name).reason


def test_cfg_names_follow_the_common_rule_and_types(one):
    assert one("a.cfg", CFG.replace("\nC\n", "\nOW\n")).description.formula == "O3"
    assert one("a.cfg", CFG.replace("\nC\n", "\nA\n"), types="A=Ge").description.formula == "Ge3"


def test_a_psf_whose_last_bond_must_be_whole_needs_no_line_end(one):
    assert one("a.psf", PSF.rstrip()).bonds.tolist() == [[0, 1], [1, 2]]
