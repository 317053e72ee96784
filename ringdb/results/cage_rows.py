"""The rows of `closed_cages` and `cage_pairs` for a batch."""

import numpy as np
import pyarrow as pa

from ringdb.engine.cages.finding import COMPLETE, Cages, cage_edges, find_cages, shared_faces
from ringdb.engine.cages.geometry import Solids, held_points, into_box, solids_of
from ringdb.engine.classes.skeletons import skeleton_nodes
from ringdb.engine.ragged import Ragged, lengths_of, offsets_of, ranks_of
from ringdb.results import arrays
from ringdb.results.bundle import Bundle
from ringdb.shapes.cages import symbols_of
from ringdb.shapes.spelling import with_elements
from ringdb.structures import Network


def cage_rows(bundle: Bundle) -> dict[str, pa.Table]:
    cages, systems = find_cages(bundle.cycles, bundle.options.cages), bundle.systems
    owners, edges, searched = cages.structures, cage_edges(systems, cages), cages.searched_faces
    solids, (symbols, which), shapes = _solids(bundle, cages, edges), symbols_of(cages), bundle.shapes(edges)
    molecules = with_elements(systems, edges, shapes, bundle.elements[systems.atoms])
    order, ids = _order(bundle, cages, solids), np.empty(len(owners), np.int32)
    ids[order] = ranks_of(owners)
    atoms = skeleton_nodes(systems, edges).mapped(systems.atoms).distinct()
    table = bundle.table(
        owners,
        cage_id=ids,
        symbol=pa.array(symbols, pa.string()).take(which),
        n_faces=cages.faces.lengths,
        trivalent=cages.trivalent,
        atoms=bundle.atom_lists(atoms),
        faces=_faces(bundle, cages),
        shape=arrays.shape_column(shapes, "smiles"),
        name=arrays.shape_column(shapes, "name"),
        smiles=arrays.shape_column(molecules, "smiles"),
        **_geometry(bundle, owners, solids),
        originals=bundle.original_lists(owners, atoms),
    )
    a, b, n_shared = shared_faces(cages)
    return {
        "closed_cages": table.take(order) if bundle.cells.max() > 1 else table,
        "cage_pairs": bundle.table(
            owners[a], cage_a=np.minimum(ids[a], ids[b]), cage_b=np.maximum(ids[a], ids[b]), n_shared=n_shared
        ),
        "structures": bundle.table(
            np.arange(len(searched)), searched_cage_faces=pa.array(searched, mask=searched == COMPLETE)
        ),
    }


def _faces(bundle: Bundle, cages: Cages) -> pa.Array:
    faces = cages.faces
    by_size = np.argsort(
        faces.owners.astype(np.int64) << 32 | cages.rings.lengths[faces.values], kind="stable"
    )
    rings = bundle.cycles.atoms_of(cages.rings.take(faces.values[by_size]))
    return arrays.lists(faces.offsets, bundle.atom_lists(rings))


def _is_placed(network: Network) -> bool:
    return network.positions is not None and not network.shifts_unknown


def _solids(bundle: Bundle, cages: Cages, edges: Ragged) -> Solids | None:
    """None if there are no cages, or no network has positions."""
    positions = bundle.stacked("positions", bundle.atom_offsets, np.float64) if cages.faces.n else None
    if positions is None:
        return None
    return solids_of(bundle.systems, cages, edges, positions, bundle.edge_vectors(cages.structures))


def _order(bundle: Bundle, cages: Cages, solids: Solids | None) -> np.ndarray:
    """The cages in an order that puts the copies of each one in a supercell together.

    Different cages can have the same atoms of the input cell, so they are told by a number that depends on
    how those lie round the centre. Copies agree in it but for rounding.
    """
    owners, numbers = cages.structures, np.arange(cages.faces.n)
    cells = bundle.cells[owners]
    if solids is None or cells.max() == 1:
        return numbers
    atoms = bundle.cycles.atoms_of(cages.rings.take(cages.faces.values)).values
    originals = bundle.originals(atoms) - bundle.atom_offsets[bundle.atom_structures[atoms]]
    phases = (solids.triangles[:, 0] * (0.61, 0.37, 0.83)).sum(axis=1) + np.sqrt(originals + 2.0) * 1000
    marks = np.where(cells > 1, np.add.reduceat(np.sin(phases), solids.offsets[:-1]), 0)
    order = np.lexsort((marks, cages.faces.lengths, owners))
    return order[np.lexsort((order, ranks_of(owners) // cells, owners))]


def _geometry(bundle: Bundle, owners: np.ndarray, solids: Solids | None) -> dict[str, pa.Array]:
    """The columns from `x` to `guests`."""
    n = len(owners)
    centres, volumes = (
        (np.zeros((n, 3)), np.zeros(n)) if solids is None else (solids.centres.copy(), solids.volumes)
    )
    placed, asked = np.zeros((2, n), np.bool_)
    counts, guests = np.zeros(n, np.int64), [np.empty(0, np.int64)]
    bounds = offsets_of(np.bincount(owners))
    for i in np.flatnonzero(lengths_of(bounds)).tolist():
        network, own = bundle.networks[i], np.arange(bounds[i], bounds[i + 1])
        if solids is None or not _is_placed(network):
            continue
        vectors = np.empty((0, 3)) if network.cell is None else network.cell[list(network.periodic)]
        placed[own] = True
        if len(vectors):
            centres[own] = into_box(centres[own] - network.origin, vectors) + network.origin
        if network.guests is not None:
            held = held_points(solids, own, network.guests.positions, vectors)
            ids = network.guests.ids[held.values]
            asked[own], counts[own] = True, held.lengths
            guests.append(ids[np.lexsort((ids, held.owners))])
    centres = centres.round(9) + 0.0  # A centre on a face of the box is then 0, and not -1e-15.
    return {
        **{name: pa.array(axis, mask=~placed) for name, axis in zip("xyz", centres.T, strict=True)},
        "volume": pa.array(volumes, mask=~placed),
        "guests": arrays.lists(offsets_of(counts), np.concatenate(guests), ~asked),
    }
