import json
import signal
import subprocess
import sys
import time

import pytest

from ringdb import RingdbError, RingdbWarning, UsageError
from ringdb.analysis.query_files import find_query, listing
from ringdb.cli import run
from tests.analysis.samples import columns


def test_every_query_documents_itself_and_runs_with_no_parameters():
    for name, summary, _ in listing().fetchall():
        assert summary.endswith(".")
        assert None not in find_query(name).defaults.values()


ENDLESS_QUERY = """
import dataclasses, signal, sys
from ringdb.analysis import query_files
from ringdb.cli import run

signal.signal(signal.SIGINT, signal.default_int_handler)
text = "SELECT sum(hash(a.range * b.range)) FROM range(10000000) a, range(1000000) b WHERE $dataset IS NULL"
query = dataclasses.replace(query_files.find_query("ring_rates"), text=text, doubts=[])
query_files.find_query = lambda name: print(flush=True) or query
sys.exit(run(["query", "endless", *sys.argv[1:]]))
"""


def test_ctrl_c_ends_a_named_query_that_streams_to_a_file(small, tmp_path):
    command = [sys.executable, "-c", ENDLESS_QUERY, "--db", small.path, "-o", tmp_path / "rows.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        try:
            assert (process.communicate(timeout=30)[1], process.returncode) == ("Interrupted.\n", 130)
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())


def test_shown_sql_runs_as_a_file_of_ones_own(small, tmp_path, capsys):
    assert run(["query", "structures-with", "--show", "--db", "nowhere.duckdb"]) == 0
    (tmp_path / "mine.sql").write_text(capsys.readouterr().out)
    arguments = ["-p", "shape=adamantane", "-p", "dataset=mols", "--format", "json", "--db", str(small.path)]
    assert run(["query", str(tmp_path / "mine.sql"), *arguments]) == 0
    assert [row["title"] for row in json.loads(capsys.readouterr().out)] == ["adamantane"]


def test_parameters_are_bound_and_not_pasted(small, tmp_path):
    (tmp_path / "q.sql").write_text("SELECT $text AS text, '$quoted' AS quoted -- $comment")
    text = "'; DROP TABLE rings; --"
    assert small.query(tmp_path / "q.sql", text=text).fetchall() == [(text, "$quoted")]


def test_digits_serve_as_text_or_as_a_number(small, tmp_path):
    (tmp_path / "text.sql").write_text("SELECT count(*) FROM structures WHERE title = $title")
    (tmp_path / "number.sql").write_text("SELECT $n + 1")
    assert small.query(tmp_path / "text.sql", title="4000").fetchall() == [(0,)]
    assert small.query(tmp_path / "number.sql", n="41").fetchall() == [(42,)]


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("ring_rate", {}, "Did you mean 'ring_rates'"),
        ("ring_rates", {"datset": "mols"}, "It takes: dataset"),
        ("ring_rates", {"dataset": "mol"}, "Did you mean 'mols'"),
        ("common_polyhedra", {"top": "many"}, "takes a number"),
        ("structures_with", {"shape": "barelene"}, "barrelene"),
        ("absent.sql", {}, "Cannot read absent.sql"),
    ],
)
def test_a_wrong_call_says_how_to_mend_it(small, name, params, message):
    with pytest.raises(RingdbError, match=message):
        small.query(name, params)


@pytest.mark.parametrize(
    ("text", "message"),
    [("DELETE FROM rings", "one SELECT"), ("SELECT 1; SELECT 2", "one SELECT"), ("SELECT $x", "-p x=VALUE")],
)
def test_a_file_must_be_one_query_with_all_its_values(small, tmp_path, text, message):
    (tmp_path / "q.sql").write_text(text)
    with pytest.raises(RingdbError, match=message):
        small.query(tmp_path / "q.sql")


def test_count_gives_every_dataset_a_row_per_input_cell(small):
    assert columns(small.count("C1CN2CCN1CC2", "mols", "run", "chains"), "#1, #2, #3, #4, #5") == [
        ("chains", 0, 0, 0, 0),
        ("mols", 5, 3, 4, round(5 / 9, 9)),
        ("run", 4, 4, 4, round(4 / 6, 9)),
    ]
    assert small.count("adamantane", "diamond").fetchall() == [
        ("diamond", 8, 0, 1, 8, 1000, 8, None, "6^4", 8)
    ]


