"""Look after a catalogue and its datasets."""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ringdb.api.handle import Handle
from ringdb.errors import UsageError
from ringdb.options import OPTIONS

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

PathLike = str | os.PathLike[str]


class Upkeep(Handle):
    """The methods that look after a catalogue."""

    def list(self) -> DuckDBPyRelation:
        """A row for each dataset, with the results that it has. Warns about those that are incomplete.

        >>> db.list().df()
        """
        from ringdb.catalogue.upkeep import listing

        with self._answering() as connection:
            return listing(connection)

    def drop(self, *datasets: str) -> None:
        """Remove datasets and all their rows. If one of them is not there, none is removed.

        >>> db.load("examples/molecules.smi", name="trial")
        >>> db.drop("trial")
        """
        from ringdb.catalogue.upkeep import drop

        if not datasets or not all(isinstance(name, str) for name in datasets):
            raise UsageError('Name the datasets to drop, each as a string: db.drop("a", "b")')
        drop(self.path, datasets)

    def rename(self, old: str, new: str) -> None:
        """Give a dataset a name that no other has. A later load of it needs that as its `name`.

        >>> db.load("examples/molecules.smi", name="trial")
        >>> db.rename("trial", "cages")
        """
        from ringdb.catalogue.upkeep import rename

        rename(self.path, old, OPTIONS["name"]._replace(flag="A dataset's name").parse(new or ""))

    def tag(
        self,
        dataset: str,
        tags: Mapping[str, object] | Sequence[str] | None = None,
        /,
        *,
        remove: str | Iterable[str] = (),
        **more: object,
    ) -> dict[str, str]:
        """Set and remove tags of a dataset, and return those that it then has.

        Tags come as keywords, in a dict, or as texts such as "T=4000".

        >>> db.tag("C10H8", T=4000, thermostat="Langevin")
        >>> db.tag("C10H8", remove="thermostat")
        """
        from ringdb.catalogue.upkeep import retag

        parse = OPTIONS["tags"]._replace(flag="A tag").parse
        keys = [remove] if isinstance(remove, str) else [*remove]
        return retag(self.path, dataset, parse(tags) | parse(more), keys)

    def compact(self) -> tuple[int, int]:
        """Give back the room of dropped and replaced datasets. Returns the bytes before and after.

        Your own tables and views stay. If it is interrupted, the file is as it was.

        >>> before, after = db.compact()
        """
        from ringdb.catalogue.compacting import compact

        return compact(self.path)

    def merge(self, *sources: PathLike | Iterable[PathLike]) -> builtins.list[str]:
        """Copy the datasets of other catalogues into this one, and return their names.

        Datasets of one name are joined if they are disjoint ranges of frames of one input, loaded
        with the same options. Otherwise nothing is changed. The sources are only read.

        >>> ringdb.connect("first.duckdb").load("examples/molecules.smi", frames=":10")
        >>> ringdb.connect("rest.duckdb").load("examples/molecules.smi", frames="10:")
        >>> ringdb.connect("all.duckdb").merge("first.duckdb", "rest.duckdb")
        """
        from ringdb.catalogue.merging import merge

        groups = ([source] if isinstance(source, str | os.PathLike) else source for source in sources)
        return merge(self.path, [Path(file).expanduser() for group in groups for file in group])

    def check(self) -> builtins.list[str]:
        """Verify the catalogue from its rows alone. Returns its faults, so an empty list if it is sound.

        >>> assert db.check() == []
        """
        from ringdb.catalogue.checking import check

        return check(self.path)

    def upgrade(self) -> None:
        """Bring the catalogue to this release's format and restore its views, in one transaction.

        >>> db.upgrade()
        """
        from ringdb.catalogue import writing
        from ringdb.catalogue.migrating import migrate
        from ringdb.catalogue.opening import format_of

        with writing(self.path, create=False) as connection:
            migrate(connection, format_of(connection, self.path))
