"""Turn what a caller passes to `decompose` into arrays that the engine can trust."""

import math
import operator
import secrets
import sys
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ringdb.errors import BadRecord, UsageError, warn
from ringdb.options import LoadOptions
from ringdb.structures import Network

_KINDS = "a NetworkX graph, an RDKit Mol, a SMILES, ASE Atoms or an (m, 2) array of edges"


class GraphInput(NamedTuple):
    nodes: Sequence[Hashable]
    edges: np.ndarray
    """(m, 2) positions in `nodes`."""
    shifts: np.ndarray | None = None
    network: Network | None = None
    """What a molecule or atoms were bonded into, with the cell and the positions."""


def whole_number(name: str, value: Any, least: float = -math.inf) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise UsageError(f"{name} must be a whole number, and is {value!r}") from None
    if number < least:
        raise UsageError(f"{name} must be at least {least}, and is {number}")
    return number


def seed_of(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else whole_number("seed", seed)


def graph_input(x: Any, cutoff: Any, bridge: Any = None) -> GraphInput:
    is_graph = isinstance(x, getattr(sys.modules.get("networkx"), "Graph", ()))
    if not is_graph and not isinstance(x, np.ndarray | list | tuple):
        return _from_chemistry(x, cutoff, bridge)
    if cutoff is not None or bridge:
        raise UsageError("a graph has its own edges, so it takes no cutoff or bridge")
    return _from_networkx(x) if is_graph else _from_edges(x)


def _refuse_loops(nodes: Sequence[Hashable], a: np.ndarray, b: np.ndarray) -> None:
    if (a == b).any():
        raise UsageError(
            f"node {nodes[a[a == b][0]]!r} has a self-loop, and the graph must be simple. Remove it"
        )


def _from_networkx(graph: Any) -> GraphInput:
    if graph.is_directed():
        raise UsageError("the graph is directed, and rings have no direction. Use graph.to_undirected()")
    if graph.is_multigraph():
        raise UsageError("the graph is a multigraph, and must be simple. Use networkx.Graph(graph)")
    adjacency = dict(graph.adjacency())
    nodes, n = list(adjacency), len(adjacency)
    position = dict(zip(nodes, range(n), strict=True))
    tails = np.arange(n, dtype=np.int32).repeat(np.fromiter(map(len, adjacency.values()), np.int64, n))
    heads = np.fromiter(
        map(position.__getitem__, chain.from_iterable(adjacency.values())), np.int32, len(tails)
    )
    _refuse_loops(nodes, tails, heads)
    return GraphInput(nodes, np.column_stack([tails, heads])[tails < heads])


def _from_edges(x: Any) -> GraphInput:
    """An edge that is listed twice, in either direction, would make a multigraph."""
    try:
        edges = np.asarray(x) if len(x) else np.empty((0, 2), np.int64)
    except (TypeError, ValueError):
        edges = np.empty(0)
    if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
        raise UsageError(
            "edges must be an (m, 2) array of whole numbers. For other nodes, use a NetworkX graph"
        )
    names, numbers = np.unique(edges, return_inverse=True)
    nodes, (a, b) = names.tolist(), np.sort(numbers.reshape(-1, 2), axis=1).T
    _refuse_loops(nodes, a, b)
    keys = np.sort(a << 32 | b)
    if len(repeated := keys[1:][keys[1:] == keys[:-1]]):
        pair = nodes[repeated[0] >> 32], nodes[repeated[0] & 0xFFFFFFFF]
        raise UsageError(f"the edge {pair} is listed twice, which makes a multigraph. List each edge once")
    return GraphInput(nodes, np.column_stack([a, b]))


def _from_chemistry(x: Any, cutoff: Any, bridge: Any) -> GraphInput:
    from ringdb.bonding import bond, is_simple
    from ringdb.readers.objects import from_object, is_object

    if not isinstance(x, str) and not is_object(x):
        raise UsageError(f"cannot decompose {type(x).__name__}. Give {_KINDS}")
    if isinstance(cutoff, int | float) and not 0 < cutoff < math.inf:
        raise UsageError(f"cutoff must be a positive length in Å, and is {cutoff!r}")
    try:
        network = bond(from_object(x), LoadOptions(cutoff=cutoff, bridge=bridge or ()))
    except BadRecord as error:
        raise UsageError(error.reason) from None
    for warning in (warning for warning in network.warnings if warning.startswith("--bridge")):
        warn(warning)
    if not is_simple(network):
        raise UsageError(
            "the cell is so small that an atom bonds to its own image, or to two images of another. "
            "Repeat it, as in atoms * (4, 4, 4), or load it into a catalogue, which chooses a supercell"
        )
    nodes = np.arange(len(network.elements)) if network.ids is None else network.ids
    return GraphInput(nodes.tolist(), network.bonds, network.shifts, network)
