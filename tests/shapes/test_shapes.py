"""Shapes do not depend on numbering, and the named ones are what their names say."""

import duckdb
import networkx as nx
import numpy as np
import pytest
from rdkit import Chem

import ringdb
from ringdb.engine.canonical import canonical_forms
from ringdb.engine.ragged import ranges
from ringdb.shapes.lookup import cage_symbol, faces_of, identify, identify_in
from ringdb.shapes.molecules import parsed
from ringdb.shapes.named import by_key, plain
from ringdb.shapes.reduction import faces_of_molecule, shape_of_molecule, symbol_of_molecule
from ringdb.shapes.symbols import label_of, parse_symbol
from ringdb.shapes.writing import written, written_by_rdkit
from tests.graphs import NAMED, bracelet, random_graph, renumbered, theta


def molecule_of(graph):
    mol, number = Chem.RWMol(), {}
    for node in graph:
        number[node] = mol.AddAtom(Chem.Atom(6))
    for a, b in graph.edges:
        mol.AddBond(number[a], number[b], Chem.BondType.SINGLE)
    return mol


def graph_of(smiles):
    return nx.from_numpy_array(Chem.GetAdjacencyMatrix(Chem.MolFromSmiles(smiles, sanitize=False)))


def test_every_named_shape_has_a_definition():
    assert {known.shape.name for known in by_key().values()} == NAMED.keys()


@pytest.mark.parametrize("name", NAMED)
def test_a_named_shape_is_the_graph_of_its_definition(name):
    """This also pins `key`, which catalogues store."""
    named, built = identify(name), shape_of_molecule(molecule_of(NAMED[name]))
    assert nx.is_isomorphic(graph_of(named.smiles), NAMED[name])
    assert built._replace(smiles="") == named._replace(smiles="")
    assert faces_of(named) == faces_of_molecule(parsed(built.smiles))
    assert cage_symbol(named) == symbol_of_molecule(parsed(built.smiles))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("barallene", "barrelene"),
        ("Bicyclo[2,2,2]octane", "barrelene"),
        ("wurtzitane", "iceane"),
        ("sodalite_cage", "sodalite cage"),
        ("c60", "C60"),
        ("C1CN2CCN1CC2", "barrelene"),
        ("NC12CC3CC(CC(C3)C1)C2", "adamantane"),
        ("C=CC1CN2CCC1CC2C(O)c1ccnc2ccc(OC)cc12", "barrelene"),
    ],
)
def test_aliases_and_molecules_with_side_chains_find_their_shape(text, name):
    assert identify(text).name == name


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("adamantan", "Did you mean adamantane"),
        ("???", "The names are"),
        ("CCO", "has no ring"),
        ("", "names"),
        ("5¹²6²", "such as 'sI large cage'"),
        (7, "not int"),
    ],
)
def test_an_unknown_shape_gets_advice(text, advice):
    with pytest.raises(ringdb.UsageError, match=advice):
        identify(text)


def test_renumbering_changes_no_shape_and_different_graphs_differ():
    graphs = [nx.frucht_graph(), nx.tutte_graph(), nx.paley_graph(13).to_undirected(), bracelet(7)]
    graphs += [nx.disjoint_union_all(map(nx.cycle_graph, (3, 3, 6, 4)))]
    graphs += [nx.random_regular_graph(3, 12, seed) for seed in range(40)]
    graphs = [graph for graph in graphs if not nx.has_bridges(graph)]
    shapes = [shape_of_molecule(molecule_of(graph)) for graph in graphs]
    for graph, shape in zip(graphs, shapes, strict=True):
        assert {shape_of_molecule(molecule_of(renumbered(graph, seed))) for seed in range(6)} == {shape}
        assert nx.is_isomorphic(graph_of(shape.smiles), graph)


def test_a_stored_shape_stands_for_itself():
    shapes = {pi.shape for seed in range(60) for pi in ringdb.decompose(random_graph(seed, 2)).pi_classes}
    assert len(shapes) > 30
    assert all(identify(shape).smiles == shape for shape in shapes)


def test_a_skeleton_over_200_atoms_has_no_shape():
    at_limit, past = (ringdb.decompose(theta(n, n, n)).polyhedra[0].shape for n in (66, 67))
    assert at_limit.count("C") == 200 and past is None


def test_no_two_shapes_share_a_name_or_an_alias():
    names = [plain(name) for known in by_key().values() for name in (known.shape.name, *known.aliases)]
    assert len(names) == len(set(names))


def test_the_word_cage_may_be_added_or_left_out_but_a_letter_stays_a_smiles():
    for known in by_key().values():
        for name in (known.shape.name, *known.aliases):
            assert identify(name) == identify(f"{name.removesuffix(' cage')}-Cage") == known.shape
    names = ["sodalite", "sodalitecage", "sod", "beta", "sII large", "super cage", "5 12 6 2"]
    expected = ["sodalite cage"] * 4 + ["sII large cage", "supercage", "sI large cage"]
    assert [identify(name).name for name in names] == expected
    for text in ("P", "[H]", "sII"):
        with pytest.raises(ringdb.UsageError, match=r"no named shape.*has no ring"):
            identify(text)


def test_an_rdkit_molecule_stands_for_its_shape():
    assert identify(Chem.AddHs(Chem.MolFromSmiles("NC12CC3CC(CC(C3)C1)C2"))).name == "adamantane"
    assert identify(Chem.MolFromSmiles("CC1CC2CCC1C2")) == identify("C1CC2CCC1C2")


