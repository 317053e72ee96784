"""`ringdb.connect`: a catalogue with every command as a method."""

import os

from ringdb.api.inspecting import Inspecting
from ringdb.api.loading import Loading
from ringdb.api.questions import Questions
from ringdb.api.tracking import Tracking
from ringdb.api.upkeep import Upkeep


class Database(Inspecting, Loading, Questions, Tracking, Upkeep):
    """A catalogue. The file is held only while a method runs, so other programs can share it.

    `Database(path)` is `connect(path)`, but creates no file until something is stored.
    """


def connect(path: str | os.PathLike[str] | None = None) -> Database:
    """Use the catalogue at `path` (default: `$RINGDB`, else `ringdb.duckdb`), or create it.

    >>> with ringdb.connect("rings.duckdb") as db:
    ...     db.load("examples/molecules.smi")
    ...     db.sql("SELECT * FROM polyhedron_rates").df()
    """
    from ringdb.catalogue.opening import create_if_missing

    database = Database(path)
    create_if_missing(database.path)
    return database
