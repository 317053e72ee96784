"""Follow objects from frame to frame.

An object is a label and a set of parts: a ring's bonds, or else its atoms. A life is the time during which
the same object is there, and outlasts `gap` frames without it. A life that is missing from a frame and an
object that is new in it are linked if they share over half of the parts: of the smaller for rings, and else
of the larger. Each connected group of links is one event, as is a birth or a death with no link.

Frames come in batches, and only the open lives pass from one to the next. A frame costs its parts, and a step
for each part that a missing life and a new object share.
"""

from typing import NamedTuple

import numpy as np

from ringdb.engine.compiled import SLICE, inner, kernel, mix, signed
from ringdb.engine.ragged import Ragged

MAX_STEPS = 2_000_000_000
"""For the links of one frame."""
_LIVES, _TRACKS, _EVENTS, _OPEN, _RUN_START, _DATED = range(6)


class Lives(NamedTuple):
    """Frames count from 0, and -1 is no event."""

    id: np.ndarray
    track: np.ndarray
    first: np.ndarray
    last: np.ndarray
    n_seen: np.ndarray
    birth: np.ndarray
    death: np.ndarray
    last_mark: np.ndarray
    """The mark of its last sighting."""

    def take(self, rows: np.ndarray) -> "Lives":
        return Lives(*(column[rows] for column in self))


class Batch(NamedTuple):
    """The rows are the open lives, and then the sightings frame by frame. An object may recur in a frame."""

    labels: np.ndarray
    atoms: Ragged
    """Numbered from 0 within the batch. Those of a ring are in ring order."""
    marks: np.ndarray
    """Any number by which the caller knows a sighting."""
    offsets: np.ndarray
    """The row at which each frame starts, and the end of the last."""
    starts_run: np.ndarray
    """For each frame, whether nothing may be followed into it."""


class Followed(NamedTuple):
    """What a batch settles. A life is known by the row of its first sighting."""

    lives: Lives
    """For each row."""
    ended: np.ndarray
    open: np.ndarray
    first_event: int
    event_frames: np.ndarray
    """For each event from `first_event` on. All its lives are among `ended` and `open`."""


class Tangled(Exception):
    """The frame in `args` has too many links."""


class _Space(NamedTuple):
    keys: np.ndarray
    """For each row, the first with the same object."""
    life_of: np.ndarray
    """For each key, its open life, or -1."""
    open: np.ndarray
    leader: np.ndarray
    """A forest whose trees are the groups of links."""
    shared: np.ndarray
    met: np.ndarray
    groups: np.ndarray
    """For each leader: its missing lives, its new ones, its event, and the track of a missing one."""
    holders: np.ndarray
    """For each part: how many missing lives have it, and the last of their places in `parts.values`."""
    chain: np.ndarray
    """For each of those places: the one before with the same part, and its life."""
    event_frames: np.ndarray
    counters: np.ndarray


@kernel
def _find_alike(labels: np.ndarray, lists: Ragged, table: np.ndarray, first: np.ndarray) -> None:
    offsets, values, mask = lists.offsets, lists.values, len(table) - 1
    for row in range(len(first)):
        start, n, code = offsets[row], offsets[row + 1] - offsets[row], signed(labels[row])
        for k in range(n):
            code = mix(code) ^ values[start + k]
        slot = mix(code) & mask
        while table[slot] >= 0:
            other, k = table[slot], 0
            if labels[other] == labels[row] and offsets[other + 1] - offsets[other] == n:
                while k < n and values[offsets[other] + k] == values[start + k]:
                    k += 1
                if k == n:
                    break
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = row
        first[row] = table[slot]


def _first_alike(labels: np.ndarray, lists: Ragged) -> np.ndarray:
    """For each list, the first that has its label and its values."""
    table, first = np.full(2 << lists.n.bit_length(), -1, np.int32), np.empty(lists.n, np.int32)
    _find_alike(labels.astype(np.int32), lists, table, first)
    return first