@pytest.mark.parametrize(
    ("symbol", "texts"),
    [
        ("5^12.6^2", ["5^12.6^2", "[5^12.6^2]", "5^12 6^2", "5¹²6²", "$5^{12}6^{2}$", "6^2 5^12", "5^126^2"]),
        ("4.5^10.6^2", ["4^1 5^10 6^2", "4¹5¹⁰6²", "4·5¹⁰·6²", "4^15^106^2", "3^0.4.5^10.6.6"]),
        ("4^18.6^4.12^4", ["[4^18.6^4.12^4]", "4^186^412^4", "4¹⁸6⁴12⁴", "4^18 6^4 12^4 cages"]),
        (None, ["5 12", "5.12.6.4"]),
        (
            None,
            ["", "6", "512", "C1CC1", "2^3", "5^", "^5", "5^12.x", "5^2^3", "cubane", "[3]prismane", None],
        ),
    ],
)
def test_symbols_are_read_as_people_write_them(symbol, texts):
    assert [parse_symbol(text) for text in texts] == [symbol] * len(texts)


def test_a_label_finds_its_shape_as_the_catalogue_spells_it():
    shape, connection = identify("C1CC2CCC1C2"), duckdb.connect()
    connection.execute("CREATE TABLE shapes (shape TEXT, key TEXT, name TEXT, n_atoms INT, n_bonds INT)")
    connection.execute("INSERT INTO shapes VALUES ('C1C2CCC1CC2', ?, NULL, 7, 8)", [shape.key])
    stored = shape._replace(smiles="C1C2CCC1CC2")
    assert (
        identify_in(connection, label_of("C" * 30, shape.key))
        == identify_in(connection, shape.smiles)
        == stored
    )
    with pytest.raises(ringdb.UsageError, match="has no shape-00000000"):
        identify_in(connection, "shape-00000000")
    connection.execute("INSERT INTO shapes VALUES ('C1CC1', ?, NULL, 3, 3)", [shape.key[:8] + "0" * 16])
    with pytest.raises(ringdb.UsageError, match="several shapes"):
        identify_in(connection, label_of("C" * 30, shape.key))


def form_of(graph, element=6):
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges, np.int32)
    nodes, own = ranges(np.array([0, len(graph)])), ranges(np.array([0, len(edges)]))
    return canonical_forms(edges.ravel(), np.full(len(graph), element, np.uint8), nodes, own)[0][0]


def test_a_graph_whose_lookalike_atoms_are_not_symmetric_has_one_key():
    """The first release gave it either of these keys, by the order of its atoms."""
    graph = graph_of("C12C3C1C1C4C3C3C(C13)C42")
    (shape,) = {shape_of_molecule(molecule_of(renumbered(graph, seed))) for seed in range(20)}
    assert {shape.key, *shape.other_keys} == {"062c32e7331ca7265be432f6", "b18ee08044d8b8593f3183a6"}
    connection = duckdb.connect()
    connection.execute("CREATE TABLE shapes AS SELECT 'as stored' AS shape, ? AS key", list(shape.other_keys))
    assert identify_in(connection, shape.smiles).smiles == "as stored"


def test_regular_graphs_have_one_form_in_any_numbering():
    switched = nx.line_graph(nx.complete_graph(8))
    for pair in [(0, 1), (2, 3), (4, 5), (6, 7)]:  # Seidel's switching makes it one of Chang's graphs.
        apart = set(switched) - set(switched[pair]) - {pair}
        switched.remove_edges_from(list(switched.edges(pair)))
        switched.add_edges_from((pair, other) for other in apart)
    graphs = [switched, *(nx.random_regular_graph(d, 10, seed) for d in (3, 4) for seed in range(100))]
    forms = [{form_of(renumbered(graph, seed)) for seed in range(4)} for graph in graphs]
    assert all(len(own) == 1 for own in forms)
    assert sum(bool(form.others) for (form,) in forms) > 1


def test_a_skeleton_is_written_exactly_as_rdkit_writes_it():
    graphs = [
        *NAMED.values(),
        nx.complete_graph(22),
        nx.grid_graph((5, 5, 6)),
        bracelet(9),
        nx.cycle_graph(200),
    ]
    graphs += [nx.disjoint_union(theta(1, 2, 2), nx.cycle_graph(4)), nx.windmill_graph(3, 3)]
    graphs += [nx.k_core(random_graph(seed, 1 + seed % 5), 2) for seed in range(200)]
    forms = [form_of(graph) for graph in graphs if graph and not nx.has_bridges(graph)]
    assert len(forms) > 150
    assert written(forms) == list(map(written_by_rdkit, forms))


def test_cages_keep_their_elements(empty_db):
    cubes = [
        "*12*3*4*1*1*2*3*41".replace("*", atom) for atom in ("*", "C", "N", "O", "[Si]", "[Fe]", "P", "[I]")
    ]
    molecules = [parsed(smiles) for smiles in (*cubes, "C1CN2CCN1CC2")]
    empty_db.load(molecules, name="cages")
    rows = empty_db.sql("SELECT smiles FROM closed_cages ORDER BY structure").fetchall()
    assert [smiles for (smiles,) in rows] == list(map(Chem.MolToSmiles, molecules))
