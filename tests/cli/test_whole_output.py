"""Output has every column, replaces files all together, and holds neither its rows nor the catalogue."""

import json
import os
import sys
import tracemalloc

import duckdb
import pyarrow.parquet
import pytest

from ringdb.catalogue import files
from ringdb.cli import table
from ringdb.errors import RingdbError


def test_columns_of_one_name_are_all_kept(empty, command, tmp_path):
    query = "SELECT 1 AS a, 2 AS a, 3 AS a_1, 4 AS A, 'nan'::DOUBLE AS a"
    [row] = json.loads(command(empty, "sql", query, "--format", "json").out)
    assert row == {"a": 1, "a_2": 2, "a_1": 3, "A": 4, "a_3": "NaN"}
    for raw in ([], ["--raw"]):
        header, values = command(empty, "sql", query, "--format", "csv", *raw).out.split()
        assert len(set(header.split(","))) == 5 and values == "1,2,3,4,nan"
    command(empty, "sql", query, "-o", tmp_path / "a.parquet")
    assert len(set(pyarrow.parquet.read_table(tmp_path / "a.parquet").column_names)) == 5


def test_quoting_nan_leaves_the_rest_of_a_row_alone(empty, command):
    query = """SELECT '-inf'::DOUBLE AS a, '{"k":1,"k":2}'::JSON AS b, '\\" NaN' AS c"""
    out = command(empty, "sql", query, "--format", "json").out
    assert out.split("\n")[1] == r'{"a":"-Infinity","b":{"k":1,"k":2},"c":"\\\" NaN"}'


@pytest.mark.parametrize(
    ("step", "calls", "failure"),
    [
        ("write", 3, OSError(28, "No space")),
        ("move", 3, OSError(5, "Error")),
        ("move", 20, KeyboardInterrupt()),
    ],
)
def test_a_failed_export_leaves_all_the_old_tables(filled, tmp_path, monkeypatch, failure, step, calls):
    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    filled.export("tables", "graphene", output=tmp_path / "out")
    (tmp_path / "out" / "datasets.parquet").unlink()
    before, left = contents(), iter(range(calls, -99, -1))
    owner, name = (files, "_write_parquet") if step == "write" else (os, "replace")
    real = getattr(owner, name)

    def failing(*arguments):
        if not next(left):
            raise failure
        real(*arguments)

    monkeypatch.setattr(owner, name, failing)
    with pytest.raises((RingdbError, KeyboardInterrupt)):
        filled.export("tables", "molecules", output=tmp_path / "out")
    assert contents() == before


def test_a_folder_in_the_place_of_a_table_is_left_alone(filled, tmp_path):
    (tmp_path / "out" / "rings.parquet" / "mine").mkdir(parents=True)
    with pytest.raises(RingdbError, match=r"rings\.parquet"):
        filled.export("tables", output=tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").rglob("*")] == ["rings.parquet", "mine"]


@pytest.mark.parametrize("words", [["sql", "--file"], ["query"]])
def test_a_table_in_a_file_is_not_held_in_memory(empty, command, tmp_path, monkeypatch, words):
    monkeypatch.setattr(table, "_CHUNK_BYTES", 10_000)
    (tmp_path / "q.sql").write_text("SELECT 1")
    command(empty, *words, tmp_path / "q.sql")
    (tmp_path / "q.sql").write_text("SELECT range AS n, repeat('x', 100) AS text FROM range(20000)")
    tracemalloc.start()
    try:
        command(empty, *words, tmp_path / "q.sql", "-o", tmp_path / "rows.txt")
        held = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    lines = (tmp_path / "rows.txt").read_text().splitlines()
    assert lines[2:] == [f"{n:5}  {'x' * 100}" for n in range(20000)] and held < 1_500_000


@pytest.mark.parametrize(
    "query",
    [
        "SELECT 0.1::FLOAT, 1e7::FLOAT / 3, '-inf'::DOUBLE, 'nan'::DOUBLE, 1.50, NULL, ['a'] a, '{}'::JSON a",
        "SELECT unnest(['', 'a' || chr(9) || chr(10) || chr(0), '\"環\\', chr(8232)]) AS text",
        "FROM polyhedra",
        "FROM rings LIMIT 0",
        "DESCRIBE rings",
        "EXPLAIN SELECT 1",
    ],
)
def test_a_table_that_streams_is_that_of_the_rows_in_memory(filled, command, query):
    assert command(filled, "sql", query).out.split("\n")[:-1] == list(table.table_lines(filled.sql(query)))


def test_the_catalogue_is_free_while_a_table_is_read(filled, command, monkeypatch):
    seen = []

    def read_slowly(lines):
        with duckdb.connect(filled.path):
            seen.extend(lines)

    monkeypatch.setattr(sys.stdout, "writelines", read_slowly)
    assert command(filled, "sql", "FROM datasets").status == 0 and len(seen) == 4
