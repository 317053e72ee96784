"""`ringdb show`, `plot`, `report` and `export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ringdb.api.seeing import Seeing
from ringdb.cli.ask import (
    By,
    Datasets,
    Errors,
    Families,
    Frames,
    Per,
    Rings,
    RingSystems,
    Shapes,
    Sql,
    one_slice,
)
from ringdb.cli.common import Db, Raw, say

Structure = Annotated[
    str | None,
    typer.Argument(metavar="[STRUCTURE]", help="Its position in the input, from 0, or its title."),
]
System = Annotated[int | None, typer.Option("--system", metavar="ID", help="Only this ring system.")]
Polyhedron = Annotated[int | None, typer.Option("--polyhedron", metavar="ID", help="Only this polyhedron.")]
Cage = Annotated[int | None, typer.Option("--cage", metavar="ID", help="Only this closed cage.")]
Fit = Annotated[
    str | None,
    typer.Option(
        "--fit",
        metavar="LOW:HIGH",
        help="The ring sizes to fit power laws to. Default: those of 15:40 that the box does not affect.",
    ),
]


def show(
    subject: Annotated[
        str,
        typer.Argument(metavar="DATASET|SHAPE", help="A dataset, or else a shape's name, SMILES or symbol."),
    ],
    structure: Structure = None,
    system: System = None,
    sli: Annotated[int | None, typer.Option("--sli", metavar="ID", help="Only this sli class.")] = None,
    polyhedron: Polyhedron = None,
    cage: Cage = None,
    dual: Annotated[bool, typer.Option("--dual", help="The dual graph, over its ring system.")] = False,
    event: Annotated[
        int | None,
        typer.Option("--event", metavar="ID", help="An event of a tracked dataset, before and after."),
    ] = None,
    kind: Annotated[
        Literal["ring", "polyhedron", "cage"] | None,
        typer.Option("--kind", help="That of the --event. Default: ring."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Draw to a .png, .svg or .pdf, or in 3D to a .html."
        ),
    ] = None,
    db: Db = None,
) -> None:
    """Draw a shape or a structure, or print a tree of its classes and cages.

    With no -o it prints the tree, which gives the ids that --system, --sli, --polyhedron and --cage
    take. With no STRUCTURE it shows the dataset's first. A page in .html is a view that can be turned,
    and needs no network.

    Example: ringdb show molecules twistane -o twistane.png
    """
    shown = Seeing(db).show(
        subject,
        structure,
        output=output,
        system=system,
        sli=sli,
        polyhedron=polyhedron,
        dual=dual,
        cage=cage,
        event=event,
        kind=kind,
    )
    say(shown if isinstance(shown, str) else str(output))


def plot(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="One of the kinds above.",
        ),
    ],
    datasets: Datasets = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf. Default: KIND.png."),
    ] = None,
    fit: Fit = None,
    shape: Shapes = None,
    top: Annotated[
        int | None,
        typer.Option("--top", metavar="N", min=1, help="How many shapes, cages or ring systems to show."),
    ] = None,
    by: By = None,
    rings: Rings = False,
    cages: Annotated[bool, typer.Option("--cages", help="Closed cages, not polyhedra.")] = False,
    ring_systems: RingSystems = False,
    families: Families = False,
    sql: Sql = None,
    of: Annotated[
        list[str] | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="With --rings, such as king. For survival and events: ring, polyhedron or cage.",
        ),
    ] = None,
    per: Per = None,
    errors: Errors = None,
    frames: Frames = None,
    size: Annotated[
        str | None, typer.Option("--size", metavar="W,H", help="In inches, such as 3.3,2.5.")
    ] = None,
    dpi: Annotated[
        float | None, typer.Option("--dpi", metavar="N", help="The resolution of a PNG. Default: 150.")
    ] = None,
    db: Db = None,
) -> None:
    """Plot statistics as PNG, SVG or PDF.

    \b
    ring-rates    rings per atom by size, with power-law fits
    sli-length    the rings in an sli class against their size
    sli-sizes     the distribution of the rings in an sli class
    pi-sizes      the distribution of the polyhedra in a pi class
    gallery       the commonest polyhedra or cages, drawn, with their counts
    ring-systems  the commonest ring systems of molecules, drawn, with their counts
    time          rings and polyhedra, or cages, along the trajectories
    compare       the rates of `ringdb compare`, with error bars
    trend         the same rates against the numbers of the tag of --by
    survival      how long the rings, polyhedra or cages of a tracked dataset last
    events        the net flow from each of their labels to another

    Example: ringdb plot ring-rates C10H8 C10H2 --fit 7:14 -o rates.pdf
    """
    output = output or Path(f"{kind}.png")
    Seeing(db).plot(
        kind,
        *datasets or (),
        output=output,
        fit=fit,
        shape=shape,
        top=top,
        by=by,
        rings=rings,
        of=of,
        frames=one_slice(frames),
        cages=cages,
        ring_systems=ring_systems,
        families=families,
        sql=sql,
        per=per,
        errors=errors,
        size=size,
        dpi=dpi,
    )
    say(str(output))


def report(
    datasets: Datasets = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path(
        "report.html"
    ),
    by: By = None,
    frames: Frames = None,
    fit: Fit = None,
    db: Db = None,
) -> None:
    """Write one HTML page that needs no network.

    It has the datasets and how they were loaded, the plots, the galleries, the comparisons, and the SQL
    behind each figure.

    Example: ringdb report C10H8 C10H2 -o report.html
    """
    say(str(Seeing(db).report(*datasets or (), output=output, by=by, frames=one_slice(frames), fit=fit)))


def export(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="The file, or for tables the folder.")
    ],
    what: Annotated[
        str, typer.Argument(metavar="[WHAT]", help="tables, dual, frame, polyhedron or cage.")
    ] = "tables",
    dataset: Annotated[
        str | None, typer.Argument(metavar="[DATASET]", help="Needed unless there is one, or for tables.")
    ] = None,
    structure: Structure = None,
    format: Annotated[
        Literal["parquet", "csv"] | None, typer.Option("--format", help="For tables. Default: parquet.")
    ] = None,
    raw: Raw = False,
    polyhedron: Polyhedron = None,
    cage: Cage = None,
    system: System = None,
    db: Db = None,
) -> None:
    """Write tables, a dual graph or atoms for other programs.

    \b
    tables      a Parquet or CSV file for each table, in a folder
    dual        a structure's dual graph, as GraphML
    frame       the ring atoms of one frame or of all, with cage labels, as extended XYZ
    polyhedron  one polyhedron of a structure, or each in turn, as extended XYZ
    cage        one closed cage of a structure, or each in turn, as extended XYZ

    Atoms are made whole across the periodic box.

    Example: ringdb export frame C10H2 0 -o frame.xyz
    """
    written = Seeing(db).export(
        what,
        dataset,
        structure,
        output=output,
        format=format,
        raw=raw,
        polyhedron=polyhedron,
        system=system,
        cage=cage,
    )
    say("\n".join(map(str, written)))
