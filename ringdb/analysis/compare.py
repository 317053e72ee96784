"""Rates side by side, with standard errors and intervals for their differences.

A rate is r = sum(n) / sum(atoms) over the structures of a group, those with none included.

In a group of one dataset the structure is the unit. The variance is that of a ratio estimator, from the
residuals n - r * atoms, times the statistical inefficiency of those residuals when the structures are frames.
In a group of several, the run is the unit: r is a mean of the runs' own rates, weighted by their atoms, and
its variance is theirs times the sum of the squared weights.

Differences get Welch's interval. With few runs that is too narrow where the groups scatter unequally, so
wherever runs are the unit each side is widened by its own Student's t (Banerjee's interval).
"""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis.box import box_matters_from, warn_if_box_matters
from ringdb.analysis.fairness import warn_if_kinds_differ, warn_if_rules_differ
from ringdb.analysis.groups import Group, frame_ranges, parse_frames
from ringdb.analysis.subjects import Subject, choose_subject
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.catalogue.interrupting import interruptibly
from ringdb.errors import UsageError, warn
from ringdb.text import some_names

FEW_FRAMES = 5
"""Below this effective number, the error bar is itself too uncertain to lean on."""


def _student(v: str) -> str:
    """SQL for Student's 97.5% point, from one over the degrees of freedom. The fit is good to 0.05%."""
    return f"1.959964 * exp({v} * (1.20285 + {v} * (0.77576 - {v} * (0.03571 + {v} * 0.07419))))"


_CHOSEN = """
WITH members AS (
    SELECT unnest($datasets::VARCHAR[]) AS dataset, unnest($groups::INTEGER[]) AS grp,
           unnest($starts::BIGINT[]) AS start, unnest($stops::BIGINT[]) AS stop,
           unnest($steps::BIGINT[]) AS step
), chosen AS NOT MATERIALIZED (
    SELECT grp, dataset, structure, cells, n_atoms::DOUBLE AS atoms
    FROM structures JOIN members USING (dataset)
    WHERE structure >= start AND structure < stop AND (structure - start) % step = 0 AND {structures}
), samples AS (
    SELECT grp, dataset, structure, atoms, {keys}, hash({keys}) AS item, longest, n / cells AS n
    FROM (FROM ({counts}) WHERE list_contains($datasets::VARCHAR[], dataset))
    JOIN chosen USING (dataset, structure)
)
"""

_FRAMES = """, frames AS (
    SELECT grp, dataset, structure, atoms,
           row_number() OVER (PARTITION BY grp ORDER BY dataset, structure) - 1 AS frame
    FROM chosen
)
"""

