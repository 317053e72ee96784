"""The directions in which a box repeats, for the structures whose rows do not say."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset
from ringdb.errors import warn
from ringdb.pictures.subjects.scene import Scene

_UNSAID = "SELECT 1 FROM structures WHERE dataset = ? AND cell IS NOT NULL AND periodic IS NULL LIMIT 1"
_CROSSED = """
    SELECT bool_or(shift[1] <> 0), bool_or(shift[2] <> 0), bool_or(shift[3] <> 0) FROM bonds WHERE dataset = ?
"""


class Directions:
    """Those of --periodic, or else those in which any stored bond of a dataset crosses the box."""

    def __init__(self, connection: DuckDBPyConnection, dataset: Dataset) -> None:
        self._periodic = [True] * 3
        if not connection.sql(_UNSAID, params=[dataset.name]).fetchall():
            return
        if given := dataset.options["periodic"]:
            self._periodic = [axis in given for axis in "xyz"]
            return
        self._periodic = list(map(bool, connection.sql(_CROSSED, params=[dataset.name]).fetchall()[0]))
        if unknown := [axis for axis, crossed in zip("xyz", self._periodic, strict=True) if not crossed]:
            warn(
                f"The release that stored {dataset.name!r} did not keep the periodic directions. No ring "
                f"crosses the box in {' or '.join(unknown)}, so it is exported as open there. "
                "For the input's own directions, load it again with --replace"
            )

    def given_to(self, scene: Scene) -> Scene:
        """The scene, with these directions unless it has its own."""
        if scene.structure.periodic is not None:
            return scene
        return replace(scene, structure=scene.structure._replace(periodic=self._periodic))
