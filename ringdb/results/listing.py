"""The rows of `listed_rings` for a batch."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ringdb.engine.cages.faces import all_rings
from ringdb.engine.compiled import Budget
from ringdb.engine.ragged import Ragged, joined, lengths_of, ranks_of
from ringdb.results.bundle import Bundle

_NEVER = np.iinfo(np.int32).max


def list_rings(bundle: Bundle, names: Sequence[str], most: int, per_atom: int) -> dict[str, pa.Table]:
    """`names` are the kinds in the order of their rows, the relevant rings first."""
    search, cycles, n_atoms = bundle.path_rings, bundle.cycles, lengths_of(bundle.atom_offsets)
    counts = {
        name: bundle.path_counts(name, size) for name in names[1:] if (size := getattr(bundle.options, name))
    }
    slis = (~cycles.wraps | bundle.options.wrapping_rings) & ("counts" in bundle.results)
    tallies = [(bundle.sli_owners[slis], bundle.sli_sizes[slis], cycles.ring_counts.values[slis])]
    for found in counts.values():
        owners, sizes = found.nonzero()
        tallies.append((owners, sizes, found[owners, sizes]))
    owners, sizes, numbers = map(np.concatenate, zip(*tallies, strict=True))
    below = _first_unlisted(owners, sizes, numbers, most + per_atom * n_atoms)
    kept = sizes < below[owners]
    Budget(bundle.options.max_work, int(n_atoms.min())).spend(n_bytes=12 * numbers[kept] @ sizes[kept])

    parts = {name: search.rings(name, found, below) for name, found in counts.items()}
    parts[names[0]] = cycles.atoms_of(all_rings(cycles, slis & (bundle.sli_sizes < below[bundle.sli_owners])))
    kinds = np.repeat([names.index(name) for name in parts], [part.n for part in parts.values()])
    rings = joined(list(parts.values()))
    ranks, owners = _spell(rings, bundle.ids), bundle.atom_structures[rings.firsts]
    order = np.lexsort([ranks, rings.lengths, kinds, owners])
    return {
        "listed_rings": bundle.table(
            owners[order],
            listed_id=ranks_of(owners[order]),
            kind=pa.array(names).take(kinds[order]),
            size=rings.lengths[order],
            atoms=bundle.atom_lists(rings.take(order)),
        ),
        "structures": bundle.table(
            np.arange(len(below)), unlisted_size=pa.array(below, mask=below == _NEVER)
        ),
    }


def _first_unlisted(
    owners: np.ndarray, sizes: np.ndarray, numbers: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    """For each structure, the size at which its rings pass its limit."""
    order = np.lexsort([sizes, owners])
    owners, sizes = owners[order], sizes[order]
    numbers = np.minimum(numbers[order], limits[owners] + 1).astype(np.int64)
    totals = numbers.cumsum()
    past = totals - (totals - numbers)[np.searchsorted(owners, owners)] > limits[owners]
    below = np.full(len(limits), _NEVER, np.int32)
    np.minimum.at(below, owners[past], sizes[past].astype(np.int32))
    return below


def _spell(rings: Ragged, ids: np.ndarray) -> np.ndarray:
    """Turn each ring to the start and direction in which its ids sort first, so equal rings are equal lists.

    Returns each ring's place in the order of those lists, among the rings of its size.
    """
    ranks, lengths = np.empty(rings.n, np.int64), rings.lengths
    for size in np.unique(lengths).tolist():
        rows, along = np.flatnonzero(lengths == size), np.arange(size)
        places = rings.offsets[rows, None] + along
        atoms = rings.values[places]
        numbers = ids[atoms]
        # Each turn of a ring that starts at its lowest atom: two, unless a small box repeats that atom.
        which, starts = np.nonzero(numbers == numbers.min(axis=1, keepdims=True))
        which, turns = np.tile(which, 2), np.vstack([starts[:, None] + along, starts[:, None] - along]) % size
        turned = atoms[which[:, None], turns]
        order = np.lexsort(ids[turned].T[::-1])
        ranks[rows] = np.unique(which[order], return_index=True)[1]
        rings.values[places] = turned[order[ranks[rows]]]
    return ranks
