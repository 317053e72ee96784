"""Choose a structure's atoms and cell, and bond them: as the file says, by distance, or as water."""

import numpy as np

from ringdb.bonding import plausibility, water
from ringdb.bonding.atoms import atom_ids, has_element, keep_atoms
from ringdb.bonding.bondlist import BondList
from ringdb.bonding.box import choose_box, choose_origin
from ringdb.bonding.bridges import apply_bridges
from ringdb.bonding.cutoffs import cutoff_table
from ringdb.bonding.lattice import Lattice
from ringdb.bonding.metals import without_cation_pairs
from ringdb.bonding.missing_cell import missing_cell_warnings
from ringdb.bonding.neighbours import close_pairs
from ringdb.errors import BadRecord
from ringdb.options import OPTIONS, LoadOptions
from ringdb.structures import Guests, Network, Structure

_FARTHEST = 1e15
"""Past this many Å a double cannot tell bonded atoms apart."""
_OVERLAP = 0.5
"""Å. The shortest real bond, in H2, is 0.74."""
_NO_BONDS = np.empty((0, 2), dtype=np.int32)
_USUAL_ANGLE = OPTIONS["hbond_angle"].default


def bond(structure: Structure, options: LoadOptions) -> Network:
    """The network of a structure. Raises BadRecord when the structure cannot have one."""
    return apply_bridges(find_bonds(structure, options), options)


def find_bonds(structure: Structure, options: LoadOptions) -> Network:
    """The network of a structure, with any bridging atoms still in it."""
    whole = _whole_network(structure)
    if structure.positions is None:
        network = _without_positions(whole, structure, options)
    else:
        network = _in_space(whole, structure.positions, structure, options)
    if options.bond_order is not None and not structure.shifts_unknown:
        network.warnings.append("--bond-order applies only to ReaxFF bond files, and is not used")
    if options.hbond_angle != _USUAL_ANGLE and not options.water:
        network.warnings.append("--hbond-angle applies only with --water, and is not used")
    if options.guests and not options.cages:
        network.warnings.append("with --cages 0 there are no cages to hold the --guests")
    plausibility.check_degrees(network, options)
    return network


def _whole_network(structure: Structure) -> Network:
    ids, n_atoms = structure.ids, len(structure.elements)
    return Network(
        structure.elements,
        _NO_BONDS if structure.bonds is None else structure.bonds,
        structure.description,
        ids,
        structure.labels,
        structure.positions,
        shifts_unknown=structure.shifts_unknown,
        next_id=int(ids[-1]) + 1 if ids is not None and n_atoms else n_atoms,
        warnings=structure.warnings.copy(),
    )


def _chosen_atoms(network: Network, options: LoadOptions) -> Network:
    if options.elements is not None:
        kept = has_element(network.elements, options.elements + options.bridge)
        if len(kept) and not kept.any():
            network.warnings.append(
                f"some structures have no atom of --elements {','.join(options.elements)}"
            )
        return keep_atoms(network, kept)
    dropped = options.guests
    if water.HYDROGEN in network.elements.tobytes() and "H" not in options.bridge:
        dropped += ("H",)
    return keep_atoms(network, ~has_element(network.elements, dropped)) if dropped else network


def _without_positions(whole: Network, structure: Structure, options: LoadOptions) -> Network:
    """With no positions, the file's bonds are all there is."""
    if structure.bonds is None and len(structure.elements):
        raise BadRecord("it has neither bonds nor positions")
    if options.water:
        raise BadRecord("--water needs the positions of the atoms, and there are none")
    network = _chosen_atoms(whole, options)
    if options.cutoff is not None or options.cell is not None:
        network.warnings.append(
            "--cutoff and --cell do not apply without positions: the file's bonds are used"
        )
    if options.periodic is not None:
        network.warnings.append("--periodic does not apply without positions, and is not used")
    if options.guests:
        network.warnings.append("without positions, --guests are left out but cannot be placed in cages")
    if structure.shifts_unknown:
        network.warnings += plausibility.degree_warnings(network, "--bond-order and --types")
    return network


def check_positions(positions: np.ndarray) -> None:
    """Refuse positions between which distances cannot be told."""
    if not np.abs(positions).max(initial=0) < _FARTHEST:
        raise BadRecord("a position is NaN, infinite or absurdly large. Did the simulation blow up?")


