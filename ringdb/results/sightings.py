"""Read the rings, polyhedra or closed cages of a trajectory from its stored rows, some frames at a time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from pyarrow import compute

from ringdb.engine.cages.faces import all_rings
from ringdb.engine.cycles import Cycles
from ringdb.engine.ragged import offsets_of, owners_of
from ringdb.errors import TooCostly
from ringdb.results import arrays
from ringdb.results.listed_rings import MAX_LISTED, MAX_LISTED_PER_ATOM
from ringdb.results.track_kinds import KINDS

ATOMS_PER_BATCH = 400_000
_NO_LIMIT = float("inf")
_SCHEMA = pa.schema(
    {
        "structure": "int64",
        "id": "int32",
        "label": "string",
        "shape": "string",
        "name": "string",
        "atoms": pa.list_(pa.int64()),
    }
)
_WITHIN = "dataset = $dataset AND structure BETWEEN $first AND $last"


class Sightings:
    """The objects of one kind in a dataset, whose frames are `structures`."""

    def __init__(
        self, connection: DuckDBPyConnection, dataset: str, kind: str, max_ring: int, structures: np.ndarray
    ) -> None:
        self._connection, self._dataset, self._structures = connection, dataset, structures
        self._kind, self._max_ring = kind, max_ring
        self._rows = f"({KINDS[kind].rows.format(max_ring=max_ring)})"
        [(self._is_repeated, self._wrapping)] = connection.execute(
            """SELECT (SELECT max(cells) > 1 FROM structures WHERE dataset = $1),
                      (options ->> 'wrapping_rings') IS NOT DISTINCT FROM 'true'
               FROM datasets WHERE dataset = $1""",
            [dataset],
        ).fetchall()

    def batches(self) -> Iterator[tuple[int, int, pa.Table]]:
        """Ranges of frames, and their objects in order. Atoms are those of the input cell."""
        if self._kind == "ring":
            self._require_few_rings()
        reads_network = self._kind == "ring" or self._is_repeated
        weights = self._connection.execute(
            f"""SELECT (1 + coalesce(n, 0) + {int(reads_network)} * n_bonds * cells)::DOUBLE AS weight
                FROM (FROM structures WHERE dataset = $1) LEFT JOIN (
                    SELECT structure, sum(weight) AS n FROM {self._rows} WHERE dataset = $1 GROUP BY ALL
                ) USING (structure) ORDER BY structure""",
            [self._dataset],
        ).fetchnumpy()["weight"]
        batch = (weights.cumsum() - weights) // ATOMS_PER_BATCH
        for start, stop in pairwise([*np.unique(batch, return_index=True)[1].tolist(), len(batch)]):
            frames = self._structures[start:stop]
            rows = self._rings(frames) if self._kind == "ring" else self._objects(frames)
            yield start, stop, self._in_first_cell(rows, frames) if self._is_repeated else rows

    def _fetch(self, query: str, frames: np.ndarray) -> pa.Table:
        span = {"dataset": self._dataset, "first": int(frames[0]), "last": int(frames[-1])}
        return self._connection.sql(query, params=span).to_arrow_table()

    def _objects(self, frames: np.ndarray, condition: str = "true") -> pa.Table:
        query = f"SELECT {', '.join(_SCHEMA.names)} FROM {self._rows} WHERE {_WITHIN} AND {condition}"
        return (
            self._fetch(query, frames)
            .cast(_SCHEMA)
            .sort_by([(key, "ascending") for key in _SCHEMA.names[:2]])
        )

    def _require_few_rings(self) -> None:
        [(fault,)] = self._connection.execute(
            f"""SELECT min((size, structure)) FROM (
                    SELECT structure, size, sum(sum(n_rings)) OVER (PARTITION BY structure ORDER BY size) AS n
                    FROM {self._rows} WHERE dataset = $1 AND n_rings > 1 GROUP BY structure, size
                ) JOIN (FROM structures WHERE dataset = $1) USING (structure)
                WHERE n > {MAX_LISTED} + {MAX_LISTED_PER_ATOM} * n_atoms * cells""",
            [self._dataset],
        ).fetchall()
        if fault:
            way_out = f"Track with --max-ring {fault[0] - 1}" if fault[0] > 3 else "Check its --cutoff"
            raise TooCostly(
                f"Structure {fault[1]} of {self._dataset!r} has too many rings of up to {fault[0]} bonds to "
                f"follow: over {MAX_LISTED:,} plus {MAX_LISTED_PER_ATOM} for each atom. {way_out}"
            )

    def _rings(self, frames: np.ndarray) -> pa.Table:
        """Every ring of a class is relevant in its skeleton, and there are mostly no others of that size.

        So the skeletons are decomposed. Where one has more rings than its class, its frame decides.
        """
        parts = [self._objects(frames, "n_rings = 1")]
        query = f"SELECT structure, size, n_rings, member_bonds FROM {self._rows} WHERE {_WITHIN}"
        classes = self._fetch(f"{query} AND n_rings > 1 ORDER BY structure, id", frames)
        if classes.num_rows:
            structures, sizes, stated = (classes[name].to_numpy() for name in classes.column_names[:3])
            offsets, pairs = unpacked(classes["member_bonds"])
            skeletons = _Graphs(owners_of(offsets), pairs.flatten().to_numpy(), max_ring=int(sizes.max()))
            own = skeletons.sizes == sizes[skeletons.owners]
            found = np.bincount(skeletons.owners[own], skeletons.counts[own], len(sizes))
            unclear = np.unique(structures[found != stated])
            parts.append(skeletons.rings(own & ~np.isin(structures, unclear)[skeletons.owners], structures))
            if len(unclear):
                parts.append(self._decomposed(unclear))
        return pa.concat_tables(parts).sort_by("structure")

    def _decomposed(self, frames: np.ndarray) -> pa.Table:
        """The rings of the classes that have several. Rings as short or shorter decide which those are."""
        chosen = f"{_WITHIN} AND structure IN (SELECT unnest({frames.tolist()}))"
        query = f"SELECT max(size) AS size FROM {self._rows} WHERE {chosen} AND n_rings > 1"
        largest = self._fetch(query, frames)["size"][0].as_py()
        bonds = self._fetch(
            f"""WITH kept AS (
                    SELECT DISTINCT structure, unnest(coalesce(flatten(member_bonds), atoms)) AS atom
                    FROM sli_classes WHERE {chosen} AND size <= {largest}
                )
                SELECT structure, atom_a, atom_b, coalesce(shift, [0, 0, 0]) AS shift
                FROM (FROM bonds WHERE {_WITHIN})
                SEMI JOIN kept AS a(structure, atom_a) USING (structure, atom_a)
                SEMI JOIN kept AS b(structure, atom_b) USING (structure, atom_b) ORDER BY 1, 2, 3""",
            frames,
        )
        whole = _Graphs(
            np.searchsorted(frames, bonds["structure"].to_numpy()),
            np.column_stack([bonds["atom_a"].to_numpy(), bonds["atom_b"].to_numpy()]).ravel(),
            shifts=unpacked(bonds["shift"])[1].to_numpy().reshape(-1, 3),
            max_ring=largest,
            wrapping_rings=self._wrapping,
        )
        return whole.rings((whole.counts > 1) & (self._wrapping | ~whole.cycles.wraps), frames)

    def _in_first_cell(self, rows: pa.Table, frames: np.ndarray) -> pa.Table:
        query = f"SELECT structure, atom, original FROM atoms WHERE {_WITHIN} AND atom != original"
        offsets, atoms = unpacked(rows["atoms"])
        places = {"structure": rows["structure"].take(owners_of(offsets)), "atom": atoms}
        found = pa.table(places | {"place": np.arange(len(atoms))}).join(
            self._fetch(query, frames), list(places), join_type="inner", use_threads=False
        )
        originals = atoms.to_numpy().copy()
        originals[found["place"].to_numpy()] = found["original"].to_numpy()
        return rows.drop_columns("atoms").append_column("atoms", arrays.lists(offsets, originals))


def unpacked(lists: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """The offsets and the values of a column of lists."""
    whole = lists.combine_chunks()
    return offsets_of(compute.list_value_length(whole).to_numpy()), whole.flatten()


class _Graphs:
    """The sli classes of some graphs. `graphs` says whose each bond is, and `ends` has two atoms for each."""

    def __init__(self, graphs: np.ndarray, ends: np.ndarray, **search: Any) -> None:
        ids, ranks = np.unique(ends, return_inverse=True)
        nodes, bonds = np.unique(graphs.astype(np.int64).repeat(2) * len(ids) + ranks, return_inverse=True)
        self._ids, offsets = ids[nodes % len(ids)], offsets_of(np.bincount(nodes // len(ids)))
        # The load has found these rings before, within its own limit on work.
        self.cycles = Cycles(offsets, bonds.astype(np.int32).reshape(-1, 2), max_work=_NO_LIMIT, **search)
        classes = self.cycles.classes
        self.owners = self.cycles.system_structures[classes.systems][classes.pi_of_sli]
        self.sizes, self.counts = classes.sizes[classes.pi_of_sli], self.cycles.ring_counts.values

    def rings(self, wanted: np.ndarray, structures: np.ndarray) -> pa.Table:
        """Every ring of the classes that are flagged, each as a sighting in the structure of its graph."""
        rings = self.cycles.atoms_of(all_rings(self.cycles, wanted))
        owners = self.owners[wanted].repeat(self.counts[wanted].astype(np.int64))
        columns = {name: pa.nulls(rings.n) for name in _SCHEMA.names} | {
            "structure": structures[owners],
            "label": rings.lengths,
            "atoms": arrays.lists(rings.offsets, self._ids[rings.values]),
        }
        return pa.table(columns).cast(_SCHEMA)
