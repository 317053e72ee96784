"""The two views that set every kind of ring side by side."""

from collections.abc import Sequence
from functools import reduce

from ringdb.results.declaring import DATASET_KEY, STRUCTURE_KEY, RingKind, View, with_cells

_SIZE = {"size": "Bonds in the ring."}


def _reach(kind: RingKind) -> str:
    """The size up to which a dataset has these counts, from its rows of `dataset_results`."""
    given = f"(settings ->> '{kind.option}')::BIGINT"
    return f"max(coalesce({given}, 2147483647)) FILTER (result = '{kind.result}')"


def _counts(kinds: Sequence[RingKind], keys: str) -> str:
    """Rings per input cell for each of `keys`, size and `cells`. A size that no search reached is NULL."""
    branches = (
        f"SELECT dataset, structure, size, {k} AS kind, n FROM ({kind.counts})"
        for k, kind in enumerate(kinds)
    )
    tallies = reduce(lambda rest, branch: f"{branch} UNION ALL FROM ({rest})", branches)
    sums = ", ".join(
        f"coalesce(sum(n) FILTER (kind = {k}), 0){'' if kind.per_cell else ' / cells'} AS n_{k}"
        for k, kind in enumerate(kinds)
    )
    reaches = ", ".join(f"{_reach(kind)} AS reach_{k}" for k, kind in enumerate(kinds))
    columns = ", ".join(
        f"CASE WHEN size <= reach_{k} THEN n_{k} END AS n_{kind.name}" for k, kind in enumerate(kinds)
    )
    return f"""
        SELECT {keys}, size, {columns}
        FROM (SELECT {keys}, size, {sums} FROM {with_cells(f"({tallies})")} GROUP BY {keys}, size, cells)
        JOIN (SELECT dataset, {reaches} FROM dataset_results GROUP BY dataset) USING (dataset)"""


def views(kinds: Sequence[RingKind]) -> tuple[View, View]:
    """`ring_sizes` and `ring_rates`, with a column for each kind."""
    ends = [f"; NULL past the size given to --{kind.option.replace('_', '-')}." for kind in kinds]
    described = list(zip(kinds, ends, strict=True))
    rates = ", ".join(f"sum(n_{kind.name}) / n_atoms" for kind in kinds)
    return (
        View(
            "ring_sizes",
            "The rings of each size in each structure, per input cell.",
            STRUCTURE_KEY | _SIZE | {f"n_{kind.name}": kind.comment + end for kind, end in described},
            _counts(kinds, "dataset, structure"),
        ),
        View(
            "ring_rates",
            "The rings of each size in each dataset, per network atom. Structures with no rings count too.",
            DATASET_KEY
            | _SIZE
            | {f"{kind.name}_per_atom": f"{kind.comment}, per atom{end}" for kind, end in described},
            f"""
            SELECT dataset, size, {rates}
            FROM ({_counts(kinds, "dataset")}) AS sizes JOIN dataset_totals() USING (dataset)
            GROUP BY dataset, size, n_atoms ORDER BY dataset, size""",
        ),
    )
