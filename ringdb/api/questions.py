"""Ask a catalogue: named queries, counts and comparisons."""

from __future__ import annotations

import os
from collections.abc import Mapping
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
        **more: Any,
    ) -> DuckDBPyRelation:
        """Run a named query, or your own `.sql` file. With no name, list the named queries.

        Parameters come as keywords or in a dict. One called `shape` takes a name, a label, a SMILES or an
        RDKit molecule, and one called `symbol` takes the symbol of a closed cage in any spelling.

        >>> db.query("structures_with", shape="adamantane").df()
        """
        rows = self._query(name, {**(params or {}), **more})
        assert rows is not None
        return rows

    def _query(
        self, name: str | os.PathLike[str] | None, given: Mapping[str, Any], into: Sink | None = None
    ) -> DuckDBPyRelation | None:
        """As `query`, but the rows may stream `into` a sink, and are then not returned."""
        from ringdb.analysis import named, query_files
        from ringdb.catalogue.session import Session

        if name is None:
            return query_files.listing()
        query = query_files.find_query(name)
        with self._answering() as connection:
            values = named.prepare(connection, query, given)

        def run(values: dict[str, Any]) -> DuckDBPyRelation | None:
            if query.built_in:
                with self._answering() as connection:
                    return named.run(connection, query, values, into)
            # People's own SQL is checked, and sees their own views where ours have taken the name.
            rows = Session(self.path).run(query.text, values, into=into, caveats=False)
            return None if into else rows

        try:
            return run(values)
        except RingdbError:
            # Text serves for a number in a comparison, but not in arithmetic.
            numbers = {key: query_files.as_number(value) for key, value in values.items()}
            if numbers == values:
                raise
        return run(numbers)

    def query_sql(self, name: str | os.PathLike[str]) -> str:
        """The text of a named query, with the comment that explains its parameters."""
        from ringdb.analysis.query_files import find_query

        return find_query(name).text

    def count(self, shape: str | Mol, *datasets: str) -> DuckDBPyRelation:
        """The polyhedra and closed cages of one shape, per input cell, in each dataset (default: all).

        `shape` is a name, a label, a SMILES or an RDKit molecule, whose elements, bond orders and side chains
        are ignored. `pi_classes` counts the whole classes of that shape that hold a polyhedron, and the rates
        are of polyhedra. For the symbol of a cage, such as "5^12.6^2", the rates are of closed cages.
        A count that the load did not make is NULL. Warns of that, and when a count is a lower bound.

        >>> db.count("barrelene").df()
        """
        from ringdb.analysis.count import count

        with self._answering() as connection:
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
    ) -> DuckDBPyRelation:
        """Polyhedra per 1,000 atoms in each of the datasets (default: all), with error bars.

        There is a row for each shape and dataset. `difference` is from the first dataset, and `ci_low` to
        `ci_high` is its 95% interval. The errors allow for the correlation between frames, and `n_effective`
        is the number of independent structures that they are worth.

        In place of polyhedra, `rings` compares ring sizes, `cages` closed cages by symbol, and `ring_systems`
        the ring systems of molecules loaded with `chemistry`. `by` pools the datasets by a tag, and the error
        of a group of several then comes from the scatter between them. `frames` is a slice of the input's
        frames, such as "100:". `top` keeps only that many of the commonest.

        >>> db.compare("C10H8", "C10H2", frames="4:", top=5).df()
        """
        from ringdb.analysis.compare import compare
        from ringdb.analysis.groups import choose_groups

        with self._answering() as connection:
            groups = choose_groups(connection, datasets, by)
            return compare(
                connection,
                groups,
                frames=frames,
                top=top,
                rings=rings,
                cages=cages,
                ring_systems=ring_systems,
            )

    def _labels(self, shapes: set[str]) -> dict[str, str]:
        """Shorter words for those of the shapes whose SMILES is too long for a printed table."""
        from ringdb.analysis.labels import LONGEST_SMILES, labels

        if not (long := [smiles for smiles in shapes if len(smiles) > LONGEST_SMILES]):
            return {}
        with self._answering() as connection:
            return labels(connection, long)
