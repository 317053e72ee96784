"""The stored rows say what the decomposition says."""

import math
from collections import Counter
from decimal import Decimal

import networkx as nx
import numpy as np
import pyarrow as pa

import ringdb
from ringdb.ingest.rows import make_rows
from ringdb.options import LoadOptions
from ringdb.structures import Description, Network
from tests.brute_force import Span, edges_of, vectors_of
from tests.graphs import NAMED, bracelet, diamond, random_graph, theta


def network_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    bonds = np.array(graph.edges, np.int32).reshape(-1, 2)
    return Network(np.full(len(graph), 6, np.uint8), bonds, Description())


def test_rows_do_not_depend_on_how_structures_are_batched():
    graphs = [
        nx.Graph(),
        nx.complete_graph(8),
        theta(6, 6, 6),
        bracelet(5),
        bracelet(7),
        *(random_graph(seed, 1 + seed % 4) for seed in range(60)),
    ]
    networks, options = list(map(network_of, graphs)), LoadOptions(seed=5, primitive=8)
    together = make_rows(networks, range(len(graphs)), options)
    apart = [make_rows([network], [k], options) for k, network in enumerate(networks)]
    for name in together.keys() - {"shapes"}:
        assert together[name].num_rows
        assert together[name].to_pylist() == pa.concat_tables(rows[name] for rows in apart).to_pylist(), name


def test_stored_classes_rings_and_dual_edges_match_each_graph(empty_db):
    graphs = [random_graph(seed, 1 + seed % 4) for seed in range(60)]
    empty_db.load(graphs, name="random")
    tables = {
        table: empty_db.sql(f"FROM {table}").to_arrow_table().to_pylist()
        for table in ("sli_classes", "rings", "dual_edges", "polyhedra")
    }
    for k, graph in enumerate(graphs):
        slis, rings, dual, polyhedra = ([r for r in rows if r["structure"] == k] for rows in tables.values())
        d = ringdb.decompose(graph)
        members = {edges_of(ring): sli for sli in d.sli_classes for ring in sli.rings()}
        by_id = {row["sli_id"]: members[edges_of(row["atoms"])] for row in slis}
        assert len(set(by_id.values())) == len(d.sli_classes)
        for row in slis:
            sli = by_id[row["sli_id"]]
            skeleton = {edge for ring in sli.rings() for edge in edges_of(ring)} if sli.n_rings > 1 else set()
            assert (row["n_rings"], row["p_basis"], row["essential"]) == (
                sli.n_rings,
                sli.p_basis,
                sli.essential,
            )
            assert set(map(frozenset, row["member_bonds"] or [])) == skeleton
        assert all(members[edges_of(row["atoms"])] is by_id[row["sli_id"]] for row in rings)
        for column in ("atoms", "sampled_atoms"):
            basis = [row[column] or row["atoms"] for row in rings]
            assert len(Span(vectors_of(graph, basis)).rows) == len(rings) == d.cycle_rank
        atoms = {row["ring_id"]: set(row["atoms"]) for row in rings}
        shared = {(a, b): atoms[a] & atoms[b] for a in atoms for b in atoms if a < b and atoms[a] & atoms[b]}
        assert {(row["ring_a"], row["ring_b"]): set(row["atoms"]) for row in dual} == shared
        stored = {(frozenset(by_id[face] for face in row["faces"]), row["shape"]) for row in polyhedra}
        assert stored == {(frozenset(polyhedron.faces), polyhedron.shape) for polyhedron in d.polyhedra}


def test_huge_counts_are_stored_exactly(empty_db):
    empty_db.load([bracelet(n) for n in (200, 1100, 14500)], name="bracelets", max_work=100)
    rows = empty_db.sql("SELECT n_rings, n_rings_exact FROM sli_classes WHERE size > 4 ORDER BY size")
    assert [(count, Decimal(text)) for count, text in rows.fetchall()] == [
        (2.0**200, 2**200),
        (math.inf, 2**1100),
        (math.inf, 2**14500),
    ]


def test_frames_are_sampled_independently_and_by_the_seed(empty_db):
    def left_out(dataset):
        query = "SELECT 6 - sum(sli_id) FROM rings WHERE dataset = ? GROUP BY structure ORDER BY structure"
        return empty_db.sql(query, [dataset]).fetchall()

    cages = [nx.convert_node_labels_to_integers(NAMED["adamantane"])] * 400
    for name, seed in (("a", 0), ("again", 0), ("other", 1)):
        empty_db.load(cages, name=name, seed=seed)
    assert left_out("a") == left_out("again") != left_out("other")
    assert sorted(Counter(left_out("a")).values())[-4] > 70


def test_a_class_too_large_to_sample_or_count_says_so(empty_db):
    empty_db.load([diamond(7)], name="crystal")
    assert empty_db.sql("SELECT uniform, n_bases, shape FROM pi_classes").fetchall() == [(False, None, None)]
    assert empty_db.sql("SELECT DISTINCT p_basis, essential FROM sli_classes").fetchall() == [(None, None)]


def test_a_polyhedron_keeps_its_elements_beside_its_shape(empty_db, tmp_path):
    (tmp_path / "cages.smi").write_text("C1CN2CCN1CC2\nC1=CC2C=CC1C=C2\nC1C[Si]2CCC1CC2\n")
    empty_db.load(tmp_path / "cages.smi")
    assert empty_db.sql("SELECT name, smiles FROM polyhedra ORDER BY structure").fetchall() == [
        ("barrelene", "C1CN2CCN1CC2"),
        ("barrelene", "C1CC2CCC1CC2"),
        ("barrelene", "C1C[Si]2CCC1CC2"),
    ]
