"""A path works whatever signs it holds, or the error names the sign."""

import os
import shutil
from pathlib import Path

import pytest

import ringdb
from ringdb import RingdbError
from ringdb.catalogue import writing
from ringdb.catalogue.opening import create_if_missing
from ringdb.cli import run
from ringdb.options import LoadOptions
from ringdb.paths import expanded


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    create_if_missing(path := tmp_path_factory.mktemp("blank") / "blank.duckdb")
    return path


def test_a_tilde_is_a_home_folder_unless_it_names_something_here(home):
    assert expanded("~/a") == expanded(Path("~/a")) == home / "a"
    assert expanded("./~/a") == Path("~/a")
    assert expanded("~nosuchuser/a") == Path("~nosuchuser/a")
    Path("~").mkdir()
    assert expanded(Path("./~/a")) == Path("~/a")
    assert expanded("~/a") == home / "a"
    Path("~/a").touch()
    assert expanded("~/a") == Path("~/a")


@pytest.mark.parametrize("name", ["~old", "md:*[1]#%20{a,b}'"])
def test_inputs_catalogues_and_outputs_with_odd_names(name, capsys):
    Path(name).mkdir()
    Path(f"{name}.smi").write_text("C1CC1\n")
    part, whole = f"./{name}/{name}.duckdb", f"{name}?.duckdb"
    for words in (
        ["inspect", f"./{name}.smi"],
        ["load", f"./{name}.smi", "--name", "a", "--db", part],
        ["merge", part, "--db", whole],
        ["sql", "SELECT dataset FROM structures", "-o", f"{name}/{name}?.csv", "--db", whole],
    ):
        assert run(words) == 0, capsys.readouterr().err
    assert Path(f"{name}/{name}?.csv").read_text() == "dataset\na\n"


def test_a_topology_may_start_with_a_tilde():
    Path("~old.pdb").touch()
    assert LoadOptions(topology="./~old.pdb").topology == "~old.pdb"


def test_a_missing_file_with_a_tilde_is_only_missing():
    with pytest.raises(RingdbError, match="cannot read ~nosuchuser"):
        ringdb.connect().load("~nosuchuser")


def test_outputs_can_be_written_to_the_home_folder(home, blank):
    db = ringdb.connect(blank)
    db.plot("ring-rates", output="~/a.svg")
    db.report(output="~/a.html")
    db.export(output="~/tables")
    assert run(["sql", "SELECT 1", "--output=~/a.csv", "--db", str(blank)]) == 0
    assert {"a.html", "a.svg", "tables", "a.csv"} <= set(os.listdir(home))


@pytest.mark.parametrize(
    ("folder", "sign"), [("why?", "question mark"), ("a\\b", "backslash"), (os.fsdecode(b"\xe9"), "UTF-8")]
)
def test_a_folder_in_which_duckdb_cannot_write_is_refused_by_its_sign(blank, folder, sign):
    Path(folder, "below").mkdir(parents=True)
    for path in (f"{folder}/below/new.duckdb", shutil.copy(blank, folder)):
        with pytest.raises(RingdbError, match=sign), writing(path):
            pass
    assert os.listdir(f"{folder}/below") == []


def test_under_a_question_mark_a_catalogue_is_read_unless_its_log_would_be_missed(blank):
    Path("why?").mkdir()
    db = ringdb.connect(shutil.copy(blank, "why?"))
    assert len(db.list()) == 0
    Path(f"{db.path}.wal").touch()
    with pytest.raises(RingdbError, match="question mark"):
        db.list()


def test_a_new_catalogue_does_not_inherit_the_log_of_a_deleted_one_with_a_question_mark():
    with writing("a?.duckdb") as connection:
        connection.execute("INSERT INTO shapes (n_atoms) VALUES (1)")
        [log] = Path().glob("*.wal*")
        content = log.read_bytes()
    Path("a?.duckdb").unlink()
    log.write_bytes(content)
    create_if_missing(Path("a?.duckdb"))
    assert not log.exists()
