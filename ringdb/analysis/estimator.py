"""Turn a subject's counts into rates, with standard errors and intervals for their differences.

A rate is r = sum(n) / sum(a) over the structures of a group, those with none included. A structure's
weight a is its atoms, or 1, or its count of all things of the kind.

In a group of one dataset the structure is the unit. The variance is that of a ratio estimator, from the
residuals n - r * a, times the statistical inefficiency of those residuals when the structures are frames.
In a group of several, the run is the unit: r is a mean of the runs' own rates, weighted by their a, and
its variance is theirs times the sum of the squared weights. A lone structure has only Poisson's errors.

Differences get Welch's interval. With few runs that is too narrow where the groups scatter unequally, so
wherever runs are the unit each side is widened by its own Student's t (Banerjee's interval).
"""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis.comparison import Comparison
from ringdb.analysis.groups import Group
from ringdb.analysis.subjects import Subject
from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.quoting import literal
from ringdb.catalogue.views import without_macros
from ringdb.errors import warn

FEW_FRAMES = 5
"""Below this effective number, the error bar is itself too uncertain to lean on."""


def _student(v: str) -> str:
    """SQL for Student's 97.5% point, from one over the degrees of freedom. The fit is good to 0.05%."""
    return f"1.959964 * exp({v} * (1.20285 + {v} * (0.77576 - {v} * (0.03571 + {v} * 0.07419))))"


# `scope` tells apart the things that have different weights.
_SAMPLES = """
CREATE OR REPLACE TEMP VIEW compared_chosen AS
SELECT grp, dataset, structure, cells, n_atoms::DOUBLE AS atoms
FROM structures JOIN compared_members USING (dataset) WHERE {structures};

CREATE OR REPLACE TEMP {kept} compared_samples AS
SELECT grp, dataset, structure, {keys}, hash({keys}) AS item, longest, {scope} AS scope, {per_cell} AS x,
       {weight} AS a
FROM (FROM ({counts}) WHERE dataset IN ({datasets})) JOIN compared_chosen USING (dataset, structure);

CREATE OR REPLACE TEMP VIEW compared_weights AS {weights};
"""
_WEIGHTS = "SELECT grp, dataset, structure, '' AS scope, {weight} AS a FROM compared_chosen"
_TOTAL_WEIGHTS = """
    SELECT grp, dataset, structure, scope, coalesce(a, 0) AS a
    FROM compared_chosen CROSS JOIN (SELECT DISTINCT scope FROM compared_samples)
    LEFT JOIN (SELECT DISTINCT dataset, structure, scope, a FROM compared_samples)
    USING (dataset, structure, scope)"""
_FRAMES = """
    WITH frames AS (
        SELECT *, row_number() OVER (PARTITION BY grp, scope ORDER BY dataset, structure) - 1 AS frame
        FROM compared_weights WHERE list_contains(?, grp)
    )"""

