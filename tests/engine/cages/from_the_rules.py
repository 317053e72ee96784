"""Closed cages written straight from their three rules, by trying every set of atoms."""

import itertools
from collections import Counter, defaultdict

import networkx as nx

from tests.brute_force import Span, edges_of, vectors_of


def faces_of(graph, largest):
    """The rings of up to `largest` bonds that are no sum of shorter ones."""
    shorter, faces = Span(), []
    for _, group in itertools.groupby(sorted(nx.simple_cycles(graph, largest), key=len), len):
        rings = list(group)
        vectors = vectors_of(graph, rings)
        faces += [ring for ring, vector in zip(rings, vectors, strict=True) if shorter.remainder(vector)]
        for vector in vectors:
            shorter.add(vector)
    return faces


def is_sphere(graph, atoms, faces):
    sides = Counter(bond for face in faces for bond in edges_of(face))
    bonds = [frozenset(bond) for bond in graph.edges if atoms.issuperset(bond)]
    return (
        len(atoms) - len(bonds) + len(faces) == 2
        and all(sides[bond] == 2 for bond in bonds)
        and nx.is_connected(nx.Graph((k, bond) for k, face in enumerate(faces) for bond in edges_of(face)))
    )


def closed_cages(graph, largest=12):
    """The cages, each as the frozenset of its faces, and a tally of the spheres that each rule refused."""
    faces, turns = faces_of(graph, largest), defaultdict(set)
    for face in faces:
        for before, atom, after in zip(face, [*face[1:], *face], [*face[2:], *face], strict=False):
            turns[before, atom].add(after)
            turns[after, atom].add(before)
    bits = {atom: 1 << k for k, atom in enumerate(graph)}
    masks, spheres, refused = [sum(map(bits.get, face)) for face in faces], [], Counter()
    unions = {0}  # Every atom of a sphere is on a face.
    for mask in masks:
        unions |= {union | mask for union in unions}
    for union in unions:
        own = [k for k, mask in enumerate(masks) if mask & union == mask]
        atoms = {atom for atom, bit in bits.items() if bit & union}
        if len(own) > 2 and is_sphere(graph, atoms, [faces[k] for k in own]):
            if any(len(onward & atoms) > 2 for bond, onward in turns.items() if atoms.issuperset(bond)):
                refused["corner"] += 1
            else:
                spheres.append(sum(1 << k for k in own))
    cages = []
    for _, group in itertools.groupby(sorted(spheres, key=int.bit_count), int.bit_count):
        smaller, sums = list(cages), Span(cages)
        for sphere in group:
            if any(2 * (sphere & cage).bit_count() > cage.bit_count() for cage in smaller):
                refused["half"] += 1
            elif not sums.remainder(sphere):
                refused["sum"] += 1
            else:
                cages.append(sphere)
    return {
        frozenset(edges_of(face) for k, face in enumerate(faces) if cage >> k & 1) for cage in cages
    }, refused
