"""The formats of a catalogue. Each is a migration, which also lists the names that it brings."""

import runpy
from pathlib import Path

from ringdb.resources import folder


def formats() -> list[str]:
    """The formats that this release can open, oldest first."""
    return [file.stem for file in _versions()]


def names_since(format: str) -> frozenset[str]:
    """The tables, views, `macros()` and `table.columns` of ours that a file of this format lacks.

    If it has something of such a name all the same, then people made that.
    """
    later = (file for file in _versions() if file.stem > format)
    names = {name for file in later for name in runpy.run_path(str(file))["NAMES"]}
    return frozenset(name for name in names if "." not in name or name.partition(".")[0] not in names)


def migrations() -> Path:
    """Alembic's folder."""
    return folder("migrations")


def _versions() -> list[Path]:
    return sorted((migrations() / "versions").glob("ringdb_*.py"))
