"""`ringdb load`."""

import shlex
from typing import Annotated, Any

import typer

from ringdb.cli.common import Db, say
from ringdb.cli.options import typed, with_flags
from ringdb.options import OPTIONS
from ringdb.paths import FileName


@with_flags(OPTIONS.values())
def load(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files, folders, or - for standard input.")
    ],
    db: Db = None,
    **options: Any,
) -> None:
    """Decompose molecules, trajectories, crystals or graphs, and store their rings.

    Each file is a dataset named after it. A record that cannot be read goes to the table `rejects`.
    The same command again resumes an interrupted load, or adds the frames that a trajectory has gained.
    With more options, such as --king 12, it adds their results.

    Example: ringdb load run.dump.gz --types 1=C,2=H --cutoff 1.98 --tag T=4000
    """
    options = typed(context, options)
    from ringdb.api.loading import Loading

    try:
        summaries = Loading(db).load(
            list(map(FileName, files)), **options, on_loaded=lambda summary: say(str(summary))
        )
    except KeyboardInterrupt:
        raise KeyboardInterrupt("What was stored is safe, and the same command resumes.") from None
    where = f" --db {shlex.quote(str(db))}" if db else ""
    say(f"Try next: ringdb {_next_step(summaries, options)}{where}")


def _next_step(summaries: list[Any], options: dict[str, Any]) -> str:
    cages, polyhedra = (
        any(getattr(each, rows) for each in summaries) for rows in ("closed_cages", "polyhedra")
    )
    if cages and (not polyhedra or options.keys() & {"water", "bridge", "guests"}):
        return "query common_cages"
    return f'sql "SELECT * FROM {"polyhedron_rates" if polyhedra else "ring_rates"}"'
