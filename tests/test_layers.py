"""Imports go one way."""

import ast
from pathlib import Path

import networkx as nx

import ringdb

LAYERS = [
    ["cli"],
    ["api"],
    ["ingest", "inspection", "analysis", "pictures"],
    ["catalogue"],
    ["results"],
    ["readers", "bonding", "supercell", "shapes", "chemistry"],
    ["engine"],
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}


def imported(package):
    """The dotted names that the package's modules import, split at the dots."""
    for path in (Path(ringdb.__file__).parent / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from (start + alias.name.split(".") for alias in node.names)


def test_no_package_imports_from_a_layer_above_it():
    ours = [(package, name) for package in DEPTH for name in imported(package) if name[0] == "ringdb"]
    used = {(package, name[1]) for package, name in ours if len(name) > 1}
    assert ("api", "engine") in used
    assert {(user, other) for user, other in used if DEPTH.get(other, len(LAYERS)) < DEPTH[user]} == set()


def test_no_module_imports_the_package_itself():
    trees = {path: ast.parse(path.read_text()) for path in Path(ringdb.__file__).parent.rglob("*.py")}
    assert [
        path.name
        for path, tree in trees.items()
        for node in ast.walk(tree)
        if (isinstance(node, ast.ImportFrom) and node.module == "ringdb")
        or (isinstance(node, ast.Import) and "ringdb" in [alias.name for alias in node.names])
    ] == []


def test_the_engine_knows_no_files_chemistry_or_sql():
    libraries = {name[0] for name in imported("engine")}
    assert "numba" in libraries and not libraries & {
        "duckdb",
        "sqlalchemy",
        "rdkit",
        "ase",
        "pyarrow",
        "typer",
    }


def run_imports(node):
    """The import statements that can run, in functions too. Those for type checkers cannot."""
    if isinstance(node, ast.ImportFrom | ast.Import):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from run_imports(child)


def test_no_modules_import_one_another_in_a_circle():
    root = Path(ringdb.__file__).parents[1]
    modules = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (root / "ringdb").rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, path in modules.items():
        for node in run_imports(ast.parse(path.read_text())):
            parent = getattr(node, "module", None)
            for name in (f"{parent}.{alias.name}" if parent else alias.name for alias in node.names):
                graph.add_edge(module, name if name in modules or not parent else parent)
    assert graph.has_edge("ringdb.inspection.findings", "ringdb.inspection.drawing")  # inside a function
    assert [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_the_folders_of_the_tests_are_those_of_the_package():
    tests, package = Path(__file__).parent, Path(ringdb.__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (package / folder).is_dir()} == {"manual"}
