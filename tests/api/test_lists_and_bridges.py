"""SMILES in lists and columns, indexes as titles, and the bond rules of `decompose` and their warnings."""

import ase
import pandas as pd
import pytest

import ringdb
from ringdb import RingdbWarning


def titles(db, name):
    rows = db.sql("SELECT title FROM structures WHERE dataset = ? ORDER BY structure", [name])
    return [title for (title,) in rows.fetchall()]


def test_smiles_load_from_a_list_or_a_series_and_an_index_gives_the_missing_titles(empty):
    with pytest.warns(RingdbWarning, match="rejected"):
        [summary] = empty.load([None, "C1CC", "C1CC1", "C1CCC1"], name="list", jobs=1)
    assert (summary.rings, summary.rejects) == (2, 2)
    empty.load(pd.Series(["C1CC1", "CCO"], index=[10, 22]), name="series", jobs=1)
    empty.load(
        pd.DataFrame({"smiles": ["C1CC1", "CCO"], "name": ["one", None]}, index=[7, 9]), name="frame", jobs=1
    )
    assert (titles(empty, "series"), titles(empty, "frame")) == (["10", "22"], ["one", "9"])


def test_the_command_line_takes_no_missing_file_for_a_smiles(empty, command):
    done = command(empty, "load", "CCO", "CCN")
    assert done.status == 1 and "No such file" in done.err


def triangle(centre):
    """Three silicon atoms that oxygen joins in a ring, and an atom in the middle."""
    places = [
        (0, 0, 0),
        (3, 0, 0),
        (1.5, 2.6, 0),
        (1.5, -0.5, 0),
        (2.7, 1.55, 0),
        (0.3, 1.55, 0),
        (1.5, 0.87, 0.5),
    ]
    return ase.Atoms(f"Si3O3{centre}", places)


def test_decompose_takes_cutoffs_by_pair_and_bridges():
    plain = ringdb.decompose(triangle("Na"), cutoff={"Si-O": 2.0})
    bridged = ringdb.decompose(triangle("Na"), cutoff="Si-O=2.0", bridge="O")
    assert [[len(ring) for ring in each.relevant_cycles()] for each in (plain, bridged)] == [[6], [3]]
    with pytest.warns(RingdbWarning, match="false 3-rings, 1 in.*without --bridge"):
        ringdb.decompose(triangle("O"), cutoff=2.0, bridge="O")


def test_an_element_that_can_have_no_bond_is_named_unless_it_was_asked_for(empty):
    with pytest.warns(RingdbWarning, match="applies to Na.*--elements O,Si"):
        empty.load(triangle("Na"), name="a", cutoff="Si-O=2.0", jobs=1)
    [summary] = empty.load(triangle("Na"), name="b", cutoff="Si-O=2.0", elements="Si,O,Na", jobs=1)
    assert summary.rings == 1
    assert len(empty.compare(rings=True)) == 4  # With no warning that their bond rules differ.
