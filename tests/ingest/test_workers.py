"""However the work is spread, the rows are the same."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

import ringdb
from ringdb.errors import RingdbError
from ringdb.ingest import cluster, executors, pipeline, summary
from tests.ingest.support import CUTOFF, all_rows, before_write, exit_code, forked, load, molecules


def after_first_batch(monkeypatch, action):
    """Call `action` on the thread that hands out the batches, once the first is back."""
    add, pending = summary.Remarks.add, [action]

    def hooked(self, outcome):
        add(self, outcome)
        while pending:
            pending.pop()()

    monkeypatch.setattr(summary.Remarks, "add", hooked)


@pytest.fixture
def dask_cluster(tmp_path, monkeypatch):
    """A scheduler and two worker processes on loopback."""
    # Two frames to a batch. The workers weigh the atoms, and do not see `small_batches`.
    monkeypatch.setattr("ringdb.ingest.batches.BATCH_BYTES", 20_000)
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    ) as started:
        yield started


@pytest.mark.parametrize("persist", [1, 3])
def test_two_jobs_give_the_rows_of_one(db, trajectory, clean_rows, many_writes, persist):
    def with_two_workers():
        with pytest.MonkeyPatch.context() as patch:
            workers = []
            before_write(patch, 1, lambda: workers.extend(psutil.Process().children()))
            load(db, trajectory, cutoff=CUTOFF, persist=persist, jobs=2)
        assert len(workers) == 2
        assert psutil.Process().children() == []

    assert exit_code(forked(with_two_workers)) == 0
    assert all_rows(db) == clean_rows[persist]


@pytest.mark.parametrize(("persist", "parts"), [(1, ["0::2", "1::2"]), (3, ["4:", ":4"])])
def test_merged_parts_give_the_rows_of_one_load(new_catalogue, db, trajectory, clean_rows, persist, parts):
    files = [new_catalogue(f"part{index}") for index in range(len(parts))]
    for file, part in zip(files, parts, strict=True):
        load(file, trajectory, cutoff=CUTOFF, persist=persist, frames=part)
    ringdb.connect(db).merge(files)
    assert all_rows(db) == clean_rows[persist]
    assert load(db, trajectory, cutoff=CUTOFF, persist=persist).status == "unchanged"


def test_spawned_workers_need_no_main_guard(new_catalogue, tmp_path):
    spawned, clean = new_catalogue("spawned"), new_catalogue("clean")
    (tmp_path / "cages.smi").write_text(molecules(40))
    (tmp_path / "script.py").write_text(
        "import sys, psutil, ringdb\n"
        "from ringdb.ingest import batches, datasets, pipeline\n"
        "batches.BATCH_RECORDS, pipeline.can_fork = 2, lambda: False\n"
        "datasets.Remarks.add = lambda *_: print(len(psutil.Process().children()))\n"
        "ringdb.connect(sys.argv[1]).load(sys.argv[2], jobs=2)\n"
    )
    command = [sys.executable, tmp_path / "script.py", spawned, tmp_path / "cages.smi"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout.split() == ["2"] * 20
    load(clean, tmp_path / "cages.smi")
    assert all_rows(spawned) == all_rows(clean)


def test_a_small_input_starts_no_workers(db, tmp_path, monkeypatch):
    monkeypatch.delattr(pipeline, "Processes")
    (tmp_path / "cages.smi").write_text(molecules(100))
    assert load(db, tmp_path / "cages.smi", jobs=8).structures == 100


@pytest.mark.parametrize(("weight", "most"), [(1, 13), (50, 3)])
def test_the_work_in_flight_is_bounded_by_its_size(weight, most):
    submitted = []

    def submit(function, task):
        submitted.append(task)
        return SimpleNamespace(done=lambda: False, result=lambda: function(task))

    tasks = (SimpleNamespace(weight=weight, index=index) for index in range(40))
    results = executors.in_order(SimpleNamespace(workers=2, submit=submit), lambda task: task.index, tasks)
    assert [(index, len(submitted)) for index in results] == [(i, min(40, i + most)) for i in range(40)]


def test_dask_gives_the_same_rows_even_if_a_worker_is_killed(
    new_catalogue, dask_cluster, trajectory, clean_rows, many_writes, monkeypatch
):
    address = dask_cluster.scheduler_address
    calm, troubled = new_catalogue("calm"), new_catalogue("troubled")
    load(calm, trajectory, cutoff=CUTOFF, scheduler=address)
    assert all_rows(calm) == clean_rows[1]

    victim = psutil.Process(dask_cluster.workers[0].pid)
    after_first_batch(monkeypatch, lambda: os.kill(victim.pid, signal.SIGKILL))
    load(troubled, trajectory, cutoff=CUTOFF, persist=3, scheduler=address)
    assert not victim.is_running()
    assert all_rows(troubled) == clean_rows[3]


def test_a_lost_scheduler_is_an_error_and_the_load_resumes(
    db, dask_cluster, trajectory, clean_rows, many_writes, monkeypatch
):
    monkeypatch.setattr(executors, "BATCHES_PER_WORKER", 1)
    after_first_batch(monkeypatch, dask_cluster.close)
    with pytest.raises(RingdbError, match="lost the Dask scheduler"):
        load(db, trajectory, cutoff=CUTOFF, scheduler=dask_cluster.scheduler_address)
    assert load(db, trajectory, cutoff=CUTOFF).status == "resumed"
    assert all_rows(db) == clean_rows[1]


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_an_error(db, trajectory, monkeypatch, listens):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with closing(socket.socket()) as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        with pytest.raises(RingdbError, match="cannot reach a Dask scheduler"):
            load(db, trajectory, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RingdbError, match="extra `cluster`"):
        cluster.Cluster("nowhere")


EVERYTHING = {
    "cutoff": CUTOFF,
    "king": 7,
    "guttman": 7,
    "primitive": 6,
    "list_rings": True,
    "chemistry": True,
}


def test_threads_workers_and_parts_agree_in_every_table(new_catalogue, trajectory, tmp_path, small_batches):
    (tmp_path / "some.smi").write_text(molecules(40))

    def rows(name, frames, **options):
        path = new_catalogue(name)
        for source in (trajectory, tmp_path / "some.smi"):
            load(path, source, frames=frames if source == trajectory else None, **EVERYTHING, **options)
        return all_rows(path)

    whole = rows("whole", "0:5")
    assert [table for table in whole if not whole[table]] == ["tracked_lives", "tracked_events", "rejects"]
    assert exit_code(forked(rows, "workers", "0:5", jobs=2)) == 0
    assert all_rows(tmp_path / "workers.duckdb") == whole
    assert rows("threads", "0:1", jobs=3) == rows("first", "0:1")
    load(new_catalogue("rest"), trajectory, frames="1:5", **EVERYTHING)
    ringdb.connect(tmp_path / "first.duckdb").merge(tmp_path / "rest.duckdb")
    merged = all_rows(tmp_path / "first.duckdb")
    assert {**merged, "datasets": None} == {**whole, "datasets": None}