_RATES = f""", runs AS (
    SELECT grp, dataset, count(*) AS structures, nullif(sum(atoms), 0) AS run_a, sum(atoms * atoms) AS aa
    FROM chosen GROUP BY ALL
), totals AS (
    SELECT grp, sum(structures)::BIGINT AS structures, sum(run_a) AS a, sum(aa) AS aa, count(run_a) AS runs,
           sum(run_a * run_a) / (a * a) AS squared_weights
    FROM runs GROUP BY grp
), groups AS (
    SELECT unnest(range(len($labels::VARCHAR[]))) AS grp, unnest($labels::VARCHAR[]) AS label
), reaches AS (
    SELECT unnest($reach_groups::INTEGER[]) AS grp, unnest($reach_kinds::VARCHAR[]) AS kind,
           unnest($reaches::DOUBLE[]) AS reach
), correlated AS (
    SELECT unnest($slow_groups::INTEGER[]) AS grp, unnest($slow_items::UBIGINT[]) AS item,
           unnest($inefficiencies::DOUBLE[]) AS inefficiency
), sums AS (
    SELECT grp, item, {{keys}}, max(longest) AS longest, sum(x) AS x, sum(xx) AS xx, sum(xa) AS xa,
           sum(held) AS held, sum(x / run_a) AS r, sum((x / run_a) * (x / run_a)) AS rr
    FROM (
        SELECT grp, dataset, item, {{keys}}, max(longest) AS longest,
               count(*) AS held, sum(n) AS x, sum(n * n) AS xx, sum(n * atoms) AS xa
        FROM samples GROUP BY ALL
    ) JOIN runs USING (grp, dataset) GROUP BY ALL
), items AS (
    SELECT item, {{keys}}, {{kind}} AS kind, max(longest) AS longest,
           row_number() OVER (PARTITION BY {{kind}} ORDER BY sum(x / a) DESC, {{keys}}) AS place
    FROM sums JOIN totals USING (grp) GROUP BY item, {{keys}}
    QUALIFY place <= coalesce($top::BIGINT, place)
), rates AS (
    SELECT items.*, grp, label, runs, coalesce(longest <= reach, false) AS known,
           CASE WHEN known THEN coalesce(x, 0) END AS total,
           CASE WHEN known THEN coalesce(held, 0) END AS holders,
           coalesce(structures, 0) AS n_structures,
           CASE WHEN NOT known THEN NULL WHEN runs > 1 THEN runs
                ELSE n_structures / coalesce(inefficiency, 1)
           END AS n_effective,
           total / a AS rate,
           coalesce(xx - 2 * rate * xa + rate * rate * aa, 0) AS squares,
           coalesce(rr - r * r / runs, 0) AS run_squares,
           -- What is left of a constant series is rounding. Runs that tie, as small counts do, show no
           -- scatter, and fall back on that of their structures.
           CASE WHEN NOT known OR NOT isfinite(squares) THEN NULL
                WHEN runs > 1 AND run_squares > 1e-13 * rr THEN run_squares / (runs - 1) * squared_weights
                WHEN structures > 1 THEN if(squares > 1e-13 * xx, squares, 0) / (a * a)
                                         * structures / (structures - 1) * coalesce(inefficiency, 1)
           END AS variance,
           1 / greatest(n_effective - 1, 1) AS per_freedom,
           variance * ({_student("per_freedom")}) ** 2 AS squared_margin
    FROM items CROSS JOIN groups LEFT JOIN totals USING (grp) LEFT JOIN reaches USING (grp, kind)
    LEFT JOIN (SELECT grp, item, x, xx, xa, held, r, rr FROM sums) USING (grp, item)
    LEFT JOIN correlated USING (grp, item)
), differences AS (
    SELECT this.grp, item, this.rate - base.rate AS change, this.variance + base.variance AS joint,
           -- One over Welch's degrees of freedom.
           if(joint = 0, 0, (this.variance / joint) ** 2 * this.per_freedom
                            + (base.variance / joint) ** 2 * base.per_freedom) AS v,
           if(this.runs > 1 OR base.runs > 1, sqrt(this.squared_margin + base.squared_margin),
              sqrt(joint) * {_student("v")}) AS margin
    FROM rates AS this JOIN rates AS base USING (item)
    WHERE base.grp = 0 AND this.grp > 0 AND isfinite(this.rate - base.rate)
)
SELECT {{columns}}, label AS dataset, 1000 * rate AS per_1000_atoms, 1000 * sqrt(variance) AS stderr,
       1000 * change AS difference, 1000 * (change - margin) AS ci_low, 1000 * (change + margin) AS ci_high,
       total AS n, n_structures, n_effective, {{last_columns}} grp, longest
FROM (SELECT *, {{name}} AS name FROM rates) LEFT JOIN differences USING (grp, item)
WHERE known OR {{lists_unknown}}
ORDER BY {{order}}, grp
"""


def compare(
    connection: DuckDBPyConnection,
    groups: Sequence[Group],
    *,
    frames: str | slice | None = None,
    top: int | None = None,
    **switches: bool,
) -> DuckDBPyRelation:
    """A row for each group and each thing of the subject that `switches` choose. Warns of what is unfair."""
    frames = parse_frames(frames)
    if top is not None and top < 1:
        raise UsageError(f"--top must be at least 1, not {top}")
    subject = choose_subject(switches)
    datasets = having([dataset for group in groups for dataset in group.datasets], subject.reads)
    groups = [Group(group.label, [d for d in group.datasets if d.has(subject.reads)]) for group in groups]
    warn_if_unsound(datasets)
    warn_if_kinds_differ(datasets)
    warn_if_rules_differ(datasets, subject.unaffected_by)
    subject.warn(connection, datasets)

    ranges = frame_ranges(connection, datasets, frames)
    for name in (name for name, kept in ranges.items() if not kept):
        warn(f"No structure of {name!r} is among the chosen frames")
    numbered = dict(enumerate(groups))
    single = _single_runs(numbered, ranges)
    params = _members(numbered, ranges) | _correlations(connection, subject, single, ranges)
    params |= _reaches(subject, groups) | {"labels": [group.label for group in groups], "top": top}
    query = (_CHOSEN + _RATES).format(**subject.pieces())
    rows = interruptibly(connection, lambda: connection.sql(query, params=params).materialize())
    _warn_about_box(connection, groups, rows)
    return rows.project("* EXCLUDE (grp, longest)").materialize()


