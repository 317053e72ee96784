"""What programs can rely on. `python -m tests.surface` keeps it, once for each release."""

import dataclasses
import inspect
import json
import re
import tempfile
import warnings
from pathlib import Path

import typer.main

import ringdb
from ringdb.analysis import power_law
from ringdb.api import decomposition
from ringdb.catalogue.tracking import Tracked
from ringdb.cli.app import build_app
from ringdb.ingest.summary import Summary

KEPT = Path(__file__).parent / "data" / "surfaces"


def parameters(function):
    return {
        each.name: [each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    }


def python():
    """The parameters of each function and method, and None for any other name."""
    found = dict.fromkeys(ringdb.__all__)
    found |= {f.__name__: parameters(f) for f in (ringdb.connect, ringdb.decompose, power_law.fit_power_law)}
    parts = decomposition.PiClass, decomposition.SliClass, decomposition.Polyhedron
    for kind in (ringdb.Database, ringdb.Decomposition, *parts, Summary, Tracked, power_law.PowerLaw):
        fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
        annotated = [name for base in kind.__mro__ for name in inspect.get_annotations(base)]
        for name, member in (dict.fromkeys(fields + annotated) | dict(inspect.getmembers(kind))).items():
            if not name.startswith("_"):
                found[f"{kind.__name__}.{name}"] = parameters(member) if inspect.isfunction(member) else None
    return found


def commands():
    """Each spelling of each flag, and each argument by its place, with its default, and if it is needed."""
    found = {}
    for name, command in typer.main.get_command(build_app()).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found[name] = {
            spelling: [repr(each.default), each.required]
            for each in command.params
            for spelling in ([f"argument {arguments.index(each)}"] if each in arguments else each.opts)
        }
    return found


def columns(folder):
    """The names and types of the columns of tables, views, macros, named queries and methods."""

    def of(rows):
        return [f"{name} {kind}" for name, kind in zip(rows.columns, rows.types, strict=True)]

    db = ringdb.connect(Path(folder) / "surface.duckdb")
    (Path(folder) / "a.csv").write_text("smiles,p\nC1CN2CCC1CC2,1\n")
    db.load(Path(folder) / "a.csv", jobs=1)
    names = [name for (name,) in db.sql("SHOW TABLES").fetchall()]
    calls = ["counted_classes()", "counted_rings()", "dataset_totals()"]
    found = {name: of(db.sql(f"FROM {name}")) for name in names + calls}
    found["macros"] = of(
        db.sql("SELECT property('{}', 'a') AS p, tag('{}', 'a') AS t, shape_of('cube') AS s")
    )
    needed = {"dataset": "a", "property": "p", "atom": 0, "structure": 0, "reference": "a", "size": 6}
    settings = {}
    for name, _, text in db.query().fetchall():
        settings[name] = dict(re.findall(r"(\w+)=(.*?)(?= \w+=|$)", text))
        given = {key: needed[key] for key, default in settings[name].items() if default == "None"}
        found[f"query {name}"] = of(db.query(name, given))
    methods = {"list": db.list(), "query": db.query(), "count": db.count("cube"), "compare": db.compare()}
    methods["compare rings"] = db.compare(rings=True)
    return found | {f"db.{name}": of(rows) for name, rows in methods.items()}, settings


def surface():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        found, queries = columns(folder)
    return {"python": python(), "commands": commands(), "columns": found, "queries": queries}


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for part, items in surface().items()
    )
    KEPT.mkdir(exist_ok=True)
    (KEPT / f"{ringdb.__version__}.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
