"""The options that commands share, and messages for people. Options default to None, `Raw` to False."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from ringdb.text import printable

Db = Annotated[
    Path | None,
    typer.Option("--db", metavar="FILE", help="The catalogue. Default: $RINGDB, else ringdb.duckdb."),
]
Format = Annotated[
    Literal["table", "csv", "json", "parquet", "markdown", "latex"] | None,
    typer.Option("--format", help="How to write the rows. Default: by the suffix of -o, else table."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to this file, not to standard output."),
]
Raw = Annotated[
    bool,
    typer.Option("--raw", help="In CSV, put no apostrophe before text that starts like a formula."),
]


def inert_lines(text: str) -> str:
    """As `printable`, but line breaks stay."""
    return "\n".join(map(printable, text.split("\n")))


def say(message: str) -> None:
    """Print a result on standard output."""
    print(inert_lines(message))


def note(message: str) -> None:
    """Print progress, a warning or an error on standard error."""
    print(inert_lines(message), file=sys.stderr)
