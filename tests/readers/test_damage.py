"""Cut and mutated files give a load, a reject or a clear error, and never part of a frame."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ringdb.bonding import bond
from ringdb.errors import BadRecord, RingdbError
from ringdb.options import LoadOptions
from tests.readers.reading import read
from tests.readers.samples import FRAMES, SAMPLES

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::ringdb.errors.RingdbWarning"),
]

WORDS = [b"\n", b" ", b"#", b"'", b"-", b"0", b"nan", b"inf", b"1e300", b"9" * 19, b"9" * 5000]
SPLICES = st.tuples(st.integers(0, 999), st.integers(0, 30), st.binary(max_size=2) | st.sampled_from(WORDS))


def loaded(folder, name, content):
    return read(folder / name, content, format=name[2:], types={"1": "C"})


def atoms(structure):
    arrays = (structure.elements, structure.positions, structure.cell, structure.bonds)
    return [None if array is None else array.tolist() for array in arrays]


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_told_by_its_content_alone(tmp_path, name):
    unnamed = read(tmp_path / "unnamed", SAMPLES[name], types={"1": "C"})
    assert (unnamed.format, unnamed.rejects) == (loaded(tmp_path, name, SAMPLES[name]).format, [])
    assert set(unnamed.column("formula")) == {"C3"}


@pytest.mark.parametrize("name", SAMPLES)
@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(splices=st.lists(SPLICES, min_size=1, max_size=3))
def test_a_mutated_file_reads_and_bonds_or_fails_with_a_reason(tmp_path_factory, name, splices):
    content = bytearray(SAMPLES[name].encode())
    for place, length, insert in splices:
        start = place * len(content) // 1000
        content[start : start + length] = insert
    try:
        result = loaded(tmp_path_factory.getbasetemp(), name, bytes(content))
    except RingdbError as error:
        assert name in str(error)
        return
    assert all(reject.reason for reject in result.rejects)
    for structure in result.structures:
        with contextlib.suppress(BadRecord):
            network = bond(structure, LoadOptions())
            assert network.bonds.max(initial=-1) < len(network.elements)


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"a.cif", "a.ent"}))
def test_a_file_cut_at_any_byte_gives_only_whole_frames(tmp_path, name):
    """CIF, and PDB without models, neither count their atoms nor have to mark their end."""
    whole = atoms(loaded(tmp_path, name, SAMPLES[name]).structures[0])
    for end in range(1, len(SAMPLES[name])):
        cut = loaded(tmp_path, name, SAMPLES[name][:end])
        assert all(atoms(structure) == whole for structure in cut.structures), end


@pytest.mark.parametrize("name", ["a.dump", "a.xyz", "a.extxyz"])
def test_a_run_that_was_cut_at_any_byte_and_continued_loses_only_that_frame(tmp_path, name):
    frame = FRAMES[name]
    whole = atoms(loaded(tmp_path, name, frame).structures[0])
    for end in range(2, len(frame) - 1):
        result = loaded(tmp_path, name, frame + frame[:end] + frame)
        assert ([atoms(s) for s in result.structures], len(result.rejects)) == ([whole] * 2, 1), end
