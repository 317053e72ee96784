"""Put the rates of datasets side by side, and say what makes that unfair or unsure."""

from collections.abc import Sequence
from typing import NamedTuple

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.analysis.box import box_matters_from, warn_if_box_matters
from ringdb.analysis.comparison import Comparison
from ringdb.analysis.estimator import estimate
from ringdb.analysis.fairness import warn_if_kinds_differ, warn_if_rules_differ
from ringdb.analysis.groups import Group
from ringdb.analysis.subjects import Subject, choose_subject
from ringdb.catalogue.caveats import having, warn_if_unsound
from ringdb.errors import warn
from ringdb.text import some_names


class Compared(NamedTuple):
    rows: DuckDBPyRelation
    subject: Subject


def compare(connection: DuckDBPyConnection, groups: Sequence[Group], asked: Comparison) -> Compared:
    """A row for each group and each thing of the subject that is asked for."""
    subject = choose_subject(connection, asked)
    datasets = having([dataset for group in groups for dataset in group.datasets], *subject.needs)
    warn_if_unsound(datasets)
    warn_if_kinds_differ(datasets)
    warn_if_rules_differ(connection, datasets, subject.unaffected_by)
    subject.warn(connection, datasets)

    filled = {name for (name,) in connection.sql("SELECT DISTINCT dataset FROM structures").fetchall()}
    for dataset in (dataset for dataset in datasets if dataset.name not in filled):
        warn(f"No structure of {dataset.name!r} is among the chosen frames")
    counted = filled & {dataset.name for dataset in datasets}
    groups = [Group(group.label, [d for d in group.datasets if d.name in counted]) for group in groups]
    single = [group.label for group in groups if len(group.datasets) == 1]
    if single and any(len(group.datasets) > 1 for group in groups):
        warn(
            f"There is only one run in {some_names(single)}, so the error there leaves out how runs differ. "
            "Add a second run"
        )

    rows = estimate(connection, subject, groups, asked)
    longest = dict(rows.filter("n IS NOT NULL").aggregate("grp, max(longest)").fetchall())
    shown = {dataset.name: longest.get(n, 0) for n, group in enumerate(groups) for dataset in group.datasets}
    sizes = box_matters_from(connection, datasets)
    reached = {name: size for name, size in sizes.items() if size <= shown.get(name, 0)}
    warn_if_box_matters(reached, datasets if subject.kind == "rings" else ())
    return Compared(rows.project("* EXCLUDE (grp, longest)").materialize(), subject)
