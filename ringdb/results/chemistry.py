"""Molecules' ring systems with their chemistry, and their scaffolds.

They are those of the whole molecule as RDKit sees it, whatever the options make of its network.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.errors import RingdbWarning
from ringdb.results.declaring import ATOMS, Ask, Column, Options, Result, table
from ringdb.results.rules import KEY, dangling, repeated
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

CHEM_RING_SYSTEMS = table(
    "chem_ring_systems",
    "With --chemistry: each piece that has a ring, once a molecule's single bonds outside rings are cut.",
    Column(
        "smiles", "VARCHAR", "Its canonical SMILES, capped with hydrogen. No stereochemistry or isotopes."
    ),
    Column("inchikey", "VARCHAR", "Its standard InChIKey; NULL if it has none, as with a dummy atom."),
    Column("atoms", ATOMS, "Its atoms in ascending order, those on exocyclic double bonds included."),
    Column("n_rings", "INTEGER", "Its independent rings: 2 for naphthalene, and for quinuclidine."),
    Column("aromatic", "BOOLEAN", "True if any of its rings is aromatic."),
)


def _rows(bundle: Bundle) -> dict[str, pa.Table]:
    import numpy as np
    import pyarrow as pa
    from rdkit.Chem.rdMolDescriptors import CalcNumAromaticRings

    from ringdb.chemistry.ring_systems import find_ring_systems, outline_of
    from ringdb.chemistry.sanitising import sanitised_smiles
    from ringdb.chemistry.scaffolds import murcko
    from ringdb.results import arrays

    n = len(bundle.networks)
    scaffolds: list[str | None] = [None] * n
    n_aromatic: list[int | None] = [None] * n
    cyclic, outlines = [], []
    # One molecule at a time: a batch of them is far larger than the processor's cache.
    for k, network in enumerate(bundle.networks):
        given = network.description.molecule
        if (mol := sanitised_smiles(given) if isinstance(given, str) else given) is not None:
            scaffolds[k], n_aromatic[k] = murcko(mol), CalcNumAromaticRings(mol)
            if scaffolds[k]:
                cyclic.append(k)
                outlines.append(outline_of(mol))
    owners, atoms, spellings = find_ring_systems(outlines)
    return {
        "structures": bundle.table(
            np.arange(n),
            murcko=pa.array(scaffolds, pa.string()),
            n_aromatic_rings=pa.array(n_aromatic, pa.int32()),
        ),
        "chem_ring_systems": bundle.table(
            np.array(cyclic, np.int64)[owners],
            smiles=pa.array([each.smiles for each in spellings], pa.string()),
            inchikey=pa.array([each.inchikey for each in spellings], pa.string()),
            atoms=arrays.lists(atoms.offsets, atoms.values.astype(np.int64)),
            n_rings=pa.array([each.n_rings for each in spellings], pa.int32()),
            aromatic=pa.array([each.aromatic for each in spellings], pa.bool_()),
        ),
    }


def _notes(ask: Ask, options: Options) -> Iterator[str | Warning]:
    kind, n, first = ask("""
        SELECT any_value(kind), count(*), min(structure)
        FROM structures JOIN datasets USING (dataset)
        WHERE dataset = $dataset AND n_aromatic_rings IS NULL""")
    if kind == "molecules":
        yield RingdbWarning(
            f"RDKit could not sanitise {counted(n, 'molecule')} (the first is structure {first}): "
            "a valence or an aromatic ring is wrong, bond orders are missing, or the molecule is too large. "
            "Their rings are stored, but no chem_ring_systems, and murcko and n_aromatic_rings are NULL"
        )
    elif n:
        yield RingdbWarning(
            f"--chemistry needs molecules with bond orders, as in SMILES or SDF, and these are {kind}. "
            "Their murcko and n_aromatic_rings are NULL"
        )


_RULES = {
    "structures has only one of murcko and n_aromatic_rings": """
        FROM structures WHERE (murcko IS NULL) <> (n_aromatic_rings IS NULL)""",
    "chem_ring_systems has a row for a structure with no scaffold": dangling(
        "chem_ring_systems", "(FROM structures WHERE murcko <> '') AS cyclic"
    ),
    "structures has a scaffold, and chem_ring_systems no row for it": dangling(
        "(FROM structures WHERE murcko <> '')", "chem_ring_systems"
    ),
    "structures has aromatic rings, and chem_ring_systems no aromatic row for it": dangling(
        "(FROM structures WHERE n_aromatic_rings > 0)",
        "(FROM chem_ring_systems WHERE aromatic) AS aromatic_rows",
    ),
    "chem_ring_systems has a row that is no ring system": """
        FROM chem_ring_systems
        WHERE (smiles <> '' AND n_rings > 0 AND len(atoms) > 2 AND aromatic IS NOT NULL) IS NOT TRUE""",
    "chem_ring_systems has an atom twice": repeated(
        f"(SELECT {KEY}, unnest(atoms) AS atom FROM chem_ring_systems)", "atom"
    ),
    "chem_ring_systems has rows of one SMILES that disagree": """
        FROM chem_ring_systems SEMI JOIN (
            SELECT dataset, smiles FROM chem_ring_systems GROUP BY ALL
            HAVING count(DISTINCT (inchikey, n_rings, aromatic, len(atoms))) > 1
        ) AS mixed USING (dataset, smiles)""",
}

RESULT = Result(
    name="chemistry",
    what="chemistry",
    advice="with --chemistry",
    options=("chemistry",),
    wanted=lambda options: options["chemistry"],
    rows=_rows,
    tables=(CHEM_RING_SYSTEMS,),
    structure_columns=(
        Column(
            "murcko",
            "VARCHAR",
            "With --chemistry: the Bemis-Murcko scaffold. Empty with no ring, NULL if not sanitised.",
        ),
        Column(
            "n_aromatic_rings",
            "INTEGER",
            "With --chemistry: aromatic rings, as RDKit counts them. NULL if not sanitised.",
        ),
    ),
    rules=_RULES,
    notes=_notes,
)
