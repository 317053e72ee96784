"""Inputs that change, stall, fail or come in the wrong order."""

import gzip
import os
import signal
import subprocess
import sys
import threading
import time

import networkx as nx
import pytest

import ringdb
from ringdb import RingdbError, RingdbWarning
from ringdb.catalogue import writer
from ringdb.ingest import pacing
from ringdb.readers import streams
from tests.ingest.support import all_rows, before_write, column, load, molecules, query, wait_until
from tests.readers.samples import dump, xyz

LONG = "".join(f"C1CC1 {'old' * 300}{k}\n" for k in range(200))
"""More than a reader takes in at once."""


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def long_file(tmp_path, monkeypatch):
    monkeypatch.setattr("ringdb.ingest.batches.BATCH_RECORDS", 50)
    monkeypatch.setattr(writer, "WRITE_SECONDS", 0)
    (tmp_path / "long.smi").write_text(LONG)
    return tmp_path / "long.smi"


@pytest.mark.parametrize(
    "text", [LONG.replace("old", "new"), LONG.replace("old", "newer"), LONG[:-2000], ""], ids=len
)
def test_a_file_that_is_written_anew_or_cut_stops_its_load_before_any_mixture(
    db, long_file, monkeypatch, text
):
    before_write(monkeypatch, 1, lambda: long_file.write_text(text))
    with pytest.raises(RingdbError, match=r"long\.smi changed during its load.*--replace"):
        load(db, long_file)
    assert query(db, "SELECT n_structures, complete FROM datasets") == [(50, False)]
    assert column(db, "SELECT title FROM structures") == [f"{'old' * 300}{k}" for k in range(50)]


@pytest.mark.parametrize(("change", "n"), [("grow", 201), ("touch", 200), ("delete", 200)])
def test_a_file_may_grow_be_touched_or_go_during_its_load(db, long_file, monkeypatch, change, n):
    def grow():
        with long_file.open("a") as file:
            file.write("C1CCC1 more\n")

    before_write(monkeypatch, 1, {"grow": grow, "touch": long_file.touch, "delete": long_file.unlink}[change])
    assert load(db, long_file).structures == n


def test_a_file_that_is_swapped_after_it_was_recognised_is_noticed(db, long_file, monkeypatch):
    load(db, long_file)
    long_file.write_text(LONG + "C1CCC1 more\n")
    swap = lambda *_: long_file.write_text(LONG.replace("old", "new") + "C1CCC1 more\nC\n")  # noqa: E731
    monkeypatch.setattr(writer.Writer, "start", swap)
    with pytest.raises(RingdbError, match="changed during its load"):
        load(db, long_file)
    assert column(db, "SELECT n_structures FROM datasets") == [200]


@pytest.fixture
def files(tmp_path):
    """Two good files, and between them one that is empty, one cut off, one of no format, and none."""
    contents = {
        "a.dump": dump().encode(),
        "empty.dump": b"",
        "cut.dump.gz": gzip.compress(dump().encode())[:12],
        "noise.bin": bytes(range(256)),
        "missing.dump": None,
        "z.dump": dump(step=1).encode(),
    }
    for name, content in contents.items():
        if content is not None:
            (tmp_path / name).write_bytes(content)
    return [tmp_path / name for name in contents]


def test_files_that_cannot_be_opened_do_not_stop_the_others(db, files):
    with pytest.raises(RingdbError, match=r"(?s)4 of 6 datasets.*empty.*noise.*missing.*cut"):
        ringdb.connect(db).load(files, jobs=1)
    assert query(db, "SELECT dataset, complete FROM datasets ORDER BY 1") == [("a", True), ("z", True)]


def test_within_one_dataset_they_are_rejects_but_a_missing_one_is_a_mistake(db, files):
    with pytest.raises(RingdbError, match=r"missing\.dump"):
        load(db, files, name="run")
    summary = load(db, [file for file in files if file.exists()], name="run", persist=1)
    assert (summary.structures, summary.rejects) == (2, 3)
    assert query(
        db, "SELECT kind, list(structure ORDER BY structure) FROM datasets, structures GROUP BY 1"
    ) == [("frames", [0, 4])]


def series(folder, steps, name="dump.{}.lammpstrj"):
    for step in steps:
        (folder / name.format(step)).write_text(dump(step=step))
    return sorted(folder.glob(name.format("*")))


def test_a_series_in_the_order_of_a_shell_loads_by_its_numbers_and_grows(db, tmp_path):
    load(db, series(tmp_path, [0, 100, 200, 1000]), name="run")
    assert load(db, series(tmp_path, [1100, 9000, 10000]), name="run").status == "extended"
    steps = column(db, "SELECT timestep FROM structures ORDER BY structure")
    assert steps == [0, 100, 200, 1000, 1100, 9000, 10000]


def test_decimals_in_names_keep_their_order(db, tmp_path):
    for time_ in ("0.25", "0.5"):
        (tmp_path / f"t{time_}.xyz").write_text(xyz(f"at {time_}"))
    load(db, sorted(tmp_path.glob("*.xyz")), name="run")
    assert column(db, "SELECT title FROM structures ORDER BY structure") == ["at 0.25", "at 0.5"]


