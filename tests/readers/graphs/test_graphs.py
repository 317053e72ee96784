import networkx as nx
import pytest

from tests.readers.reading import DIMACS, EDGES, GRAPHML, TRIANGLE, bonds, read


@pytest.mark.parametrize(
    "text",
    [
        EDGES,
        EDGES + "30 10\n10 30\n",
        "% weights\n10\t30\t0.5\n30\t20\t1\n20\t10\t2 # heavy\n",
        "Source,Target,Type\n10,30,Undirected\n30, 20,Undirected\n\n20,10,Undirected\n",
        'i;j\n"10";"30"\n30;20\n20;10\n',
        "10 30 {}\n30 20 {'a': 1, 'b': 2}\n20 10\n",
    ],
)
def test_integer_nodes_keep_their_numbers_however_the_list_is_written(tmp_path, text):
    [graph] = read(tmp_path / "a.edges", text).structures
    assert (graph.ids.tolist(), graph.labels, bonds(graph)) == ([10, 20, 30], None, TRIANGLE)
    assert graph.elements.tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    "names",
    [("a", "b", "c"), ("SFO", "BOS", "CNS"), ("1", "01", "+1"), ("from", "to", "x"), ("C#1", "9" * 30, "é")],
)
def test_other_nodes_get_labels(tmp_path, names):
    [graph] = read(tmp_path / "a.edges", "{0} {1}\n{1} {2}\n{2} {0}\n".format(*names)).structures
    assert (graph.ids, graph.labels, bonds(graph)) == (None, list(names), TRIANGLE)


def test_a_first_line_that_may_count_nodes_and_edges_gets_a_warning(tmp_path):
    [graph] = read(tmp_path / "a.edges", "4 5\n0 1\n1 2\n2 3\n3 0\n0 2\n").structures
    assert "put a # before it" in graph.warnings[0]


def test_dimacs_keeps_lone_nodes_and_counts_from_one(tmp_path):
    [graph] = read(tmp_path / "a.dimacs", DIMACS + "e 2 1\n").structures
    assert (graph.ids.tolist(), bonds(graph), graph.description.title) == ([1, 2, 3, 4], TRIANGLE, "triangle")


def test_graphml_from_networkx_gives_the_same_graph(tmp_path):
    petersen = nx.petersen_graph()
    [graph] = read(tmp_path / "a.graphml", "\n".join(nx.generate_graphml(petersen))).structures
    assert (graph.ids.tolist(), bonds(graph)) == (list(range(10)), sorted(map(sorted, petersen.edges)))


def test_each_top_level_graphml_graph_is_a_structure_with_its_nested_nodes(tmp_path):
    nested = (
        '<graph id="outer"><node id="n"><graph><node id="m"/></graph></node><edge source="n" target="m"/>'
    )
    text = GRAPHML.replace("</graphml>", nested + "</graph></graphml>")
    first, second = read(tmp_path / "a.graphml", text).structures
    assert (first.labels, bonds(first), first.description.title) == (["é", "b", "c"], TRIANGLE, "triangle")
    assert (second.labels, bonds(second)) == (["n", "m"], [[0, 1]])


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.edges", EDGES + "20 20\n", 5, "edge to itself"),
        ("a.edges", EDGES + "20", 5, "two nodes"),
        ("a.edges", "1 2 3\n2 3\n", 2, "one edge on each line"),
        ("a.edges", "# nothing\n", 1, "no edges"),
        ("a.dimacs", DIMACS.replace("e 3 1\n", ""), 1, "cut off"),
        ("a.dimacs", DIMACS.replace("e 3 1", "e 3 0"), 5, "outside 1 to 4"),
        ("a.dimacs", DIMACS.replace("e 3 1", "e 3 3"), 5, "edge to itself"),
        ("a.dimacs", "p sp 2 1\na 1 2 7\n", 2, "directed"),
        ("a.dimacs", "p edge 99999999999 0\n", 1, "--max-atoms"),
        ("a.graphml", GRAPHML.replace("undirected", "directed"), 4, "directed"),
        ("a.graphml", GRAPHML.replace('target="c"', 'target="c" directed="true"'), 6, "directed"),
        ("a.graphml", GRAPHML.replace('target="c"', 'target="é"'), 3, "multigraph"),
        ("a.graphml", GRAPHML.replace('target="c"', 'target="b"'), 3, "edge to itself"),
        ("a.graphml", GRAPHML.replace('target="c"', 'target="z"'), 3, "does not have"),
        ("a.graphml", GRAPHML.replace("</graph>", "<hyperedge/></graph>"), 7, "hyperedge"),
        ("a.graphml", GRAPHML[: GRAPHML.index("</graph>")], 7, "cut off"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', 1, "entities"),
    ],
)
def test_what_is_no_whole_simple_graph_is_rejected_with_its_line(tmp_path, name, text, line, cause):
    loaded = read(tmp_path / name, text)
    [reject] = loaded.rejects
    assert not loaded.structures and reject.line == line and cause in reject.reason
