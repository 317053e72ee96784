import networkx as nx
import numpy as np
import pytest
from scipy import signal, stats

from ringdb import RingdbError, RingdbWarning, UsageError
from ringdb.analysis.correlation import rate_inefficiency
from ringdb.analysis.power_law import default_range, fit_power_law
from tests.analysis.samples import MOLECULE_ATOMS, columns, counts_catalogue

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
MEAN = 12


def autoregressive(n_series, n_frames=500, seed=0):
    """AR(1) counts with coefficient 0.8, about MEAN."""
    noise = np.random.default_rng(seed).normal(0, 1.5, (n_series, n_frames + 100))
    return (MEAN + signal.lfilter([1], [1, -0.8], noise)[:, 100:]).round().clip(0)


def test_intervals_cover_the_truth_for_correlated_frames(tmp_path):
    """The first dataset is constant, so that the differences from it are independent trials."""
    series = {"first": [MEAN] * 500} | {f"run{i}": row for i, row in enumerate(autoregressive(300))}
    rows = counts_catalogue(tmp_path / "c.duckdb", series).compare().df()[1:]
    assert 0.90 <= (abs(rows.per_1000_atoms - MEAN) < 1.96 * rows.stderr).mean() <= 0.99
    assert 0.90 <= ((rows.ci_low < 0) & (rows.ci_high > 0)).mean() <= 0.99
    assert rows.n_effective.median() == pytest.approx(500 * 0.2 / 1.8, rel=0.15)


@pytest.mark.parametrize("n_frames", [24, 500])
def test_repeating_every_frame_adds_no_precision(tmp_path, n_frames):
    once = autoregressive(10, n_frames)
    series = {f"{i}{times}": np.repeat(row, times) for i, row in enumerate(once) for times in (1, 10)}
    errors = counts_catalogue(tmp_path / "c.duckdb", series).compare(*series).df().stderr.to_numpy()
    assert np.all(abs(np.log(errors[1::2] / errors[::2])) < np.log(1.5))


@pytest.mark.parametrize("sizes", [(2, 2), (3, 40), (200, 300)])
def test_molecules_are_independent_and_get_welchs_interval(tmp_path, sizes):
    a, b = (np.sort(np.arange(n) % 7 * (i + 1)) for i, n in enumerate(sizes))
    first, second = (
        counts_catalogue(tmp_path / "c.duckdb", {"a": a, "b": b}, kind="molecules").compare().to_dicts()
    )
    assert (first["stderr"], first["n_effective"]) == pytest.approx((stats.sem(a), len(a)))
    assert first["difference"] is None
    welch = stats.ttest_ind(b, a, equal_var=False).confidence_interval()
    assert second["difference"] == pytest.approx(b.mean() - a.mean())
    assert second["ci_high"] - second["ci_low"] == pytest.approx(welch.high - welch.low, rel=1e-3)


def test_the_rate_is_of_all_atoms_and_its_error_allows_for_their_number(tmp_path):
    counts, atoms = np.array([1, 0, 5, 2]), np.array([10, 30, 40, 20])
    [row] = (
        counts_catalogue(tmp_path / "c.duckdb", {"a": counts}, kind="molecules", atoms=atoms)
        .compare()
        .to_dicts()
    )
    assert row["per_1000_atoms"] == pytest.approx(80)
    assert row["stderr"] == pytest.approx(1000 * stats.sem(counts - 0.08 * atoms) / atoms.mean())


def test_one_structure_gives_no_error_bar_and_a_constant_count_none_to_speak_of(tmp_path):
    db = counts_catalogue(tmp_path / "c.duckdb", {"a": [3] * 7, "b": [5], "c": [0, 0]}, atoms=777)
    assert columns(db.compare(), "n, stderr, ci_low IS NULL") == [
        (21, 0, True),
        (5, None, True),
        (0, 0, False),
    ]


@pytest.mark.parametrize(
    ("frames", "kept"), [("2:", [3, 4, 5]), (":2", [1, 2]), ("-2:", [4, 5]), (slice(1, None, 2), [2, 4])]
)
def test_frames_slice_each_dataset(tmp_path, frames, kept):
    db = counts_catalogue(tmp_path / "c.duckdb", {"a": [1, 2, 3, 4, 5]})
    assert columns(db.compare(frames=frames), "per_1000_atoms, n_structures") == [(np.mean(kept), len(kept))]


def test_a_dataset_with_no_frame_left_has_no_rate(tmp_path):
    db = counts_catalogue(tmp_path / "c.duckdb", {"a": [1, 2, 3], "b": [1]})
    with pytest.warns(RingdbWarning, match="No structure of 'b'"):
        assert columns(db.compare(frames="2:"), "per_1000_atoms") == [(3,), (None,)]


