"""How the roots are ordered and shared out changes no result."""

import networkx as nx
import numpy as np
import pytest

from ringdb.engine.allowance import Allowance
from ringdb.engine.classes import candidates, face_search, relevant, roots
from ringdb.engine.classes.polyhedra import COMPLETE
from ringdb.engine.cycles import Cycles
from ringdb.engine.ragged import Ragged
from ringdb.engine.threads import allowing
from ringdb.errors import TooCostly


def porous_box(seed, side=12, share=0.5):
    """A periodic cubic lattice with most bonds gone: its closed rings are as long as those that wrap."""
    places, rng = np.indices((side,) * 3).reshape(3, -1).T, np.random.default_rng(seed)
    shifts, ends = np.divmod((places[:, None] + np.eye(3, dtype=int)).reshape(-1, 3), side)
    bonds = np.column_stack([np.arange(side**3).repeat(3), np.ravel_multi_index(ends.T, (side,) * 3)])
    kept = rng.random(len(bonds)) < share
    return np.array([0, side**3]), bonds[kept], shifts[kept]


def classes_of(cycles):
    edges = cycles.skeletons(Ragged.singletons(np.arange(len(cycles.wraps)))).mapped(cycles.systems.bonds)
    return sorted(zip(edges.distinct().tolist(), cycles.ring_counts.all_exact(), cycles.wraps, strict=True))


def test_roots_that_wait_lose_no_ring_and_no_wrapping_ring(monkeypatch):
    monkeypatch.setattr(roots, "_CROSS_SECTION", 4)
    last_sizes, shortened = candidates._last_sizes, []

    def watched(*arguments):
        limits = last_sizes(*arguments)
        shortened.append(limits.min() < arguments[-1])
        return limits

    monkeypatch.setattr(candidates, "_last_sizes", watched)
    boxes = [porous_box(seed) for seed in range(40)]
    waited = [classes_of(Cycles(*box)) for box in boxes]
    assert sum(shortened) > 10 and sum(any(wraps for *_, wraps in each) for each in waited) > 10
    monkeypatch.setattr(candidates, "FEW", 0)
    assert [classes_of(Cycles(*box)) for box in boxes] == waited


def test_the_rings_of_a_box_do_not_depend_on_its_batch(monkeypatch):
    monkeypatch.setattr(roots, "_CROSS_SECTION", 4)
    boxes = [porous_box(seed, 10) for seed in range(8)]
    alone = [Cycles(*box) for box in boxes]
    bonds = np.vstack([box[1] + 1000 * k for k, box in enumerate(boxes)])
    batch = Cycles(1000 * np.arange(9), bonds, np.vstack([box[2] for box in boxes]))
    rings = np.concatenate([each.sample(3, np.array([k])).rings.values for k, each in enumerate(alone)])
    assert np.array_equal(batch.sample(3, np.arange(8)).rings.values % 1000, rings)


def test_threads_change_neither_the_rings_nor_the_work(monkeypatch):
    monkeypatch.setattr(candidates, "_ROOTS_PER_PART", 16)
    systems, outcomes = Cycles(*porous_box(0)).systems, []
    for threads in (1, 2, 5):
        budget = Allowance(1, 0)
        with allowing(threads):
            rings = relevant.find_relevant(systems, 1000, False, budget)
        outcomes.append((budget.left, budget.room, rings.family_classes.tolist(), rings.families.tolist()))
    assert outcomes[0] == outcomes[1] == outcomes[2]


@pytest.mark.parametrize("steps_per_face", [30, 300, 2000])
def test_threads_change_neither_the_polyhedra_nor_where_their_search_stops(monkeypatch, steps_per_face):
    def found():
        faces, searched = Cycles(*porous_box(0, 8, 0.85)).polyhedra
        return faces.tolist(), searched.tolist()

    monkeypatch.setattr(face_search, "STEPS_PER_CLASS", 0)
    monkeypatch.setattr(face_search, "STEPS_PER_FACE", steps_per_face)
    whole = found()
    monkeypatch.setattr(face_search, "_ROOTS_PER_PART", 4)
    with allowing(3):
        assert found() == whole
    assert (max(whole[1]) == COMPLETE) == (steps_per_face == 2000)


def test_a_thread_that_runs_out_of_work_stops_the_search(monkeypatch):
    monkeypatch.setattr(candidates, "_ROOTS_PER_PART", 16)
    with allowing(3), pytest.raises(TooCostly):
        Cycles(np.array([0, 60]), np.array(nx.complete_graph(60).edges), max_work=0.001)