def test_count_of_a_cluster_points_to_the_pi_classes(small):
    with pytest.warns(RingdbWarning, match="not a single polyhedron"):
        assert columns(small.count("twistane", "mols"), "polyhedra, pi_classes") == [(0, 1)]


def test_count_on_an_empty_catalogue_is_empty(empty):
    assert empty.count("barrelene").fetchall() == []


def test_count_suggests_a_name(small):
    with pytest.raises(UsageError, match="adamantane"):
        small.count("adamantan")


def test_a_shape_is_found_in_the_catalogues_own_spelling(scratch):
    for table in ("shapes", "polyhedra", "pi_classes"):
        scratch.sql(f"UPDATE {table} SET shape = 'C12CCC(CC1)CC2' WHERE name = 'barrelene'", write=True)
    assert columns(scratch.count("barrelene", "mols"), "polyhedra") == [(5,)]
    assert len(scratch.query("structures_with", dataset="mols")) == 4


def test_count_is_a_lower_bound_only_past_the_searched_faces(scratch, recwarn):
    scratch.sql("UPDATE pi_classes SET searched_faces = 3 WHERE dataset = 'mols' AND size = 6", write=True)
    scratch.count("barrelene", "mols")
    scratch.count("cubane", "mols")
    scratch.count("adamantane", "run")
    assert not recwarn
    for shape in ("adamantane", "iceane"):
        with pytest.warns(RingdbWarning, match="lower bound in 'mols'"):
            scratch.count(shape, "mols")
    for question in (lambda: scratch.query("common_polyhedra"), lambda: scratch.compare("mols")):
        with pytest.warns(RingdbWarning, match="more than 3 faces is a lower bound"):
            question()


def test_count_is_unknown_past_the_longest_ring_searched(scratch):
    scratch.sql(
        """UPDATE dataset_results SET settings = json_merge_patch(settings, '{"max_ring": 5}')""", write=True
    )
    with pytest.warns(RingdbWarning, match="--max-ring"):
        assert columns(scratch.count("barrelene", "run"), "polyhedra, in_family") == [(None, None)]


@pytest.mark.parametrize("command", [["count", "barrelene"], ["compare", "mols"], ["query", "pi_sizes"]])
def test_incomplete_data_is_flagged_on_standard_error(scratch, capsys, command):
    scratch.sql("UPDATE datasets SET complete = false WHERE dataset = 'mols'", write=True)
    assert run([*command, "--db", str(scratch.path)]) == 0
    output = capsys.readouterr()
    assert "'mols' is incomplete" in output.err
    assert "mols" in output.out


def test_questions_import_no_heavy_library(small):
    script = f"""
import sys
from ringdb.cli import run
counts = ["count iceane", "count supercage", "count 5^12"]
for command in (*counts, "compare", "compare --rings", "compare --cages", "query structures_with"):
    assert run([*command.split(), "--db", {str(small.path)!r}]) == 0
assert not {{"pandas", "scipy", "rdkit", "numba", "matplotlib", "pyarrow"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_pi_classes_are_those_that_hold_a_polyhedron_as_in_the_paper(scratch):
    scratch.sql(
        "UPDATE pi_classes SET n_independent = 0 WHERE dataset = 'mols' AND structure = 0", write=True
    )
    assert columns(scratch.count("barrelene", "mols"), "pi_classes") == [(2,)]
    common = scratch.query("common_pi_classes", dataset="mols").filter("name = 'barrelene'")
    assert columns(common, "n") == [(2,)]


def test_a_misspelled_property_gets_the_names_of_those_that_there_are(small, recwarn):
    small.query("property_by_cages", dataset="mols", property="score")
    assert not recwarn
    with pytest.warns(RingdbWarning, match="The properties are .*'score'"):
        small.query("property_by_cages", dataset="mols", property="scores")


def test_a_parameter_with_choices_takes_no_other_value(small, tmp_path):
    (tmp_path / "q.sql").write_text(
        "-- Sides.\n-- side: which (one of: left, right) (default: left)\nSELECT $side"
    )
    assert small.query(tmp_path / "q.sql", side="right").fetchall() == [("right",)]
    with pytest.raises(UsageError, match="takes left or right, not 'up'"):
        small.query(tmp_path / "q.sql", side="up")