@pytest.mark.parametrize("frames", ["5", "a:b", "::0", "::-1", "1:2:3:4"])
def test_frames_must_be_a_forward_slice(small, frames):
    with pytest.raises(UsageError, match="START:STOP:STEP"):
        small.compare(frames=frames)


def test_tags_pool_datasets_in_numeric_order(tmp_path):
    series = {"a": [1, 3], "b": [5, 7], "c": [2, 2], "untagged": [9]}
    db = counts_catalogue(
        tmp_path / "c.duckdb", series, tags={"a": {"T": "4000"}, "b": {"T": "4000"}, "c": {"T": "900"}}
    )
    with pytest.warns(RingdbWarning, match="untagged"):
        rows = db.compare(by="T")
    assert columns(rows, "dataset, per_1000_atoms, difference") == [("T=900", 2, None), ("T=4000", 4, 2)]
    with pytest.raises(RingdbError, match="No dataset has the tag 'P'"):
        db.compare(by="P")


def test_only_different_rules_are_warned_of(tmp_path, recwarn):
    options = {
        "a": {"cutoff": 1.98, "seed": 1},
        "b": {"cutoff": 1.98, "types": {"1": "C"}},
        "c": {"cutoff": 1.8},
    }
    db = counts_catalogue(
        tmp_path / "c.duckdb", dict.fromkeys("abc", (1, 2)), kind="molecules", options=options
    )
    db.compare("a", "b")
    assert not recwarn
    with pytest.warns(RingdbWarning, match=r"different bond rules: --cutoff \(1.98 in 'a'; 1.8 in 'c'\)"):
        db.compare("a", "c")


def test_a_drifting_run_is_warned_of(tmp_path):
    with pytest.warns(RingdbWarning, match="independent ones"):
        counts_catalogue(tmp_path / "c.duckdb", {"a": np.arange(50)}).compare()


def test_every_dataset_has_a_row_for_every_shape_per_input_cell(small):
    assert columns(small.compare("mols", "diamond", "chains"), "name, dataset, per_1000_atoms") == [
        ("adamantane", "mols", round(1000 / MOLECULE_ATOMS, 9)),
        ("adamantane", "diamond", 1000),
        ("adamantane", "chains", 0),
        ("barrelene", "mols", round(5000 / MOLECULE_ATOMS, 9)),
        ("barrelene", "diamond", 0),
        ("barrelene", "chains", 0),
    ]
    assert columns(small.compare(["mols", "diamond"], top=1), "name") == [("adamantane",)] * 2


def test_rings_agree_with_the_view_and_primitive_ones_appear_where_loaded(small):
    found = {
        row[:3]: row[3] for row in columns(small.compare(rings=True), "dataset, size, rings, per_1000_atoms")
    }
    rates = small.sql("""
        UNPIVOT (SELECT dataset, size, basis_per_atom AS basis, relevant_per_atom AS relevant,
                        primitive_per_atom AS primitive FROM ring_rates)
        ON basis, relevant, primitive
    """)
    expected = {row[:3]: row[3] for row in columns(rates, "dataset, size, name, 1000 * value")}
    assert {key: rate for key, rate in found.items() if rate} == expected
    assert [key for key in found if key[2] == "primitive"] == [("run", 6, "primitive")]


def test_counts_past_the_range_of_a_double_give_no_error_bar(scratch):
    scratch.sql("UPDATE sli_classes SET n_rings = 'inf' WHERE dataset = 'run' AND structure = 0", write=True)
    scratch.sql("UPDATE sli_classes SET n_rings = 1e200 WHERE dataset = 'mols' AND structure = 0", write=True)
    rows = scratch.compare("mols", "run", rings=True).filter("rings = 'relevant' AND size = 6")
    assert columns(rows, "stderr, ci_low") == [(None, None)] * 2


@pytest.mark.parametrize("rings", [False, True])
def test_nothing_to_compare_gives_no_rows(small, empty, rings):
    assert empty.compare(rings=rings).fetchall() == []
    assert empty.compare(rings=rings, by="T").fetchall() == []
    assert small.compare("chains", rings=rings).fetchall() == []


def test_many_sparse_series_get_what_each_gets_alone():
    counts = autoregressive(600, 40) - MEAN
    atoms = np.linspace(90, 110, 40)
    counts[:, 0] = 1
    series, frames = np.nonzero(counts > 0)
    together = rate_inefficiency(series, frames, counts[series, frames], atoms)
    for i in (0, 255, 256, 599):
        own = frames[series == i]
        assert together[i] == pytest.approx(rate_inefficiency(0 * own, own, counts[i, own], atoms)[0])