def _bonds(rings: Ragged) -> Ragged:
    """The bonds of each ring, by numbers that are equal for equal bonds."""
    following, n = np.roll(rings.values, -1), len(rings.values)
    following[rings.offsets[1:] - 1] = rings.firsts
    ends = np.column_stack([np.minimum(rings.values, following), np.maximum(rings.values, following)])
    pairs = Ragged(np.arange(0, 2 * n + 1, 2), ends.ravel())
    return Ragged(rings.offsets, _first_alike(np.zeros(n, np.int32), pairs))


@inner
def _next(counters: np.ndarray, which: int) -> int:
    counters[which] += 1
    return counters[which] - 1


@inner
def _new_event(space: _Space, frame: int) -> int:
    space.event_frames[_next(space.counters, _DATED)] = frame
    return _next(space.counters, _EVENTS)


@inner
def _leader(leader: np.ndarray, life: int) -> int:
    while leader[life] != life:
        leader[life] = leader[leader[life]]
        life = leader[life]
    return life


@inner
def _see(batch: Batch, lives: Lives, space: _Space, k: int, frame: int) -> None:
    """Let the lives of the batch's frame k go on, and open one for each new object."""
    for row in range(batch.offsets[k], batch.offsets[k + 1]):
        life = space.life_of[space.keys[row]]
        if life < 0:
            life = space.life_of[space.keys[row]] = space.open[_next(space.counters, _OPEN)] = row
            lives.id[life], lives.first[life], lives.n_seen[life] = _next(space.counters, _LIVES), frame, 0
        if lives.last[life] < frame:
            lives.last[life], lives.last_mark[life] = frame, batch.marks[row]
            lives.n_seen[life] += 1


@inner
def _link(parts: Ragged, lives: Lives, space: _Space, n_old: int, frame: int, rings: bool) -> int:
    """Join the linked lives into groups. Returns the steps, and does nothing if those are too many."""
    offsets, values, holders, chain = parts.offsets, parts.values, space.holders, space.chain
    old, new, steps = space.open[:n_old], space.open[n_old : space.counters[_OPEN]], 0
    for life in old:
        if lives.last[life] < frame:
            for place in range(offsets[life], offsets[life + 1]):
                chain[place, 0], chain[place, 1] = holders[values[place], 1], life
                holders[values[place], 0] += 1
                holders[values[place], 1] = place
                steps += 1
    for life in new:
        for part in values[offsets[life] : offsets[life + 1]]:
            steps += holders[part, 0]
    for life in new[: len(new) * (steps <= MAX_STEPS)]:
        n_met = 0
        for part in values[offsets[life] : offsets[life + 1]]:
            place = holders[part, 1]
            for _ in range(holders[part, 0]):
                place, other = chain[place, 0], chain[place, 1]
                space.met[n_met] = other
                n_met += space.shared[other] == 0
                space.shared[other] += 1
        for other in space.met[:n_met]:
            a, b = offsets[life + 1] - offsets[life], offsets[other + 1] - offsets[other]
            if 2 * space.shared[other] > (min(a, b) if rings else max(a, b)):
                space.leader[_leader(space.leader, other)] = _leader(space.leader, life)
            space.shared[other] = 0
    for life in old:
        if lives.last[life] < frame:
            for part in values[offsets[life] : offsets[life + 1]]:
                holders[part, 0] = 0
    return steps


