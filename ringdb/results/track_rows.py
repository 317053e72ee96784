"""The rows of `tracked_lives` and `tracked_events` for a dataset."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from pyarrow import compute

from ringdb.engine.lives import Batch, Followed, Follower, Tangled
from ringdb.engine.ragged import Ragged, offsets_of
from ringdb.errors import TooCostly
from ringdb.results import arrays
from ringdb.results.declaring import Settings
from ringdb.results.sightings import Sightings, unpacked
from ringdb.results.structures import RUNS
from ringdb.results.track_kinds import KINDS


def insert_tracks(connection: DuckDBPyConnection, dataset: str, kinds: list[str], settings: Settings) -> None:
    """Follow these kinds, and insert each life and event as soon as it is settled."""
    query = f"SELECT structure, run FROM ({RUNS.body}) WHERE dataset = ? ORDER BY structure"
    structures, runs = map(np.asarray, connection.execute(query, [dataset]).fetchnumpy().values())
    for kind in kinds:
        sightings = Sightings(connection, dataset, kind, settings["max_ring"], structures)
        try:
            for table, rows in _follow(sightings, kind == "ring", settings["gap"], structures, runs):
                connection.register("settled", rows)
                connection.execute(
                    f"INSERT INTO {table} BY NAME SELECT ? AS dataset, ? AS kind, * FROM settled",
                    [dataset, kind],
                )
                connection.unregister("settled")
        except Tangled as error:
            raise TooCostly(
                f"In structure {structures[error.args[0]]} of {dataset!r}, too many {KINDS[kind].plural} "
                "overlap to tell what turns into what. Track with a lower --max-ring or --gap"
            ) from None


def _follow(
    sightings: Sightings, rings: bool, gap: int, structures: np.ndarray, runs: np.ndarray
) -> Iterator[tuple[str, pa.Table]]:
    follower, starts_run = Follower(gap, rings=rings), np.diff(runs, prepend=-1) != 0
    carried: list[pa.Table] = []
    for start, stop, seen in sightings.batches():
        rows = pa.concat_tables([*carried, seen]).combine_chunks()
        offsets, atoms = unpacked(rows["atoms"])
        labels = rows["label"].cast(pa.int32()) if rings else rows["label"]
        ranks = compute.index_in(labels, compute.unique(labels).sort()).to_numpy()
        firsts = np.searchsorted(seen["structure"].to_numpy(), structures[start:stop])
        found = follower.follow(
            Batch(
                ranks.copy(),
                Ragged(offsets, atoms.dictionary_encode().indices.to_numpy().copy()),
                rows["id"].fill_null(-1).to_numpy().copy(),
                np.append(firsts, seen.num_rows) + rows.num_rows - seen.num_rows,
                starts_run[start:stop],
            )
        )
        done = np.append(found.ended, found.open) if stop == len(structures) else found.ended
        yield "tracked_lives", _lives(rows, found, done, structures, rings)
        yield "tracked_events", _events(rows, found, ranks, structures)
        carried = [rows.take(found.open)]


def _lives(
    rows: pa.Table, found: Followed, done: np.ndarray, structures: np.ndarray, rings: bool
) -> pa.Table:
    lives, rows = found.lives.take(done), rows.take(done)
    columns = {name: rows[name] for name in ("structure", "label", "atoms", "shape", "name")} | {
        "life_id": lives.id,
        "track_id": lives.track,
        "last_structure": structures[lives.last],
        "n_seen": lives.n_seen,
        "birth_event": pa.array(lives.birth, mask=lives.birth < 0),
        "death_event": pa.array(lives.death, mask=lives.death < 0),
        "n_frames": lives.last - lives.first + 1,
    }
    if not rings:
        offsets, atoms = unpacked(rows["atoms"])
        ids, ranks = np.unique(atoms.to_numpy(), return_inverse=True)
        parts = Ragged(offsets, ranks).distinct()
        columns["atoms"] = arrays.lists(parts.offsets, ids[parts.values])
        columns |= {"first_id": rows["id"], "last_id": lives.last_mark}
    return pa.table(columns)


def _events(rows: pa.Table, found: Followed, ranks: np.ndarray, structures: np.ndarray) -> pa.Table:
    n, lives, sides = len(found.event_frames), found.lives, []
    columns = {"structure": structures[found.event_frames], "event_id": found.first_event + np.arange(n)}
    labels = rows["label"].combine_chunks()
    # A polyhedron's label is its shape, which is written by its name.
    words = compute.coalesce(
        compute.if_else(compute.equal(labels, rows["shape"]), rows["name"], None), labels
    )
    for side, events in (("before", lives.death), ("after", lives.birth)):
        members = np.flatnonzero(events >= found.first_event)
        members = members[np.lexsort([ranks[members], events[members]])]
        offsets = offsets_of(np.bincount(events[members] - found.first_event, minlength=n))
        columns[side] = arrays.lists(offsets, labels.take(members))
        columns[f"{side}_lives"] = arrays.lists(offsets, lives.id[members])
        sides.append(compute.binary_join(arrays.lists(offsets, words.combine_chunks().take(members)), " + "))
    event = compute.ascii_trim_whitespace(compute.binary_join_element_wise(*sides, " -> "))
    return pa.table(columns | {"event": event})