def test_a_power_law_is_fitted_only_within_its_range():
    sizes = np.arange(3, 60)
    rates = 2 * sizes**-1.36 * np.exp(np.random.default_rng(0).normal(0, 0.1, len(sizes)))
    inside = (sizes >= 15) & (sizes <= 40)
    reference = stats.linregress(np.log(sizes[inside]), np.log(rates[inside]))
    law = fit_power_law([*sizes, 20, 21], [*np.where(inside, rates, 1), 0, None])
    assert (law.exponent, law.stderr, law.n_points) == pytest.approx((-reference.slope, reference.stderr, 26))
    assert law(1) == pytest.approx(np.exp(reference.intercept))
    assert fit_power_law([15, 16, 50], [1, 1, 1]) is None


def test_top_keeps_the_commonest_sizes_of_each_kind_of_ring(small):
    assert columns(small.compare("mols", rings=True, top=2), "rings, size") == [
        ("basis", 5), ("basis", 6), ("relevant", 6), ("relevant", 12),
    ]  # fmt: skip


def test_a_power_law_stays_below_the_size_from_which_the_box_matters():
    assert [default_range(size) for size in (None, 50, 30, 18, 17)] == [
        (15, 40), (15, 40), (15, 29), (15, 17), None,
    ]  # fmt: skip


def test_sizes_that_depend_on_the_box_are_warned_of(scratch, recwarn):
    scratch.sql("UPDATE structures SET shortest_wrap = 7 WHERE dataset = 'diamond'", write=True)
    scratch.compare("diamond", rings=True)
    assert not recwarn
    with pytest.warns(RingdbWarning, match="periodic box from ring size 6 in 'wrapped'"):
        scratch.compare("wrapped", rings=True)


def test_molecules_beside_frames_are_warned_of(small):
    with pytest.warns(RingdbWarning, match=r"molecules \('mols'\) beside frames \('diamond'\)"):
        small.compare("mols", "diamond")


def test_ring_systems_are_compared_over_the_molecules_that_have_chemistry(empty, tmp_path):
    (tmp_path / "a.smi").write_text("c1ccccc1-c1ccccc1\nC1CNCCN1\nC1CC1(C)(C)(C)C pentavalent\n")
    (tmp_path / "b.smi").write_text("Cc1ccccc1\n")
    empty.load([tmp_path / "a.smi", tmp_path / "b.smi"], chemistry=True, jobs=1)
    empty.load(tmp_path / "b.smi", name="plain", jobs=1)
    with pytest.warns(RingdbWarning, match="'plain'.*--chemistry"):
        rows = empty.compare(ring_systems=True)
    assert columns(rows, "smiles, dataset, n, n_structures, percent_with") == [
        ("c1ccccc1", "a", 2, 2, 50), ("c1ccccc1", "b", 1, 1, 100), ("c1ccccc1", "plain", None, 0, None),
        ("C1CNCCN1", "a", 1, 2, 50), ("C1CNCCN1", "b", 0, 1, 0), ("C1CNCCN1", "plain", None, 0, None),
    ]  # fmt: skip


def test_a_box_that_may_hide_rings_or_cages_is_warned_of(scratch):
    scratch.sql(
        "UPDATE structures SET box_limit = 6, cages_fit = false WHERE dataset = 'diamond'", write=True
    )
    with pytest.warns(RingdbWarning, match="periodic box from ring size 6 in 'diamond'"):
        scratch.query("ring_rates", dataset="diamond")
    for cages, what in ((False, "polyhedra"), (True, "closed cages")):
        with pytest.warns(RingdbWarning, match=f"{what} is a lower bound in 'diamond'.*--supercell"):
            scratch.compare("diamond", cages=cages)


def test_what_max_ring_kept_from_being_found_has_no_number(empty_db):
    cubane, barrelene = nx.cubical_graph(), nx.Graph([*nx.cycle_graph(6).edges, (0, 6), (6, 7), (7, 3)])
    for name, max_ring, group in (("all", None, 1), ("short", 5, 2), ("long", None, 2)):
        empty_db.load([cubane, barrelene], name=name, max_ring=max_ring, tags={"g": group})
    with pytest.warns(RingdbWarning):
        alone, pooled = empty_db.compare("all", "short"), empty_db.compare(by="g")
        counted = empty_db.count("barrelene", "short").project("polyhedra, pi_classes, per_structure")
    for rows, label in ((alone, "short"), (pooled, "g=2")):
        found = rows.filter(f"dataset = '{label}'").project("name, n IS NULL, difference").fetchall()
        assert sorted(found) == [("barrelene", True, None), ("cubane", False, 0)]
    assert counted.fetchall() == [(None, None, None)]
