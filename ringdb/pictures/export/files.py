"""Write what a catalogue holds in other programs' formats. Each function returns the files it wrote."""

import sys
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from operator import xor
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from ringdb.catalogue import reading
from ringdb.catalogue.caveats import warn_if_unsound
from ringdb.catalogue.datasets import choose_datasets
from ringdb.catalogue.files import in_little_memory, replacing, replacing_together, write_rows
from ringdb.catalogue.interrupting import interruptibly
from ringdb.catalogue.schema import DATASET_TABLES, TABLES
from ringdb.errors import RingdbError, UsageError
from ringdb.pictures.export.extended_xyz import Types, cage_block, frame_block, polyhedron_block
from ringdb.pictures.export.periodic import Directions
from ringdb.pictures.subjects.scene import Scene, find_structure, read_scene, read_scenes
from ringdb.text import printable

_FRAME_TABLES = ("atoms", "bonds", "sli_classes", "polyhedra", "closed_cages")
_ATOMS_AT_ONCE = 30_000
_ATOMS_OF_A_ROW = 10
"""What a structure weighs beside its atoms."""


class _Span(NamedTuple):
    first: int
    last: int
    digest: int
    """Of their rows in `structures`."""


def tables(path: Path, dataset: str | None, folder: Path, *, format: str | None, raw: bool) -> list[Path]:
    """A Parquet or CSV file for each table, with the rows of one dataset or of all. `shapes` is whole."""
    format = format or "parquet"
    if format not in ("parquet", "csv"):
        raise UsageError(f"Tables cannot be exported as {format!r}. Choose parquet or csv")
    written = []
    with replacing_together() as drafting, reading(path) as connection:
        warn_if_unsound(choose_datasets(connection, [] if dataset is None else [dataset]))
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RingdbError(
                f"Could not make the folder {folder}: {error.strerror}. Name another with -o"
            ) from None
        for table in TABLES:
            rows = connection.sql(f"FROM {table}")
            if dataset is not None and table in DATASET_TABLES:
                rows = connection.sql(f"FROM {table} WHERE dataset = ?", params=[dataset])
            written.append(folder / f"{table}.{format}")
            write = partial(write_rows, rows, written[-1], format, raw=raw, drafting=drafting)
            interruptibly(connection, partial(in_little_memory, connection, write))
    return written


def dual(
    path: Path, dataset: str | None, output: Path, *, structure: int | str | None, system: int | None
) -> list[Path]:
    """The dual graph as GraphML. It has no lists, so atoms are written as numbers between spaces."""
    import networkx

    scene = _scene(path, dataset, structure, "rings", "dual_edges")
    scene.system_bonds(system)
    row = scene.structure
    graph = networkx.Graph(
        dataset=printable(row.dataset), structure=row.structure, title=printable(row.title or "")
    )
    for ring in scene.system_rings(system):
        sli = scene.sli_classes[ring.sli_id]
        ids = {"sli_id": sli.sli_id, "pi_id": sli.pi_id, "system_id": scene.pi_classes[sli.pi_id].system_id}
        graph.add_node(ring.ring_id, size=ring.size, atoms=" ".join(map(str, ring.atoms)), **ids)
    for edge in (edge for edge in scene.dual_edges if edge.ring_a in graph):
        graph.add_edge(edge.ring_a, edge.ring_b, length=edge.length, atoms=" ".join(map(str, edge.atoms)))
    with replacing(output) as draft:
        networkx.write_graphml_xml(graph, draft)
    return [output]


def polyhedra(
    path: Path, dataset: str | None, output: Path, *, structure: int | str | None, polyhedron: int | None
) -> list[Path]:
    """One polyhedron of a structure, or each of them as a frame of its own."""
    scene = _scene_in_box(path, dataset, structure, "polyhedra")
    if not scene.polyhedra:
        raise RingdbError(
            f"There is no polyhedron in {scene.heading}. `ringdb query structures_with` finds some"
        )
    cages = scene.polyhedra if polyhedron is None else [scene.pick(scene.polyhedra, polyhedron, "polyhedron")]
    return _write_text((polyhedron_block(scene, cage) for cage in cages), output)


