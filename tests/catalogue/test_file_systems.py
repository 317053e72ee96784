"""A file system that is full, or has no locks, is named as the cause."""

import errno
import os
import subprocess
import sys

import duckdb
import pytest

import ringdb
from ringdb import RingdbError
from ringdb.catalogue import creating, migrating
from ringdb.catalogue.opening import create_if_missing
from ringdb.catalogue.turns import take_turn
from tests.catalogue.keep import unpack

fcntl = pytest.importorskip("fcntl")

# A limit on the size of files stands for a full disk.
WITHOUT_ROOM = """
import resource, sys
from ringdb.cli import run
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
print([run([*words, "--db", sys.argv[1]]) for words in (["upgrade"], ["drop", "molecules"])])
"""


def test_an_upgrade_with_no_room_says_so_and_changes_nothing(tmp_path):
    path = unpack("ringdb_0001", tmp_path / "old.duckdb")
    before = path.read_bytes()
    done = subprocess.run([sys.executable, "-Bc", WITHOUT_ROOM, path], capture_output=True, text=True)
    assert done.stdout == "[1, 1]\n"
    assert done.stderr.count(f"Error: {path} was not upgraded") == 2, done.stderr
    assert os.strerror(errno.EFBIG) in done.stderr
    assert path.read_bytes() == before
    ringdb.connect(path).upgrade()
    assert ringdb.connect(path).check() == []


def test_an_upgrade_needs_room_for_one_transaction_only(tmp_path, monkeypatch):
    calls, migrate = [], migrating.migrate
    monkeypatch.setattr(migrating, "migrate", lambda *given: calls.append(migrate(*given)))
    ringdb.connect(unpack("ringdb_0001", tmp_path / "old.duckdb")).upgrade()
    assert len(calls) == 1


def failing(cause):
    def attempt(*arguments):
        raise duckdb.IOException(f'IO Error: Could not set lock on file "a": {cause}. See also')

    return attempt


@pytest.mark.parametrize(
    "cause",
    [
        os.strerror(errno.ENOLCK),
        os.strerror(errno.ENOSYS),
        "File locks are not supported for this file system",
    ],
)
def test_nobody_waits_for_a_file_system_without_locks(tmp_path, monkeypatch, cause):
    with pytest.raises(RingdbError, match=r"does not support file locks .* local disk"):
        take_turn(tmp_path / "a", failing(cause))
    monkeypatch.setattr(creating, "create", failing(cause))
    with pytest.raises(RingdbError, match=r"new\.duckdb does not support file locks"):
        create_if_missing(tmp_path / "new.duckdb")


def test_process_0_holds_a_file_only_where_locks_work(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, "refused")

    monkeypatch.setenv("RINGDB_WAIT", "0")
    attempt = failing("Conflicting lock is held in PID 0")
    with pytest.raises(RingdbError, match="held by another program"):
        take_turn(tmp_path / "a", attempt)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    with pytest.raises(RingdbError, match="does not support file locks"):
        take_turn(tmp_path / "a", attempt)