@inner
def _settle(lives: Lives, space: _Space, n_old: int, frame: int, gap: int) -> None:
    """Make the events of a frame. The leader of a group is one of its new lives."""
    groups, counters, n_kept = space.groups, space.counters, 0
    old, new = space.open[:n_old], space.open[n_old : counters[_OPEN]]
    for life in old:
        if space.leader[life] != life:
            group = _leader(space.leader, life)
            groups[group, 0] += 1
            groups[group, 3] = lives.track[life]
    for life in new:
        group = _leader(space.leader, life)
        if groups[group, 1] == 0:
            is_event = groups[group, 0] > 0 or frame - counters[_RUN_START] > gap
            groups[group, 2] = _new_event(space, frame) if is_event else -1
        groups[group, 1] += 1
        lives.birth[life] = groups[group, 2]
    for life in new:
        group = _leader(space.leader, life)
        passes = groups[group, 0] == 1 and groups[group, 1] == 1
        lives.track[life] = groups[group, 3] if passes else _next(counters, _TRACKS)
    for life in old:
        if space.leader[life] != life:
            lives.death[life] = groups[_leader(space.leader, life), 2]
        elif frame - lives.last[life] > gap:
            lives.death[life] = _new_event(space, lives.last[life] + 1)
    for life in new:
        space.leader[life] = life
    for life in space.open[: counters[_OPEN]]:
        if lives.death[life] < 0:
            space.open[n_kept] = life
            n_kept += 1
        else:
            space.life_of[space.keys[life]] = -1
    counters[_OPEN] = n_kept


@kernel
def _follow(
    batch: Batch, parts: Ragged, lives: Lives, space: _Space, k: int, base: int, gap: int, rings: bool
) -> tuple[int, bool]:
    """Go on from the batch's frame k, which is frame `base + k`. Returns the next k, and if it is tangled."""
    steps = 0
    while k < len(batch.starts_run) and steps < SLICE:
        if batch.starts_run[k]:
            for life in space.open[: space.counters[_OPEN]]:
                space.life_of[space.keys[life]] = -1
            space.counters[_OPEN], space.counters[_RUN_START] = 0, base + k
        n_old = space.counters[_OPEN]
        _see(batch, lives, space, k, base + k)
        taken = _link(parts, lives, space, n_old, base + k, rings)
        if taken > MAX_STEPS:
            return k, True
        _settle(lives, space, n_old, base + k, gap)
        steps, k = steps + taken + n_old, k + 1
    return k, False


class Follower:
    """Takes the frames of one kind of object, in order. Its ids do not depend on how they are batched."""

    def __init__(self, gap: int, *, rings: bool) -> None:
        self._gap, self._rings, self._frame = gap, rings, 0
        self._counters = np.zeros(_DATED + 1, np.int64)
        self._open = Lives(*np.empty((len(Lives._fields), 0), np.int64))

    def follow(self, batch: Batch) -> Followed:
        """The next batch must start with the rows that this gives as `open`. Raises `Tangled`."""
        parts = (_bonds(batch.atoms) if self._rings else batch.atoms).distinct()
        n, n_open, first_event = parts.n, len(self._open.id), int(self._counters[_EVENTS])
        lives = Lives(*(np.concatenate([column, np.full(n - n_open, -1)]) for column in self._open))
        space = _Space(
            keys=_first_alike(batch.labels, parts),
            life_of=np.where(np.arange(n) < n_open, np.arange(n), -1),
            open=np.arange(n),
            leader=np.arange(n),
            shared=np.zeros(n, np.int32),
            met=np.empty(n + 1, np.int64),
            groups=np.zeros((n, 4), np.int64),
            holders=np.zeros((parts.values.max(initial=0) + 1, 2), np.int32),
            chain=np.empty((len(parts.values), 2), np.int32),
            event_frames=np.empty(2 * n, np.int64),
            counters=self._counters,
        )
        self._counters[_DATED] = k = 0
        while k < len(batch.starts_run):
            k, tangled = _follow(batch, parts, lives, space, k, self._frame, self._gap, self._rings)
            if tangled:
                raise Tangled(self._frame + k)
        still, ended = space.open[: self._counters[_OPEN]], lives.id >= 0
        ended[still] = False
        self._frame, self._open = self._frame + k, lives.take(still)
        return Followed(
            lives, np.flatnonzero(ended), still, first_event, space.event_frames[: self._counters[_DATED]]
        )
