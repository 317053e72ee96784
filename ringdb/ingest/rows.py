"""The rows of every table for a batch of networks, built a whole column at a time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise

import numpy as np
import pyarrow as pa

from ringdb.bonding import bond
from ringdb.engine.threads import spread
from ringdb.options import LoadOptions
from ringdb.options.stored import as_stored
from ringdb.results import RESULTS, results_of_load
from ringdb.results.bundle import Bundle
from ringdb.structures import Description, Guests, Network, Structure
from ringdb.supercell.choosing import Supercell, choose, settle

_SHAPES = pa.schema(
    {"shape": "string", "key": "string", "name": "string", "n_atoms": "int32", "n_bonds": "int32"}
)


def make_rows(
    networks: Sequence[Network], positions: Sequence[int], options: LoadOptions
) -> dict[str, pa.Table]:
    """The tables of some networks, whose `structure` numbers are `positions`, without `dataset`.

    Each periodic cell is repeated as often as it needs.
    """
    boxes = [
        Supercell(network, options, position) for network, position in zip(networks, positions, strict=True)
    ]
    if options.wrapping_rings:
        choose(boxes, partial(_bundle, replace(options, wrapping_rings=False)))
    parts = defaultdict(list)
    for group, bundle in settle(boxes, partial(_bundle, options)):
        bundle.verdicts = [box.verdict for box in group]
        for name, rows in _rows(bundle).items():
            parts[name].append(rows)
    return {name: pa.concat_tables(tables, promote_options="permissive") for name, tables in parts.items()}


def _bundle(options: LoadOptions, boxes: Sequence[Supercell]) -> Bundle:
    networks, positions = [box.network for box in boxes], [box.position for box in boxes]
    return Bundle(networks, positions, options, results_of_load(as_stored(options)))


def _rows(bundle: Bundle) -> dict[str, pa.Table]:
    tables: dict[str, pa.Table] = {}
    # The last of the list have searches of their own, so they start first.
    makers = [maker for name in bundle.results if (maker := RESULTS[name].rows)]
    for made in spread(lambda maker: maker(bundle), makers[::-1])[::-1]:
        for name, rows in made.items():
            tables[name] = _widened(tables[name], rows) if name in tables else rows
    shapes = [[shape[k] for shape in bundle.met.values()] for k in range(len(_SHAPES))]
    return tables | {"shapes": pa.table(shapes, schema=_SHAPES)}


def _widened(table: pa.Table, more: pa.Table) -> pa.Table:
    return pa.table({name: part[name] for part in (table, more) for name in part.column_names})


def warm_up(options: LoadOptions | None = None) -> None:
    """Compile the kernels that a load needs, or read them from disk, by storing two cages and a long ring."""
    pairs = [*combinations(range(8), 2), *combinations(range(8, 12), 2), *pairwise([*range(12, 32), 12])]
    carbon, positions = np.full(32, 6, np.uint8), 9 * np.random.default_rng(0).random((32, 3))
    guests = Guests(np.array([32]), positions[8:12].mean(axis=0, keepdims=True))
    bond(Structure(carbon, Description(), positions=positions), LoadOptions())
    network = Network(carbon, np.array(pairs, np.int32), Description(), positions=positions, guests=guests)
    make_rows([network], [0], options or LoadOptions())
