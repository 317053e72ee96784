"""Data frames, Parquet, JSON lines, workbooks and InChI."""

import datetime
import gzip
import io
import json
import pickle
import random

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from rdkit import Chem

from ringdb.errors import RingdbError, RingdbWarning, UsageError
from ringdb.options import LoadOptions
from ringdb.readers import open_sources
from tests.readers.reading import drain, read

MINUS = "\N{MINUS SIGN}"
TABLE = pd.DataFrame(
    {
        "name": ["benzene", "nothing", "DABCO"],
        "smiles": ["c1ccccc1", None, "C1CN2CCN1CC2"],
        "logP": [2.1, 0.0, np.nan],
        "code": ["007", "x", "y"],
    }
)
BENZENE, ETHANOL = "InChI=1S/C6H6/c1-2-4-6-5-3-1/h1-6H", "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"


def source_of(inputs, **options):
    [source] = open_sources(inputs, LoadOptions(**options))
    return source


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def files(table):
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return {
        "parquet": table.to_parquet(),
        "jsonl": table.to_json(orient="records", lines=True).encode(),
        "xlsx": workbook([["Our SMILES, 2nd screen"], [], list(table.columns), *rows]),
    }


FILES = files(TABLE)


def assert_is_the_table(loaded):
    assert loaded.column("title") == ["benzene", "DABCO"]
    assert loaded.column("smiles") == ["c1ccccc1", "C1CN2CCN1CC2"]
    assert loaded.properties == [{"logP": 2.1, "code": "007"}, {"logP": None, "code": "y"}]
    [reject] = loaded.rejects
    assert "missing" in reject.reason and "nothing" in reject.text


@pytest.mark.parametrize(
    "make",
    [
        lambda: TABLE,
        lambda: TABLE.set_index("name").convert_dtypes(),
        lambda: TABLE.astype({"logP": "float32", "code": "category"}),
        lambda: (TABLE[:1], TABLE[1:]),
        lambda: pl.from_pandas(TABLE),
        lambda: pl.from_pandas(TABLE).lazy(),
        lambda: pa.table(TABLE.astype({"logP": "float32"})),
        lambda: pa.table(TABLE).to_reader(max_chunksize=1),
    ],
)
def test_every_kind_of_data_frame_is_the_same_table(make):
    assert_is_the_table(drain(source_of(make())))


@pytest.mark.parametrize("format", FILES)
def test_a_file_is_the_same_table_whatever_its_name_and_compression(tmp_path, format):
    for name, content in ((f"a.{format}", FILES[format]), ("a", gzip.compress(FILES[format]))):
        loaded = read(tmp_path / name, content)
        assert loaded.format == format
        assert_is_the_table(loaded)
    assert loaded.rejects[0].line == {"parquet": None, "jsonl": 2, "xlsx": 5}[format]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_column_of_rdkit_molecules_reaches_a_worker_whole(frame):
    mol = Chem.MolFromSmiles("O1CC1 |(0.123456789012,0,1;1,0,0;0,1,0)| oxirane")
    source = source_of(frame({"ROMol": [mol, None], "n": [1, 2]}))
    first, second = pickle.loads(pickle.dumps(list(source.records())))
    structure = pickle.loads(pickle.dumps(source.parse))(first)
    assert (structure.description.title, structure.description.properties) == ("oxirane", '{"n":1}')
    assert (structure.elements.tolist(), structure.positions[0, 0]) == ([8, 6, 6], 0.123456789012)
    with pytest.raises(RingdbError, match="missing"):
        source.parse(second)


@pytest.mark.parametrize(
    "molecules", [pl.Series(["C"]), pl.Series([Chem.MolFromSmiles("C")], dtype=pl.Object)]
)
def test_a_polars_cell_does_not_depend_on_the_other_columns(empty_db, molecules):
    numbers = {"x": pl.Series([2.1], dtype=pl.Float32), "n": pl.Series([7], dtype=pl.Int128)}
    empty_db.load(pl.DataFrame({"smiles": molecules, **numbers}), jobs=1)
    assert empty_db.sql("SELECT properties FROM structures").fetchall() == [('{"x":2.1,"n":7}',)]


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_a_column_of_molecules_may_start_with_a_missing_one(empty_db, missing):
    with pytest.warns(RingdbWarning, match="got None"):
        [summary] = empty_db.load(pd.Series([missing, Chem.MolFromSmiles("C1CC1")], dtype=object), jobs=1)
    assert (summary.structures, summary.rejects) == (1, 1)


