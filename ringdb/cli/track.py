"""`ringdb track`."""

import shlex
from typing import Annotated

import typer

from ringdb.api.tracking import Tracking
from ringdb.cli.common import Db, say


def track(
    datasets: Annotated[
        list[str] | None, typer.Argument(metavar="[DATASET]...", help="The trajectories. Default: all.")
    ] = None,
    gap: Annotated[
        int, typer.Option("--gap", metavar="N", help="A life outlasts N frames in a row without it.")
    ] = 0,
    max_ring: Annotated[
        int, typer.Option("--max-ring", metavar="N", help="Follow the rings of up to N bonds.")
    ] = 12,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", help="The cores to use. Default: all.")
    ] = None,
    db: Db = None,
) -> None:
    """Follow rings, polyhedra and closed cages through the frames: their births, deaths and changes.

    It fills the tables tracked_lives and tracked_events from the stored rows, and needs no input file. With
    other settings it replaces its rows. They keep up when the dataset grows, is replaced or is merged.

    Example: ringdb track C10H8 --gap 2 && ringdb query common_events -p kind=ring
    """
    for summary in Tracking(db).track(*datasets or (), gap=gap, max_ring=max_ring, jobs=jobs):
        say(str(summary))
    say(f"Try next: ringdb query common_events{f' --db {shlex.quote(str(db))}' if db else ''}")
