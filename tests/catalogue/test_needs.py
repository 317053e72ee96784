"""What a query needs is declared, or read by DuckDB's parser."""

import warnings

import duckdb
import pytest

import ringdb
from ringdb import RingdbWarning
from ringdb.analysis.query_files import find_query
from ringdb.catalogue import reading
from ringdb.catalogue.needs import needs_of
from ringdb.resources import folder
from tests.catalogue.keep import unpack


@pytest.mark.parametrize(
    ("query", "needs"),
    [
        ("FROM structures s, closed_cages c", "structures cages"),
        ('FROM main."CAGE_counts"', "cages"),
        ("SELECT (SELECT max(size) FROM counted_rings()) -- FROM polyhedra", "basis"),
        ("SELECT 'FROM atoms' AS murcko, murcko FROM datasets", ""),
        ("SELECT s.murcko FROM structures AS s", "structures chemistry"),
        ("WITH atoms AS (FROM king_rings), b AS (FROM atoms) FROM b, atoms", "king"),
        ("WITH atoms AS (FROM atoms) FROM atoms", "atoms"),
        ("WITH RECURSIVE rings AS (SELECT 1 AS n UNION SELECT n FROM rings) FROM rings", ""),
        ("FROM (WITH polyhedra AS (SELECT 1) FROM polyhedra), polyhedra", "polyhedra"),
        ("FROM outer_view", "cages"),
    ],
)
def test_the_parser_tells_what_is_read(empty, query, needs):
    views = "CREATE VIEW inner_view (x) AS SELECT n AS y FROM cage_rates; CREATE VIEW outer_view AS FROM inner_view"
    empty.sql(views, write=True)
    with reading(empty.path) as connection:
        assert needs_of(connection, query) == needs.split()


def test_each_named_query_declares_what_it_reads(filled):
    """Lifetimes read atoms only where an earlier release stored no originals, and guests are a column."""
    with reading(filled.path) as connection:
        for query in (find_query(path.stem) for path in folder("queries").glob("*.sql")):
            spared = {"structures", "guests", *["atoms"] * ("originals" in query.doubts)}
            assert set(needs_of(connection, query.text)) - spared == set(query.needs) - spared, query.name


def test_sql_names_the_datasets_that_lack_what_it_reads_unless_it_names_others(filled):
    with pytest.warns(RingdbWarning, match="'molecules' was loaded with no King's rings.*--king"):
        filled.sql("SELECT count(*) FROM structures, king_rings")
    with warnings.catch_warnings(action="error"):
        filled.sql("FROM king_rings WHERE dataset = 'graphene'")
        filled.sql("FROM king_rings WHERE dataset = ?", ["graphene"])


def test_a_file_of_ones_own_is_told_once(filled, tmp_path):
    (tmp_path / "mine.sql").write_text(
        "-- needs: more coffee\nSELECT $datasets, count(*) FROM chem_ring_systems"
    )
    with pytest.warns(RingdbWarning, match="'graphene' was loaded with no chemistry") as caught:
        assert filled.query(tmp_path / "mine.sql").fetchall()[0][0] == ["molecules"]
    assert len(caught) == 1


def as_if_from(path, source, **changes):
    """The kept catalogue of 0.2.0, with its graphene as a trajectory that has a topology."""
    patch = {"topology": "start.gro"} | changes
    with duckdb.connect(unpack("ringdb_0002", path)) as connection:
        connection.execute(
            """UPDATE datasets SET sources = [?], options = json_merge_patch(options, ?::JSON),
               progress = json_merge_patch(progress, '{"read": 9}') WHERE dataset = 'graphene'""",
            [source, patch],
        )
    return ringdb.connect(path)


def test_every_command_names_a_dataset_that_workers_may_have_mixed_up(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    db = as_if_from(tmp_path / "old.duckdb", "run.XTC.gz")
    for line in (
        "list",
        "check",
        "count barrelene",
        "compare --rings",
        "query ring_rates",
        "sql FROM/**/ring_sizes",
        "show graphene",
        "plot sli-sizes -o a.svg",
        "export tables -o tables",
        "export frame graphene -o a.xyz",
        "upgrade",
        "list",
    ):
        outcome = command(db, *line.split())
        assert outcome.status == 0 and outcome.err.count("frames of 'graphene' may be mixed up") == 1, line
    with pytest.warns(RingdbWarning, match="mixed up.*--replace"):
        ringdb.connect(tmp_path / "merged.duckdb").merge(db.path)


@pytest.mark.parametrize(
    ("source", "changes", "is_named"),
    [
        ("standard input", {}, True),
        ("data/run", {}, True),
        ("run.dump", {"format": "dcd"}, True),
        ("xtc/run.dump", {}, False),
        ("run.nc", {}, False),
        ("run", {"topology": None}, False),
    ],
)
def test_only_what_may_have_been_such_a_file_is_named(tmp_path, command, source, changes, is_named):
    assert (
        "mixed up" in command(as_if_from(tmp_path / "old.duckdb", source, **changes), "list").err
    ) == is_named