def _members(groups: dict[int, Group], ranges: dict[str, range]) -> dict[str, Any]:
    members = [(dataset.name, number) for number, group in groups.items() for dataset in group.datasets]
    return {
        "datasets": [name for name, _ in members],
        "groups": [number for _, number in members],
        "starts": [ranges[name].start for name, _ in members],
        "stops": [ranges[name].stop for name, _ in members],
        "steps": [ranges[name].step for name, _ in members],
    }


def _reaches(subject: Subject, groups: Sequence[Group]) -> dict[str, list[Any]]:
    """For each group and kind, the ring size up to which all of its datasets were searched."""
    least: dict[tuple[int, str], float] = {}
    for number, group in enumerate(groups):
        for dataset in group.datasets:
            for kind, size in subject.reach(dataset).items():
                least[number, kind] = min(float(size), least.get((number, kind), float(size)))
    return {
        "reach_groups": [number for number, _ in least],
        "reach_kinds": [kind for _, kind in least],
        "reaches": list(least.values()),
    }


def _single_runs(groups: dict[int, Group], ranges: dict[str, range]) -> dict[int, Group]:
    """The groups whose unit is the structure. Beside groups of several runs they look too sure."""
    runs = {n: sum(bool(ranges[dataset.name]) for dataset in group.datasets) for n, group in groups.items()}
    single = {n: group for n, group in groups.items() if runs[n] == 1}
    if single and max(runs.values()) > 1:
        warn(
            f"There is only one run in {some_names([group.label for group in single.values()])}, so the "
            "error there leaves out how runs differ. Add a second run"
        )
    return single


def _warn_about_box(connection: DuckDBPyConnection, groups: Sequence[Group], rows: DuckDBPyRelation) -> None:
    longest = dict(rows.filter("n IS NOT NULL").aggregate("grp, max(longest)").fetchall())
    shown = {dataset.name: longest.get(n, 0) for n, group in enumerate(groups) for dataset in group.datasets}
    sizes = box_matters_from(connection, [dataset for group in groups for dataset in group.datasets])
    warn_if_box_matters({name: size for name, size in sizes.items() if size <= shown[name]})


def _correlations(
    connection: DuckDBPyConnection, subject: Subject, groups: dict[int, Group], ranges: dict[str, range]
) -> dict[str, list[Any]]:
    """The statistical inefficiency of each series of frames for which it is above 1."""
    found: dict[str, list[Any]] = {"slow_groups": [], "slow_items": [], "inefficiencies": []}
    trajectories = {
        n: group for n, group in groups.items() if any(d.kind == "frames" for d in group.datasets)
    }
    if not trajectories:
        return found
    import numpy as np

    from ringdb.analysis.correlation import rate_inefficiency

    def fetch(select: str) -> dict[str, Any]:
        query = _CHOSEN.format(**subject.pieces()) + _FRAMES + select
        params = _members(trajectories, ranges)
        return interruptibly(connection, lambda: connection.sql(query, params=params).fetchnumpy())

    frames = fetch("SELECT grp, atoms FROM frames ORDER BY grp, frame")
    # What was seen once has no correlation, and most shapes are that rare.
    entries = fetch("""
        SELECT grp, item, frame, n FROM samples JOIN frames USING (grp, dataset, structure) WHERE isfinite(n)
        QUALIFY count(*) OVER (PARTITION BY grp, item) > 1 ORDER BY grp, item, frame
    """)
    for number, group in trajectories.items():
        own = {column: values[entries["grp"] == number] for column, values in entries.items()}
        if not len(own["item"]):
            continue
        atoms = frames["atoms"][frames["grp"] == number]
        items, series = np.unique(own["item"], return_inverse=True)
        inefficiency = rate_inefficiency(series, own["frame"], own["n"], atoms)
        slow = inefficiency > 1 + 1e-9
        found["slow_groups"] += [number] * int(slow.sum())
        found["slow_items"] += items[slow].tolist()
        found["inefficiencies"] += inefficiency[slow].tolist()
        effective = len(atoms) / inefficiency[np.bincount(series, own["n"]).argmax()]
        if effective < FEW_FRAMES:
            warn(
                f"The {len(atoms)} frames of {group.label!r} are worth about {effective:.1f} independent "
                "ones for its commonest count, so its errors are rough. Run longer, or drop a drifting start "
                "with --frames"
            )
    return found
