"""The relevant rings, in their sli and pi classes."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    ATOMS,
    Column,
    Macro,
    Result,
    table,
)
from ringdb.results.rules import KEY, dangling, miscounted, not_simple, steps, unbonded

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

PI_CLASSES = table(
    "pi_classes",
    "Sets of sli classes of one size that can replace one another in a basis.",
    Column("pi_id", "INTEGER", "Its number within the structure, from 0."),
    Column("system_id", "INTEGER", "The ring system that holds it."),
    Column("size", "INTEGER", "Bonds in each of its rings."),
    Column("rank", "INTEGER", "How many of its rings every basis has."),
    Column("n_sli", "INTEGER", "Its sli classes."),
    Column("n_rings", "DOUBLE", "Its relevant rings; infinite past the range of a double."),
    Column("n_independent", "INTEGER", "Its independent polyhedra: n_sli - rank."),
    Column("n_bases", "DOUBLE", "The ways to choose its part of a basis; NULL if too large to count."),
    Column("shape", "VARCHAR", "Its skeleton as all-carbon SMILES; NULL above 200 atoms or if it wraps."),
    Column("name", "VARCHAR", "The shape's name, if it has one."),
    Column("uniform", "BOOLEAN", "False if the class was too large to sample with the guarantee."),
    Column("searched_faces", "INTEGER", "Polyhedra are stored up to this many faces; NULL if all are."),
    id="pi_id",
)
SLI_CLASSES = table(
    "sli_classes",
    "Sets of relevant rings of one size that differ only by shorter rings.",
    Column("sli_id", "INTEGER", "Its number within the structure, from 0."),
    Column("pi_id", "INTEGER", "The pi class that holds it."),
    Column("size", "INTEGER", "Bonds in each of its rings."),
    Column("n_rings", "DOUBLE", "Its rings; infinite past the range of a double."),
    Column("n_rings_exact", "VARCHAR", "Its rings, exactly, as decimal text."),
    Column("p_basis", "DOUBLE", "The chance that a uniform basis has one of them; NULL if not computed."),
    Column("essential", "BOOLEAN", "True for a single ring that is in every basis."),
    Column("wraps", "BOOLEAN", "True if one of its rings runs through the box; NULL if unknown."),
    Column("atoms", ATOMS, "One of its rings, in ring order."),
    Column("member_bonds", "BIGINT[][]", "Its skeleton as atom pairs; NULL for one ring."),
    id="sli_id",
)

COUNTED = Macro(
    "counted_classes",
    None,
    "The rows of sli_classes that the views count: wrapping ones only under --wrapping-rings.",
    """SELECT * FROM sli_classes
    WHERE wraps IS NOT TRUE
       OR dataset IN (SELECT dataset FROM datasets WHERE (options ->> 'wrapping_rings') = 'true')""",
)


def _pi_classes(bundle: Bundle) -> pa.Table:
    import numpy as np
    import pyarrow as pa

    from ringdb.engine.classes.polyhedra import COMPLETE
    from ringdb.engine.classes.sampling import is_uniform
    from ringdb.engine.ragged import ranges
    from ringdb.results import arrays

    classes, searched = bundle.classes, bundle.cycles.polyhedra.searched_faces
    with np.errstate(over="ignore"):
        n_rings = np.add.reduceat(bundle.cycles.ring_counts.values, classes.pi_offsets[:-1])
    shapes = bundle.shapes(bundle.cycles.skeletons(ranges(classes.pi_offsets)), n_rings == 1)
    n_bases = bundle.cycles.base_counts.n_bases
    return bundle.table(
        bundle.pi_owners,
        pi_id=bundle.pi_ids,
        system_id=bundle.system_ids[classes.systems],
        size=classes.sizes,
        rank=bundle.ranks,
        n_sli=classes.n_sli,
        n_rings=n_rings,
        n_independent=classes.n_independent,
        n_bases=pa.array(n_bases, mask=np.isnan(n_bases)),
        shape=arrays.shape_column(shapes, "smiles"),
        name=arrays.shape_column(shapes, "name"),
        uniform=is_uniform(classes.n_independent),
        searched_faces=pa.array(searched, mask=searched == COMPLETE),
    )


def _sli_classes(bundle: Bundle) -> pa.Table:
    import numpy as np
    import pyarrow as pa

    from ringdb.engine.ragged import Ragged
    from ringdb.results import arrays

    counts, p_basis = bundle.cycles.ring_counts, bundle.cycles.base_counts.p_basis
    several, uncounted = counts.values > 1, np.isnan(p_basis)
    edges = bundle.cycles.skeletons(Ragged.singletons(np.flatnonzero(several)))
    ends = np.sort(bundle.ids[bundle.bonds[bundle.systems.bonds[edges.values]]], axis=1)
    distinct, which = np.unique(counts.values, return_inverse=True)
    texts = [f"{count:.0f}" for count in distinct.tolist()]
    which[list(counts.huge)] = len(texts) + np.arange(len(counts.huge))
    texts += [f"{Decimal(count):f}" for count in counts.huge.values()]  # str() stops at 4,300 digits
    unknown = np.array([network.shifts_unknown for network in bundle.networks])
    return bundle.table(
        bundle.sli_owners,
        sli_id=bundle.sli_ids,
        pi_id=bundle.pi_ids[bundle.pi_of_sli],
        size=bundle.sli_sizes,
        n_rings=counts.values,
        n_rings_exact=pa.array(texts, pa.string()).take(which),
        p_basis=pa.array(p_basis, mask=uncounted),
        essential=pa.array(bundle.cycles.essential, mask=uncounted),
        wraps=pa.array(bundle.cycles.wraps, mask=unknown[bundle.sli_owners]),
        atoms=bundle.atom_lists(bundle.cycles.members),
        member_bonds=arrays.lists(arrays.spread(edges, several), arrays.tuples(ends), ~several),
    )


PI_RESULT = Result(
    name="pi_classes",
    what="pi classes",
    advice="without --only, or with polyhedra in it",
    options=("max_ring", "max_faces"),
    rows=lambda bundle: {"pi_classes": _pi_classes(bundle)},
    tables=(PI_CLASSES,),
    rules={
        "pi_classes refers to no row of ring_systems": dangling("pi_classes", "ring_systems", "system_id"),
        "pi_classes.n_independent is not n_sli - rank": """
        FROM pi_classes WHERE n_independent IS DISTINCT FROM n_sli - rank""",
    },
)
SLI_RESULT = Result(
    name="sli_classes",
    what="sli classes",
    advice="without --only",
    needs=("atoms", "pi_classes"),
    options=("max_ring",),
    rows=lambda bundle: {"sli_classes": _sli_classes(bundle)},
    tables=(SLI_CLASSES,),
    macros=(COUNTED,),
    rules={
        "sli_classes.member_bonds has a bond that is not in bonds": unbonded(
            f"(SELECT {KEY}, pair[1] AS atom, pair[2] AS next "
            f"FROM (SELECT {KEY}, unnest(member_bonds) AS pair FROM sli_classes))"
        ),
        "sli_classes refers to no pi class of its size": dangling("sli_classes", "pi_classes", "pi_id, size"),
        "pi_classes.n_sli is not the number of its sli classes": miscounted(
            "pi_classes", "n_sli", "sli_classes", "pi_id"
        ),
        "sli_classes.n_rings is not n_rings_exact": """
        FROM sli_classes WHERE (
            n_rings >= 1 AND (n_rings = 'inf' AND length(n_rings_exact) > 308
                              OR abs(TRY_CAST(n_rings_exact AS DOUBLE) / n_rings - 1) < 1e-9)
        ) IS NOT TRUE""",
        "sli_classes has a ring that is no simple cycle of its size": not_simple("sli_classes"),
        "sli_classes has a ring that is not closed": unbonded(steps("sli_classes", "sli_id")),
    },
)
