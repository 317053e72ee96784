"""The row that every structure has: what it is, and the size of its network."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    ATOMS,
    Ask,
    Column,
    Macro,
    Options,
    Result,
    table,
)
from ringdb.results.rules import repeated
from ringdb.results.timesteps import timestep_warnings
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

STRUCTURES = table(
    "structures",
    "One molecule, frame of a trajectory, crystal or graph.",
    Column("title", "VARCHAR", "The record's name or comment line."),
    Column("timestep", "BIGINT", "The frame's timestep, where the file gives one."),
    Column("formula", "VARCHAR", "The formula, in Hill order."),
    Column("smiles", "VARCHAR", "The molecule as SMILES."),
    Column("properties", "JSON", "A CSV's other columns, or SDF fields. Read one with property()."),
    Column("n_atoms", "BIGINT", "Atoms in the network, per input cell."),
    Column("n_bonds", "BIGINT", "Bonds in the network, per input cell."),
    Column("cells", "INTEGER", "Input cells in the supercell that was decomposed; 1 if not repeated."),
    Column("cell", "DOUBLE[]", "The supercell's three vectors in Å, as nine numbers; NULL if none."),
    Column("cycle_rank", "BIGINT", "Independent rings in the supercell: bonds - atoms + components."),
    Column("skipped_rank", "BIGINT", "Rings of a basis not stored: they wrap, or exceed --max-ring."),
    Column("shortest_wrap", "INTEGER", "The shortest wrapping ring met. Larger sizes depend on the box."),
    noun=("structure", "structures"),
)
_LATER_COLUMNS = (
    Column("box_limit", "INTEGER", "Counts from this ring size up may depend on the box; NULL if none do."),
    Column(
        "cages_fit",
        "BOOLEAN",
        "False if a polyhedron or a closed cage meets its own image; NULL where that was not tested.",
    ),
    Column(
        "smiles_atoms",
        ATOMS,
        "The file's own number for each atom of smiles but hydrogen; NULL if the input was that SMILES.",
    ),
    Column("origin", "DOUBLE[]", "The corner from which the vectors of cell start, in Å; NULL if none."),
    Column("periodic", "BOOLEAN[]", "Whether the box repeats along each vector of cell; NULL if none."),
    Column(
        "time", "DOUBLE", "By --dt, or else as the file says: in ps if it tells its unit. NULL if neither."
    ),
)

_TOTALS = Macro(
    "dataset_totals",
    None,
    "Each dataset's n_structures and its n_atoms per input cell: the denominators of the rates.",
    """SELECT dataset, count(*) AS n_structures, sum(n_atoms)::BIGINT AS n_atoms
    FROM structures GROUP BY dataset""",
)
FRAME_STEP = (
    r"coalesce(TRY_CAST(regexp_extract(options ->> 'frames', '^[^:]*:[^:,]*:-?(\d+)', 1) AS BIGINT), 1)"
)
"""For a row of `datasets`: the step of its `--frames`."""
RUNS = Macro(
    "frame_runs",
    None,
    "The frames of the trajectories, numbered by `frame`. A reject or a missing part starts a new `run`, and "
    "`is_edge` marks the first and the last frame of each.",
    f"""SELECT dataset, structure, row_number() OVER onward - 1 AS frame,
           count(*) FILTER (starts) OVER onward - 1 AS run,
           starts OR lead(starts, 1, true) OVER onward AS is_edge
    FROM (
        SELECT dataset, structure, structure - step
               IS DISTINCT FROM lag(structure) OVER (PARTITION BY dataset ORDER BY structure) AS starts
        FROM structures JOIN (SELECT dataset, {FRAME_STEP} AS step FROM datasets WHERE kind = 'frames')
        USING (dataset)
    ) WINDOW onward AS (PARTITION BY dataset ORDER BY structure)""",
)
_STEPS = Macro(
    "frame_steps",
    None,
    "Each trajectory's `n_steps` from one frame of a run to the next, and their mean `step_time` if known.",
    f"""SELECT dataset, count(*) AS n_steps,
           CASE WHEN count(passed) = count(*) AND min(passed) >= 0
                THEN nullif(favg(passed), 0) END AS step_time
    FROM (
        SELECT dataset, time - lag(time) OVER onward AS passed, row_number() OVER onward AS place
        FROM ({RUNS.body}) JOIN structures USING (dataset, structure)
        WINDOW onward AS (PARTITION BY dataset, run ORDER BY frame)
    ) WHERE place > 1 GROUP BY dataset""",
)
_DESCRIPTION = {
    "title": "string",
    "timestep": "int64",
    "formula": "string",
    "smiles": "string",
    "properties": "string",
}


def _structures(bundle: Bundle) -> pa.Table:
    import numpy as np
    import pyarrow as pa

    from ringdb.engine.ragged import lengths_of
    from ringdb.results import arrays

    n = len(bundle.positions)
    cycle_ranks = np.bincount(bundle.system_owners, bundle.systems.cycle_ranks, n).astype(np.int64)
    never = np.iinfo(np.int32).max
    shortest_wraps = np.full(n, never, np.int32)
    np.minimum.at(
        shortest_wraps, bundle.sli_owners[bundle.cycles.wraps], bundle.sli_sizes[bundle.cycles.wraps]
    )
    cells = [None if network.cell is None else network.cell.ravel() for network in bundle.networks]
    origins, periodic = np.zeros((n, 3)), np.zeros((n, 3), np.bool_)
    for i in np.flatnonzero(boxed := bundle.having("cell")).tolist():
        origins[i], periodic[i] = bundle.networks[i].origin, bundle.networks[i].periodic
    return bundle.table(
        np.arange(n),
        **{
            field: pa.array([getattr(network.description, field) for network in bundle.networks], kind)
            for field, kind in _DESCRIPTION.items()
        },
        n_atoms=lengths_of(bundle.atom_offsets) // bundle.cells,
        n_bonds=lengths_of(bundle.bond_offsets) // bundle.cells,
        cells=bundle.cells,
        cell=pa.array(cells, pa.list_(pa.float64())),
        cycle_rank=cycle_ranks,
        skipped_rank=cycle_ranks - np.bincount(bundle.pi_owners, bundle.ranks, n).astype(np.int64),
        shortest_wrap=pa.array(shortest_wraps, mask=shortest_wraps == never),
        box_limit=pa.array([each and each.limit for each in bundle.verdicts], pa.int32()),
        cages_fit=pa.array([each and each.cages_fit for each in bundle.verdicts], pa.bool_()),
        smiles_atoms=pa.array(
            [each.description.smiles_atoms for each in bundle.networks], pa.list_(pa.int64())
        ),
        origin=arrays.tuples(origins, ~boxed),
        periodic=arrays.tuples(periodic, ~boxed),
        time=pa.array(_times(bundle), pa.float64()),
    )


def _times(bundle: Bundle) -> list[float | None]:
    if dt := bundle.options.dt:
        return [float(f"{position * dt:.15g}") for position in bundle.positions.tolist()]  # 0.3 for 3 * 0.1
    return [network.description.time for network in bundle.networks]


def _notes(ask: Ask, options: Options) -> Iterator[str | Warning]:
    yield from timestep_warnings(ask)
    most_cells, shortest_wrap, box_limit, n_cut, skipped = ask(
        """SELECT max(cells), min(shortest_wrap), min(box_limit), count_if(NOT cages_fit), sum(skipped_rank)
        FROM structures WHERE dataset = $dataset"""
    )
    if (most_cells or 1) > 1:
        yield (
            f"The cell was repeated into a supercell (cells: up to {most_cells:,}). "
            "These totals are of the supercell, and the views count per input cell."
        )
    if shortest_wrap is not None:
        yield (
            f"A ring of size {shortest_wrap} wraps the periodic box (shortest_wrap), "
            "so the basis and the relevant rings from that size up depend on the box."
        )
    if box_limit is not None and (shortest_wrap is None or box_limit < shortest_wrap):
        yield (
            f"From size {box_limit} up (box_limit), the periodic box may hide rings that the infinite "
            "network has. A larger --supercell finds them."
        )
    if n_cut:
        yield (
            f"In {counted(n_cut, 'structure')} a polyhedron or a closed cage meets its own image "
            "(cages_fit), so their counts may be too low. A larger --supercell finds them."
        )
    if options["max_ring"] is not None and skipped:
        yield (
            f"The bases lack {counted(skipped, 'ring')} (skipped_rank): "
            f"those longer than --max-ring {options['max_ring']}, and any that wrap a box."
        )


RESULT = Result(
    name="structures",
    what="structures",
    advice="",
    options=("max_supercell",),
    wanted=lambda options: True,
    rows=lambda bundle: {"structures": _structures(bundle)},
    tables=(STRUCTURES,),
    structure_columns=_LATER_COLUMNS,
    macros=(_TOTALS, RUNS, _STEPS),
    rules={
        "structures has a structure twice": repeated("structures"),
        "structures has impossible counts of cells, atoms, bonds or skipped rings": """
        FROM structures
        WHERE (cells >= 1 AND n_atoms >= 0 AND n_bonds >= 0 AND skipped_rank >= 0) IS NOT TRUE""",
    },
    notes=_notes,
)
