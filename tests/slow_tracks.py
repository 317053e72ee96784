"""Lives and events from their definitions, on sets. A frame is a set of objects, each (label, parts)."""

from collections import Counter
from itertools import groupby


def follow(frames, gap, *, rings):
    """The lives and the events of one run, whose `frames` are keyed by structure.

    A life is a dict. Its `track` is the first life of its track, as (structure, object). An event is
    (structure, before, after), with sets of such pairs.
    """
    structures, lives, events = list(frames), [], set()

    def linked(a, b):
        return len(a[1] & b[1]) > sorted([len(a[1]), len(b[1])])[not rings] / 2

    for t, structure in enumerate(structures):
        going = {life["key"][1]: life for life in lives if life["end"] is None}
        for thing in frames[structure] & going.keys():
            going[thing]["seen"].append(structure)
        missing, new = going.keys() - frames[structure], frames[structure] - going.keys()
        while new:
            before, after = set(), {new.pop()}
            while more := {a for a in missing if any(linked(a, b) for b in after)}:
                before, missing = before | more, missing - more
                after |= {b for b in new if any(linked(a, b) for a in more)}
                new -= after
            keys = frozenset((structure, thing) for thing in after)
            event = (structure, frozenset(going[thing]["key"] for thing in before), keys)
            if before or t > gap:
                events.add(event)
            for thing in before:
                going[thing]["end"] = event
            for key in keys:
                track = going[min(before)]["track"] if len(before) == len(after) == 1 else key
                lives.append({"key": key, "seen": [structure], "end": None, "track": track})
        for life in (going[thing] for thing in missing):
            if (last := structures.index(life["seen"][-1])) < t - gap:
                life["end"] = (structures[last + 1], frozenset([life["key"]]), frozenset())
                events.add(life["end"])
    return lives, events


def thing(kind, label, atoms):
    parts = (frozenset([atoms[k - 1], atom]) for k, atom in enumerate(atoms)) if kind == "ring" else atoms
    return label, frozenset(parts)


def stored_frames(db, dataset, max_ring=12):
    """For each kind, the objects of each frame of a dataset that was loaded with `list_rings`."""
    tables = f"""
        SELECT structure, 'ring' AS kind, size::VARCHAR, atoms FROM listed_rings
        WHERE dataset = $1 AND listed_rings.kind = 'relevant' AND size <= {max_ring}
        UNION ALL SELECT structure, 'polyhedron', shape, atoms FROM polyhedra
        WHERE dataset = $1 AND shape IS NOT NULL
        UNION ALL SELECT structure, 'cage', symbol, atoms FROM closed_cages WHERE dataset = $1"""
    atoms = db.sql("SELECT structure, atom, original FROM atoms WHERE dataset = ?", [dataset]).fetchall()
    originals = {(structure, atom): original for structure, atom, original in atoms}
    found = db.sql("SELECT structure FROM structures WHERE dataset = ? ORDER BY 1", [dataset]).fetchall()
    frames = {kind: {structure: set() for (structure,) in found} for kind in ("ring", "polyhedron", "cage")}
    for structure, kind, label, members in db.sql(tables, [dataset]).fetchall():
        frames[kind][structure].add(thing(kind, label, [originals[structure, atom] for atom in members]))
    return frames


def assert_tracked(db, dataset, frames, gap=0, step=1):
    """The stored tracks are those of `frames`, life by life. Returns the events of each kind."""
    every_life, every_event = (
        db.sql(f"FROM {table} WHERE dataset = ?", [dataset]).to_dicts()
        for table in ("tracked_lives", "tracked_events")
    )
    assert {row["kind"] for row in every_life} == frames.keys()
    found = {}
    for kind, sightings in frames.items():
        lives, events = [], set()
        for _, run in groupby(enumerate(sightings), lambda pair: pair[1] - step * pair[0]):
            more = follow(
                {structure: sightings[structure] for _, structure in run}, gap, rings=kind == "ring"
            )
            lives, events = lives + more[0], events | more[1]
        rows = sorted((row for row in every_life if row["kind"] == kind), key=lambda row: row["life_id"])
        keys = [(row["structure"], thing(kind, row["label"], row["atoms"])) for row in rows]
        stored = {
            row["event_id"]: (
                row["structure"],
                *(frozenset(keys[life] for life in row[side]) for side in ("before_lives", "after_lives")),
            )
            for row in every_event
            if row["kind"] == kind
        }
        assert Counter(stored.values()) == Counter(events)
        heads = {}
        assert Counter(
            (key, row["last_structure"], row["n_seen"], stored.get(row["death_event"]), head)
            for key, row in zip(keys, rows, strict=True)
            for head in [heads.setdefault(row["track_id"], key)]
        ) == Counter((e["key"], e["seen"][-1], len(e["seen"]), e["end"], e["track"]) for e in lives)
        found[kind] = events
    return found
