"""One minimum cycle basis, drawn uniformly, and its dual graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    ATOMS,
    STRUCTURE_KEY,
    Ask,
    Column,
    Macro,
    Options,
    Result,
    View,
    table,
)
from ringdb.results.rules import KEY, dangling, miscounted, not_simple, repeated, steps, unbonded
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa
    from duckdb import DuckDBPyConnection

    from ringdb.results.bundle import Bundle

RINGS = table(
    "rings",
    "One minimum cycle basis, in which any two rings share at most one path.",
    Column("ring_id", "INTEGER", "Its number within the structure, from 0."),
    Column("sli_id", "INTEGER", "The sli class that holds it."),
    Column("size", "INTEGER", "Its bonds."),
    Column("atoms", ATOMS, "Its atoms, in ring order."),
    Column("sampled_atoms", ATOMS, "The ring as sampled, if replaced to share single paths; else NULL."),
    id="ring_id",
    noun=("ring", "rings"),
)
DUAL_EDGES = table(
    "dual_edges",
    "The dual graph: the pairs of rings of the basis that share atoms.",
    Column("ring_a", "INTEGER", "The lower ring_id."),
    Column("ring_b", "INTEGER", "The higher ring_id."),
    Column("length", "INTEGER", "Bonds shared: 0 for spiro rings, 1 for fused, more for bridged."),
    Column("atoms", ATOMS, "The shared path, in order."),
)

_COUNTED = Macro(
    "counted_rings",
    None,
    "The rows of rings whose sli class the views count.",
    """SELECT * FROM rings ANTI JOIN (
        SELECT dataset, structure, sli_id FROM sli_classes
        WHERE wraps
          AND dataset NOT IN (SELECT dataset FROM datasets WHERE (options ->> 'wrapping_rings') = 'true')
    ) AS wrapping USING (dataset, structure, sli_id)""",
)
_SAMPLED = View(
    "sampled_rings",
    "The basis as it was sampled uniformly, before its rings were made to share single paths.",
    {
        **STRUCTURE_KEY,
        "ring_id": "The ring of the table rings that it is, or that replaced it.",
        "size": "Bonds in the ring.",
        "atoms": "Its atoms, in ring order.",
    },
    "SELECT dataset, structure, ring_id, size, coalesce(sampled_atoms, atoms) FROM counted_rings()",
)


def _rows(bundle: Bundle) -> dict[str, pa.Table]:
    import numpy as np

    from ringdb.engine.classes.single_paths import differing
    from ringdb.engine.ragged import ranks_of
    from ringdb.results import arrays

    sampled = bundle.sampled
    basis, (ring_a, ring_b, paths) = bundle.dual_graph
    owners, replaced = bundle.sli_owners[basis.slis], differing(basis.rings, sampled.rings)
    ring_ids, originals = ranks_of(owners), sampled.rings.take(np.flatnonzero(replaced))
    return {
        "rings": bundle.table(
            owners,
            ring_id=ring_ids,
            sli_id=bundle.sli_ids[basis.slis],
            size=bundle.sli_sizes[basis.slis],
            atoms=bundle.atom_lists(basis.rings),
            sampled_atoms=arrays.lists(
                arrays.spread(originals, replaced), bundle.ids[originals.values], ~replaced
            ),
        ),
        "dual_edges": bundle.table(
            owners[ring_a],
            ring_a=ring_ids[ring_a],
            ring_b=ring_ids[ring_b],
            length=(paths.lengths - 1).astype(np.int32),
            atoms=bundle.atom_lists(paths),
        ),
    }


def _notes(ask: Ask, options: Options) -> Iterator[str]:
    if n := ask("SELECT count(*) FROM pi_classes WHERE dataset = $dataset AND NOT uniform")[0]:
        yield (
            "The sampled basis is valid but not guaranteed uniform in "
            f"{counted(n, 'large pi class', 'large pi classes')} (uniform = false)."
        )


def _dependent(steps: str, connection: DuckDBPyConnection) -> str:
    """A query for the structures whose rings are not independent. All are tested at once, as one graph."""
    from ringdb.results.independence import dependent_rings

    # Each atom is also some step's next, so the two columns get the same numbers.
    connection.execute(f"""
        CREATE OR REPLACE TABLE numbered AS
        SELECT {KEY}, dense_rank() OVER (ORDER BY {KEY}, ring) AS ring,
               dense_rank() OVER (ORDER BY {KEY}, atom) AS atom,
               dense_rank() OVER (ORDER BY {KEY}, next) AS next
        FROM {steps}
    """)
    arrays = connection.execute("SELECT ring, atom, next FROM numbered ORDER BY ring").fetchnumpy()
    rings = dependent_rings(arrays["ring"], arrays["atom"], arrays["next"])
    return f"FROM numbered WHERE ring IN (SELECT unnest({rings}::BIGINT[]))"


_PREPARATION = f"""
    CREATE OR REPLACE TABLE ring_steps AS FROM {steps("rings", "ring_id")};

    -- The sampled basis of the structures in which it is not the stored one.
    CREATE OR REPLACE TABLE sampled AS
    SELECT {KEY}, ring_id, size, coalesce(sampled_atoms, atoms) AS atoms
    FROM rings SEMI JOIN (FROM rings WHERE sampled_atoms IS NOT NULL) AS replaced USING ({KEY});
    CREATE OR REPLACE TABLE sampled_steps AS FROM {steps("sampled", "ring_id")};

    -- The dual graph as the rings imply it.
    CREATE OR REPLACE TABLE meetings AS
    SELECT {KEY}, a.ring AS ring_a, b.ring AS ring_b, count(*) AS n_atoms,
           count(*) FILTER (a.next = b.next OR a.next = b.previous) AS length
    FROM ring_steps AS a JOIN ring_steps AS b USING ({KEY}, atom)
    WHERE a.ring < b.ring GROUP BY ALL;
