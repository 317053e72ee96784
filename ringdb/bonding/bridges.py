"""Turn bridging atoms into bonds between their neighbours, so that Si6O6 is a ring of six.

A bridging atom with one neighbour gives no bond, and one with k neighbours bonds every two of them.
"""

from dataclasses import replace

import numpy as np

from ringdb.bonding import plausibility
from ringdb.bonding.atoms import has_element, keep_atoms
from ringdb.bonding.bondlist import BondList
from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.structures import Network

_CHAINED = "bonds between two bridging atoms are left out: --bridge joins the neighbours of single atoms"
_BRANCHED = (
    "--bridge makes false 3-rings, {:,} in this structure, round the bridging atoms that have three or more "
    "neighbours. To be rid of them, load without --bridge and halve the ring sizes, as the cookbook shows"
)


def apply_bridges(network: Network, options: LoadOptions) -> Network:
    """The network without the atoms of --bridge, and with a bond wherever one of them joined two others."""
    if not options.bridge:
        return network
    bridging = has_element(network.elements, options.bridge)
    bonds = BondList.of(network)
    ends = bridging[bonds.pairs]
    arms = bonds.turned(ends[:, 1]).take(ends[:, 0] != ends[:, 1])
    n_arms = np.bincount(arms.pairs[:, 0])
    _refuse_crowds(n_arms, int(np.count_nonzero(~bridging)), options.max_degree)
    spans, places = arms.spans().distinct()
    triangles = int((n_arms * (n_arms - 1) * (n_arms - 2)).sum()) // 6
    warnings = [_CHAINED] * bool(ends.all(axis=1).any()) + [_BRANCHED.format(triangles)] * bool(triangles)
    bridged = replace(
        network,
        double_bridges=int(np.count_nonzero(np.bincount(places) > 1)),
        warnings=network.warnings + warnings,
    )
    BondList.joined([bonds.take(~ends.any(axis=1)), spans]).distinct()[0].store_in(bridged)
    bridged = keep_atoms(bridged, ~bridging)
    plausibility.check_degrees(bridged, options)
    if network.positions is not None and len(network.bonds):
        bridged.warnings += plausibility.degree_warnings(bridged, "--cutoff and --bridge")
    return bridged


def _refuse_crowds(n_arms: np.ndarray, n_atoms: int, max_degree: int) -> None:
    if n_arms @ (n_arms - 1) > max_degree * n_atoms:
        raise BadRecord(
            f"--bridge gives atoms more than {max_degree} bonds each. "
            f"Use a shorter --cutoff, or raise --max-degree. {plausibility.SEE_INSPECT}"
        )