def test_cells_of_any_type_become_json():
    cells = {
        "when": pd.Timestamp("2020-01-02"),
        "never": pd.NaT,
        "day": datetime.date(2020, 1, 2),
        "far": np.inf,
    }
    cells |= {"list": np.array([1, 2]), "flag": np.True_, "half": "\ud800", "typeset": f"{MINUS}1.5"}
    frame = pd.DataFrame([{"smiles": "CCO", "id": 7.0, **cells}], dtype=object)
    loaded = drain(source_of(frame))
    assert loaded.column("title") == ["7"]
    assert list(loaded.properties[0].values()) == [
        *("2020-01-02T00:00:00", None, "2020-01-02", None),
        *([1, 2], True, "?", -1.5),
    ]


def test_the_column_of_molecules_is_found_or_asked_for():
    frame = pd.DataFrame({"product": ["CCO"], "inchi": [BENZENE], "mol": [Chem.MolFromSmiles("CCCC")]})
    for given, formula in ((None, "C4H10"), ("Product", "C2H6O"), ("2", "C6H6")):
        assert drain(source_of(frame, smiles_column=given)).column("formula") == [formula]
    with pytest.raises(RingdbError, match="ambiguous"):
        source_of(pd.DataFrame({"a": ["CCO"], "b": ["CCN"]}))
    with pytest.raises(UsageError, match="Its columns are logP, code"):
        source_of(TABLE[["logP", "code"]])
    with pytest.raises(UsageError, match="no rows"):
        source_of(TABLE[:0])


@pytest.mark.parametrize("format", FILES)
def test_a_row_past_the_limit_is_rejected_and_the_others_load(tmp_path, format):
    content = files(TABLE.dropna(subset="smiles").assign(code=["x" * 500, "y"]))[format]
    loaded = read(tmp_path / f"a.{format}", content, max_line=200)
    assert loaded.column("title") == ["DABCO"] and "--max-line" in loaded.rejects[0].reason


@pytest.mark.parametrize("format", FILES)
def test_a_grown_file_resumes_and_a_changed_one_does_not(empty_db, tmp_path, format):
    path, whole = tmp_path / f"a.{format}", pd.concat([TABLE.dropna()] * 6)
    for table, n in ((whole[:4], 4), (whole, 6)):
        path.write_bytes(files(table)[format])
        assert empty_db.load(path, jobs=1)[0].structures == n
    path.write_bytes(files(whole.rename(columns={"logP": "logD"}))[format])
    with pytest.raises(RingdbError, match="--replace"):
        empty_db.load(path, jobs=1)


@pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
@pytest.mark.parametrize("format", FILES)
def test_damage_gives_rejects_or_a_clear_error(tmp_path, format):
    rng, outcomes = random.Random(0), set()
    for _ in range(40):
        content = bytearray(FILES[format])
        at = rng.randrange(len(content))
        content[at : at + rng.choice([1, 20, 10_000])] = rng.randbytes(1)
        try:
            outcomes.add(len(read(tmp_path / f"a.{format}", bytes(content)).structures))
        except RingdbError as error:
            outcomes.add(str(error))
    assert len(outcomes) > 1


def test_a_bad_json_line_spoils_no_other(tmp_path):
    lines = [
        '{"smiles": "CCO", "a": {"b": [NaN]}}',
        "[1]",
        '{"smiles": ',
        "[" * 10**5,
        "",
        '{"smiles": "CCN", "c": 1}',
    ]
    loaded = read(tmp_path / "a.jsonl", "\n".join(lines))
    assert loaded.properties == [{"a": {"b": [None]}}, {"c": 1}]
    assert [reject.line for reject in loaded.rejects] == [2, 3, 4]
    with pytest.raises(RingdbError, match="lines=True"):
        read(tmp_path / "a.jsonl", json.dumps([{"a": 1}], indent=1))


@pytest.mark.parametrize("titles", [[], [["SMILES of our screen"]], [["Screen"], ["See the SMILES", "2024"]]])
@pytest.mark.parametrize("header", ["Structure", "Parent SMILES"])
def test_a_title_that_speaks_of_smiles_is_no_header(empty_db, tmp_path, titles, header):
    rows = [*titles, [header, "name", "IC50"], ["c1ccccc1", "benzene", 2], ["C1CC1", "cyclopropane", 3]]
    (tmp_path / "screen.xlsx").write_bytes(workbook(rows))
    empty_db.load(tmp_path / "screen.xlsx", jobs=1)
    assert empty_db.sql("SELECT structure, title, properties FROM structures ORDER BY 1").fetchall() == [
        (0, "benzene", '{"IC50":2}'),
        (1, "cyclopropane", '{"IC50":3}'),
    ]