"""

_RULES: dict[str, str | Callable[[DuckDBPyConnection], str]] = {
    "dual_edges has an edge twice": repeated("dual_edges", "ring_a, ring_b"),
    "rings refers to no sli class of its size": dangling("rings", "sli_classes", "sli_id, size"),
    "the rank identity fails: count(rings) + skipped_rank is not cycle_rank": miscounted(
        "structures", "cycle_rank - skipped_rank", "rings"
    ),
    "pi_classes.rank is not the number of its rings": miscounted(
        "pi_classes", "rank", f"rings JOIN sli_classes USING ({KEY}, sli_id)", "pi_id"
    ),
    "rings has a ring that is no simple cycle of its size": not_simple("rings"),
    "rings has a ring that is not closed: it takes a step that is not in bonds": unbonded("ring_steps"),
    "a sampled ring is no simple cycle of its size": not_simple("sampled"),
    "a sampled ring is not closed": unbonded("sampled_steps"),
    "two rings share more than one path": "FROM meetings WHERE n_atoms <> length + 1",
    "dual_edges lacks a pair of rings that share atoms": dangling("meetings", "dual_edges", "ring_a, ring_b"),
    "dual_edges has a pair of rings that share no path of that length": dangling(
        "dual_edges", "meetings", "ring_a, ring_b, length"
    ),
    "dual_edges.atoms has the wrong number of atoms for its length": """
        FROM dual_edges WHERE (len(atoms) = length + 1 AND list_unique(atoms) = length + 1) IS NOT TRUE""",
    "dual_edges.atoms is not the path that the two rings share": f"""
        FROM (SELECT {KEY}, ring, unnest(atoms) AS atom, unnest(atoms[2:]) AS onward
              FROM (SELECT {KEY}, unnest([ring_a, ring_b]) AS ring, atoms FROM dual_edges)) AS paths
        LEFT JOIN ring_steps USING ({KEY}, ring, atom)
        WHERE next IS NULL OR onward NOT IN (next, previous)""",
    "the rings are not independent: one is a sum of others": partial(_dependent, "ring_steps"),
    "the sampled rings are not independent": partial(_dependent, "sampled_steps"),
}

RESULT = Result(
    name="basis",
    what="basis or dual graph",
    advice="without --only",
    needs=("sli_classes",),
    options=("max_ring", "seed"),
    wanted=lambda options: options["only"] is None,
    rows=_rows,
    tables=(RINGS, DUAL_EDGES),
    macros=(_COUNTED,),
    views=(_SAMPLED,),
    preparation=_PREPARATION,
    rules=_RULES,
    notes=_notes,
)
