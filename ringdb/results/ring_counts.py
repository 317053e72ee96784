"""The rings of each size: of a basis, relevant, and as sli classes.

A whole load has these in its classes and its basis, from which the views take them. The table is for the
loads that leave those out.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    Column,
    Result,
    RingKind,
    datasets_with,
    includes,
    table,
)
from ringdb.results.rules import KEY, repeated

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

RING_COUNTS = table(
    "ring_counts",
    "The rings of each size in the supercell, which --only counts keeps. The view ring_sizes is easier.",
    Column("size", "INTEGER", "Bonds in the ring. A size with no rings has no row."),
    Column("n_basis", "BIGINT", "Rings in a minimum cycle basis."),
    Column("n_relevant", "DOUBLE", "Relevant rings; infinite past the range of a double."),
    Column("n_sli", "BIGINT", "Sli classes."),
)


def _kind(name: str, title: str, comment: str, whole: str) -> RingKind:
    counts = f"""
        SELECT dataset, structure, size, {whole}
        UNION ALL SELECT dataset, structure, size, n_{name} FROM ring_counts
        WHERE dataset NOT IN ({datasets_with("basis")})"""
    return RingKind(name, title, comment, counts, "counts", "max_ring")


_KINDS = (
    _kind("basis", "rings of a basis", "Rings in a minimum cycle basis", "1 AS n FROM counted_rings()"),
    _kind(
        "relevant",
        "relevant rings",
        "Relevant rings (no sums of shorter ones)",
        "n_rings AS n FROM counted_classes()",
    ),
    _kind("sli", "sli classes", "Sli classes", "1 AS n FROM counted_classes()")._replace(compared=False),
)


def _ring_counts(bundle: Bundle) -> pa.Table:
    import numpy as np

    cycles, pis = bundle.cycles, bundle.pi_of_sli
    counted = np.ones(len(pis), np.bool_) if bundle.options.wrapping_rings else ~cycles.wraps
    n_counted = np.bincount(pis[counted], minlength=len(bundle.ranks))
    # Only where a class has rings that wrap and rings that do not, does it matter which the basis has.
    if ((n_counted > 0) & (n_counted < bundle.classes.n_sli)).any():
        in_basis = np.bincount(bundle.dual_graph[0].slis, minlength=len(pis))
    else:
        in_basis = np.zeros(len(pis), np.int64)
        in_basis[bundle.classes.pi_offsets[:-1]] = bundle.ranks
    keys, rows = np.unique(
        (bundle.sli_owners.astype(np.int64) << 32 | bundle.sli_sizes)[counted], return_inverse=True
    )
    return bundle.table(
        keys >> 32,
        size=keys.astype(np.int32),
        n_basis=np.bincount(rows, in_basis[counted]).astype(np.int64),
        n_relevant=np.bincount(rows, cycles.ring_counts.values[counted]).astype(np.float64),
        n_sli=np.bincount(rows),
    )


_RULES = {
    "ring_counts has a size twice": repeated("ring_counts", "size"),
    "ring_counts has impossible counts": """
        FROM ring_counts
        WHERE (n_basis >= 0 AND n_sli >= greatest(n_basis, 1) AND n_relevant >= n_sli) IS NOT TRUE""",
    "ring_counts has more rings of a basis than the structure": f"""
        FROM (SELECT {KEY}, sum(n_basis) AS n FROM ring_counts GROUP BY ALL) JOIN structures USING ({KEY})
        WHERE n > cycle_rank - skipped_rank""",
    "ring_counts disagrees with the classes": f"""
        FROM ring_counts
        LEFT JOIN (SELECT {KEY}, size, count(*) AS n, count(*) FILTER (wraps) AS wrapping
                   FROM sli_classes GROUP BY ALL)
        USING ({KEY}, size) WHERE (n_sli IN (n, n - wrapping)) IS NOT TRUE""",
}

RESULT = Result(
    name="counts",
    what="counts of rings",
    advice="without --only, or with counts in it",
    options=("max_ring",),
    wanted=lambda options: includes(options, "counts"),
    rows=lambda bundle: {"ring_counts": _ring_counts(bundle)},
    tables=(RING_COUNTS,),
    ring_kinds=_KINDS,
    rules=_RULES,
)
