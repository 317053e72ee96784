import pytest
from rdkit import Chem

from ringdb.errors import BadRecord, RingdbError, RingdbWarning
from ringdb.readers.objects import from_object
from tests.readers.reading import CSV, SMILES, bonds, read


@pytest.mark.parametrize(
    "smiles",
    [
        "ClC(Br)B1CC1I",
        "[H]C1([2H])[Cl+][13CH2][C@@H]1[Sc]",
        "c1cc[se]c1Sc1ccncc1.[Na+]",
        "*C%12CC%12[#7][*:2]",
        "C(C)(C)(C)(C)C",
        "N->[Pt]<-N",
        "[He]",
        "C1CC1" * 42 + "CO",
        "C1CC1" * 43,
        "C1CC1[Fe]" * 300,
    ],
)
def test_atoms_and_bonds_are_numbered_as_rdkit_numbers_them(smiles):
    mol, structure = Chem.MolFromSmiles(smiles, sanitize=False), from_object(smiles)
    assert structure.elements.tolist() == [atom.GetAtomicNum() for atom in mol.GetAtoms()]
    assert bonds(structure) == sorted(
        sorted([b.GetBeginAtomIdx(), b.GetEndAtomIdx()]) for b in mol.GetBonds()
    )


@pytest.mark.parametrize(
    ("smiles", "formula"),
    [("c1cc[nH]c1", "C4H5N"), ("[H]OC", "CH4O"), ("Cl", "ClH"), ("B[BH3-]", "B2H5-"), ("OS(O)=O", "H2O3S")],
)
def test_the_formula_is_in_hill_order_with_implicit_hydrogens(smiles, formula):
    assert from_object(smiles).description.formula == formula


def test_a_smiles_that_would_take_rdkit_minutes_is_refused_with_advice():
    with pytest.raises(BadRecord, match="--max-work"):
        from_object("C1CC1" * 100_000)


def test_a_smiles_file_gives_its_own_text_and_titles(tmp_path):
    loaded = read(tmp_path / "a.smi", SMILES)
    assert loaded.column("smiles") == ["C1CC2CCC1CC2", "c1ccccc1", "[H]OC1CC1"]
    assert loaded.column("title") == ["barrelene", "café", None]


def test_bad_smiles_are_rejected_in_silence_with_line_reason_and_text(tmp_path, capfd):
    text = "not_a_smiles first\nCCO ethanol\n\nC1CC open\nCCé\nCCCCC long\n"
    loaded = read(tmp_path / "a.smi", text, max_atoms=4)
    assert loaded.column("smiles") == ["CCO"]
    assert [reject.line for reject in loaded.rejects] == [1, 4, 5, 6]
    assert ("unclosed ring" in loaded.rejects[1].reason, loaded.rejects[1].text) == (True, "C1CC open")
    assert "--max-atoms" in loaded.rejects[3].reason
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "text",
    [
        "SMILES Name\nC1CC1 three ring\nCCO ethanol\n",
        "smiles\tid\nC1CC1 three ring\n\n  CCO\tethanol \n",
        "My set\n\nSMILES\nC1CC1\tthree ring\nSMILES\nCCO ethanol\n",
        "# SMILES of my set\nC1CC1 |$;;$| three ring\nCCO ethanol\n",
        "smiles,name\nC1CC1,three ring\nCCO,ethanol\n",
        "C1CC1,three ring\nCCO,ethanol\n",
        "name\tsmiles\nthree ring\tC1CC1\nethanol\tCCO\n",
        "three ring\tC1CC1\nethanol\tCCO\n",
        '"C1CC1" "three ring"\n"CCO" "ethanol"\n',
    ],
)
def test_smiles_files_with_headers_or_columns_give_the_clean_result(tmp_path, text):
    clean = read(tmp_path / "a.smi", "C1CC1 three ring\nCCO ethanol\n")
    assert read(tmp_path / "b.smi", text).contents == clean.contents


def test_named_columns_of_a_smiles_file_become_properties(tmp_path):
    loaded = read(tmp_path / "a.smi", "smiles zinc_id logp\nC1CC1 Z1 1.5\nCCO Z2 -0.3\n")
    assert (loaded.column("title"), loaded.properties) == (["Z1", "Z2"], [{"logp": 1.5}, {"logp": -0.3}])


def test_a_table_gives_titles_and_numeric_properties(tmp_path):
    loaded = read(tmp_path / "a.csv", CSV)
    assert loaded.column("title") == ["barrelene", "café, black", "water"]
    assert loaded.column("properties") == ['{"mass":110.2}', '{"mass":78}', '{"mass":null}']


def test_codes_that_resemble_numbers_stay_text(tmp_path):
    loaded = read(tmp_path / "a.csv", "smiles,a,a,,d,e\nCCO,007,1E10,nan,1e-3,1.0e999\n")
    assert loaded.properties == [{"a": "007", "a_2": "1E10", "column_4": "nan", "d": 0.001, "e": "1.0e999"}]


