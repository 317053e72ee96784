"""Comparisons of families, of one's own SQL and of some frames, and their tables for a paper."""

import shutil

import numpy as np
import pytest
from ase import Atoms

import ringdb
from ringdb import RingdbError, RingdbWarning
from ringdb.analysis.wide import with_error
from ringdb.errors import UsageError
from tests.analysis.samples import columns, counts_catalogue

pytestmark = pytest.mark.filterwarnings("ignore:The . frames")
NUMBERS = "dataset, per_1000_atoms, stderr, difference, ci_low, n, n_effective"
COUNTS = {"a": [1, 4, 2, 8, 5, 7], "b": [0, 3, 0, 1, 9, 2]}
OWN = "SELECT dataset, structure FROM polyhedra"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return counts_catalogue(tmp_path_factory.mktemp("own") / "runs.duckdb", COUNTS, kind="molecules")


def test_families_pool_shapes_and_have_a_total(small):
    rows = small.compare("mols", families=True, per="structure")
    stored = dict(
        small.sql(
            "SELECT size || '^' || n_faces, count(*) FROM polyhedra WHERE dataset = 'mols' GROUP BY 1"
        ).fetchall()
    )
    assert dict(columns(rows, "family, n")) == stored | {"all": sum(stored.values())}
    assert columns(rows.filter("family = '6^3'"), "per_structure") == [(round(5 / 9, 9),)]
    assert columns(small.compare("mols", families=True, shape="adamantane"), "family, n") == [("6^4", 1)]


def test_fractions_add_up_within_a_kind_and_a_constant_one_has_no_error(small):
    rows = small.compare("mols", rings=True, per="total")
    assert sorted(columns(rows.aggregate("rings, sum(fraction) AS f"), "*")) == [
        ("basis", 1),
        ("relevant", 1),
    ]
    assert columns(small.compare("run", kind="basis", per="total"), "size, fraction, stderr") == [(6, 1, 0)]


@pytest.mark.parametrize("sql", [OWN, "SELECT dataset, structure, shape AS label, n FROM polyhedron_counts"])
@pytest.mark.parametrize("frames", [None, "1::2"])
def test_own_sql_gets_the_numbers_of_the_built_in_subject(small, sql, frames):
    for names in [["run"]] if frames else [["run", "ladder"], ["diamond"]]:
        own = small.compare(*names, sql=sql, frames=frames)
        assert columns(own, NUMBERS) == columns(small.compare(*names, frames=frames), NUMBERS)


def test_own_sql_may_be_a_file_and_has_the_error_of_a_mean(runs, tmp_path):
    (tmp_path / "own.sql").write_text(OWN)
    rows = runs.compare(sql=str(tmp_path / "own.sql"), per="structure", frames="2:")
    wanted = [(np.mean(n[2:]), np.std(n[2:], ddof=1) / 2) for n in COUNTS.values()]
    assert np.allclose(columns(rows, "per_structure, stderr"), wanted)


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("SELECT dataset FROM polyhedra", "no column structure"),
        ("DELETE FROM polyhedra", "one SELECT"),
        ("SELECT dataset, structure FROM nowhere", "nowhere"),
        ("SELECT dataset, structure, 'x' AS n FROM polyhedra", "--sql failed"),
    ],
)
def test_bad_sql_is_refused_clearly(runs, sql, words):
    with pytest.raises(RingdbError, match=words):
        runs.compare(sql=sql)


def test_a_dataset_that_lacks_a_table_of_own_sql_gets_no_number(empty):
    triangle = Atoms("C3", [(0, 0, 0), (1.4, 0, 0), (0.7, 1.2, 0)])
    empty.load(triangle, name="all", jobs=1)
    empty.load(triangle, name="lean", only="counts", jobs=1)
    with pytest.warns(RingdbWarning, match="'lean'"):
        assert columns(empty.compare(sql=OWN), "dataset, n") == [("all", 0), ("lean", None)]


def test_a_snapshot_gets_the_root_of_its_count_only_if_asked(runs):
    assert columns(runs.compare("a", frames="3:4"), "stderr") == [(None,)]
    assert columns(runs.compare("a", frames="3:4", errors="counts"), "stderr, errors") == [
        (round(8**0.5, 9), "counts")
    ]
    assert columns(runs.compare("a", errors="counts"), "errors") == [("scatter",)]


def test_count_and_every_query_obey_frames(small, tmp_path):
    [row] = columns(small.count("barrelene", "run", frames="2:"), "polyhedra, in_family, stderr")
    assert row == (2, 2, *columns(small.compare("run", frames="2:"), "stderr")[0])
    assert columns(small.query("rings_over_time", dataset="run", frames="-2:"), "structure") == [(4,), (5,)]
    (own := tmp_path / "own.sql").write_text("SELECT structure FROM polyhedron_counts WHERE dataset = 'run'")
    assert sorted(small.query(own, frames="1::3").fetchall()) == [(1,), (4,)]
    lives = small.query("polyhedron_lifetimes", dataset="run", frames="::2")
    assert columns(lives, "n_frames") == [(3,)]


def test_two_slices_are_refused(small, command):
    done = command(small, "compare", "run", "--frames", ":2", "--frames", "2:")
    assert done.status == 2 and "twice" in done.err


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(1.0512, 0.2348, "1.05 ± 0.23"), (1234.5, 99.7, "1230 ± 100"), (0, 0, "0"), (0.12345, None, "0.123")],
)
def test_a_cell_is_rounded_by_its_error(value, error, text):
    assert with_error(value, error) == text


def test_tables_for_a_paper_keep_text_as_text(runs, command, tmp_path):
    db = ringdb.connect(shutil.copy(runs.path, tmp_path / "copy.duckdb"))
    db.rename("a", "a_1 & 50%")
    db.rename("b", "*b|2")
    words = ["compare", "a_1 & 50%", "*b|2", "--families", "--wide"]
    latex = command(db, *words, "--format", "latex").out.splitlines()
    assert latex[2] == r"family & a\_1 \& 50\% & *b\textbar{}2 \\"
    assert latex[4] == r"$6^{3}$ & 4.5 $\pm$ 1.1 & 2.5 $\pm$ 1.4 \\"
    command(db, *words, "-o", tmp_path / "table.md")
    assert (tmp_path / "table.md").read_text().splitlines()[:3] == [
        r"| family | a_1 \& 50% | \*b\|2 |",
        "| --- | --- | --- |",
        "| 6^3 | 4.5 ± 1.1 | 2.5 ± 1.4 |",
    ]


@pytest.mark.parametrize("text", ["bicyclo[2.2.2]", "Bicyclo[2.2.2]octane"])
def test_a_bicycle_is_known_by_its_descriptor(small, text):
    assert columns(small.count(text, "mols"), "polyhedra") == [(5,)]


def test_a_descriptor_must_fit_its_alkane(small):
    with pytest.raises(UsageError):
        small.count("bicyclo[2.2.2]nonane")


def test_the_box_is_not_held_against_rings_of_the_infinite_network(empty):
    ladder = Atoms("C12", [(1.5 * i, y, 0) for i in range(6) for y in (0, 1.5)], cell=[9, 20, 20], pbc=True)
    empty.load(ladder, cutoff=1.7, supercell=1, wrapping_rings=True, king=8, jobs=1)
    with pytest.warns(RingdbWarning, match="does not affect King's"):
        empty.compare(rings=True)
    assert columns(empty.compare(kind="king"), "size, n")[0] == (4, 6)