def test_a_bad_first_row_beside_an_unnamed_index_is_no_header(empty_db, tmp_path):
    rows = [[None, "Parent SMILES", "name"], [0, "unknown", "first"], [1, "C1CC1", "second"]]
    (tmp_path / "screen.xlsx").write_bytes(workbook(rows))
    with pytest.warns(RingdbWarning, match="line 2"):
        empty_db.load(tmp_path / "screen.xlsx", jobs=1)
    assert empty_db.sql("SELECT structure, title FROM structures").fetchall() == [(1, "second")]


def test_the_first_sheet_with_molecules_is_read_and_the_others_are_named(tmp_path):
    rows = [[None, "id", "Structure", "IC50"], [None, 12, "CCO", f"{MINUS}0,5"], [None, 13, "CCN", 2, "odd"]]
    with pytest.warns(RingdbWarning, match="Reading 'Sheet2', and not 'Sheet3'"):
        loaded = read(tmp_path / "a.xlsx", workbook([["About"]], rows, rows))
    assert loaded.column("title") == ["12", "13"]
    assert loaded.properties == [{"IC50": -0.5}, {"IC50": 2, "column_5": "odd"}]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path):
    with pytest.raises(RingdbError, match="--max-record"):
        read(tmp_path / "a.xlsx", FILES["xlsx"], max_record=1000)


@pytest.mark.parametrize(
    ("name", "text"),
    {
        "a.csv": f'Screen\nname,InChIKey,standard_inchi\na,K,"{BENZENE}"\nb,K,"{ETHANOL}"\n',
        "a.tsv": f"name\tstructure\na\t{BENZENE}\nb\t{ETHANOL}\n",
        "a.inchi": f"{BENZENE} a\n{ETHANOL} b\n",
        "a.smi": f"InChI name\n{BENZENE} a\n{ETHANOL} b\n",
    }.items(),
)
def test_inchi_serves_in_place_of_smiles(tmp_path, name, text):
    loaded = read(tmp_path / name, text)
    assert (loaded.column("title"), loaded.column("smiles"), loaded.rejects) == (
        ["a", "b"],
        ["c1ccccc1", "CCO"],
        [],
    )


def test_a_list_of_inchi_is_not_split_at_its_commas(tmp_path):
    assert read(tmp_path / "a.txt", f"InChI\n{ETHANOL}\n{ETHANOL}\n").column("smiles") == ["CCO", "CCO"]


def test_smiles_come_before_inchi(tmp_path):
    loaded = read(tmp_path / "a.tsv", f"inchi\tsmiles\n{BENZENE}\tCCO\n")
    assert (loaded.column("smiles"), loaded.properties) == (["CCO"], [{"inchi": BENZENE}])


@pytest.mark.parametrize(
    "inchi", [ETHANOL.partition(",")[0], BENZENE[:20], "InChI=1S/", "InChI=1S/C9999", "InChI=1S/C6H6/c1-9"]
)
def test_a_damaged_inchi_is_rejected(tmp_path, inchi):
    loaded = read(tmp_path / "a.tsv", f"inchi\tname\n{inchi}\ta\n{BENZENE}\tb\n")
    assert loaded.column("title") == ["b"] and "InChI" in loaded.rejects[0].reason


def test_a_typeset_minus_is_a_minus(tmp_path):
    loaded = read(tmp_path / "a.csv", "smiles;a;b;note\nCC[O-];-1,5;1,0E-3;a-b\n".replace("-", MINUS))
    assert (loaded.column("smiles"), loaded.properties) == (
        ["CC[O-]"],
        [{"a": -1.5, "b": 0.001, "note": f"a{MINUS}b"}],
    )


def test_every_kind_of_iterable_gives_each_molecule_once(tmp_path):
    texts = ["C1CC1", "C1CCC1", "C1CCCC1"]
    mols, sdf = [Chem.MolFromSmiles(text) for text in texts], str(tmp_path / "a.sdf")
    with Chem.SDWriter(sdf) as writer:
        for mol in mols:
            writer.write(mol)

    class Indexed:
        def __getitem__(self, k):
            return mols[k]

    iterables = [Chem.SDMolSupplier(sdf), Chem.ForwardSDMolSupplier(sdf), iter(mols), Indexed()]
    iterables += [Chem.SmilesMolSupplierFromText("\n".join(texts), nameColumn=-1, titleLine=False)]
    iterables += [pd.Series(mols, index=[5, 4, 3]), np.array(mols), dict(enumerate(mols)).values()]
    assert [drain(source_of(each)).column("smiles") for each in iterables] == [texts] * len(iterables)