def cages(
    path: Path, dataset: str | None, output: Path, *, structure: int | str | None, cage: int | None
) -> list[Path]:
    """One closed cage of a structure, or each of them as a frame of its own."""
    scene = _scene_in_box(path, dataset, structure, "closed_cages")
    if not scene.closed_cages:
        raise RingdbError(
            f"There is no closed cage in {scene.heading}. The view cage_counts says where some are"
        )
    chosen = scene.closed_cages if cage is None else [scene.pick(scene.closed_cages, cage, "closed cage")]
    return _write_text((cage_block(scene, row) for row in chosen), output)


def frames(path: Path, dataset: str | None, output: Path, *, structure: int | str | None) -> list[Path]:
    """One frame, or all. The catalogue is held only while a few are read, so that a load can go on."""
    with reading(path) as connection:
        [chosen] = choose_datasets(connection, [_only_dataset(connection, dataset)])
        chosen.require("atoms")
        warn_if_unsound([chosen])
        number = find_structure(connection, chosen.name, structure)
        spans = _spans(connection, chosen.name, number, sys.maxsize if structure is None else number)
        types = (
            _types(connection, chosen.name, "shape", "polyhedron_rates"),
            _types(connection, chosen.name, "symbol", "cage_rates"),
        )
        directions = Directions(connection, chosen)

    def blocks(span: _Span) -> Iterator[str]:
        with reading(path) as connection:
            parts = _spans(connection, chosen.name, span.first, span.last)
            if reduce(xor, (part.digest for part in parts), 0) != span.digest:
                raise RingdbError(f"The dataset {chosen.name!r} changed during its export. Export it again")
            scenes = read_scenes(connection, chosen, span.first, span.last, _FRAME_TABLES)
        return (frame_block(directions.given_to(scene), *types) for scene in scenes)

    return _write_text((block for span in spans for block in blocks(span)), output)


def _spans(connection: DuckDBPyConnection, dataset: str, first: int, last: int) -> list[_Span]:
    """The runs of structures that are read at once."""
    query = f"""
        SELECT min(structure), max(structure), bit_xor(digest) FROM (
            SELECT structure, hash(s) AS digest,
                   sum(n_atoms * cells + {_ATOMS_OF_A_ROW}) OVER (ORDER BY structure) AS atoms
            FROM structures s WHERE dataset = ? AND structure BETWEEN ? AND ?
        ) GROUP BY atoms // {_ATOMS_AT_ONCE} ORDER BY 1
    """
    return list(map(_Span._make, connection.sql(query, params=[dataset, first, last]).fetchall()))


def _types(connection: DuckDBPyConnection, dataset: str, column: str, rates: str) -> Types | None:
    """Numbers from the commonest on, or None if the dataset was loaded without these."""
    if not choose_datasets(connection, [dataset])[0].has(rates):
        return None
    query = f"SELECT {column} FROM {rates} WHERE dataset = ? ORDER BY n DESC, {column}"
    return {kind: n for n, (kind,) in enumerate(connection.sql(query, params=[dataset]).fetchall(), start=1)}


def _scene(path: Path, dataset: str | None, structure: int | str | None, *needs: str) -> Scene:
    with reading(path) as connection:
        return read_scene(connection, _only_dataset(connection, dataset), structure, needs)


def _scene_in_box(path: Path, dataset: str | None, structure: int | str | None, table: str) -> Scene:
    with reading(path) as connection:
        scene = read_scene(
            connection, _only_dataset(connection, dataset), structure, [table, "atoms", "bonds"]
        )
        return Directions(connection, scene.dataset).given_to(scene)


def _only_dataset(connection: DuckDBPyConnection, dataset: str | None) -> str:
    if dataset is not None:
        return dataset
    datasets = choose_datasets(connection)
    if len(datasets) != 1:
        raise UsageError("Name the dataset to export. `ringdb list` shows them")
    return datasets[0].name


def _write_text(blocks: Iterable[str], output: Path) -> list[Path]:
    with replacing(output) as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(blocks)
    return [output]
