"""The rings themselves, of every kind that a load counts.

There can be exponentially many. So they are counted first, and whole sizes are listed, from the smallest up,
for as long as a structure stays within the limit.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.errors import RingdbWarning
from ringdb.results.declaring import ATOMS, Ask, Column, Options, Result, table
from ringdb.results.path_rings import KINDS
from ringdb.results.rules import KEY, steps, unbonded
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

MAX_LISTED, MAX_LISTED_PER_ATOM = 100_000, 100
"""A structure may list the first number of rings, and the second for each atom of its supercell."""
_LIMIT = f"{MAX_LISTED:,} rings plus {MAX_LISTED_PER_ATOM} for each atom"

LISTED_RINGS = table(
    "listed_rings",
    f"Every ring of the supercell, with --list-rings: up to {_LIMIT}. See structures.unlisted_size.",
    Column("listed_id", "INTEGER", "Its number within the structure, from 0."),
    Column(
        "kind", "VARCHAR", "relevant, primitive, king or guttman. A ring has a row for each of its kinds."
    ),
    Column("size", "INTEGER", "Bonds in the ring."),
    Column("atoms", ATOMS, "In ring order, from the lowest. In a small box an atom can recur, as an image."),
    id="listed_id",
)
_MARK = Column(
    "unlisted_size",
    "INTEGER",
    "listed_rings lacks the rings of this size and up, which were too many. NULL if it lacks none.",
)


def _notes(ask: Ask, options: Options) -> Iterator[str | Warning]:
    (listed,) = ask("SELECT count(*) FROM listed_rings WHERE dataset = $dataset")
    yield f"listed_rings has {counted(listed, 'ring')}. To sum them up: ringdb query ring_profile"
    n, size = ask("SELECT count(unlisted_size), min(unlisted_size) FROM structures WHERE dataset = $dataset")
    if n:
        yield RingdbWarning(
            f"In {counted(n, 'structure')} there are too many rings to list (the limit is {_LIMIT}), so "
            f"listed_rings lacks those from size {size} up (unlisted_size). The counts are whole."
        )


def _miscounted(name: str, counts: str) -> str:
    """`counts` gives the rings of each size in the supercell."""
    return f"""
        FROM (SELECT {KEY}, size, count(*) AS listed FROM listed_rings WHERE kind = '{name}' GROUP BY ALL)
        FULL JOIN ({counts}) USING ({KEY}, size) JOIN structures USING ({KEY})
        WHERE coalesce(listed, 0) != CASE WHEN size >= unlisted_size THEN 0 ELSE coalesce(n, 0) END"""


# `bonds` has the ring systems of the box, and a ring of the infinite network can leave those.
_OF_THE_BOX = f"(FROM listed_rings JOIN structures USING ({KEY}) WHERE kind = 'relevant' OR cell IS NULL)"


_COUNTS = {"relevant": f"SELECT {KEY}, size, n_relevant AS n FROM ring_counts"} | {
    kind.name: f"SELECT {KEY}, size, round(n * cells) AS n FROM ({kind.counts}) JOIN structures USING ({KEY})"
    for kind in KINDS
}


def _rows(bundle: Bundle) -> dict[str, pa.Table]:
    from ringdb.results.listing import list_rings

    return list_rings(bundle, list(_COUNTS), MAX_LISTED, MAX_LISTED_PER_ATOM)


RESULT = Result(
    name="listed_rings",
    what="listed rings",
    advice="with --list-rings",
    options=("list_rings",),
    wanted=lambda options: options["list_rings"],
    rows=_rows,
    tables=(LISTED_RINGS,),
    structure_columns=(_MARK,),
    rules={
        "listed_rings has a ring of no known kind, or whose size is not the number of its atoms": f"""
        FROM listed_rings WHERE (kind IN {tuple(_COUNTS)} AND size >= 3 AND len(atoms) = size) IS NOT TRUE""",
        "listed_rings has a ring with a step that is no bond": unbonded(steps(_OF_THE_BOX, "listed_id")),
        **{
            f"listed_rings does not have the {name} rings that were counted": _miscounted(name, query)
            for name, query in _COUNTS.items()
        },
    },
    notes=_notes,
)
