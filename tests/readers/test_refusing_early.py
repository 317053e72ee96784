"""What is past a limit is refused before it is held."""

import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ringdb.errors import RingdbError
from ringdb.readers import cutting
from ringdb.readers.molecules import parquet_sizes, typed_rows, workbook
from tests.readers import samples
from tests.readers.reading import DIMACS, MOL2, V3000, read
from tests.readers.samples import CFG, CONFIGURATION, FRACTIONS, GRO, PSF, VASP_HEADER, dump, xyz

CLAIM = "30000000"
ROWS = "1 C 1.0 1.0 1.0\n" * 500_000
BOX = GRO.splitlines(keepends=True)[-1]
LONG = "C" * 1_100_000


def peak(function):
    """What a function returns, and the most bytes that Python held for it."""
    tracemalloc.start()
    try:
        return function(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


CLAIMING = {
    # The start of a large record, its end, and a good one to follow it.
    "a.xyz": (f"{CLAIM}\n\n", "", xyz()),
    "numbered.xyz": (f"{CLAIM}\n5\n", "", xyz()),
    "a.dump": (dump().replace("\n3\n", f"\n{CLAIM}\n"), "", dump()),
    "a.gro": (f"title\n{CLAIM}\n", BOX, GRO),
    "a.reaxff": (samples.reaxff().replace("particles 3", f"particles {CLAIM}"), "", samples.reaxff()),
    "a.cfg": (CFG.replace("particles = 3", f"particles = {CLAIM}"), "", CFG),
    "a.mol2": (MOL2.replace(" 4 4\n", f"{CLAIM} 4\n"), "", MOL2),
    "a.sdf": (V3000.replace("COUNTS 3", f"COUNTS {CLAIM}"), "$$$$\n", V3000),
    "a.data": (samples.data().replace("3 atoms", f"{CLAIM} atoms"), "", ""),
    "a.psf": (PSF.replace("3 !NATOM", f"{CLAIM} !NATOM"), "", ""),
    "a.poscar": (VASP_HEADER.replace("\n3\n", f"\n{CLAIM}\n") + f"Direct\n{FRACTIONS}", "", ""),
    "a.xdatcar": (VASP_HEADER.replace("\n3\n", f"\n{CLAIM}\n") + CONFIGURATION, "", ""),
    "a.dimacs": (DIMACS.replace("edge 4", f"edge {CLAIM}"), "", ""),
    "a.gen": (f"{CLAIM} C\nC\n", "", ""),
}


@pytest.fixture
def small_records(monkeypatch):
    monkeypatch.setattr(cutting, "_SMALL", 100_000)


@pytest.mark.parametrize("name", CLAIMING)
@pytest.mark.usefixtures("small_records")
def test_a_record_that_claims_too_many_atoms_is_passed_over(tmp_path, name):
    start, end, good = CLAIMING[name]
    options = {"max_record": 1_000_000} | ({"types": "1=C"} if name == "a.reaxff" else {})
    read(tmp_path / name, start + end + good, **options)  # This imports what the format needs.
    content = gzip.compress((start + ROWS + end + good).encode(), 1)
    loaded, held = peak(lambda: read(tmp_path / f"{name}.gz", content, **options))
    assert [str(reject)[-17:] for reject in loaded.rejects] == ["Raise --max-atoms"]
    assert len(loaded.structures) == bool(good) and held < len(ROWS) / 2


@pytest.mark.usefixtures("small_records")
def test_the_units_of_a_refused_first_frame_hold_for_the_next(tmp_path):
    content = "ITEM: UNITS\nnano\n" + CLAIMING["a.dump"][0] + ROWS[:320_000] + dump()
    assert read(tmp_path / "a.dump", content).structures[0].cell[0, 0] == 100


@pytest.mark.usefixtures("small_records")
def test_a_number_in_the_comment_is_no_claim(tmp_path):
    [frame] = read(tmp_path / "a.xyz", f"20000\n{CLAIM}\n" + "C 1.0 1.0 1.0\n" * 20000).structures
    assert len(frame.elements) == 20000


def parquet(columns, **how):
    pq.write_table(pa.table(columns), file := io.BytesIO(), compression="zstd", store_schema=False, **how)
    return file.getvalue()


def repeated(n):
    return pa.DictionaryArray.from_arrays([0] * 2 + [1] * n, ["C1CC1", LONG])


@pytest.mark.parametrize(
    ("columns", "how"),
    [
        (lambda: {"smiles": repeated(40)}, {}),
        (lambda: {"smiles": ["C1CC1"] * 42, "notes": pa.ListArray.from_arrays(range(43), repeated(40))}, {}),
        (
            lambda: {"smiles": repeated(40).dictionary_decode()},
            {"use_dictionary": False, "write_batch_size": 1},
        ),
    ],
    ids=["dictionary", "nested", "plain"],
)
def test_long_cells_of_parquet_are_unpacked_a_few_at_a_time(tmp_path, monkeypatch, columns, how):
    monkeypatch.setattr(parquet_sizes, "_BATCH_BYTES", 2 * len(LONG))
    read(tmp_path / "a.parquet", parquet({"smiles": ["C1CC1"]}))
    content = parquet(columns(), **how)
    loaded, held = peak(lambda: read(tmp_path / "a.parquet", content))
    assert (len(loaded.structures), len(loaded.rejects)) == (2, 40) and held < 20 * len(LONG)
    assert "--max-line" in str(loaded.rejects[0])


def test_a_page_of_long_cells_costs_only_its_own_group(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet_sizes, "_BATCH_BYTES", 1000)
    monkeypatch.setattr(typed_rows, "_MOST_HELD", 1)
    content = parquet({"smiles": [LONG, LONG + "C", "C1CC1"]}, row_group_size=2)
    loaded = read(tmp_path / "a.parquet", content)
    assert loaded.column("smiles") == ["C1CC1"]
    assert ["at once. Raise --max-line" in str(reject) for reject in loaded.rejects] == [True, True]


def test_a_workbook_whose_shared_texts_are_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_SCANNED", 1000)
    monkeypatch.setattr(typed_rows, "_MOST_HELD", 1)
    openpyxl.Workbook().save(file := io.BytesIO())
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/sharedStrings2.xml", f"<sst><si><t>{LONG * 2}</t></si></sst>")
    with pytest.raises(RingdbError, match="--max-line"):
        read(tmp_path / "a.xlsx", file.getvalue())
