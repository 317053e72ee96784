"""`ringdb query`, `count` and `compare`."""

import sys
from functools import partial
from typing import Annotated, Literal

import typer

from ringdb.api.questions import Questions
from ringdb.cli.common import Db, Format, Output, Raw, note, say
from ringdb.cli.output import emit
from ringdb.errors import UsageError

Datasets = Annotated[
    list[str] | None, typer.Argument(metavar="[DATASET]...", help="The datasets to use. Default: all.")
]
By = Annotated[
    str | None,
    typer.Option("--by", metavar="TAG", help="In a comparison, pool the datasets that agree in this tag."),
]
Rings = Annotated[bool, typer.Option("--rings", help="Compare ring sizes, not polyhedra.")]
Cages = Annotated[bool, typer.Option("--cages", help="Compare closed cages by symbol, not polyhedra.")]
RingSystems = Annotated[
    bool,
    typer.Option("--ring-systems", help="Compare the ring systems of molecules loaded with --chemistry."),
]
Families = Annotated[bool, typer.Option("--families", help="Pool the polyhedra by their faces, as in 6^3.")]
Sql = Annotated[
    str | None,
    typer.Option(
        "--sql",
        metavar="TEXT|FILE.sql",
        help="Compare your own SELECT of dataset, structure, and perhaps label and n.",
    ),
]
Shapes = Annotated[
    list[str] | None,
    typer.Option("--shape", metavar="SHAPE", help="Only this shape, family or cage symbol. May be repeated."),
]
Kinds = Annotated[
    list[str] | None,
    typer.Option(
        "--kind", metavar="KIND", help="With --rings, only this kind, such as king. May be repeated."
    ),
]
Per = Annotated[
    Literal["atoms", "structure", "total"] | None,
    typer.Option(
        "--per", help="Rates per 1,000 atoms (the default), per structure, or as a fraction of the total."
    ),
]
Errors = Annotated[
    Literal["scatter", "counts"] | None,
    typer.Option("--errors", help="With counts, a single snapshot gets the root of each count as its error."),
]
Frames = Annotated[
    list[str] | None,
    typer.Option(
        "--frames",
        metavar="START:STOP:STEP",
        help="Use only this slice of each input's frames: 100: drops the first hundred.",
    ),
]
_ON_SCREEN = 10


def one_slice(frames: list[str] | None) -> str | None:
    """The value of `--frames`. A second would else win in silence."""
    if frames and len(frames) > 1:
        raise UsageError(
            "--frames is given twice, but a command takes one slice. To compare two stretches of a run, load "
            "each under its own name: ringdb load FILE --frames :100 --name early"
        )
    return frames[0] if frames else None


def query(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A named query, or your own .sql file.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="KEY=VALUE", help="Set a parameter. May be repeated."),
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Print the SQL, and do not run it.")] = False,
    frames: Frames = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
    raw: Raw = False,
) -> None:
    """Run a named query, or list them.

    --show prints a query with the comment that explains its parameters. Save it, change it, and run
    your copy in the same way.

    Example: ringdb query structures_with -p shape=adamantane
    """
    if name is None and (show or param):
        raise UsageError("Name a query. `ringdb query` lists them.")
    if name is not None and show:
        say(Questions(db).query_sql(name).expandtabs(4).rstrip())
        return
    pairs = [text.partition("=") for text in param or ()]
    for key, equals, _ in pairs:
        if not equals:
            raise UsageError(f"-p takes KEY=VALUE, not {key!r}. For example: -p shape=barrelene")
    questions, given = Questions(db), {key: value for key, _, value in pairs}
    emit(partial(questions._query, name, given, one_slice(frames)), format, output, raw, questions._labels)


def count(
    shape: Annotated[
        str,
        typer.Argument(
            metavar="SHAPE",
            help="A name (barrelene), a cage's symbol (5^12.6^2), a label or a SMILES.",
        ),
    ],
    datasets: Datasets = None,
    frames: Frames = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
    raw: Raw = False,
) -> None:
    """Count the polyhedra and closed cages of one shape in each dataset.

    Elements, bond orders and side chains are ignored, so DABCO counts as barrelene. The column
    pi_classes counts whole classes of that shape. Counts are per input cell. The rates are of
    polyhedra, or for a symbol of closed cages. in_family counts all polyhedra with the same faces.
    A count that the load did not make is NULL.

    Example: ringdb count barrelene
    """
    rows = Questions(db).count(shape, *datasets or (), frames=one_slice(frames))
    emit(rows, format, output, raw)
    if sys.stdout.isatty() and len(rows.filter("structures_with = 0 AND closed_cages > 0")):
        note("The rates are of polyhedra. For those of closed cages, count a symbol such as 4^6.6^8.")


def compare(
    datasets: Datasets = None,
    by: By = None,
    rings: Rings = False,
    cages: Cages = False,
    ring_systems: RingSystems = False,
    families: Families = False,
    sql: Sql = None,
    shape: Shapes = None,
    kind: Kinds = None,
    per: Per = None,
    errors: Errors = None,
    wide: Annotated[
        bool, typer.Option("--wide", help="A column for each dataset, with cells such as 1.05 ± 0.23.")
    ] = False,
    frames: Frames = None,
    top: Annotated[
        int | None,
        typer.Option(
            "--top",
            metavar="N",
            min=1,
            help="Only the N commonest. Default: 10 in a table, but all ring sizes.",
        ),
    ] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
    raw: Raw = False,
) -> None:
    """Put polyhedra, cages, ring sizes or your own counts side by side, with error bars.

    Rates are per 1,000 atoms. The difference is from the first dataset, and ci_low to ci_high is its 95%
    interval. The errors allow for the correlation between frames: n_effective is the number of
    independent frames that a trajectory is worth. With --by, the error of a group comes from the scatter
    between its runs.

    Example: ringdb compare C10H8 C10H2 --frames 4:
    """
    shortened = top is None and not (rings or kind or shape) and output is None and format in (None, "table")
    top = _ON_SCREEN if shortened else top
    questions = Questions(db)
    rows = questions.compare(
        *datasets or (),
        by=by,
        rings=rings,
        cages=cages,
        ring_systems=ring_systems,
        frames=one_slice(frames),
        top=top,
        families=families,
        sql=sql,
        shape=shape,
        kind=kind,
        per=per,
        errors=errors,
        wide=wide,
    )
    emit(rows, format, output, raw, None if wide else questions._labels)
    if shortened and len(rows.project("#1").distinct()) - families == top:
        note(f"These are the {top} commonest. --top N gives more, and --format csv gives all.")