_RATES = f"""
WITH runs AS (
    SELECT grp, scope, dataset, count(*) AS structures, nullif(sum(a), 0) AS run_a, sum(a * a) AS aa
    FROM compared_weights GROUP BY ALL
), totals AS (
    SELECT grp, scope, sum(structures)::BIGINT AS structures, sum(run_a) AS a, sum(aa) AS aa,
           count(run_a) AS runs, sum(run_a * run_a) / (a * a) AS squared_weights
    FROM runs GROUP BY grp, scope
), groups AS (
    SELECT unnest(range(len($labels::VARCHAR[]))) AS grp, unnest($labels::VARCHAR[]) AS group_label
), reaches AS (
    SELECT unnest($reach_groups::INTEGER[]) AS grp, unnest($reach_kinds::VARCHAR[]) AS kind,
           unnest($reaches::DOUBLE[]) AS reach
), correlated AS (
    SELECT unnest($slow_groups::INTEGER[]) AS grp, unnest($slow_items::UBIGINT[]) AS item,
           unnest($inefficiencies::DOUBLE[]) AS inefficiency
), sums AS (
    SELECT grp, scope, item, {{keys}}, max(longest) AS longest, sum(x) AS x, sum(xx) AS xx, sum(xa) AS xa,
           sum(held) AS held, sum(x / run_a) AS r, sum((x / run_a) * (x / run_a)) AS rr, bool_or(gap) AS gap
    FROM (
        SELECT grp, scope, dataset, item, {{keys}}, max(longest) AS longest, bool_or(x IS NULL) AS gap,
               count(*) AS held, sum(x * x) AS xx, sum(x * a) AS xa, sum(x) AS x
        FROM compared_samples WHERE {{is_wanted}} GROUP BY ALL
    ) JOIN runs USING (grp, scope, dataset) GROUP BY ALL
), items AS (
    SELECT hash({{keys}}) AS item, {{keys}}, {{kind}} AS kind, {{scope}} AS scope, {{is_total}} AS is_total,
           max(longest) AS longest,
           row_number() OVER (PARTITION BY {{kind}}, is_total ORDER BY sum(abs(share)) DESC, {{keys}})
               AS place
    FROM (SELECT {{keys}}, longest, x / a AS share FROM sums JOIN totals USING (grp, scope) {{unseen}})
    GROUP BY {{keys}}
    QUALIFY place <= coalesce($top::BIGINT, place)
), rates AS (
    SELECT items.*, grp, group_label, runs, coalesce(longest <= reach AND gap IS NOT TRUE, false) AS known,
           CASE WHEN known THEN coalesce(x, 0) END AS total,
           CASE WHEN known THEN coalesce(held, 0) END AS holders,
           coalesce(structures, 0) AS n_structures,
           CASE WHEN NOT known THEN NULL WHEN runs > 1 THEN runs
                ELSE n_structures / coalesce(inefficiency, 1)
           END AS n_effective,
           total / a AS rate,
           coalesce(xx - 2 * rate * xa + rate * rate * aa, 0) AS squares,
           coalesce(rr - r * r / runs, 0) AS run_squares,
           $by_counts AND n_structures = 1 AS by_counts,
           -- What is left of a constant series is rounding. Runs that tie, as small counts do, show no
           -- scatter, and fall back on that of their structures.
           CASE WHEN NOT known OR NOT isfinite(squares) THEN NULL
                WHEN by_counts THEN abs(total) * {{share_of_others}} / (a * a)
                WHEN runs > 1 AND run_squares > 1e-13 * rr THEN run_squares / (runs - 1) * squared_weights
                WHEN structures > 1 THEN if(squares > 1e-13 * xx, squares, 0) / (a * a)
                                         * structures / (structures - 1) * coalesce(inefficiency, 1)
           END AS variance,
           if(by_counts, 0, 1 / greatest(n_effective - 1, 1)) AS per_freedom,
           variance * ({_student("per_freedom")}) ** 2 AS squared_margin
    FROM items CROSS JOIN groups LEFT JOIN totals USING (grp, scope) LEFT JOIN reaches USING (grp, kind)
    LEFT JOIN (SELECT grp, item, x, xx, xa, held, r, rr, gap FROM sums) USING (grp, item)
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
SELECT {{columns}}, group_label AS dataset, {{unit}} * rate AS {{rate}}, {{unit}} * sqrt(variance) AS stderr,
       {{unit}} * change AS difference, {{unit}} * (change - margin) AS ci_low,
       {{unit}} * (change + margin) AS ci_high, total AS n, n_structures, n_effective, {{last_columns}}
       grp, if({{in_box}}, longest, 0) AS longest
FROM (SELECT *, {{name}} AS name FROM rates) LEFT JOIN differences USING (grp, item)
WHERE known OR {{lists_unknown}}
ORDER BY {{order}}, grp
"""


def estimate(
    connection: DuckDBPyConnection, subject: Subject, groups: Sequence[Group], asked: Comparison
) -> DuckDBPyRelation:
    """A row for each thing and group. It ends in the group's number, and its longest ring in the box."""
    members = {dataset.name: number for number, group in enumerate(groups) for dataset in group.datasets}
    connection.execute(
        "CREATE OR REPLACE TEMP TABLE compared_members AS "
        "SELECT unnest(?::VARCHAR[]) AS dataset, unnest(?::INTEGER[]) AS grp",
        [list(members), list(members.values())],
    )
    # The frames of a lone run are correlated. Their counts are read twice, and so are kept.
    runs = {n: group for n, group in enumerate(groups) if [d.kind for d in group.datasets] == ["frames"]}
    runs = {n: group for n, group in runs.items() if group.datasets[0].n_structures > 1}
    pieces = _pieces(subject, asked) | {"kept": "TABLE" if runs or asked.per == "total" else "VIEW"}
    pieces["datasets"] = ", ".join(map(literal, members)) or "NULL"

    def work() -> DuckDBPyRelation:
        connection.execute(_SAMPLES.format(**pieces))
        params: dict[str, Any] = _correlations(connection, runs, pieces["is_wanted"])
        params |= _reaches(subject, groups)
        params |= {"labels": [group.label for group in groups], "top": asked.top}
        rows = connection.sql(
            _RATES.format(**pieces), params=params | {"by_counts": asked.errors == "counts"}
        )
        rows = rows.materialize()
        connection.execute(f"DROP {pieces['kept']} compared_samples")
        return rows

    return interruptibly(connection, work)


