"""The lives of rings, polyhedra and closed cages along a trajectory, and the events between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.errors import RingdbError
from ringdb.results.declaring import ATOMS, Ask, Column, Options, Result, Settings, asking, table
from ringdb.results.rules import KEY, dangling
from ringdb.results.structures import RUNS
from ringdb.results.track_kinds import KINDS, followed
from ringdb.text import counted

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_KIND = Column("kind", "VARCHAR", "ring, polyhedron or cage.")
TRACKED_LIVES = table(
    "tracked_lives",
    "The times during which the same ring, polyhedron or closed cage is there, first seen in `structure`.",
    _KIND,
    Column("life_id", "BIGINT", "Its number within the dataset and kind, from 0."),
    Column("track_id", "BIGINT", "The same for lives that turn into one another, one into one. From 0."),
    Column("label", "VARCHAR", "A ring's size, a polyhedron's shape or a cage's symbol."),
    Column("atoms", ATOMS, "Its atoms in the input cell: in ring order for a ring, and else rising."),
    Column("last_structure", "BIGINT", "The last structure in which it is seen."),
    Column("n_seen", "BIGINT", "The frames in which it is seen."),
    Column("birth_event", "BIGINT", "The event that begins it; NULL if it is there as its run starts."),
    Column("death_event", "BIGINT", "The event that ends it; NULL if the end of its run cuts it short."),
    Column("n_frames", "BIGINT", "The stored frames from its first to its last, gaps included."),
    Column("shape", "VARCHAR", "The shape with which it is first seen; NULL for a ring."),
    Column("name", "VARCHAR", "The shape's name, if it has one."),
    Column("first_id", "INTEGER", "Its polyhedron_id or cage_id in structure; NULL for a ring."),
    Column("last_id", "INTEGER", "The same in last_structure."),
)
TRACKED_EVENTS = table(
    "tracked_events",
    "The births, deaths and changes. `structure` is the first frame that shows what comes after.",
    _KIND,
    Column("event_id", "BIGINT", "Its number within the dataset and kind, from 0."),
    Column("before", "VARCHAR[]", "The labels of the lives that it ends, rising."),
    Column("after", "VARCHAR[]", "The labels of the lives that it begins, rising."),
    Column("event", "VARCHAR", "Both as text, with the names of shapes: `3 + 3 -> 4`, `-> barrelene`."),
    Column("before_lives", "BIGINT[]", "The life_id of each of before."),
    Column("after_lives", "BIGINT[]", "The life_id of each of after."),
)


def obstacle(ask: Ask) -> str | None:
    """Why a dataset cannot be tracked, if it cannot."""
    name, kind, n = ask("SELECT dataset, kind, n_structures FROM datasets WHERE dataset = $dataset")
    if kind != "frames":
        return f"{name!r} holds {kind}, which have no order in time. Only a trajectory can be tracked"
    if n < 2:
        return (
            f"{name!r} has {counted(n, 'frame')}, and tracking needs two or more. "
            "To load several files as one trajectory, give them one --name"
        )
    if not kinds_in(ask):
        return f"{name!r} has no rings, polyhedra or cages to follow. Load it with --replace, and no --only"
    return None


def kinds_in(ask: Ask) -> list[str]:
    """The kinds that can be followed in a dataset."""
    tests = (f"$dataset IN (FROM ({followed(kind)}) WHERE dataset = $dataset)" for kind in KINDS)
    return [kind for kind, can in zip(KINDS, ask(f"SELECT {', '.join(tests)}"), strict=True) if can]


def _derive(connection: DuckDBPyConnection, dataset: str, settings: Settings) -> None:
    from ringdb.results.track_rows import insert_tracks

    ask = asking(connection, dataset)
    if reason := obstacle(ask):
        raise RingdbError(reason)
    insert_tracks(connection, dataset, kinds_in(ask), settings)


def _notes(ask: Ask, options: Options) -> Iterator[str]:
    name, n, brief = ask(
        "SELECT $dataset, count(*), count_if(n_frames = 1) FROM tracked_lives WHERE dataset = $dataset"
    )
    if n and 2 * brief > n:
        yield (
            f"Most lives ({brief / n:.0%}) last one frame. If bonds only flicker, track with a --gap. "
            f"If the frames of {name} lie far apart, its events mean nothing."
        )


_OF_KIND = "dataset, kind"
_LINKS = " UNION ALL ".join(
    f"""SELECT {KEY}, kind, event_id, '{side}' AS side,
               unnest({side}_lives) AS life_id, unnest({side}) AS label
        FROM tracked_events"""
    for side in ("before", "after")
)
_ENDS = """
    FROM (
        SELECT *, unnest([death_event, birth_event]) AS event_id, unnest(['before', 'after']) AS side
        FROM tracked_lives
    ) WHERE event_id IS NOT NULL"""
_LINK = f"{_OF_KIND}, event_id, side, life_id, label"
_SETTING = """(
    SELECT dataset, (settings ->> '{0}')::BIGINT AS {0} FROM dataset_results
    WHERE result = 'tracks' AND ready)"""


def _misnumbered(table: str, column: str, n: str = "count(*)") -> str:
    return f"""
        SELECT dataset, NULL AS structure FROM {table} GROUP BY {_OF_KIND}
        HAVING (count(DISTINCT {column}) = {n} AND min({column}) = 0 AND max({column}) = {n} - 1)
            IS NOT TRUE"""


def _miscounted(kind: str) -> str:
    """In a supercell the copies are one object, so there the counts are only bounds."""
    n = "sum(n_rings)" if kind == "ring" else "count(DISTINCT (structure, label, atoms))"
    rows = (
        f"FROM ({KINDS[kind].rows.format(max_ring=2**31)}) JOIN {_SETTING.format('max_ring')} USING (dataset)"
    )
    return f"""
        SELECT dataset, NULL AS structure
        FROM (SELECT dataset, {n} AS stored {rows} {"WHERE size <= max_ring" * (kind == "ring")} GROUP BY ALL)
        LEFT JOIN (SELECT dataset, sum(n_seen) AS seen FROM tracked_lives WHERE kind = '{kind}' GROUP BY ALL)
        USING (dataset)
        JOIN (SELECT dataset, max(cells) AS cells FROM structures GROUP BY ALL) USING (dataset)
        WHERE dataset IN ({followed(kind)}) AND (seen = stored OR cells > 1 AND seen < stored) IS NOT TRUE"""


_DATASET_RULES = {
    "tracked_lives.life_id does not count from 0": _misnumbered("tracked_lives", "life_id"),
    "tracked_lives.track_id does not count from 0": _misnumbered(
        "tracked_lives", "track_id", "count(DISTINCT track_id)"
    ),
    "tracked_events.event_id does not count from 0": _misnumbered("tracked_events", "event_id"),
    "tracked_events has a life that does not begin or end with it": f"""
        FROM ({_LINKS}) AS links ANTI JOIN ({_ENDS}) AS ends USING ({_LINK})""",
    "tracked_lives has an event that lacks it, or is in the wrong frame": f"""
        FROM ({_ENDS}) LEFT JOIN (SELECT {_LINK}, structure AS dated FROM ({_LINKS})) USING ({_LINK})
        WHERE (CASE side WHEN 'after' THEN dated = structure ELSE dated > last_structure END) IS NOT TRUE""",
    "tracked_lives has a track that is not passed on by the events of one life into one": f"""
        FROM (
            SELECT {KEY}, kind, birth_event AS event_id, life_id,
                   lag(life_id) OVER (PARTITION BY {_OF_KIND}, track_id ORDER BY life_id) AS earlier
            FROM tracked_lives
        ) LEFT JOIN (
            SELECT {_OF_KIND}, event_id, before_lives[1] AS giver FROM tracked_events
            WHERE len(before_lives) = 1 AND len(after_lives) = 1
        ) USING ({_OF_KIND}, event_id) WHERE earlier IS DISTINCT FROM giver""",
    "tracked_lives has a life that crosses a hole, has other frames than it says, or lacks an event": f"""
        WITH frames AS (
            SELECT {KEY}, run, frame, frame - min(frame) OVER whole AS since,
                   max(frame) OVER whole - frame AS rest
            FROM ({RUNS.body}) WINDOW whole AS (PARTITION BY dataset, run)
        )
        SELECT life.* FROM tracked_lives AS life JOIN {_SETTING.format("gap")} USING (dataset)
        LEFT JOIN frames AS born USING ({KEY})
        LEFT JOIN frames AS gone ON gone.dataset = life.dataset AND gone.structure = last_structure
        WHERE (
            born.run = gone.run AND n_frames = gone.frame - born.frame + 1
            AND n_frames BETWEEN n_seen AND 1 + (n_seen - 1) * (gap + 1::HUGEINT)
            AND (birth_event IS NOT NULL OR born.since <= gap)
            AND (death_event IS NOT NULL OR gone.rest <= gap)
        ) IS NOT TRUE""",
    **{
        f"tracked_lives does not have the {each.plural} that are stored": _miscounted(kind)
        for kind, each in KINDS.items()
    },
}

RESULT = Result(
    name="tracks",
    what="tracks",
    advice="Run `ringdb track`",
    derive=_derive,
    tables=(TRACKED_LIVES, TRACKED_EVENTS),
    rules={
        "tracked_lives has a life of no known kind, or a ring whose label is not its size": f"""
            FROM tracked_lives
            WHERE (kind IN {tuple(KINDS)} AND (kind != 'ring' OR label = len(atoms)::VARCHAR)) IS NOT TRUE""",
        **{
            f"tracked_lives has a {kind} that is not in its first structure": dangling(
                f"(SELECT *, first_id AS id FROM tracked_lives WHERE kind = '{kind}')",
                f"({KINDS[kind].rows})",
                "id, label",
            )
            for kind in ("polyhedron", "cage")
        },
        "tracked_events has an event with no life": """
            FROM tracked_events WHERE (len(before_lives) + len(after_lives) > 0) IS NOT TRUE""",
    },
    dataset_rules=_DATASET_RULES,
    notes=_notes,
)
