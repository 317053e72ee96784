"""Ask a catalogue: named queries, counts and comparisons."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ringdb.api.seeing import Seeing
from ringdb.errors import RingdbError

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation
    from rdkit.Chem import Mol

    from ringdb.catalogue.files import Sink


class Questions(Seeing):
    """The methods that answer with rows. Each returns a DuckDB relation, as `sql` does."""

    def query(
        self,
        name: str | os.PathLike[str] | None = None,
        /,
        params: Mapping[str, Any] | None = None,
        *,
        frames: str | slice | None = None,
        **more: Any,
    ) -> DuckDBPyRelation:
        """Run a named query, or your own `.sql` file. With no name, list the named queries.

        Parameters come as keywords or in a dict. One called `shape` takes a name, a label, a SMILES or an
        RDKit molecule, and one called `symbol` takes the symbol of a closed cage in any spelling. With
        `frames`, a slice such as "100:", the query sees only those frames of each input.

        >>> db.query("structures_with", shape="adamantane").df()
        """
        rows = self._query(name, {**(params or {}), **more}, frames)
        assert rows is not None
        return rows

    def _query(
        self,
        name: str | os.PathLike[str] | None,
        given: Mapping[str, Any],
        frames: Any = None,
        into: Sink | None = None,
    ) -> DuckDBPyRelation | None:
        """As `query`, but the rows may stream `into` a sink, and are then not returned."""
        from ringdb.analysis import named, query_files
        from ringdb.catalogue.session import Session

        if name is None:
            return query_files.listing()
        query = query_files.find_query(name)
        if frames is not None and "frames" in query.defaults.keys() - given.keys():  # It has its own.
            given, frames = {**given, "frames": frames}, None

        def run(attempt: Callable[[dict[str, Any]], Any], values: dict[str, Any]) -> Any:
            try:
                return attempt(values)
            except RingdbError:
                # Text serves for a number in a comparison, but not in arithmetic.
                numbers = {key: query_files.as_number(value) for key, value in values.items()}
                if numbers == values:
                    raise
            return attempt(numbers)

        with self._answering(frames) as connection:
            values = named.prepare(connection, query, given)
            if query.built_in:
                return run(lambda values: named.run(connection, query, values, into), values)
        # People's own SQL is checked, and sees their own views where ours have taken the name.
        rows = run(
            lambda values: Session(self.path).run(
                query.text, values, into=into, caveats=False, frames=frames
            ),
            values,
        )
        return None if into else rows

    def query_sql(self, name: str | os.PathLike[str]) -> str:
        """The text of a named query, with the comment that explains its parameters."""
        from ringdb.analysis.query_files import find_query

        return find_query(name).text

    def count(self, shape: str | Mol, *datasets: str, frames: str | slice | None = None) -> DuckDBPyRelation:
        """The polyhedra and closed cages of one shape, per input cell, in each dataset (default: all).

        `shape` is a name, a label, a SMILES or an RDKit molecule, whose elements, bond orders and side chains
        are ignored. `pi_classes` counts the whole classes of that shape that hold a polyhedron, and the rates
        are of polyhedra. For the symbol of a cage, such as "5^12.6^2", the rates are of closed cages.
        `stderr` is that of `per_1000_atoms`, as in `compare`. `in_family` counts all polyhedra with the faces
        of the shape, which `family` names. `frames` is a slice of each input's frames.
        A count that the load did not make is NULL. Warns of that, and when a count is a lower bound.

        >>> db.count("barrelene").df()
        """
        from ringdb.analysis.count import count

        with self._answering(frames, views=False) as connection:
            return count(connection, shape, datasets)

    def compare(
        self,
        *datasets: str,
        by: str | None = None,
        rings: bool = False,
        frames: str | slice | None = None,
        top: int | None = None,
        cages: bool = False,
        ring_systems: bool = False,
        families: bool = False,
        sql: str | os.PathLike[str] | None = None,
        shape: Any = None,
        kind: str | Iterable[str] | None = None,
        per: str | None = None,
        errors: str | None = None,
        wide: bool = False,
    ) -> DuckDBPyRelation:
        """Polyhedra per 1,000 atoms in each of the datasets (default: all), with error bars.

        There is a row for each shape and dataset. `difference` is from the first dataset, and `ci_low` to
        `ci_high` is its 95% interval. The errors allow for the correlation between frames, and `n_effective`
        is the number of independent structures that they are worth.

        In place of shapes, `families` pools polyhedra by their faces, `rings` compares ring sizes, `cages`
        closed cages by symbol, and `ring_systems` those of molecules loaded with `chemistry`. `sql` is your
        own SELECT, or its `.sql` file, with the columns `dataset`, `structure`, and perhaps `label` and `n`.

        `shape` and `kind` choose rows, and each takes one or a list. `top` keeps that many of the commonest.
        `by` pools the datasets by a tag, and the error of a group of several then comes from the scatter
        between them. `frames` is a slice of the input's frames, such as "100:". `per` is atoms, structure or
        total. `errors="counts"` gives a single snapshot the root of its counts as errors. `wide` gives a
        column of text to each dataset.

        >>> db.compare("C10H8", "C10H2", frames="4:", top=5).df()
        >>> db.compare("C10H8", "C10H2", sql="SELECT dataset, structure, size AS label FROM polyhedra").df()
        """
        from ringdb.analysis.compare import compare
        from ringdb.analysis.comparison import Comparison
        from ringdb.analysis.groups import choose_groups
        from ringdb.analysis.wide import wide as widen
        from ringdb.catalogue.datasets import choose_datasets

        subjects = {"rings": rings, "cages": cages, "ring_systems": ring_systems, "families": families}
        asked = Comparison(
            by=by, top=top, sql=sql, shape=shape, kind=kind, per=per, errors=errors, **subjects
        )
        with self._answering(frames, views=sql is not None) as connection:
            groups = choose_groups(choose_datasets(connection, datasets), by, as_given=bool(datasets))
            rows = compare(connection, groups, asked).rows
            return widen(connection, rows, [group.label for group in groups], asked.rate) if wide else rows

    def _labels(self, shapes: set[str]) -> dict[str, str]:
        """Words for the shapes in a printed table."""
        from ringdb.analysis.labels import labels

        with self._answering() as connection:
            return labels(connection, shapes, beside_name=True)