def test_an_order_that_was_chosen_stays_and_time_running_backwards_is_named(db, tmp_path):
    files = series(tmp_path, [1, 2, 3])
    with pytest.warns(RingdbWarning, match="backwards at structure 1: the timestep falls from 3 to 1"):
        ringdb.connect(db).load([files[2], files[0], files[1]], name="run", jobs=1)
    assert column(db, "SELECT timestep FROM structures ORDER BY structure") == [3, 1, 2]


def test_a_dataset_that_was_stored_in_the_order_of_a_shell_is_still_known(db, tmp_path, monkeypatch):
    files = series(tmp_path, [0, 200, 1000])
    with monkeypatch.context() as patch:
        patch.setattr("ringdb.ingest.datasets.in_time_order", lambda sources, earlier: sources)
        load(db, files, name="run")
    assert load(db, files, name="run").status == "unchanged"


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(pacing, "PATIENCE", 0.05)
    monkeypatch.setattr(streams, "_PATIENCE", 0.05)
    monkeypatch.setattr(writer, "WRITE_SECONDS", 0.2)


@pytest.mark.skipif(sys.platform == "win32", reason="named pipes")
@pytest.mark.parametrize(("jobs", "persist"), [(1, 1), (2, 1), (2, 2)])
def test_what_a_stalled_pipe_has_given_is_written(new_catalogue, db, tmp_path, impatient, jobs, persist):
    frames, seen = [dump(step=step) for step in range(8)], []
    os.mkfifo(pipe := tmp_path / "run.dump")

    def feed():
        with pipe.open("w") as file:
            for start in (0, 4):
                print("".join(frames[start : start + 4]), end="", file=file, flush=True)
                wait_until(lambda start=start: column(db, "SELECT count(*) FROM structures")[0] >= start + 3)
                seen.append(start)

    (feeder := threading.Thread(target=feed, daemon=True)).start()
    load(db, pipe, jobs=jobs, persist=persist)
    feeder.join()
    pipe.unlink()
    pipe.write_text("".join(frames))
    load(clean := new_catalogue("clean"), pipe, persist=persist)
    assert seen == [0, 4] and all_rows(db) == all_rows(clean)


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
def test_ctrl_c_while_standard_input_stalls_keeps_its_few_records(db):
    command = [sys.executable, "-m", "ringdb", "load", "-", "--db", db]
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=default) as job:
        try:
            job.stdin.write(molecules(6).encode())
            job.stdin.flush()
            wait_until(lambda: column(db, "SELECT count(*) FROM structures") == [6])
            job.send_signal(signal.SIGINT)
            assert job.wait(60) == 130
        finally:
            job.kill()
    assert query(db, "SELECT n_structures, complete FROM datasets") == [(6, False)]


def test_a_slow_generator_is_written_as_it_goes(db, impatient):
    stored = []

    def graphs():
        for n in range(3, 9):
            time.sleep(0.25)
            stored.extend(column(db, "SELECT count(*) FROM structures"))
            yield nx.cycle_graph(n)

    assert load(db, graphs()).structures == 6
    assert stored[-1] >= 3


@pytest.fixture
def smiles(tmp_path, many_writes):
    (tmp_path / "cages.smi").write_text(molecules(40))
    return tmp_path / "cages.smi"


@pytest.fixture
def made(monkeypatch):
    """The positions that reach the engine."""
    from ringdb.ingest import rows

    make_rows, positions = rows.make_rows, []
    monkeypatch.setattr(rows, "make_rows", lambda *args: positions.extend(args[1]) or make_rows(*args))
    return positions


def interrupted(monkeypatch, db, smiles, **options):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        before_write(patch, 2, interrupt)
        load(db, smiles, **options)


def test_an_interrupted_replace_of_a_new_dataset_resumes(db, new_catalogue, smiles, monkeypatch, made):
    interrupted(monkeypatch, db, smiles, replace=True)
    made.clear()
    assert load(db, smiles, replace=True).status == "resumed"
    assert made == list(range(20, 40))
    load(clean := new_catalogue("clean"), smiles)
    assert all_rows(db) == all_rows(clean)


def test_replace_does_not_resume_a_load_that_was_none(db, smiles, monkeypatch, made):
    interrupted(monkeypatch, db, smiles)
    made.clear()
    assert load(db, smiles, replace=True).status == "replaced"
    assert made == list(range(40))


@pytest.mark.parametrize("is_new", [False, True])
def test_a_replace_with_a_raised_limit_tries_its_rejects_again(db, smiles, monkeypatch, is_new):
    if not is_new:
        load(db, smiles, frames=":1")
    interrupted(monkeypatch, db, smiles, replace=True, max_atoms=8)
    summary = load(db, smiles, replace=True)
    assert (summary.structures, summary.rejects) == (40, 0)


def test_a_strict_replace_does_not_swap_in_the_rejects_that_were_staged(db, smiles, monkeypatch):
    load(db, smiles, frames=":1")
    smiles.write_text("C1CC\n" + molecules(40))
    interrupted(monkeypatch, db, smiles, replace=True)
    with pytest.raises(RingdbError, match="line 1"):
        load(db, smiles, replace=True, strict=True)
    assert column(db, "SELECT n_structures FROM datasets") == [1]


def test_many_small_writes_take_the_room_of_their_rows(db, new_catalogue):
    for n in range(12):
        load(db, [nx.circular_ladder_graph(4)], name=f"graph{n}")
    ringdb.connect(at_once := new_catalogue("at_once")).merge(db)
    assert db.stat().st_size < 3 * at_once.stat().st_size
