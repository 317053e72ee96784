"""The formats of a catalogue. Each is a migration, which also lists the names that it brings."""

import runpy
from functools import cache
from pathlib import Path

from ringdb.resources import folder


def formats() -> list[str]:
    """The formats that this release can open, oldest first."""
    return [file.stem for file in _versions()]


def names_since(format: str) -> frozenset[str]:
    """The tables, views, `macros()` and `table.columns` of ours that a file of this format lacks.

    If it has something of such a name all the same, then people made that.
    """
    names = set(later_names(format))
    return frozenset(name for name in names if "." not in name or name.partition(".")[0] not in names)


def later_names(format: str) -> list[str]:
    """The names that the migrations after this format bring, in their order."""
    return [name for file in _versions() if file.stem > format for name in _names_of(file)]


@cache
def _names_of(migration: Path) -> list[str]:
    return runpy.run_path(str(migration))["NAMES"]


def migrations() -> Path:
    """Alembic's folder."""
    return folder("migrations")


def _versions() -> list[Path]:
    return sorted((migrations() / "versions").glob("ringdb_*.py"))
