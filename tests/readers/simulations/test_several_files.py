"""What a frame takes from other files: its cell, and the atoms of other processors."""

import pytest

from ringdb.errors import RingdbError, RingdbWarning
from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from tests.readers.reading import drain
from tests.readers.samples import GRO, ROWS, TRIANGLE, data, dump, xyz


def cells(*sides):
    """CP2K's file, of cubes by step."""
    rows = (f"{step} 0.5 {side} 0 0 0 {side} 0 0 0 {side} {side**3}\n" for step, side in sides)
    return "#   Step   Time [fs]       Ax [Angstrom]\n" + "".join(rows)


def run(*steps):
    return "".join(xyz("" if step is None else f" i = {step:8}, time = 0.5, E = -1.0") for step in steps)


def sides(loaded):
    return [frame.cell[0, 0] for frame in loaded.structures]


@pytest.mark.parametrize(("name", "content"), [("t.gro", GRO), ("t.data", data())])
def test_the_topology_lends_its_cell_unless_there_is_another(one, saved, name, content):
    topology = saved(name, content)
    frame = one("a.xyz", xyz(), topology=topology)
    assert (frame.cell[0, 0], frame.periodic) == (10, (True, True, True))
    assert any("used for all" in note for note in frame.warnings)
    assert one("a.xyz", xyz(), topology=topology, cell=20).cell is None
    assert one("a.xyz", xyz('Lattice="7 0 0 0 7 0 0 0 7"'), topology=topology).cell[0, 0] == 7


def test_frames_take_the_cells_of_their_steps(load, saved):
    cell = saved("a.cell", cells(*((step, 10 + step) for step in range(1, 6))) + "6 0.5 16")
    loaded = load("a.xyz", run(0, 2, 4, None, 6), cell=cell)
    assert sides(loaded) == [12, 14]
    assert [reject.line for reject in loaded.rejects] == [1, 16, 21]
    assert "no line for step 0" in loaded.rejects[0].reason


def test_a_step_that_a_restart_repeats_is_matched_only_where_the_files_are_in_step(load, saved):
    cell = saved("a.cell", cells((0, 10), (1, 11), (1, 12), (2, 13)))
    assert sides(load("a.xyz", run(0, 1, 1, 2), cell=cell)) == [10, 11, 12, 13]
    assert "several cells for step 1" in load("a.xyz", run(1), cell=cell).rejects[0].reason


def test_frames_that_name_no_step_must_be_as_many_as_the_cells(load, saved):
    cell = saved("a.cell", cells((0, 10), (5, 11)))
    assert sides(load("a.xyz", run(None, None), cell=cell)) == [10, 11]
    with pytest.raises(RingdbError, match=r"has 2 cells.*it has 3"):
        load("a.xyz", run(None, None, None), cell=cell)


def test_a_damaged_cell_file_is_named_with_its_line(load, saved):
    with pytest.raises(RingdbError, match=r"a\.cell: line 2 is '0 0\.5 10'"):
        load("a.xyz", run(0), cell=saved("a.cell", "#\n0 0.5 10\n" + cells((1, 10))))


def part(atoms, steps=(0, 10)):
    return "".join(dump(rows=[f"{k + 1} C {ROWS[k]}" for k in atoms], step=step) for step in steps)


def test_the_files_of_all_processors_are_joined_for_each_replica(saved, tmp_path):
    for replica in "12":
        for processor, atoms in enumerate([[2, 0], [], [1]]):
            saved(f"run{replica}.{processor}.dump", part(atoms))
    with pytest.warns(RingdbWarning, match="one file for each processor"):
        sources = open_sources(tmp_path, LoadOptions())
    assert [source.name for source in sources] == ["run1", "run2"]
    loaded = drain(sources[1])
    assert (loaded.column("timestep"), loaded.rejects) == ([0, 10], [])
    assert loaded.structures[1].positions == pytest.approx(TRIANGLE)


@pytest.mark.parametrize("second", [part([1], (0, 20)), part([1], (0, 10))[:-9] + part([1], (20,))])
def test_a_frame_that_one_processor_lacks_is_a_reject(saved, second):
    paths = [saved("run.0.dump", part([0, 2], (0, 10, 20))), saved("run.1.dump", second)]
    with pytest.warns(RingdbWarning):
        loaded = drain(*open_sources(paths, LoadOptions()))
    assert loaded.column("timestep") == [0, 20]
    assert ["run.1.dump, timestep 10" in reject.reason for reject in loaded.rejects] == [True]


def test_replicas_and_dumps_of_different_groups_stay_apart(saved):
    files = {"run.0.dump": [0, 1], "run.1.dump": [0, 1], "water.dump": [2]}
    assert len(open_sources([saved(name, part(atoms)) for name, atoms in files.items()], LoadOptions())) == 3
