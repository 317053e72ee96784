"""The time of a frame, from each format that has one."""

import json
import struct

import ase
import ase.io
import pytest
from ase.calculators.emt import EMT
from ase.calculators.singlepoint import SinglePointCalculator
from scipy.io import netcdf_file

from ringdb import RingdbWarning, UsageError
from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from ringdb.readers.objects import from_object, object_source
from tests.readers.samples import GRO, TRIANGLE, dump, xyz
from tests.readers.simulations.test_several_files import part


@pytest.mark.parametrize(
    ("name", "content", "time"),
    [
        ("a.gro", GRO.replace("t= 0.0", "t=  12.50000"), 12.5),
        ("a.gro", GRO.replace("t= 0.0", "dt= 2"), None),
        ("a.dump", "ITEM: TIME\n2.625\n" + dump(), 2.625),
        ("a.dump", "ITEM: UNITS\nreal\nITEM: TIME\n300\n" + dump(), 0.3),
        ("a.dump", "ITEM: TIME\nnan\n" + dump(), None),
        ("a.xyz", xyz(" i =       10, time =        5.000, E =       -17.1"), 0.005),
        ("a.xyz", xyz("Properties=species:S:1:pos:R:3 cpu_time=9 Time=1.5e1 ns=4"), 15),
        ("a.xyz", xyz("Atoms. Timestep: 100 Time: 0.25"), 0.25),
        ("a.xyz", xyz("time = 2 ns"), 2000),
        ("a.xyz", xyz("written at time: 12:30:00"), None),
    ],
)
def test_text_formats(one, name, content, time):
    assert one(name, content).description.time == time


def test_the_joined_files_of_several_processors(saved):
    paths = [
        saved(f"run.{k}.dump", "ITEM: TIME\n2.5\n" + part(atoms, [0]))
        for k, atoms in enumerate([[2, 0], [1]])
    ]
    with pytest.warns(RingdbWarning, match="one file for each processor"):
        [source] = open_sources(paths, LoadOptions())
    [record] = source.records()
    assert source.parse(record).description.time == 2.5 and record.raw.startswith(b"ITEM: TIMESTEP")


def written(path, time):
    chemfiles = pytest.importorskip("chemfiles")
    with chemfiles.Trajectory(str(path), "w") as file:
        frame = chemfiles.Frame()
        frame.resize(3)
        frame.positions[:], frame["time"] = TRIANGLE, time
        file.write(frame)
    return path.read_bytes()


@pytest.mark.parametrize("suffix", [".xtc", ".trr"])
def test_gromacs_keeps_the_digits_that_were_meant(one, saved, tmp_path, suffix):
    content = written(tmp_path / f"written{suffix}", 0.1)
    assert one(f"a{suffix}", content, topology=saved("a.xyz", xyz())).description.time == 0.1


@pytest.mark.parametrize(
    ("delta", "title", "time"), [(0.002 / 0.04888821, b"NAMD", 1), (0.25, b"LAMMPS", 125), (1, b"VMD", None)]
)
def test_dcd_has_the_length_of_a_step(one, saved, delta, title, time):
    pytest.importorskip("chemfiles")
    control = struct.pack("<9if10i", 1, 500, 10, *[0] * 6, delta, *[0] * 9, 24)
    blocks = [b"CORD" + control, struct.pack("<i80s", 1, title), struct.pack("<i", 3)]
    blocks += [axis.astype("<f4").tobytes() for axis in TRIANGLE.T]
    content = b"".join(struct.pack(f"<i{len(block)}si", len(block), block, len(block)) for block in blocks)
    assert one("a.dcd", content, topology=saved("a.xyz", xyz())).description.time == time


def test_netcdf_scales_its_time(one, saved, tmp_path):
    with netcdf_file(tmp_path / "written.nc", "w") as file:
        file.Conventions = "AMBER"
        for name, size in (("frame", None), ("atom", 3), ("spatial", 3)):
            file.createDimension(name, size)
        file.createVariable("coordinates", "f", ("frame", "atom", "spatial"))[0] = TRIANGLE
        time = file.createVariable("time", "f", ("frame",))
        time[0], time.units, time.scale_factor = 1000, "femtoseconds", 0.1
    content = (tmp_path / "written.nc").read_bytes()
    assert one("a.nc", content, topology=saved("a.xyz", xyz())).description.time == 0.1


def computed():
    atoms = ase.Atoms("C3", TRIANGLE, info={"step": 40, "time": 2.5})
    atoms.calc = SinglePointCalculator(atoms, energy=-7.5, forces=TRIANGLE)
    return atoms


def test_ase_keeps_the_step_the_time_and_an_energy_that_is_current(one, tmp_path):
    ase.io.write(tmp_path / "written.traj", atoms := computed())
    for structure in (from_object(atoms), one("a.traj", (tmp_path / "written.traj").read_bytes())):
        found = structure.description
        assert (found.timestep, found.time, json.loads(found.properties)["energy"]) == (40, 2.5, -7.5)
    atoms.positions += 1
    assert "energy" not in from_object(atoms).description.properties
    atoms.calc = EMT()
    assert "energy" not in from_object(atoms).description.properties and not atoms.calc.results


def test_ase_frames_are_known_by_the_digest_that_older_catalogues_hold():
    [record] = object_source(iter([computed()]), 1, LoadOptions()).records()
    assert record.raw.startswith(b"0b1f0828d7d406bf")


def test_dt_counts_the_frames_of_the_input_and_is_only_for_frames(empty, saved):
    empty.load(saved("a.xyz", xyz("time=9") * 4), dt=0.1, frames="1::2", jobs=1)
    assert empty.sql("SELECT time FROM structures ORDER BY structure").fetchall() == [(0.1,), (0.3,)]
    with pytest.raises(UsageError, match="--dt is for trajectories"):
        empty.load(saved("b.smi", "C1CC1\n"), dt=1)
