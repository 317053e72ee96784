import itertools
import shutil

import duckdb
import networkx as nx
import pytest

import ringdb
from ringdb.catalogue.quoting import literal
from ringdb.results import VIEWS

# Structure 0 is a supercell of two cells, with a wrapping class. Structure 2 has no rings.
ROWS = """
    INSERT INTO datasets (dataset, options) VALUES ('d', '{"primitive": 8, "max_ring": null}');
    INSERT INTO dataset_results VALUES
        ('d', 'basis', '{}', true), ('d', 'counts', '{"max_ring": null}', true),
        ('d', 'primitive', '{"primitive": 8}', true);
    INSERT INTO structures (dataset, structure, n_atoms, cells)
    VALUES ('d', 0, 10, 2), ('d', 1, 20, 1), ('d', 2, 10, 1);
    INSERT INTO sli_classes (dataset, structure, sli_id, size, n_rings, wraps)
    VALUES ('d', 0, 0, 6, 1, false), ('d', 0, 1, 6, 4, false), ('d', 0, 2, 7, 3, true),
           ('d', 1, 0, 6, 1, NULL), ('d', 1, 1, 9, 2, NULL);
    INSERT INTO rings VALUES ('d', 0, 0, 0, 6, [1], [2]), ('d', 0, 1, 2, 7, [3], NULL),
                             ('d', 1, 0, 0, 6, [4], NULL), ('d', 1, 1, 1, 9, [5], NULL);
    INSERT INTO primitive_rings VALUES ('d', 0, 6, 2.5), ('d', 0, 8, 1);
    INSERT INTO polyhedra (dataset, structure, size, n_faces, shape, name)
    VALUES ('d', 0, 6, 3, 'B', 'barrelene'), ('d', 1, 6, 3, 'B', 'barrelene'),
           ('d', 1, 6, 3, 'B', 'barrelene'), ('d', 1, 9, 4, NULL, NULL);
"""


@pytest.fixture
def db(empty):
    empty.sql(ROWS, write=True)
    return empty


COLUMNS = "COLUMNS(lambda c: NOT regexp_matches(c, 'dataset|king|guttman'))"


def rows(db, view):
    return db.sql(f"SELECT {COLUMNS} FROM {view} ORDER BY ALL").fetchall()


def test_ring_sizes_counts_closed_rings_per_input_cell(db):
    assert rows(db, "ring_sizes") == [
        (0, 6, 0.5, 2.5, 1, 2.5),
        (0, 8, 0, 0, 0, 1),
        (1, 6, 1, 1, 1, 0),
        (1, 9, 1, 2, 1, None),
    ]


def test_wrapping_classes_count_when_the_load_asked_for_them(db):
    db.sql("""UPDATE datasets SET options = '{"wrapping_rings": true}'""", write=True)
    assert (0, 7, 0.5, 1.5, 0.5, 0) in rows(db, "ring_sizes")
    assert (0, 1, 7, [3]) in rows(db, "sampled_rings")


def test_sizes_past_the_search_are_null_and_not_zero(db):
    db.sql("""UPDATE dataset_results SET settings = '{"max_ring": 6}' WHERE result = 'counts'""", write=True)
    assert (0, 8, None, None, None, 1) in rows(db, "ring_sizes")


def test_rates_count_the_structures_that_have_none(db):
    assert rows(db, "ring_rates")[0] == (6, 1.5 / 40, 3.5 / 40, 2 / 40, 2.5 / 40)
    assert rows(db, "polyhedron_rates") == [
        ("B", "barrelene", 2.5, 2, 2.5 / 3, 62.5),
        (None, None, 1, 1, 1 / 3, 25),
    ]


def test_polyhedron_counts_are_per_input_cell(db):
    assert rows(db, "polyhedron_counts")[:2] == [
        (0, "B", "barrelene", 6, 3, 0.5),
        (1, "B", "barrelene", 6, 3, 2),
    ]


def test_sampled_rings_are_as_sampled(db):
    assert rows(db, "sampled_rings") == [(0, 0, 6, [2]), (1, 0, 6, [4]), (1, 1, 9, [5])]


