"""Pictures of datasets that were loaded without something, as those of the first release were."""

import gzip
from pathlib import Path

import ase.io
import pytest

import ringdb
from ringdb import RingdbError
from ringdb.catalogue.schema import TABLES
from tests.graphs import diamond
from tests.pictures.reading import Page, words

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
KEPT = gzip.decompress((Path(__file__).parents[1] / "catalogue/kept/ringdb_0001.duckdb.gz").read_bytes())


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.duckdb").write_bytes(KEPT)
    yield ringdb.connect(tmp_path / "old.duckdb")
    assert (tmp_path / "old.duckdb").read_bytes() == KEPT


@pytest.fixture(scope="module")
def lean(tmp_path_factory):
    db = ringdb.connect(tmp_path_factory.mktemp("lean") / "lean.duckdb")
    db.load([diamond()], name="diamond", cutoff=1.7, only="cages", jobs=1)
    return db


def test_an_old_catalogue_is_drawn_and_exported(old, tmp_path):
    assert "N" in words(old.draw("molecules", "quinuclidine", polyhedron=0))
    assert "6-ring (15)" in old.draw("graphene").html()
    assert {path.stem for path in old.export(output=tmp_path / "tables")} == set(TABLES)
    frame = ase.io.read(old.export("frame", "graphene", output=tmp_path / "frame.xyz")[0])
    assert "cage" in frame.arrays and "closed_cage" not in frame.arrays


def test_its_report_says_once_what_is_left_out(old, tmp_path):
    page = Page(old.report("molecules", output=tmp_path / "report.html"))
    assert page.text.count("with --cages") == page.text.count("with --chemistry") == 1
    assert len(page.addresses) == 8


@pytest.mark.parametrize(
    ("ask", "advice"),
    [
        (lambda db: db.show("molecules", 0, cage=0), "--cages"),
        (lambda db: db.plot("gallery", cages=True), "--cages"),
        (lambda db: db.plot("time", shape="5^12"), "--cages"),
        (lambda db: db.plot("ring-systems"), "'molecules'.*--chemistry"),
        (lambda db: db.export("cage", "graphene", output=db.path.with_suffix(".xyz")), "--cages"),
    ],
)
def test_what_it_lacks_is_refused_with_the_way_to_get_it(old, ask, advice):
    with pytest.raises(RingdbError, match=advice):
        ask(old)


def test_a_load_of_only_cages_has_their_pictures_and_says_how_to_get_the_rest(lean, tmp_path):
    page = Page(lean.report(output=tmp_path / "report.html"))
    assert len(page.addresses) == 2 and "--only" in page.text
    for ask in (lambda: lean.draw("diamond"), lambda: lean.export("dual", output=tmp_path / "dual.graphml")):
        with pytest.raises(RingdbError, match="--only"):
            ask()


def test_frames_narrow_an_old_catalogue_too(old):
    own = old.compare("molecules", sql="SELECT dataset, structure, n FROM polyhedron_counts", frames=":3")
    [(n,)] = old.sql(
        "SELECT count(*) FROM polyhedra WHERE dataset = 'molecules' AND structure < 3"
    ).fetchall()
    assert n and own.project("n, n_structures").fetchall() == [(n, 3)]