def _in_space(whole: Network, positions: np.ndarray, structure: Structure, options: LoadOptions) -> Network:
    check_positions(positions)
    box = choose_box(structure, options)
    whole.warnings += box.warnings
    whole.cell, whole.periodic = box.cell, box.periodic
    whole.origin = choose_origin(structure, box)
    lattice = Lattice.of(box.cell, box.periodic)
    if options.water:
        waters = water.find_waters(whole.elements, positions, lattice, options.max_degree)
        _set_guests(whole, positions, options, taken=np.append(waters.oxygens, waters.hydrogens))
        network = _hydrogen_bonded(whole, waters, lattice, options)
    else:
        _set_guests(whole, positions, options, taken=_NO_BONDS)
        network = _chosen_atoms(whole, options)
        if water.OXYGEN in network.elements.tobytes() and water.is_mostly_water(
            whole.elements, positions, lattice, options.max_degree
        ):
            network.warnings.append(plausibility.WATER)
        if structure.bonds is not None and not structure.bonds_partial and options.cutoff is None:
            _place_own_bonds(network, structure, lattice, options)
            return network
        _bond_by_distance(network, structure, lattice, options)
    if structure.cell is None and network.cell is None and options.periodic is None:
        network.warnings += missing_cell_warnings(network, positions, structure.elements)
    return network


def _set_guests(whole: Network, positions: np.ndarray, options: LoadOptions, taken: np.ndarray) -> None:
    """The atoms of --guests, but for those that are `taken` by the host."""
    if not options.guests:
        return
    chosen = has_element(whole.elements, options.guests)
    chosen[taken] = False
    whole.guests = Guests(atom_ids(whole)[chosen].astype(np.int64), positions[chosen])
    if not chosen.any():
        where = " outside their water" * options.water
        whole.warnings.append(f"some structures have no atom of --guests {','.join(options.guests)}{where}")


def _hydrogen_bonded(whole: Network, waters: water.Waters, lattice: Lattice, options: LoadOptions) -> Network:
    kept = np.zeros(len(whole.elements), dtype=bool)
    kept[waters.oxygens] = True
    whole.bonds = _NO_BONDS
    network = keep_atoms(whole, kept)
    near = _within_cutoffs(network, water.oxygen_cutoffs(options), lattice, options.max_degree)
    lines = near.lines(network.positions, lattice.cell)
    near.take(water.hydrogen_bonded(near, lines, waters, options.hbond_angle)).distinct()[0].store_in(network)
    network.warnings += waters.warnings + plausibility.degree_warnings(network, "--cutoff and --hbond-angle")
    return network


def _place_own_bonds(network: Network, structure: Structure, lattice: Lattice, options: LoadOptions) -> None:
    if network.cell is not None:
        _with_nearest_images(network.bonds, network, lattice).store_in(network)
        network.warnings += plausibility.degree_warnings(network, "the file's own bonds, or give a --cutoff")
    if network.cell is not None or (options.periodic and structure.cell is not None):
        network.warnings += plausibility.length_warnings(network)
    network.warnings += plausibility.left_out_warnings(network, structure, lattice, options)


def _bond_by_distance(network: Network, structure: Structure, lattice: Lattice, options: LoadOptions) -> None:
    cutoffs = cutoff_table(network.elements, options)
    bonds = _within_cutoffs(network, cutoffs, lattice, options.max_degree)
    if options.cutoff is None:
        bonds = without_cation_pairs(bonds, network.elements)
    if structure.bonds_partial:
        own = network.bonds[cutoffs[tuple(network.elements[network.bonds].T)] > 0]
        bonds = BondList.joined([bonds, _with_nearest_images(own, network, lattice)])
    bonds.distinct()[0].store_in(network)
    network.warnings += plausibility.idle_warnings(network.elements, cutoffs, options)
    deciding = "--cutoff and --bridge" if options.bridge else "--cutoff and --elements"
    network.warnings += plausibility.degree_warnings(network, f"{deciding}, and that positions are in Å")


def _with_nearest_images(pairs: np.ndarray, network: Network, lattice: Lattice) -> BondList:
    bonds = BondList.unshifted(pairs)
    if network.cell is None:
        return bonds
    return BondList(pairs, lattice.nearest_shifts(bonds.lines(network.positions, None)))


def _within_cutoffs(network: Network, cutoffs: np.ndarray, lattice: Lattice, max_degree: int) -> BondList:
    """The pairs within the cutoffs. Atoms that overlap add a warning, whether or not they may bond."""
    elements, positions = network.elements, network.positions
    if positions is None or not cutoffs.any():
        return BondList.unshifted(_NO_BONDS)
    overlap = min(_OVERLAP, cutoffs.max() / 3)
    near, distances = close_pairs(positions, elements, np.maximum(cutoffs, overlap), lattice, max_degree)
    if not (distances < overlap).any():
        return near
    network.warnings.append(plausibility.OVERLAP)
    return near.take(distances < cutoffs[tuple(elements[near.pairs].T)])
