"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

from ringdb.cli.help import Grouped
from ringdb.version import __version__

_MODULES = {
    "inspect": "inspect",
    "load": "load",
    "track": "track",
    "sql": "sql",
    **dict.fromkeys(("query", "count", "compare"), "ask"),
    **dict.fromkeys(("show", "plot", "report", "export"), "see"),
    **dict.fromkeys(("list", "rename", "tag", "drop", "merge", "compact", "check", "upgrade"), "upkeep"),
}
"""Each command and its module, in which it is the function of that name (`list_` for `list`)."""


def build_app(called: str = "") -> typer.Typer:
    """The Typer application. If `called` is a command, only that one is imported, to start sooner."""
    app = typer.Typer(
        name="ringdb",
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(invoke_without_command=True)(_ringdb)
    for name in [called] if called in _MODULES else _MODULES:
        module = import_module(f"ringdb.cli.{_MODULES[name]}")
        app.command(name, cls=Grouped)(getattr(module, "list_" if name == "list" else name))
    return app


def _ringdb(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """A catalogue of rings, ring classes and polyhedra in molecules and materials, queried in SQL.

    Example: ringdb load molecules.smi && ringdb count barrelene
    """
    if version:
        print(f"ringdb {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help(), err=True)
        raise typer.Exit(2)
