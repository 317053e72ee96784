"""Write skeletons as RDKit's canonical SMILES.

RDKit is given each graph in the engine's canonical numbering. That makes the result independent of atom
order even for cages on which RDKit's own ranking is not, and lets one call serve every copy of a graph.
"""

import hashlib
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from ringdb.engine.canonical import MAX_NODES, Form, canonical_forms
from ringdb.engine.classes.skeletons import skeleton_nodes, wrapping
from ringdb.engine.ragged import Ragged, offsets_of
from ringdb.engine.systems import Systems
from ringdb.shapes.named import Shape, by_key
from ringdb.shapes.writing import ATOMS, CARBON, written

_MOST_KNOWN = 1 << 15
_known: dict[Form, Shape] = {}
_VARYING = [5, 7, 9, 15, 16, 17, 35, 53]
"""The elements whose atoms RDKit writes with or without brackets, by their valence."""


class Shapes(NamedTuple):
    """The shapes of some skeletons."""

    distinct: list[Shape]
    which: np.ndarray
    """For each skeleton, its place in `distinct`, or -1 if it wraps or is too large for a SMILES."""

    def smiles(self, skeleton: int) -> str | None:
        return self.distinct[self.which[skeleton]].smiles if self.which[skeleton] >= 0 else None

    def name(self, skeleton: int) -> str | None:
        return self.distinct[self.which[skeleton]].name if self.which[skeleton] >= 0 else None


def _key(edges: bytes) -> str:
    return hashlib.blake2b(edges, digest_size=12).hexdigest()


def _shapes(forms: list[Form]) -> list[Shape]:
    shapes = {form: shape for form in forms if (shape := _known.get(form))}
    new = [form for form in forms if form not in shapes]
    if len(_known) > _MOST_KNOWN:
        _known.clear()
    for form, smiles in zip(new, written(new) if new else (), strict=True):
        key, others = _key(form.edges), tuple(map(_key, form.others))
        name = by_key()[key].shape.name if key in by_key() else None
        _known[form] = shapes[form] = Shape(
            smiles, key, name, len(form.colours), len(form.edges) // 2, others
        )
    return [shapes[form] for form in forms]


@lru_cache(maxsize=MAX_NODES)
def _ring_shape(size: int) -> Shape:
    nodes = np.arange(size, dtype=np.int32)
    ring, tails = Ragged(offsets_of(np.array([size])), nodes), np.column_stack([nodes, np.roll(nodes, 1)])
    return _shapes(canonical_forms(tails.ravel(), np.full(size, CARBON, np.uint8), ring, ring)[0])[0]


def shapes_of(
    systems: Systems, edges: Ragged, rings: np.ndarray | None = None, elements: np.ndarray | None = None
) -> Shapes:
    """The shapes of skeletons given by their edges.

    `rings` flags those known to be one plain ring, which saves time. With `elements`, the atomic number of
    each node, the SMILES keep them.
    """
    nodes, which = skeleton_nodes(systems, edges), np.full(edges.n, -1)
    has_shape = (nodes.lengths <= MAX_NODES) & ~wrapping(systems, edges)
    rings = has_shape & (False if rings is None else rings)
    sizes, which[rings] = np.unique(edges.lengths[rings], return_inverse=True)
    others = np.flatnonzero(has_shape & ~rings)
    colours = np.full(systems.graph.n_nodes, CARBON, np.uint8) if elements is None else elements
    forms, numbers = canonical_forms(systems.graph.tails, colours, nodes.take(others), edges.take(others))
    shapes = _shapes(forms)
    spelled = np.array([shape.smiles != "" for shape in shapes], np.bool_)
    which[others] = np.where(spelled, len(sizes) + spelled.cumsum() - 1, -1)[numbers]
    return Shapes([*map(_ring_shape, sizes.tolist()), *compress(shapes, spelled.tolist())], which)


def with_elements(systems: Systems, edges: Ragged, shapes: Shapes, elements: np.ndarray) -> Shapes:
    """The `shapes` of some skeletons again, with each node's element in their SMILES.

    A skeleton of one element, as in water or a zeolite, is written as that of carbon is.
    """
    if (elements == CARBON).all() or not edges.n:
        return shapes
    ends = elements[systems.graph.tails.reshape(-1, 2)[edges.values].ravel()]
    least, most = (extreme.reduceat(ends, 2 * edges.offsets[:-1]) for extreme in (np.minimum, np.maximum))
    alike = (least == most) & ~np.isin(least, _VARYING) & (shapes.which >= 0)
    others, which = np.flatnonzero(~alike), np.empty(edges.n, np.int64)
    distinct, which[others] = shapes_of(systems, edges.take(others), elements=elements)
    kinds, numbers = np.unique(shapes.which[alike] << 8 | least[alike], return_inverse=True)
    which[alike] = len(distinct) + numbers
    pure = ((shapes.distinct[kind >> 8], ATOMS[kind & 255]) for kind in kinds.tolist())
    return Shapes(
        distinct + [own._replace(smiles=own.smiles.replace("C", atom)) for own, atom in pure], which
    )
