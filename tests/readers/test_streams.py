import bz2
import gzip
import io
import lzma
import os
import pickle
import random
import sys
import tracemalloc

import pyarrow as pa
import pytest

from ringdb.errors import BadRecord, RingdbError, RingdbWarning
from ringdb.options import Limits, LoadOptions
from ringdb.readers import open_sources
from ringdb.readers.cutting import cut_records, lines
from ringdb.readers.streams import CHUNK, Input
from tests.readers.reading import CSV, SAMPLES, SDF, drain, read


def zstd(text):
    return pa.compress(text.encode(), "zstd", asbytes=True)


FORMS = {
    "gz": lambda text: gzip.compress(text.encode()),
    "gz in two members": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zstd": lambda text: zstd(text[:9]) + zstd(text[9:]),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "crcrlf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": lambda text: text.rstrip("\n"),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("form", FORMS)
def test_compression_encoding_and_line_ends_change_nothing(tmp_path, name, form):
    clean = read(tmp_path / name, SAMPLES[name])
    assert clean.structures and not clean.rejects
    assert read(tmp_path / name, FORMS[form](SAMPLES[name])).contents == clean.contents


def test_a_legacy_code_page_is_read_with_one_warning(tmp_path):
    with pytest.warns(RingdbWarning, match="Windows-1252") as caught:
        loaded = read(tmp_path / "a.csv", CSV.encode("cp1252"))
    assert loaded.column("title")[1] == "café, black"
    assert len(caught) == 1


@pytest.mark.parametrize("tail", ["é\n", "\r\n", "\r\r\n"])
@pytest.mark.parametrize("offset", [1, 2])
def test_a_character_or_line_end_may_straddle_two_chunks(tmp_path, tail, offset):
    start = "x" * (CHUNK - offset)
    (tmp_path / "a").write_bytes(f"{start}{tail}y".encode())
    assert Input(tmp_path / "a").open().read().decode() == f"{start}{tail.lstrip(chr(13))}y"


def test_binary_content_passes_unchanged(tmp_path):
    content = b"T\0\0\0CORD\r\n\xff" + bytes(300)
    (tmp_path / "a.dcd.gz").write_bytes(gzip.compress(content))
    with Input(tmp_path / "a.dcd.gz").local_file() as path:
        assert (path.name, path.read_bytes()) == ("a.dcd", content)
    assert not path.exists()


def test_a_cut_off_archive_gives_its_whole_records_and_one_reject(tmp_path):
    text = "".join(f"C1CC1 {random.Random(k).random()}\n" for k in range(2000))
    loaded = read(tmp_path / "a.smi.gz", gzip.compress(text.encode())[:-3000])
    [reject] = loaded.rejects
    assert "cut off" in reject.reason and reject.line == len(loaded.structures) + 1 > 1000
    assert loaded.column("title") == text.split()[1::2][: reject.line - 1]


@pytest.mark.parametrize(("tail", "cause"), [(zstd("C1CCC1 lost\n")[:-3], "cut off"), (b"junk", "damaged")])
def test_zstd_gives_all_that_lies_before_the_damage(tmp_path, tail, cause):
    loaded = read(tmp_path / "a.smi.zst", zstd("C1CC1 kept\n" * 3) + tail)
    assert (loaded.column("title"), [cause in reject.reason for reject in loaded.rejects]) == (
        ["kept"] * 3,
        [True],
    )


@pytest.mark.parametrize("damage", [lambda z: z[:-3000], lambda z: z + b"junk", lambda z: z[:-8] + bytes(8)])
def test_a_damaged_gzip_file_gives_the_same_with_either_library(tmp_path, monkeypatch, damage):
    text = "".join(f"{random.Random(k).random()}\n" for k in range(9000)).encode()
    (tmp_path / "a.gz").write_bytes(damage(gzip.compress(text)))
    fast = Input(tmp_path / "a.gz").open().read(10**6)
    monkeypatch.setattr("ringdb.readers.streams.find_spec", lambda name: None)
    assert fast == Input(tmp_path / "a.gz").open().read(10**6) == text[: len(fast)]
    assert len(fast) > 2 * CHUNK


def test_a_sized_read_gives_what_precedes_the_damage_and_then_fails(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b"abc\n" * 100)[:-4])
    stream = Input(tmp_path / "a").open()
    assert stream.read(10_000) == b"abc\n" * 100
    with pytest.raises(BadRecord, match="cut off"):
        stream.read(1)