@pytest.mark.parametrize(
    "text",
    [
        "name;smiles;mass\nbarrelene;C1CC2CCC1CC2;110,2\ncafé, black;c1ccccc1;78\nwater;O;\n",
        "name\tsmiles\tmass\nbarrelene\tC1CC2CCC1CC2\t110.2\ncafé, black\tc1ccccc1\t78\nwater\tO\n",
        CSV.replace("name,smiles", "NAME, Canonical SMILES "),
        CSV.replace("smiles", "structure"),
        CSV.replace("\n", ",,\n"),
        CSV.replace("\n", "\n\n,,\n# a remark\n"),
        CSV.replace("c1ccccc1", '"c1ccccc1 |c:0,2|"'),
        CSV.replace("water", "name,smiles,mass\nwater"),
        "SMILES of my compounds\n\n" + CSV,
        "SMILES,,\n" + CSV,
        'The 5" list\n' + CSV,
        "sep=,\n" + CSV,
        "#" + CSV,
    ],
)
def test_tables_as_people_save_them_give_the_clean_result(tmp_path, text):
    assert read(tmp_path / "b.csv", text).contents == read(tmp_path / "a.csv", CSV).contents


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("CCO;1.200;0,5", [1200, 0.5]),
        ("CCO;1\xa0200,5;-2,5e3", [1200.5, -2500]),
        ("CCO;1,200;0.5", [1200, 0.5]),
        ("CCO;1.200;7", [1.2, 7]),
        ("CCO\t1,200\t7", ["1,200", 7]),
    ],
)
def test_the_other_cells_tell_a_decimal_mark_from_a_mark_between_thousands(tmp_path, rows, values):
    loaded = read(tmp_path / "a.csv", rows[3].join(["smiles", "a", "b"]) + f"\n{rows}\n")
    assert list(loaded.properties[0].values()) == values


def test_a_header_alone_is_a_table_of_no_rows_and_a_stray_zero_byte_is_text(tmp_path):
    assert read(tmp_path / "a.csv", "name,smiles\n").contents == ([], [])
    assert len(read(tmp_path / "a.csv", CSV.replace("water", "water\0")).structures) == 3


def test_row_names_that_the_header_leaves_out_shift_no_column(tmp_path):
    loaded = read(tmp_path / "a.tsv", '"smiles"\t"name"\n"1"\t"CCO"\t"ethanol"\n')
    assert (loaded.column("smiles"), loaded.column("title")) == (["CCO"], ["ethanol"])


def test_a_cell_may_hold_line_breaks_and_a_stray_quote_spoils_one_row(tmp_path):
    text = 'smiles,name\nCCO,"a ""b""\n\nc"\nCCN,"open\nCCS,disk\nCCF,"d"\nC1C,e\nCCI,5" disk\n'
    loaded = read(tmp_path / "a.csv", text)
    assert loaded.column("title") == ['a "b"\n\nc', "disk", "d", '5" disk']
    assert [reject.line for reject in loaded.rejects] == [5, 8]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("1,2-diol,OCCO,3\n", "4 cells"), ("a,,3\n", "empty"), ("a,I forget,3\n", "' '"), ("a,CCC", "cut off")],
)
def test_a_row_that_could_be_misread_is_rejected(tmp_path, row, cause):
    [reject] = read(tmp_path / "a.csv", CSV + row).rejects
    assert reject.line == 5 and cause in reject.reason


@pytest.mark.parametrize("header", ["reactant_smiles,product_smiles", "before,after", "smiles,SMILES"])
def test_an_ambiguous_smiles_column_is_an_error_that_offers_the_option(tmp_path, header):
    text = f"{header}\nC=CC,C1CC1\nC=CO,C1CO1\n"
    with pytest.raises(RingdbError, match=r"ambiguous.*--smiles-column"):
        read(tmp_path / "a.csv", text)
    for choice in (header.split(",")[1], "2"):
        assert read(tmp_path / "a.csv", text, smiles_column=choice).column("smiles") == ["C1CC1", "C1CO1"]


def test_the_column_named_just_smiles_wins_with_a_warning(tmp_path):
    with pytest.warns(RingdbWarning, match="--smiles-column"):
        loaded = read(tmp_path / "a.csv", "scaffold_smiles,smiles\nC1CC1,CC1CC1\n")
    assert loaded.column("smiles") == ["CC1CC1"]


def test_flags_that_happen_to_be_smiles_are_no_smiles_column(tmp_path):
    loaded = read(tmp_path / "a.csv", "active,mol,smiles_length\nN,C1CC1,5\nCI,CCO,3\n")
    assert loaded.column("smiles") == ["C1CC1", "CCO"]


def test_a_missing_smiles_column_is_named(tmp_path):
    with pytest.raises(RingdbError, match="--smiles-column"):
        read(tmp_path / "a.csv", "name,mass\nwater,18\n")
    with pytest.raises(RingdbError, match="Its columns are name, smiles, mass"):
        read(tmp_path / "a.csv", CSV, smiles_column="structure")