@pytest.mark.parametrize("view", ["ring_rates", "ring_sizes", "polyhedron_rates", "sampled_rings"])
def test_plain_duckdb_reads_the_views_under_any_alias(db, view):
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH {literal(db.path)} AS theirs (READ_ONLY)")
        found = connection.sql(f"SELECT {COLUMNS} FROM theirs.{view} ORDER BY ALL").fetchall()
    assert found == rows(db, view)


@pytest.mark.parametrize("key", ["T", "$x", "a/b", "a.b", "~1", "0", "it's"])
def test_a_tag_is_found_whatever_its_key(empty, key):
    assert empty.sql("SELECT tag(json_object($1, 'v'), $1)", [key]).fetchall() == [("v",)]


@pytest.mark.parametrize("macro", ["dataset_totals()", "counted_rings()", "counted_classes()"])
def test_a_macro_answers_for_its_own_file_or_fails(filled, empty, tmp_path, macro):
    expected = len(filled.sql(f"FROM {macro}"))
    with duckdb.connect(empty.path, read_only=True) as connection:
        connection.execute(f"ATTACH '{filled.path}' AS other (READ_ONLY)")
        assert len(connection.sql(f"FROM {macro}")) == 0 < len(connection.sql("FROM other.ring_rates"))
        for query in (
            f"FROM other.{macro}",
            f"SELECT count(*) FROM other.{macro} WHERE dataset = 'graphene'",
        ):
            with pytest.raises(duckdb.Error, match="USE the catalogue"):
                connection.sql(query).fetchall()
        assert len(connection.execute("USE other").sql(f"FROM {macro}")) == expected
        connection.execute(
            f"ATTACH '{shutil.copy(filled.path, tmp_path / 'copy.duckdb')}' AS twin (READ_ONLY)"
        )
        with pytest.raises(duckdb.Error, match="has a copy"):
            connection.sql(f"FROM twin.{macro}").fetchall()


def test_limit_and_offset_hold_on_every_view_in_a_plain_client(filled, blank_file, tmp_path):
    """With no supercell anywhere, DuckDB can tell from its statistics that one side of a join is empty."""
    plain = ringdb.connect(shutil.copy(blank_file, tmp_path / "plain.duckdb"))
    plain.load([nx.circular_ladder_graph(n) for n in range(3, 9)])
    for path, view in itertools.product((filled.path, plain.path), VIEWS):
        with duckdb.connect(path, read_only=True) as connection:
            ends = ("", "LIMIT 1", "LIMIT 2 OFFSET 1", "OFFSET 2")
            n, *lengths = (len(connection.sql(f"FROM {view.name} {end}").fetchall()) for end in ends)
        assert n > 1 and lengths == [1, min(2, n - 1), n - 2], view.name


def test_limit_holds_in_ones_own_sql(filled):
    query = "FROM structures LEFT JOIN (FROM structures WHERE cells > 99) USING (dataset, structure) LIMIT 2"
    assert len(filled.sql(query).fetchall()) == 2


def test_no_view_has_a_with_clause_which_duckdb_1_4_0_may_not_read_back(empty):
    texts = empty.sql("SELECT sql FROM duckdb_views() WHERE NOT internal").fetchall()
    assert len(texts) == len(VIEWS) and not any("WITH " in text for (text,) in texts)


def test_one_shape_has_a_row_for_each_number_of_faces(empty):
    """A bridge across one face of an adamantane makes that a sum of 5-rings."""
    plain = nx.Graph([*nx.cycle_graph(6).edges, (5, 6), (6, 7), (7, 8), (8, 1), (7, 9), (9, 3)])
    bridged = nx.Graph([*plain.edges, (0, 10), (10, 3)])
    empty.load([nx.disjoint_union_all([plain, plain, bridged])])
    counts = "SELECT n_faces, n FROM polyhedron_counts WHERE name = 'adamantane' ORDER BY 1"
    assert empty.sql(counts).fetchall() == [(3, 1), (4, 2)]
    assert empty.sql(
        "SELECT n, structures_with FROM polyhedron_rates WHERE name = 'adamantane'"
    ).fetchall() == [(3, 1)]
    assert empty.query("structures_with", shape="adamantane").project("n").fetchall() == [(3,)]
