import csv
import io
import json
import sys

import duckdb
import pyarrow.parquet
import pytest

from ringdb.catalogue.files import in_little_memory
from ringdb.catalogue.opening import new_connection
from ringdb.catalogue.quoting import identifier, literal

TEXTS = [
    'it\'s "x"; --',
    "<script>",
    "[bold red]x[/]",
    "$x$",
    "\x1b]0;x\x07\x9b2J",
    "a\nb",
    "=1+1",
    "環 NaN",
    "",
]
ALL_TEXTS = f"SELECT unnest([{', '.join(map(literal, TEXTS))}]) AS text"


def read_csv(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_text_comes_through_json_csv_and_parquet_unchanged(empty, command, tmp_path):
    as_json = command(empty, "sql", ALL_TEXTS, "--format", "json").out
    assert [row["text"] for row in json.loads(as_json)] == TEXTS
    assert not {"\x1b", "\x9b"} & set(as_json)
    assert read_csv(command(empty, "sql", ALL_TEXTS, "--format", "csv", "--raw").out)[1:] == [
        [t] for t in TEXTS
    ]
    command(empty, "sql", ALL_TEXTS, "-o", tmp_path / "rows.parquet")
    assert pyarrow.parquet.read_table(tmp_path / "rows.parquet")["text"].to_pylist() == TEXTS


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_a_terminal_is_sent_no_control_characters(empty, command, monkeypatch, format):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = command(empty, "sql", ALL_TEXTS, "--format", format).out
    assert "[bold red]x[/]" in out
    assert out.replace("\n", "").isprintable()


def test_an_error_cannot_carry_an_escape_to_the_terminal(empty, command):
    assert "\\x1b[2J" in command(empty, "sql", "SELECT error(chr(27) || '[2J')").err


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\tx", " =1", "'=1"])
def test_csv_guards_text_that_a_spreadsheet_would_run(empty, command, text):
    out = command(empty, "sql", f"SELECT {literal(text)} AS {identifier(text)}", "--format", "csv").out
    assert read_csv(out) == [["'" + text]] * 2


def test_csv_leaves_numbers_and_other_text_alone(empty, command):
    out = command(empty, "sql", "SELECT -1, -1e-9, '-2.5', 'C=O', '''a', NULL", "--format", "csv").out
    assert read_csv(out)[1] == ["-1", "-1e-09", "-2.5", "C=O", "'a", ""]


def test_json_is_strict_about_infinities_and_keeps_lists(empty, command):
    query = """SELECT 'inf'::DOUBLE AS a, [1, 'nan'::DOUBLE] AS b, [[1, 2]] AS c,
                      '{"k": 1}'::JSON AS d, NULL AS e"""
    rows = json.loads(command(empty, "sql", query, "--format", "json").out, parse_constant=pytest.fail)
    assert rows == [{"a": "Infinity", "b": [1, "NaN"], "c": [[1, 2]], "d": {"k": 1}, "e": None}]


def test_parquet_keeps_sums_of_integers_exact(empty, command, tmp_path):
    command(
        empty, "sql", f"SELECT sum({2**53 + 1}) AS a, sum({2**70 + 1}) AS b", "-o", tmp_path / "a.parquet"
    )
    assert pyarrow.parquet.read_table(tmp_path / "a.parquet").to_pylist() == [
        {"a": 2**53 + 1, "b": 2**70 + 1}
    ]


def test_no_rows_is_an_empty_array_or_a_header(empty, command):
    assert json.loads(command(empty, "list", "--format", "json").out) == []
    assert command(empty, "sql", "SELECT size FROM rings", "--format", "csv").out == "size\n"


def test_a_table_aligns_numbers_and_shows_whole_ones_whole(empty, command):
    query = "FROM (VALUES ('a', 402::DOUBLE), (NULL, 1 / 3), ('環', 123456789)) AS t(name, n)"
    assert command(empty, "sql", query).out.splitlines() == [
        "name          n",
        "----  ---------",
        "a           402",
        "NULL   0.333333",
        "環    123456789",
    ]


def test_a_table_is_cut_only_on_a_terminal_and_then_says_so(empty, command, monkeypatch):
    query = "SELECT repeat('x', 500) FROM range(1500)"
    assert command(empty, "sql", query).out.count("x" * 500) == 1500
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    lines = command(empty, "sql", query).out.splitlines()
    assert lines[2] == "x" * 79 + "…"
    assert "1,500 rows" in lines[-1]


def test_the_suffix_chooses_the_format_unless_one_is_given(empty, command, tmp_path):
    assert command(empty, "sql", "SELECT 1 AS a", "-o", tmp_path / "a.CSV") == (0, "", "")
    assert (tmp_path / "a.CSV").read_text() == "a\n1\n"
    command(empty, "sql", "SELECT 1 AS a", "-o", tmp_path / "a.csv", "--format", "json")
    assert json.loads((tmp_path / "a.csv").read_text()) == [{"a": 1}]
    assert command(empty, "sql", "SELECT 1", "-o", tmp_path / "a.xlsx").status == 2


@pytest.mark.parametrize("format", ["table", "csv", "json", "parquet"])
def test_output_never_replaces_a_catalogue(empty, command, format):
    before = empty.path.read_bytes()
    assert command(empty, "sql", "SELECT 1", "-o", empty.path, "--format", format).status == 2
    assert empty.path.read_bytes() == before


def test_output_to_a_missing_folder_names_the_file(empty, command, tmp_path):
    status, _, err = command(empty, "sql", "SELECT 1", "-o", tmp_path / "no" / "a.csv")
    assert status == 1 and "a.csv: No such file" in err


@pytest.mark.parametrize("format", ["csv", "json", "parquet"])
def test_a_query_to_a_file_runs_under_a_limit_on_memory(empty, command, tmp_path, format):
    """A result that was held in memory first would have the limit of the whole machine."""
    (tmp_path / "q.sql").write_text("SELECT current_setting('memory_limit') AS seen")
    [(unlimited,)] = empty.sql("SELECT current_setting('memory_limit')").fetchall()
    for words in (["sql", "--file"], ["query"]):
        assert command(empty, *words, tmp_path / "q.sql", "-o", tmp_path / f"rows.{format}").status == 0
        [(seen,)] = duckdb.sql(f"FROM {literal(tmp_path / f'rows.{format}')}").fetchall()
        assert seen.endswith("iB") and seen != unlimited


def test_a_query_that_needs_more_memory_gets_it_and_a_limit_that_was_set_is_kept():
    limits = []

    def write():
        limits.extend(connection.execute("SELECT current_setting('memory_limit')").fetchall()[0])
        if len(limits) == 1:
            raise duckdb.OutOfMemoryException

    with new_connection() as connection:
        [(default,)] = connection.execute("SELECT current_setting('memory_limit')").fetchall()
        in_little_memory(connection, write)
        in_little_memory(connection.execute("SET memory_limit = '1GiB'"), write)
    assert limits[0] != default and limits[1:] == [default, "1.0 GiB"]


def test_a_query_that_fails_midway_leaves_the_old_file_and_prints_nothing(empty, command, tmp_path):
    query = "SELECT if(range = 200000, error('late'), range) FROM range(300000)"
    (tmp_path / "a.csv").write_text("old")
    assert command(empty, "sql", query, "-o", tmp_path / "a.csv").status == 1
    assert (tmp_path / "a.csv").read_text() == "old"
    assert command(empty, "sql", query, "--format", "csv")[:2] == (1, "")
