"""The atoms and bonds that lie on rings, and the ring systems that they form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    Column,
    Result,
    table,
)
from ringdb.results.rules import KEY, dangling, miscounted, repeated

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

ATOMS = table(
    "atoms",
    "The atoms that lie on rings.",
    Column("atom", "BIGINT", "The file's own number. Copies in a supercell get further numbers."),
    Column("element", "VARCHAR", "The element's symbol; NULL for the nodes of a graph."),
    Column("x", "DOUBLE", "The position along x in Å; NULL if the input has no positions."),
    Column("y", "DOUBLE", "The position along y in Å."),
    Column("z", "DOUBLE", "The position along z in Å."),
    Column("label", "VARCHAR", "The atom's or node's name in the file, if it has one."),
    Column("original", "BIGINT", "The atom of the input cell that this one is, or is a copy of."),
)
BONDS = table(
    "bonds",
    "The bonds that lie on rings.",
    Column("atom_a", "BIGINT", "The end with the lower number."),
    Column("atom_b", "BIGINT", "The end with the higher number."),
    Column("system_id", "INTEGER", "The ring system that holds it."),
    Column("shift", "INTEGER[]", "The periodic image of atom_b that is bonded; NULL with no cell."),
)
RING_SYSTEMS = table(
    "ring_systems",
    "The biconnected components that have a ring.",
    Column("system_id", "INTEGER", "Its number within the structure, from 0."),
    Column("n_atoms", "BIGINT", "Its atoms."),
    Column("n_bonds", "BIGINT", "Its bonds."),
    Column("cycle_rank", "BIGINT", "Its independent rings: n_bonds - n_atoms + 1."),
    Column("shape", "VARCHAR", "Its graph as all-carbon SMILES; NULL above 200 atoms or if it wraps."),
    id="system_id",
)


def _atoms(bundle: Bundle) -> pa.Table:
    import numpy as np
    import pyarrow as pa

    from ringdb.results import arrays

    atoms = np.flatnonzero(np.bincount(bundle.systems.atoms))
    owners = bundle.atom_structures[atoms]
    positions = bundle.stacked("positions", bundle.atom_offsets, np.float64)
    axes = np.zeros((3, len(atoms))) if positions is None else positions[atoms].T
    unplaced, labels = ~bundle.having("positions")[owners], pa.nulls(len(atoms), pa.string())
    if bundle.having("labels").any():
        texts = [each.labels or pa.nulls(len(each.elements), pa.string()) for each in bundle.networks]
        labels = pa.chunked_array(texts, pa.string()).take(atoms)
    return bundle.table(
        owners,
        atom=bundle.ids[atoms],
        element=arrays.ELEMENTS.take(bundle.elements[atoms]),
        **{name: pa.array(axis, mask=unplaced) for name, axis in zip("xyz", axes, strict=True)},
        label=labels,
        original=bundle.ids[bundle.originals(atoms)],
    )


def _bonds(bundle: Bundle) -> pa.Table:
    import numpy as np
    import pyarrow as pa

    from ringdb.results import arrays

    bonds, systems = bundle.systems.bonds, bundle.systems.edge_system
    a, b = bundle.ids[bundle.bonds[bonds].T]
    owners, shifts = bundle.system_owners[systems], pa.nulls(len(bonds), pa.list_(pa.int32()))
    if bundle.shifts is not None:
        turned = np.where((a < b)[:, None], bundle.shifts[bonds], -bundle.shifts[bonds])
        shifts = arrays.tuples(turned, ~bundle.having("shifts")[owners])
    return bundle.table(
        owners,
        atom_a=np.minimum(a, b),
        atom_b=np.maximum(a, b),
        system_id=bundle.system_ids[systems],
        shift=shifts,
    )


def _ring_systems(bundle: Bundle) -> pa.Table:
    from ringdb.engine.ragged import lengths_of, ranges
    from ringdb.results import arrays

    systems = bundle.systems
    shapes = bundle.shapes(ranges(systems.edge_offsets), systems.cycle_ranks == 1)
    return bundle.table(
        bundle.system_owners,
        system_id=bundle.system_ids,
        n_atoms=lengths_of(systems.node_offsets),
        n_bonds=lengths_of(systems.edge_offsets),
        cycle_rank=systems.cycle_ranks,
        shape=arrays.shape_column(shapes, "smiles"),
    )


RESULT = Result(
    name="atoms",
    what="atoms, bonds or ring systems",
    advice="without --only",
    rows=lambda bundle: {
        "atoms": _atoms(bundle),
        "bonds": _bonds(bundle),
        "ring_systems": _ring_systems(bundle),
    },
    tables=(ATOMS, BONDS, RING_SYSTEMS),
    rules={
        "atoms has an atom twice": repeated("atoms", "atom"),
        "bonds has a bond twice": repeated("bonds", "atom_a, atom_b"),
        "bonds refers to an atom that is not in atoms": dangling(
            f"(SELECT {KEY}, unnest([atom_a, atom_b]) AS atom FROM bonds)", "atoms", "atom"
        ),
        "bonds refers to no row of ring_systems": dangling("bonds", "ring_systems", "system_id"),
        "structures.cycle_rank is not the sum over its ring systems": miscounted(
            "structures", "cycle_rank", "ring_systems", count="sum(cycle_rank)"
        ),
        "ring_systems.n_bonds is not the number of its bonds": miscounted(
            "ring_systems", "n_bonds", "bonds", "system_id"
        ),
        "ring_systems.cycle_rank is not n_bonds - n_atoms + 1": """
        FROM ring_systems WHERE cycle_rank IS DISTINCT FROM n_bonds - n_atoms + 1""",
    },
)
