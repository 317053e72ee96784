"""Closed cages, and the pairs of them that share faces."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.errors import RingdbWarning
from ringdb.results.declaring import (
    ATOMS,
    DATASET_KEY,
    ORIGINALS,
    STRUCTURE_KEY,
    Ask,
    Column,
    Options,
    Result,
    View,
    includes,
    table,
    with_cells,
)
from ringdb.results.rules import KEY, dangling, misnamed_originals, unbonded
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

CLOSED_CAGES = table(
    "closed_cages",
    "Closed surfaces of relevant rings that are not made of smaller ones.",
    Column(
        "cage_id",
        "INTEGER",
        "Its number in the structure, from 0. Copies in a supercell share cage_id // cells.",
    ),
    Column("symbol", "VARCHAR", "The sizes of its faces, such as 5^12.6^2."),
    Column("n_faces", "INTEGER", "Its faces."),
    Column("trivalent", "BOOLEAN", "True if each of its atoms has three of its bonds."),
    Column("atoms", ATOMS, "Its atoms, in rising order."),
    Column("faces", "BIGINT[][]", "Its faces by rising size, each its atoms in ring order."),
    Column("shape", "VARCHAR", "Its graph as all-carbon SMILES; NULL above 200 atoms."),
    Column("name", "VARCHAR", "The shape's name, if it has one."),
    Column("smiles", "VARCHAR", "Its graph as SMILES, with its elements."),
    Column("x", "DOUBLE", "The mean of its atoms along x in Å, moved into the box; NULL with no positions."),
    Column("y", "DOUBLE", "The mean along y in Å."),
    Column("z", "DOUBLE", "The mean along z in Å."),
    Column("volume", "DOUBLE", "What its faces enclose, in Å³; NULL with no positions."),
    Column("guests", ATOMS, "The atoms of --guests that lie inside it; NULL without that option."),
    ORIGINALS,
    id="cage_id",
    noun=("closed cage", "closed cages"),
)
CAGE_PAIRS = table(
    "cage_pairs",
    "The pairs of closed cages that share faces.",
    Column("cage_a", "INTEGER", "The lower cage_id."),
    Column("cage_b", "INTEGER", "The higher cage_id."),
    Column("n_shared", "INTEGER", "The faces that they share."),
)


_SYMBOL = {"symbol": "The sizes of the cage's faces, such as 5^12.6^2."}
_VIEWS = (
    View(
        "cage_counts",
        "The closed cages of each symbol in each structure, per input cell.",
        {**STRUCTURE_KEY, **_SYMBOL, "n": "Closed cages per input cell."},
        f"""
        SELECT dataset, structure, symbol, count(*) / cells
        FROM {with_cells("closed_cages")}
        GROUP BY dataset, structure, symbol, cells""",
    ),
    View(
        "cage_rates",
        "The closed cages of each symbol in each dataset. Structures that have none count too.",
        {
            **DATASET_KEY,
            **_SYMBOL,
            "n": "Closed cages per input cell, summed over the structures.",
            "structures_with": "Structures that have at least one.",
            "per_structure": "Closed cages per structure.",
            "per_1000_atoms": "Closed cages per 1,000 network atoms.",
        },
        """
        SELECT dataset, symbol, sum(n) AS total, count(*), sum(n) / n_structures, 1000 * sum(n) / n_atoms
        FROM cage_counts JOIN dataset_totals() USING (dataset)
        GROUP BY dataset, symbol, n_structures, n_atoms
        ORDER BY dataset, total DESC, symbol""",
    ),
)


def _rows(bundle: Bundle) -> dict[str, pa.Table]:
    from ringdb.results.cage_rows import cage_rows

    return cage_rows(bundle)


def _notes(ask: Ask, options: Options) -> Iterator[str | Warning]:
    n, faces, boxed, skipped = ask(
        """SELECT count(searched_cage_faces), min(searched_cage_faces),
                  bool_or(searched_cage_faces IS NOT NULL AND cell IS NOT NULL), sum(skipped_rank)
           FROM structures WHERE dataset = $dataset"""
    )
    if n:
        reach = f"counts of cages with over {faces} faces" if faces else "all counts of cages"
        cramped = boxed and options["supercell"] is not None
        yield RingdbWarning(
            f"in {counted(n, 'structure')} the search for closed cages stopped early (searched_cage_faces), "
            f"so {reach} are lower bounds. That happens where rings cross or are very many, and a lower "
            f"--cages may help.{' It also happens to a cage wider than --supercell.' if cramped else ''}"
        )
    if skipped and (options["max_ring"] or options["cages"]) < options["cages"]:
        yield f"Closed cages have faces of up to {options['max_ring']} bonds only, because of --max-ring."


_FACES = f"""(
    SELECT {KEY}, cage_id, generate_subscripts(faces, 1) AS face, unnest(faces) AS ring FROM closed_cages)"""
_SIDES = f"""(
    SELECT {KEY}, cage_id, face, unnest(ring) AS atom, unnest(ring[2:] || ring[:1]) AS next FROM {_FACES})"""
_BONDS = f"""(
    SELECT {KEY}, cage_id, count(*) AS n_sides, min(face) AS one, max(face) AS other
    FROM {_SIDES} GROUP BY {KEY}, cage_id, least(atom, next), greatest(atom, next))"""
# A ring has no chord, so its atoms tell it.
_USERS = f"(SELECT {KEY}, cage_id, list_sort(ring) AS members FROM {_FACES})"

_RULES = {
    "closed_cages has a face that is no ring": f"""
        FROM {_FACES} WHERE (len(ring) >= 3 AND list_unique(ring) = len(ring)) IS NOT TRUE""",
    "closed_cages has a face with a bond that is not in bonds": unbonded(_SIDES),
    "closed_cages.atoms are not those of its faces": """
        FROM closed_cages WHERE list_sort(atoms) IS DISTINCT FROM list_sort(list_distinct(flatten(faces)))""",
    "closed_cages.originals are not those of its atoms": misnamed_originals("closed_cages"),
    "closed_cages has a cage that is no sphere": f"""
        FROM closed_cages LEFT JOIN (
            SELECT {KEY}, cage_id, count(*) AS n_bonds, bool_and(n_sides = 2) AS closed
            FROM {_BONDS} GROUP BY ALL
        ) USING ({KEY}, cage_id)
        WHERE (closed AND len(atoms) - n_bonds + len(faces) = 2) IS NOT TRUE""",
    "closed_cages has a cage whose faces do not hang together": f"""
        WITH RECURSIVE links AS MATERIALIZED (
            SELECT {KEY}, cage_id, unnest([one, other]) AS face, unnest([other, one]) AS beside FROM {_BONDS}
        ), reached AS (
            SELECT {KEY}, cage_id, 1::BIGINT AS face FROM closed_cages
            UNION
            SELECT {KEY}, cage_id, beside FROM reached JOIN links USING ({KEY}, cage_id, face)
        )
        {dangling("links", "reached", "cage_id, face")}""",
    "closed_cages.symbol or n_faces is not that of its faces": """
        FROM (SELECT *, [len(ring) FOR ring IN faces] AS sizes FROM closed_cages)
        WHERE n_faces IS DISTINCT FROM len(faces) OR symbol IS DISTINCT FROM array_to_string([
            size || coalesce('^' || nullif(len([1 FOR other IN sizes IF other = size]), 1), '')
            FOR size IN list_sort(list_distinct(sizes))], '.')""",
    "closed_cages.trivalent is not what its faces say": f"""
        FROM closed_cages JOIN (
            SELECT {KEY}, cage_id, bool_and(n_bonds = 3) AS all_three
            FROM (SELECT {KEY}, cage_id, atom, count(*) AS n_bonds FROM {_SIDES} GROUP BY ALL) GROUP BY ALL
        ) USING ({KEY}, cage_id)
        WHERE trivalent IS DISTINCT FROM all_three""",
    "closed_cages has a cage twice": f"""
        SELECT {KEY} FROM closed_cages
        GROUP BY {KEY}, list_sort([list_sort(ring) FOR ring IN faces]) HAVING count(*) > 1""",
    "cage_pairs is not the pairs of closed cages that share faces": f"""
        WITH users AS MATERIALIZED {_USERS}, shared AS MATERIALIZED (
            SELECT {KEY}, a.cage_id AS cage_a, b.cage_id AS cage_b, count(*) AS n_shared
            FROM users AS a JOIN users AS b USING ({KEY}, members) WHERE a.cage_id < b.cage_id GROUP BY ALL
        ), stored AS (SELECT {KEY}, cage_a, cage_b, n_shared FROM cage_pairs)
        FROM ((FROM shared EXCEPT ALL FROM stored) UNION ALL (FROM stored EXCEPT ALL FROM shared))""",
}

RESULT = Result(
    name="cages",
    what="closed cages",
    advice="with --cages 12, and with cages in any --only",
    options=("max_ring", "cages"),
    wanted=lambda options: options["cages"] > 0 and includes(options, "cages"),
    rows=_rows,
    tables=(CLOSED_CAGES, CAGE_PAIRS),
    structure_columns=(
        Column(
            "searched_cage_faces", "INTEGER", "Closed cages with more faces may be missing; NULL if none is."
        ),
    ),
    views=_VIEWS,
    rules=_RULES,
    notes=_notes,
)
GUESTS_RESULT = Result(
    name="guests",
    what="--guests",
    advice="with --guests C, or other elements",
    needs=("cages",),
    options=("guests",),
    wanted=lambda options: bool(options["guests"]) and RESULT.wanted(options),
    rows=lambda bundle: {},  # They are a column of the cages.
)
