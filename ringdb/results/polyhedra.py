"""The polyhedra, and their counts by shape."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.results.declaring import (
    ATOMS,
    DATASET_KEY,
    ORIGINALS,
    STRUCTURE_KEY,
    Ask,
    Column,
    Options,
    Result,
    View,
    includes,
    table,
    with_cells,
)
from ringdb.results.rules import KEY, dangling, misnamed_originals
from ringdb.text import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle

POLYHEDRA = table(
    "polyhedra",
    "Sets of sli classes whose sum is a sum of shorter rings, and no sum of such sets with fewer faces.",
    Column("polyhedron_id", "INTEGER", "Its number within the structure, from 0."),
    Column("pi_id", "INTEGER", "The pi class that holds it."),
    Column("size", "INTEGER", "Bonds in each of its faces."),
    Column("n_faces", "INTEGER", "Its faces. The shorter rings that close it are not counted."),
    Column("faces", "INTEGER[]", "The sli_id of each face."),
    Column("atoms", ATOMS, "The atoms of its skeleton."),
    Column("shape", "VARCHAR", "Its skeleton as all-carbon SMILES; NULL above 200 atoms."),
    Column("name", "VARCHAR", "The shape's name, if it has one."),
    Column("smiles", "VARCHAR", "Its skeleton as SMILES, with its elements."),
    ORIGINALS,
    id="polyhedron_id",
    noun=("polyhedron", "polyhedra"),
)

_SHAPE = {
    "shape": "The skeleton as all-carbon SMILES. NULL stands for all those above 200 atoms.",
    "name": "The shape's name, if it has one.",
}
_VIEWS = (
    View(
        "polyhedron_counts",
        "The polyhedra of each shape, size and number of faces in each structure, per input cell.",
        {
            **STRUCTURE_KEY,
            **_SHAPE,
            "size": "Bonds in each face.",
            "n_faces": "Faces of each polyhedron. Rings around it can make one shape have fewer.",
            "n": "Polyhedra per input cell.",
        },
        f"""
        SELECT dataset, structure, shape, name, size, n_faces, count(*) / cells
        FROM {with_cells("polyhedra")}
        GROUP BY dataset, structure, shape, name, size, n_faces, cells""",
    ),
    View(
        "polyhedron_rates",
        "The polyhedra of each shape in each dataset. Structures that have none count too.",
        {
            **DATASET_KEY,
            **_SHAPE,
            "n": "Polyhedra per input cell, summed over the structures.",
            "structures_with": "Structures that have at least one.",
            "per_structure": "Polyhedra per structure.",
            "per_1000_atoms": "Polyhedra per 1,000 network atoms.",
        },
        """
        SELECT dataset, shape, max(name), sum(n) AS total, count(DISTINCT structure),
               sum(n) / n_structures, 1000 * sum(n) / n_atoms
        FROM polyhedron_counts JOIN dataset_totals() USING (dataset)
        GROUP BY dataset, shape, n_structures, n_atoms
        ORDER BY dataset, total DESC, shape""",
    ),
)


def _polyhedra(bundle: Bundle) -> pa.Table:
    from ringdb.engine.classes.skeletons import skeleton_nodes
    from ringdb.engine.ragged import ranks_of
    from ringdb.results import arrays
    from ringdb.shapes.spelling import with_elements

    faces = bundle.cycles.polyhedra.faces
    first, edges = faces.firsts, bundle.cycles.skeletons(faces)
    owners, shapes = bundle.sli_owners[first], bundle.shapes(edges)
    atoms = skeleton_nodes(bundle.systems, edges).mapped(bundle.systems.atoms).distinct()
    spelled = with_elements(bundle.systems, edges, shapes, bundle.elements[bundle.systems.atoms])
    return bundle.table(
        owners,
        polyhedron_id=ranks_of(owners),
        pi_id=bundle.pi_ids[bundle.pi_of_sli[first]],
        size=bundle.sli_sizes[first],
        n_faces=faces.lengths,
        faces=arrays.lists(faces.offsets, bundle.sli_ids[faces.values]),
        atoms=bundle.atom_lists(atoms),
        shape=arrays.shape_column(shapes, "smiles"),
        name=arrays.shape_column(shapes, "name"),
        smiles=arrays.shape_column(spelled, "smiles"),
        originals=bundle.original_lists(owners, atoms),
    )


def _notes(ask: Ask, options: Options) -> Iterator[str]:
    n, faces = ask(
        "SELECT count(searched_faces), min(searched_faces) FROM pi_classes WHERE dataset = $dataset"
    )
    if n:
        advice = " Raise --max-faces to go on." if faces == options["max_faces"] else ""
        yield (
            f"In {counted(n, 'pi class', 'pi classes')} the search for polyhedra stopped "
            f"early (searched_faces), so counts of polyhedra above {faces} faces are lower bounds. "
            f"Closed cages are not affected.{advice}"
        )


_FACES = f"(SELECT {KEY}, pi_id, size, unnest(faces) AS sli_id FROM polyhedra)"
_RULES = {
    "polyhedra refers to an atom that is not in atoms": dangling(
        f"(SELECT {KEY}, unnest(atoms) AS atom FROM polyhedra)", "atoms", "atom"
    ),
    "polyhedra refers to no pi class of its size": dangling("polyhedra", "pi_classes", "pi_id, size"),
    "polyhedra has a face that is no sli class of its pi class": dangling(
        _FACES, "sli_classes", "sli_id, pi_id"
    ),
    "pi_classes has more independent polyhedra than polyhedra holds, though its search was complete": f"""
        FROM pi_classes
        LEFT JOIN (SELECT {KEY}, pi_id, count(*) AS stored FROM polyhedra GROUP BY ALL) USING ({KEY}, pi_id)
        SEMI JOIN (FROM structures WHERE cell IS NULL) AS finite USING ({KEY})
        WHERE searched_faces IS NULL AND coalesce(stored, 0) < n_independent""",
    "polyhedra.originals are not those of its atoms": misnamed_originals("polyhedra"),
    "polyhedra.n_faces is not the number of its faces": """
        FROM polyhedra WHERE (len(faces) = n_faces AND list_unique(faces) = n_faces) IS NOT TRUE""",
}

RESULT = Result(
    name="polyhedra",
    what="polyhedra",
    advice="without --only, or with polyhedra in it",
    needs=("pi_classes",),
    options=("max_ring", "max_faces"),
    wanted=lambda options: includes(options, "polyhedra"),
    rows=lambda bundle: {"polyhedra": _polyhedra(bundle)},
    tables=(POLYHEDRA,),
    views=_VIEWS,
    rules=_RULES,
    notes=_notes,
)
