"""Input past a limit is refused before time or memory is spent on it, and the error names the option."""

import gzip
import itertools
import sys

import psutil
import pytest

import ringdb
from ringdb.errors import RingdbError
from tests.ingest.support import CUTOFF, exit_code, forked, frames, load, query

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks and resource limits")

MORE_BYTES = 1 << 30
CPU_SECONDS = 60
FRAME = frames(1)[0].encode()


def inflating(piece, megabytes):
    """A small gzip file that holds a great many copies of `piece`."""
    return gzip.compress(piece * (1_000_000 // len(piece))) * megabytes


def complete_graph(n):
    return "".join(f"{a} {b}\n" for a, b in itertools.combinations(range(n), 2)).encode()


def capped(function):
    """Whether a function passes in a process that has little memory and time to spare."""
    import resource

    def run():
        memory = psutil.Process().memory_info().vms + MORE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        function()

    return exit_code(forked(run)) == 0


@pytest.mark.parametrize(
    ("name", "content", "options", "advice"),
    [
        ("line.smi.gz", lambda: inflating(b"C", 1200), {}, "--max-line"),
        ("claim.dump", lambda: FRAME.replace(b"\n512\n", b"\n9000000000\n", 1), {}, "--max-atoms"),
        ("claim.xyz", lambda: b"9000000000\n\nC 0 0 0\n", {}, "--max-atoms"),
        ("cutoff.dump", lambda: FRAME, {"cutoff": 10}, "--cutoff"),
        ("complete.edges", lambda: complete_graph(2000), {}, "--max-degree"),
        ("cells.dump", lambda: FRAME, {"supercell": 1000}, "--max-supercell"),
        (
            "record.dump.gz",
            lambda: gzip.compress(FRAME) + inflating(b"1 C 0 0 0\n", 1200),
            {"max_record": 10_000_000},
            "--max-record",
        ),
        ("work.edges", lambda: complete_graph(100), {"max_work": 0.001}, "--max-work"),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_input_past_a_limit_is_refused_cheaply(db, tmp_path, clean_rows, name, content, options, advice):
    (tmp_path / name).write_bytes(content())

    def refused():
        with pytest.raises(RingdbError, match=advice):
            load(db, tmp_path / name, **options)

    assert capped(refused)
    assert query(db, "FROM datasets") == []


@pytest.mark.parametrize(
    ("limit", "low", "high"),
    [
        ("max_line", 20, 100),
        ("max_atoms", 511, 512),
        ("max_degree", 3, 20),
        ("max_supercell", 1023, 1024),
        ("max_record", 1000, 100_000),
    ],
)
def test_each_limit_can_be_raised(db, tmp_path, limit, low, high):
    (tmp_path / "run.dump").write_bytes(FRAME)
    options = {"cutoff": CUTOFF, "supercell": "2,1,1"}
    with pytest.raises(RingdbError, match=limit.replace("_", "-")):
        load(db, tmp_path / "run.dump", **options, **{limit: low})
    assert load(db, tmp_path / "run.dump", **options, **{limit: high}).structures == 1


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize("is_large", [False, True])
def test_a_reject_is_tried_again_only_with_replace(db, tmp_path, monkeypatch, is_large):
    monkeypatch.setattr("ringdb.readers.cutting._SMALL", 100_000 if is_large else 1 << 24)
    atoms = "".join(f"C {3 * k} 0 0{' ' * 4000}\n" for k in range(2000))
    (path := tmp_path / "a.xyz").write_text(f"1\n\nC 0 0 0\n2000\n\n{atoms}" + "1\n\nC 0 0 0\n" * 3)
    assert load(db, path, max_atoms=10).rejects == 1
    if is_large:
        with pytest.raises(RingdbError, match="--replace"):
            load(db, path)
    else:
        assert load(db, path).rejects == 1
    assert load(db, path, replace=True).rejects == 0


def test_the_first_reject_is_told_before_the_input_ends(db, recwarn):
    told = []

    def smiles():
        yield from ["C1CC", *["C"] * 20_000]
        told.extend(str(warning.message) for warning in recwarn)

    ringdb.connect(db).load(smiles(), only="counts", jobs=1)
    assert any("unclosed ring" in text for text in told)
