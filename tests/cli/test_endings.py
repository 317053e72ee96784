"""How a command ends when its messages cannot be written, or a signal comes."""

import errno
import io
import os
import signal
import subprocess
import sys

import pytest

from ringdb.api.upkeep import Upkeep
from ringdb.cli import run
from tests.ingest.support import wait_until

posix = pytest.mark.skipif(sys.platform != "linux", reason="signals and /dev/full")


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


def files(folder):
    for name in "ab":
        (folder / f"{name}.smi").write_text("C1CC1\nC1CC\n")
    return [str(folder / f"{name}.smi") for name in "ab"]


@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOSPC])
def test_lost_messages_change_neither_the_work_nor_the_status(empty, tmp_path, monkeypatch, number):
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, Failing(number))
    db = ["--db", str(empty.path)]
    assert run(["load", *files(tmp_path), "--jobs", "1", *db]) == 0
    assert empty.sql("SELECT count(*) FROM datasets WHERE complete").fetchall() == [(2,)]
    assert run(["drop", "a", *db]) == 0 and run(["drop", "a", *db]) == 1
    assert run(["sql", "SELECT 1", *db]) == (number != errno.EPIPE)
    empty.sql("DELETE FROM structures", write=True)
    assert run(["check", *db]) == 1


def test_a_broken_pipe_within_the_work_is_a_failure(empty, command, monkeypatch):
    monkeypatch.setattr(Upkeep, "upgrade", lambda self: Failing(errno.EPIPE).write(""))
    assert command(empty, "upgrade").status == 1


@posix
@pytest.mark.parametrize("streams", [">/dev/full 2>&1", ">&- 2>&-"])
def test_the_program_exits_with_its_own_status_on_such_streams(filled, streams):
    call = ["sh", "-c", f'"$@" {streams}', "sh", sys.executable, "-m", "ringdb"]
    assert subprocess.call([*call, "drop", "graphene", "--db", filled.path]) == 0
    assert len(filled.list()) == 1


@posix
@pytest.mark.parametrize(("name", "ctrl_c"), [("SIGTERM", "SIG_DFL"), ("SIGHUP", "SIG_IGN")])
def test_a_request_to_stop_leaves_no_draft(empty, tmp_path, name, ctrl_c):
    def as_a_shell_starts_it():
        signal.signal(signal.SIGINT, getattr(signal, ctrl_c))
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    query, number = "SELECT max(hash(range)) FROM range(100000000000)", getattr(signal, name)
    call = [sys.executable, "-m", "ringdb", "sql", query, "--db", empty.path, "-o", tmp_path / "a.csv"]
    with subprocess.Popen(call, stderr=subprocess.PIPE, preexec_fn=as_a_shell_starts_it) as process:
        try:
            wait_until(lambda: list(tmp_path.glob(".ringdb-*/*")))
            process.send_signal(number)
            assert (process.communicate(timeout=60)[1], process.returncode) == (
                b"Interrupted.\n",
                128 + number,
            )
        finally:
            process.kill()
    assert [path.name for path in tmp_path.iterdir()] == [empty.path.name]


@posix
def test_a_forked_worker_just_ends_on_sigterm():
    script = """
import os, signal
from ringdb.cli import signals
signals.stop_as_on_ctrl_c()
if not os.fork():
    signal.raise_signal(signal.SIGTERM)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "-15\n"


def test_a_script_exits_only_after_the_threads_that_it_abandoned():
    script = """
import threading
from ringdb.engine.threads import spread
begun = threading.Event()
def work(part):
    try:
        while True:
            begun.set()
    finally:
        print("unwound", flush=True)
threading.Thread(target=spread, args=(work, [0]), daemon=True).start()
begun.wait()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("unwound\n", "")