def _pieces(subject: Subject, asked: Comparison) -> dict[str, Any]:
    """The parts of the queries that depend on the subject, and on what the rate is per."""
    keys, is_share = ", ".join(subject.keys), asked.per == "total"
    same = " AND ".join(f"names.{key} = rates.{key}" for key in subject.keys)
    per_cell = "n::DOUBLE" if subject.per_cell else "n / cells"
    total = f"sum({per_cell}) FILTER (NOT ({subject.is_total})) OVER (PARTITION BY dataset, structure, scope)"
    weight = total if is_share else "1.0::DOUBLE" if asked.per == "structure" else "atoms"
    wanted = {literal(key): longest for key, longest in (subject.wanted or {}).items()}
    errors = "if(by_counts, 'counts', 'scatter') AS errors," * (asked.errors == "counts")
    return vars(subject) | {
        "keys": keys,
        "counts": without_macros(subject.counts),
        "name": f"(SELECT name FROM ({subject.names}) AS names WHERE {same})" if subject.names else "NULL",
        "is_wanted": f"{keys} IN ({', '.join(wanted)})" if wanted else "true",
        "unseen": "".join(f" UNION ALL SELECT {key}, {longest}, 0" for key, longest in wanted.items()),
        "per_cell": per_cell,
        "weight": weight,
        "weights": _TOTAL_WEIGHTS if is_share else _WEIGHTS.format(weight=weight),
        "scope": subject.kind if is_share else "''",
        "share_of_others": "greatest(1 - rate, 0)" if is_share else "1",
        "rate": asked.rate,
        "unit": 1000 if asked.per in (None, "atoms") else 1,
        "last_columns": subject.last_columns + errors,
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


def _correlations(
    connection: DuckDBPyConnection, runs: dict[int, Group], is_wanted: str
) -> dict[str, list[Any]]:
    """The statistical inefficiency of each series of frames for which it is above 1."""
    found: dict[str, list[Any]] = {"slow_groups": [], "slow_items": [], "inefficiencies": []}
    if not runs:
        return found
    import numpy as np

    from ringdb.analysis.correlation import rate_inefficiency

    def fetch(select: str) -> dict[str, Any]:
        return connection.execute(_FRAMES + select, [list(runs)]).fetchnumpy()

    frames = fetch("SELECT grp, hash(grp, scope) AS series, a FROM frames ORDER BY grp, scope, frame")
    # What was seen once has no correlation, and most shapes are that rare.
    entries = fetch(f"""
        SELECT hash(grp, scope) AS series, item, frame, x
        FROM compared_samples JOIN frames USING (grp, scope, dataset, structure)
        WHERE isfinite(x) AND x <> 0 AND {is_wanted}
        QUALIFY count(*) OVER (PARTITION BY grp, item) > 1 ORDER BY grp, item, frame""")
    rough: dict[int, str] = {}
    for series, number in dict(zip(frames["series"], frames["grp"].tolist(), strict=True)).items():
        own = {column: values[entries["series"] == series] for column, values in entries.items()}
        weights = frames["a"][frames["series"] == series]
        if not len(own["item"]) or not 0 < abs(weights.sum()) < np.inf:
            continue
        items, things = np.unique(own["item"], return_inverse=True)
        inefficiency = rate_inefficiency(things, own["frame"], own["x"], weights)
        slow = inefficiency > 1 + 1e-9
        found["slow_groups"] += [number] * int(slow.sum())
        found["slow_items"] += items[slow].tolist()
        found["inefficiencies"] += inefficiency[slow].tolist()
        effective = len(weights) / inefficiency[np.bincount(things, own["x"]).argmax()]
        if effective < FEW_FRAMES:
            rough.setdefault(
                number, f"{len(weights)} frames of {runs[number].label!r} are worth about {effective:.1f}"
            )
    for worth in rough.values():
        warn(
            f"The {worth} independent ones for its commonest count, so its errors are rough. Run longer, or "
            "drop a drifting start with --frames"
        )
    return found