def test_standard_input_is_told_by_content_and_read_once(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SDF.encode() * 300))))
    [source] = open_sources(["-"], LoadOptions())
    assert (source.name, source.format, source.rereadable, source.progress()) == ("stdin", "sdf", False, None)
    assert len(list(source.records())) == 300
    with pytest.raises(RingdbError, match="only once"):
        list(source.records())


def test_a_pipe_with_a_path_keeps_the_bytes_that_told_its_format():
    reading_end, writing_end = os.pipe()
    os.write(writing_end, CSV.encode())
    os.close(writing_end)
    [source] = open_sources([f"/dev/fd/{reading_end}"], LoadOptions())
    assert len(drain(source).structures) == 3
    os.close(reading_end)


@pytest.mark.parametrize("name", SAMPLES)
def test_records_and_parsers_survive_the_trip_to_a_worker(tmp_path, name):
    expected = read(tmp_path / name, SAMPLES[name]).column("title")
    [source] = open_sources(tmp_path / name, LoadOptions())
    parse, records = pickle.loads(pickle.dumps((source.parse, list(source.records()))))
    assert [parse(record).description.title for record in records] == expected
    assert source.progress() == 1


@pytest.mark.parametrize("length", [101, 3 * CHUNK])
def test_an_overlong_line_is_rejected_and_the_next_keeps_its_number(tmp_path, length):
    text = f"{'C' * 100}\n{'C' * length}\nC1CC1\nC1C\n"
    loaded = read(tmp_path / "a.smi", text, max_line=100)
    assert loaded.column("smiles") == ["C" * 100, "C1CC1"]
    assert [reject.line for reject in loaded.rejects] == [2, 4]
    assert "--max-line" in loaded.rejects[0].reason


@pytest.mark.parametrize("filler", [b"C", b"C\n"])
@pytest.mark.parametrize("name", ["a.sdf", "a.edges", "a.mol2"])
def test_a_compression_bomb_is_refused_in_little_memory(tmp_path, name, filler):
    bomb = gzip.compress(filler * 1_000_000) * 200
    limits = {"max_line": 100_000, "max_record": 1_000_000}
    read(tmp_path / name, SAMPLES[name])  # Imports are no part of the measure.
    tracemalloc.start()
    loaded = read(tmp_path / name, bomb, **limits, format=name[2:])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "--max-record" in loaded.rejects[-1].reason and not loaded.structures
    assert peak < 10_000_000


@pytest.mark.parametrize("cut", [{"before": b"first"}, {"after": b"last"}])
def test_cutting_loses_no_byte_and_counts_lines_across_chunks(tmp_path, cut):
    parts = [b"first\n" + b"a first or last word\n" * (k % 50) + b"last\n" for k in range(600)]
    (tmp_path / "a").write_bytes(b"".join(parts))
    source = Input(tmp_path / "a")
    records = list(cut_records(source, Limits(), **cut))
    assert [record.data for record in records] == parts
    assert [record.line for record in records] == [
        n for n, line in lines(source, Limits()) if line == b"first"
    ]


def test_smiles_in_place_of_paths_get_advice_and_missing_files_do_not():
    with pytest.raises(RingdbError, match="a list or a data frame"):
        open_sources("c1ccccc1C", LoadOptions())
    with pytest.raises(RingdbError, match=r"No such file or directory$"):
        open_sources("missing.smi", LoadOptions())
