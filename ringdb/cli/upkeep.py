"""The commands that look after a catalogue and its datasets."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ringdb.api.upkeep import Upkeep
from ringdb.cli.common import Db, Format, Output, Raw, say
from ringdb.cli.output import emit
from ringdb.errors import RingdbError


def list_(db: Db = None, format: Format = None, output: Output = None, raw: Raw = False) -> None:
    """List the datasets, the results that each has, and whether it is complete.

    Example: ringdb list --format json
    """
    emit(Upkeep(db).list(), format, output, raw)


def rename(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The dataset.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="A name that no dataset has.")],
    db: Db = None,
) -> None:
    """Give a dataset another name.

    It still resumes and grows, if its load is given the new name.

    Example: ringdb rename dump 4000K
    """
    Upkeep(db).rename(old, new)
    say(f"Renamed {old} to {new}. To resume or extend it, load with --name {shlex.quote(new)}.")


def tag(
    dataset: Annotated[str, typer.Argument(metavar="DATASET", help="The dataset.")],
    tags: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="The tags to set.")
    ] = None,
    remove: Annotated[
        list[str] | None, typer.Option("--remove", metavar="KEY", help="Remove this tag. May repeat.")
    ] = None,
    db: Db = None,
) -> None:
    """Set or remove the tags of a dataset, and print those that it has.

    Example: ringdb tag C10H8 T=4000 H=8 --remove trial
    """
    now = Upkeep(db).tag(dataset, tags, remove=remove or ())
    say(f"{dataset} has {' '.join(['the tags', *map('='.join, now.items())]) if now else 'no tags'}.")


def compact(db: Db = None) -> None:
    """Give back the room of dropped and replaced datasets.

    Your own tables and views stay. It needs room for a copy. If it is interrupted, the file stays as it was.

    Example: ringdb compact
    """
    catalogue = Upkeep(db)
    before, after = (f"{size / 1e6:,.1f} MB" for size in catalogue.compact())
    say(f"{catalogue.path} takes {after}{f', and took {before}' if before != after else ', as before'}.")


def drop(
    datasets: Annotated[list[str], typer.Argument(metavar="DATASET...", help="The datasets to remove.")],
    db: Db = None,
) -> None:
    """Remove datasets and all their rows.

    If one of them is not there, none is removed.

    Example: ringdb drop trial
    """
    Upkeep(db).drop(*datasets)
    say(f"Dropped {', '.join(datasets)}.")


def merge(
    sources: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The catalogues to copy from.")],
    db: Db = None,
) -> None:
    """Copy the datasets of other catalogues into this one.

    Datasets of one name are joined if they are disjoint --frames ranges of one input, loaded with the
    same options. Any other clash is refused before anything changes. The sources are only read.

    Example: ringdb merge part0.duckdb part1.duckdb --db all.duckdb
    """
    catalogue = Upkeep(db)
    names = catalogue.merge(*sources)
    say(f"Merged into {catalogue.path}: {', '.join(names) or 'no datasets'}.")


def check(db: Db = None) -> None:
    """Verify the catalogue from its rows alone.

    Checks the format, tables and views, the references between tables, that rings are closed and
    independent, the rank identity and the dual graph. Names what is wrong, and then exits with 1.

    Example: ringdb check --db all.duckdb
    """
    catalogue = Upkeep(db)
    if faults := catalogue.check():
        say("\n".join(faults))
        raise RingdbError(f"{catalogue.path} failed the check. Load a damaged dataset anew with --replace.")
    say(f"{catalogue.path} is sound.")


def upgrade(db: Db = None) -> None:
    """Bring a catalogue to this release's format.

    This also restores ringdb's views and macros. If it is interrupted, the file stays as it was.

    Example: ringdb upgrade --db old.duckdb
    """
    catalogue = Upkeep(db)
    catalogue.upgrade()
    say(f"{catalogue.path} is up to date.")
