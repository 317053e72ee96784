import gc
import shutil
from typing import NamedTuple

import pytest

import ringdb
from ringdb.catalogue.opening import create_if_missing
from ringdb.cli import run
from tests.catalogue.keep import build


def pytest_collection_finish():
    gc.freeze()  # Else every full collection walks all the libraries that the tests have imported.


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def blank_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.duckdb"
    create_if_missing(path)
    return path


@pytest.fixture
def empty(blank_file, tmp_path):
    """A catalogue with no datasets."""
    return ringdb.connect(shutil.copy(blank_file, tmp_path / "empty.duckdb"))


@pytest.fixture(scope="session")
def filled_file(tmp_path_factory):
    with pytest.warns(ringdb.RingdbWarning, match="unclosed"):
        return build(tmp_path_factory.mktemp("filled"))


@pytest.fixture
def filled(filled_file, tmp_path):
    """A catalogue like the kept ones, which has the datasets `molecules` and `graphene`."""
    return ringdb.connect(shutil.copy(filled_file, tmp_path / "filled.duckdb"))


@pytest.fixture
def command(capsys):
    """Run a command on a catalogue, in this process."""

    def call(db, *arguments):
        status = run([*map(str, arguments), "--db", str(db.path)])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(autouse=True)
def _no_catalogue_from_the_environment(monkeypatch):
    monkeypatch.delenv("RINGDB", raising=False)


@pytest.fixture
def empty_db(tmp_path):
    with ringdb.connect(tmp_path / "rings.duckdb") as db:
        yield db
