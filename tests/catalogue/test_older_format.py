"""A catalogue of the first release reads as it is, and its datasets go on by their own options."""

import json
import shutil

import duckdb
import pytest

import ringdb
from ringdb import RingdbError, RingdbWarning
from ringdb.catalogue.formats import formats, names_since
from ringdb.catalogue.opening import reading
from ringdb.catalogue.overlay import stored_names
from ringdb.catalogue.schema import TABLES
from ringdb.catalogue.session import Session
from ringdb.results import VIEWS
from tests.catalogue.keep import GRAPHENE, KEPT, MOLECULES, rows_of, unpack

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
FIRST = "ringdb_0001"
ROWS = json.loads((KEPT / f"{FIRST}.json").read_text())
GRAPHENE_OPTIONS = ["--supercell", "4,4,1", "--primitive", "6", "--jobs", "1"]


@pytest.fixture
def old(tmp_path, monkeypatch):
    """The kept catalogue, in a folder that has its inputs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "molecules.smi").write_text(MOLECULES)
    (tmp_path / "graphene.xyz").write_text(GRAPHENE)
    return ringdb.connect(unpack(FIRST, tmp_path / "old.duckdb"))


def by_hand(db, script):
    with duckdb.connect(db.path) as connection:
        connection.execute(script)


def test_every_reading_command_leaves_its_bytes_alone(old, command):
    before = old.path.read_bytes()
    for line in (
        "list",
        "check",
        "count barrelene",
        "count 5^12",
        "compare",
        "compare --rings",
        "query common_polyhedra",
        "query common_cages",
        "show molecules 1",
        "show molecules 1 -o one.svg",
        "plot ring-rates -o rates.svg",
        "report -o report.html",
        "export tables -o tables",
    ):
        outcome = command(old, *line.split())
        assert outcome.status == 0, (line, outcome.err)
    assert old.path.read_bytes() == before


def test_it_reads_as_it_will_after_an_upgrade(old):
    def everything():
        names = [*TABLES, *(view.name for view in VIEWS), "counted_rings()", "dataset_totals()"]
        found = {name: old.sql(f"FROM {name} ORDER BY ALL") for name in names}
        return {name: (rows.columns, rows.types, rows.fetchall()) for name, rows in found.items()}

    before = everything()
    assert before["closed_cages"][2] == before["cage_rates"][2] == []
    assert old.sql("SELECT count(*), count(murcko) FROM structures").fetchall() == [(9, 0)]
    old.upgrade()
    assert everything() == before


def test_what_was_never_computed_is_null_and_the_command_says_how_to_get_it(old, command):
    outcome = command(old, "count", "cubane", "molecules", "--format", "json")
    [row] = json.loads(outcome.out)
    assert (row["polyhedra"], row["closed_cages"]) == (1, None)
    assert "Repeat its load with --cages 12" in outcome.err
    assert old.sql("SELECT DISTINCT n_king, n_guttman FROM ring_sizes").fetchall() == [(None, None)]


def test_the_command_that_loaded_a_dataset_finds_nothing_to_do(old, command):
    before = old.path.read_bytes()
    assert "Nothing to do" in command(old, "load", "molecules.smi", "--tag", "origin=test").out
    assert "Nothing to do" in command(old, "load", "graphene.xyz", *GRAPHENE_OPTIONS).out
    assert old.path.read_bytes() == before


def test_a_dataset_grows_by_its_own_options(old, command, tmp_path):
    for copies in (1, 2):
        (tmp_path / "molecules.smi").write_text(MOLECULES + "C12C3C4C1C1C2C3C41 another cubane\n" * copies)
        outcome = command(old, "load", "molecules.smi", "--jobs", "1")
        assert "Added" in outcome.out and "older rule" not in outcome.err
    counts = old.count("cubane", "molecules").project("polyhedra, closed_cages").fetchall()
    assert counts == [(3, None)] and len(old.sql("FROM closed_cages")) == 0
    assert old.check() == []


def test_a_new_option_that_is_asked_for_is_added(old):
    assert old.load("molecules.smi", cages=12, jobs=1)[0].status == "widened"
    assert old.count("cubane", "molecules").project("closed_cages").fetchall() == [(1,)]


def test_frames_go_on_under_a_corrected_rule_with_a_warning_each_time(old, command, tmp_path):
    for frames in (2, 3):
        (tmp_path / "graphene.xyz").write_text(GRAPHENE * frames)
        outcome = command(old, "load", "graphene.xyz", *GRAPHENE_OPTIONS)
        assert outcome.status == 0 and "older rule" in outcome.err and "--replace" in outcome.err
    assert old.sql("SELECT n_relevant FROM ring_sizes WHERE dataset = 'graphene'").fetchall() == [(1,)] * 3


def test_it_merges_as_it_is(old, empty):
    before = old.path.read_bytes()
    assert empty.merge(old.path) == ["graphene", "molecules"]
    assert old.path.read_bytes() == before
    merged = rows_of(
        empty.path, {name: table["columns"] for name, table in ROWS.items() if name != "datasets"}
    )
    assert merged == {name: table for name, table in ROWS.items() if name != "datasets"}
    assert empty.check() == []


def test_a_new_part_joins_an_old_one_by_the_old_ones_options(old, empty, tmp_path):
    (tmp_path / "molecules.smi").write_text(MOLECULES + "C12C3C4C1C1C2C3C41 another cubane\n")
    other = ringdb.connect(shutil.copy(empty.path, "other.duckdb"))
    other.load("molecules.smi", frames="9:", primitive=6, jobs=1)
    with pytest.raises(RingdbError, match="differ in --primitive"):
        old.merge(other.path)
    empty.load("molecules.smi", frames="9:", jobs=1)
    with pytest.warns(RingdbWarning, match="no closed cages.*--cages 12"):
        old.merge(empty.path)
    assert old.count("cubane", "molecules").project("polyhedra, closed_cages").fetchall() == [(2, None)]
    assert old.check() == []


def test_check_and_count_stay_right_when_a_stored_shape_has_got_a_name(old):
    tables = ("shapes", "pi_classes", "polyhedra")
    by_hand(old, "".join(f"UPDATE {table} SET name = NULL WHERE name = 'cubane';" for table in tables))
    assert old.check() == []
    assert old.count("cubane", "molecules").project("polyhedra").fetchall() == [(1,)]
    old.load("molecules.smi", name="again", jobs=1)
    assert old.check() == []
    assert len(old.sql("FROM polyhedra WHERE name = 'cubane'")) == 2


def test_one_shape_under_two_keys_is_no_fault_and_an_upgrade_leaves_one(old):
    by_hand(old, "INSERT INTO shapes SELECT * REPLACE ('f' || key AS key) FROM shapes WHERE name = 'cubane'")
    assert old.check() == []
    old.upgrade()
    assert old.check() == [] and len(old.sql("FROM shapes WHERE name = 'cubane'")) == 1


@pytest.mark.parametrize("name", ["ring_sizes", "cage_counts", "closed_cages", "structures"])
def test_a_temporary_table_may_have_one_of_our_names_and_lasts(old, name):
    session = Session(old.path)
    session.run(f"CREATE TEMP TABLE {name} AS SELECT 7 AS n")
    assert session.run(f"FROM {name}").fetchall() == [(7,)]


@pytest.mark.parametrize(
    "line", [".tables", ".schema structures", ".schema closed_cages", ".schema ring_sizes"]
)
def test_the_prompt_describes_it_as_a_current_one(old, empty, command, line):
    then, now = (json.loads(command(db, "sql", line, "--format", "json").out) for db in (old, empty))
    if line == ".tables":  # What the file has, it describes in the words of its own release.
        then, now = (
            [(row["name"], row["kind"], bool(row["comment"])) for row in rows] for rows in (then, now)
        )
    assert then == now


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM structures",
        "UPDATE structures SET title = 'x'",
        "INSERT INTO structures (dataset) VALUES ('x')",
        "WITH one AS (SELECT 'x') INSERT INTO closed_cages (dataset) FROM one",
        "DROP TABLE structures",
        "DROP VIEW ring_sizes",
    ],
)
def test_a_change_to_it_needs_write_as_in_any_other(old, statement):
    with pytest.raises(RingdbError, match="--write"):
        old.sql(statement)
    assert (
        len(old.sql("CREATE TEMP TABLE t AS FROM structures; DELETE FROM t WHERE structure > 0; FROM t")) == 2
    )


def test_frames_among_molecules_go_on_with_the_warning_too(old):
    inputs = ["molecules.smi", "graphene.xyz"]
    old.load(inputs[:1], name="mixed", jobs=1)
    by_hand(old, "UPDATE datasets SET version = '0.1.0'")
    with pytest.warns(RingdbWarning, match="older rule.*--replace"):
        old.load(inputs, name="mixed", jobs=1)


def test_shape_of_finds_a_shape_under_the_other_key_that_the_first_release_gave(old):
    by_hand(old, "INSERT INTO shapes VALUES ('as it was spelled', NULL, 10, 15, '062c32e7331ca7265be432f6')")
    assert old.sql("SELECT shape_of('C12C3C4C5C4C4C2C1C5C34')").fetchall() == [("as it was spelled",)]


def test_peoples_own_schemas_and_macros_keep_their_meaning(old):
    by_hand(
        old,
        """CREATE SCHEMA "my work"; CREATE TABLE "my work".closed_cages AS SELECT 7 AS n;
           CREATE MACRO has_substructure(smiles, part) AS part""",
    )
    query = """SELECT n, has_substructure('C', 'N'), current_database(), (SELECT count(*) FROM closed_cages)
               FROM "my work".closed_cages"""
    assert old.sql(query).fetchall() == [(7, "N", "catalogue", 0)]
    old.upgrade()
    assert old.sql(query).fetchall() == [(7, "N", "catalogue", 0)]


def test_columns_that_people_added_are_not_taken_for_ours(old, empty):
    by_hand(
        old,
        """ALTER TABLE structures ADD murcko VARCHAR DEFAULT 'mine'; ALTER TABLE rings ADD note VARCHAR;
           ALTER TABLE datasets ADD owner VARCHAR""",
    )
    with reading(old.path) as connection:
        assert connection.sql("SELECT count(murcko) FROM structures").fetchall() == [(0,)]
    empty.merge(old.path)
    assert empty.sql("SELECT count(*), count(murcko) FROM structures").fetchall() == [(9, 0)]


def test_an_upgrade_keeps_what_people_made(old):
    by_hand(
        old,
        """CREATE VIEW cages AS FROM polyhedra; CREATE TABLE notes AS SELECT 7 AS n;
           CREATE MACRO twice(x) AS 2 * x; CREATE VIEW sizes AS FROM ring_sizes, dataset_totals()""",
    )
    query = "SELECT twice(n), (SELECT count(*) FROM cages), (SELECT count(*) FROM sizes) FROM notes"
    assert old.sql(query).fetchall() == [(14, 5, 18)]
    old.upgrade()
    assert old.sql(query).fetchall() == [(14, 5, 18)]


@pytest.mark.parametrize(
    ("made", "named", "query"),
    [
        ("CREATE VIEW Cage_Counts AS SELECT 7 AS n", "view cage_counts", "FROM cage_counts"),
        ("CREATE TABLE closed_cages AS SELECT 7 AS n", "table closed_cages", "FROM closed_cages"),
        ("CREATE TABLE cage_rates AS SELECT 7 AS n", "table cage_rates", "FROM cage_rates"),
        (
            "ALTER TABLE structures ADD murcko INTEGER DEFAULT 7",
            "column structures.murcko",
            "SELECT DISTINCT murcko FROM structures",
        ),
    ],
)
def test_an_upgrade_stops_at_a_name_that_people_took_and_says_how_to_free_it(old, made, named, query):
    by_hand(old, made)
    before = old.path.read_bytes()
    for write in (old.upgrade, lambda: old.load("molecules.smi", name="again", jobs=1)):
        with pytest.raises(RingdbError, match=f"the {named}: ") as clash:
            write()
    assert old.path.read_bytes() == before
    assert old.sql(query).fetchall() == [(7,)]
    assert old.count("cubane", "molecules").project("polyhedra, closed_cages").fetchall() == [(1, None)]
    assert len(old.query("common_cages")) == 0 and old.check() == []
    old.sql(str(clash.value).partition(f"{named}: ")[2].splitlines()[0], write=True)
    old.upgrade()
    assert old.check() == []


@pytest.mark.parametrize("format", formats()[:-1])
def test_the_later_migrations_list_every_name_that_a_format_lacks(format, empty, tmp_path):
    def names(path):
        with reading(path) as connection:
            return stored_names(connection, "catalogue").keys()

    then, now = names(unpack(format, tmp_path / "kept.duckdb")), names(empty.path)
    assert names_since(format) == {name for name in now - then if name.partition(".")[0] in {name, *then}}
