"""Write the reference pages from the help texts, the docstrings and a catalogue's own comments."""

import ast
import inspect
import re
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import typer.main

import ringdb
from ringdb.analysis.power_law import PowerLaw, fit_power_law
from ringdb.api import decomposition
from ringdb.api.cage import Cage
from ringdb.catalogue.tracking import Tracked
from ringdb.cli.app import build_app
from ringdb.ingest.summary import Summary
from ringdb.inspection.findings import Inspection
from ringdb.pictures.style import Drawing
from ringdb.pictures.view.page import View
from ringdb.shapes.named import by_key
from scripts.pages import DOCS, fill, table

GENERATED = "`make reference` writes this page."


def commands() -> Iterator[str]:
    yield f"# Commands\n\n{GENERATED} `ringdb COMMAND --help` prints the same."
    yield (
        "Results go to standard output, and progress and warnings to standard error. The exit status is 0 on "
        "success, 1 when the work failed, and 2 for a wrong call."
    )
    group: Any = typer.main.get_command(build_app())
    for name, command in group.commands.items():
        context = command.context_class(command, info_name=f"ringdb {name}", terminal_width=100)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```"


def _prose(text: str | None) -> str:
    """A docstring, with its examples fenced."""
    return re.sub(r"(?ms)^>>>.*", lambda match: f"```pycon\n{match[0]}\n```", inspect.cleandoc(text or ""))


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"`{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}`"


def _fields(kind: type) -> Iterator[tuple[str, str]]:
    """The public annotated fields of a class, with the strings that follow them."""
    body: list[Any] = ast.parse(inspect.getsource(kind)).body[0].body  # type: ignore[attr-defined]
    for node, after in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.AnnAssign) and not (name := ast.unparse(node.target)).startswith("_"):
            yield name, ast.literal_eval(after.value) if isinstance(after, ast.Expr) else ""


def _class(kind: type) -> Iterator[str]:
    yield f"## {kind.__name__}\n\n{_prose(kind.__doc__)}"
    own = {name for base in kind.__mro__ if base.__module__.startswith("ringdb") for name in vars(base)}
    members = {name: m for name, m in inspect.getmembers(kind) if name in own and not name.startswith("_")}
    attributes = [*_fields(kind)]
    attributes += [
        (name, m.__doc__ or "") for name, m in members.items() if isinstance(m, property | cached_property)
    ]
    if attributes:
        yield table(["attribute", "meaning"], [(f"`{name}`", text) for name, text in attributes])
    for name, member in members.items():
        if inspect.isfunction(member):
            yield f"### {kind.__name__}.{name}\n\n{_call(name, member)}\n\n{_prose(member.__doc__)}"


def python() -> Iterator[str]:
    yield f"# Python\n\n{GENERATED} What it lists is public. Every other name may change."
    for function in (ringdb.decompose, ringdb.connect):
        name = function.__name__
        yield f"## ringdb.{name}\n\n{_call(name, function)}\n\n{_prose(function.__doc__)}"
    parts = (
        decomposition.PiClass,
        decomposition.SliClass,
        decomposition.Family,
        decomposition.Polyhedron,
        Cage,
    )
    for kind in (ringdb.Decomposition, *parts, ringdb.Database, Summary, Tracked, Inspection, Drawing, View):
        yield from _class(kind)
    name = "ringdb.analysis.power_law.fit_power_law"
    yield f"## fit_power_law\n\n{_call(name, fit_power_law)}\n\n{_prose(fit_power_law.__doc__)}"
    yield from _class(PowerLaw)
    errors = ringdb.RingdbError, ringdb.UsageError, ringdb.TooCostly, ringdb.RingdbWarning
    yield "## Errors\n\n" + table(
        ["class", "meaning"], [(f"`ringdb.{e.__name__}`", e.__doc__) for e in errors]
    )


def schema() -> Iterator[str]:
    yield f"# Tables, views and macros\n\n{GENERATED} The same text is in every catalogue, as comments."
    yield (
        "Any two tables with `dataset` and `structure` join with `USING (dataset, structure)`. The "
        "`*_id` columns count from 0 within a structure. Atoms have the file's own numbers: the LAMMPS id, "
        "the RDKit index, or else the position from 0. Tables describe the whole supercell, and views "
        "count per input cell."
    )
    with tempfile.TemporaryDirectory() as folder, ringdb.connect(Path(folder) / "empty.duckdb") as db:
        db.load([nx.cycle_graph(3)])
        own = "database_name = current_database()"
        for kind in ("table", "view"):
            relations = (
                f"SELECT {kind}_name, comment FROM duckdb_{kind}s() WHERE {own} AND NOT internal ORDER BY 1"
            )
            for name, comment in db.sql(relations).fetchall():
                comment = re.sub(", whose mark is .*", ".", comment)
                columns = (
                    f"SELECT '`' || column_name || '`', data_type, comment FROM duckdb_columns() WHERE {own}"
                )
                rows = db.sql(f"{columns} AND table_name = ? ORDER BY column_index", [name]).fetchall()
                yield f"## {name} ({kind})\n\n{comment}\n\n{table(['column', 'type', 'meaning'], rows)}"
        call = "'`' || function_name || '(' || array_to_string(parameters, ', ') || ')`'"
        macros = db.sql(
            f"SELECT {call}, comment FROM duckdb_functions() WHERE {own} AND NOT internal ORDER BY 1"
        )
        yield f"## Macros\n\n{table(['macro', 'gives'], macros.fetchall())}"
    yield (
        "`shape_of(text)` is the shape of a name or a SMILES, and `has_substructure(smiles, smarts)` whether "
        "a molecule has a pattern. These two are only in `ringdb sql` and `db.sql`."
    )


def named_shapes() -> str:
    rows = [
        (
            shape.name,
            ", ".join(aliases),
            shape.n_atoms,
            f"{faces[1]} of size {faces[0]}" if faces else "not one",
            f"`{symbol}`" if symbol else "not one",
        )
        for shape, aliases, faces, symbol in by_key().values()
    ]
    return table(["name", "also", "atoms", "faces as a polyhedron", "symbol as a closed cage"], rows)


def pages() -> dict[Path, str]:
    return {
        DOCS / "reference" / f"{page.__name__}.md": "\n\n".join(page()) + "\n"
        for page in (commands, python, schema)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
    fill(DOCS / "concepts.md", "names", named_shapes())
