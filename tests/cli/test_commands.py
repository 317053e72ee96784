import json
import signal
import subprocess
import sys
import time

import pytest

import ringdb
from ringdb.catalogue.schema import DATASET_TABLES
from ringdb.cli import run

COMMANDS = ["load", "sql", "query", "count", "compare", "show", "plot", "report", "export"]
COMMANDS += ["list", "drop", "merge", "check", "upgrade"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_and_a_method(name, capsys):
    assert run([name, "--help"]) == 0
    help = capsys.readouterr().out
    assert f"Example: ringdb {name}" in help and "--db" in help
    assert callable(getattr(ringdb.Database, name))


def test_the_version_is_printed(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"ringdb {ringdb.__version__}\n"


@pytest.mark.parametrize("call", [[], ["lst"], ["drop"], ["list", "--nope"], ["list", "--format", "xml"]])
def test_a_wrong_call_exits_with_2_and_points_to_help(call, capsys):
    assert run(call) == 2
    out, err = capsys.readouterr()
    assert out == "" and "--help" in err


def test_the_catalogue_comes_from_the_environment(filled, monkeypatch, capsys):
    monkeypatch.setenv("RINGDB", str(filled.path))
    assert run(["list"]) == 0
    assert "graphene" in capsys.readouterr().out


def start(db, query):
    call = [sys.executable, "-m", "ringdb", "sql", query, "--db", db.path, "--write"]
    return subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_closed_pipe_ends_the_program_quietly(empty):
    with start(empty, "FROM range(50000)") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_ctrl_c_stops_a_query_without_a_traceback(empty, tmp_path):
    begun = tmp_path / "begun.csv"
    with start(
        empty, f"COPY (SELECT 1) TO '{begun}'; SELECT max(hash(range)) FROM range(100000000000)"
    ) as process:
        while not begun.exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        try:
            assert (process.communicate(timeout=60)[1], process.returncode) == ("Interrupted.\n", 130)
        finally:
            process.kill()


def test_list_counts_rejects_and_warns_of_an_incomplete_dataset(filled, command):
    filled.sql("UPDATE datasets SET complete = false WHERE dataset = 'graphene'", write=True)
    _, out, err = command(filled, "list", "--format", "json")
    rows = [
        (row["dataset"], row["n_structures"], row["n_rejects"], row["complete"]) for row in json.loads(out)
    ]
    assert rows == [("graphene", 1, 0, False), ("molecules", 8, 1, True)]
    assert "'graphene' is incomplete" in err and "molecules" not in err


def test_drop_removes_every_row_of_that_dataset_only(filled, command):
    assert command(filled, "drop", "molecules").status == 0
    owners = " UNION ".join(f"SELECT dataset FROM {table}" for table in DATASET_TABLES)
    assert filled.sql(owners).fetchall() == [("graphene",)]
    assert filled.check() == []


def test_drop_with_an_unknown_name_removes_nothing(filled, command):
    status, _, err = command(filled, "drop", "graphene", "molecule")
    assert status == 1 and "Did you mean 'molecules'" in err
    assert len(filled.list()) == 2
