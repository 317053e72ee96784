"""Where the limits of a load may have kept polyhedra or closed cages from being found."""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.analysis.box import box_matters_from, warn_if_box_matters, warn_if_cages_do_not_fit
from ringdb.catalogue.caveats import having
from ringdb.catalogue.datasets import Dataset, load_again
from ringdb.errors import UsageError, warn
from ringdb.shapes.lookup import Shape, cage_symbol, faces_of, identify_in
from ringdb.shapes.symbols import faces_in, parse_symbol, why_no_cage
from ringdb.text import some_names


def polyhedron_faces(connection: DuckDBPyConnection, shape: Shape) -> tuple[int, int] | None:
    """The size and number of the faces of a shape, if it is a polyhedron here or on its own."""
    query = "SELECT size, n_faces FROM polyhedra WHERE shape = ? ORDER BY n_faces DESC, size DESC LIMIT 1"
    stored = connection.sql(query, params=[shape.smiles]).fetchall()
    return stored[0] if stored else faces_of(shape)


def symbol_as_cage(connection: DuckDBPyConnection, shape: Shape) -> str | None:
    """The symbol of a shape, if it is a closed cage here or on its own."""
    query = "SELECT min(symbol) FROM closed_cages WHERE shape = ?"
    return connection.sql(query, params=[shape.smiles]).fetchall()[0][0] or cage_symbol(shape)


def symbol_of(connection: DuckDBPyConnection, what: Any) -> str:
    """The symbol in ringdb's spelling, from any spelling or from the shape of a cage."""
    symbol = parse_symbol(what) or symbol_as_cage(connection, identify_in(connection, what))
    if symbol is None:
        raise UsageError(f"{what!r} is no closed cage, so it has no symbol. Give one such as 5^12.6^2")
    return symbol


def is_only_a_cage(connection: DuckDBPyConnection, shape: Shape) -> bool:
    """Whether a shape is a closed cage and no polyhedron."""
    return not polyhedron_faces(connection, shape) and bool(symbol_as_cage(connection, shape))


def means_cages(connection: DuckDBPyConnection, what: Any) -> bool:
    """Whether a question about a shape or a symbol can only be about closed cages."""
    return bool(parse_symbol(what)) or is_only_a_cage(connection, identify_in(connection, what))


def longest_cage_face(dataset: Dataset) -> float:
    """The size up to which a load took rings as faces."""
    return min(dataset.reach("cages", "cages"), dataset.reach("cages"))


def searched_for_cage(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], symbol: str
) -> list[Dataset]:
    """The datasets whose load could find cages with this symbol. Warns of the others, and of doubts."""
    faces = faces_in(symbol)
    if reason := why_no_cage(symbol):
        warn(f"No closed cage can be {symbol}: {reason}")
    size, found = max(faces), having(datasets, "closed_cages")
    for option, flag in (("cages", "--cages"), ("max_ring", "--max-ring")):
        if names := [dataset.name for dataset in found if dataset.reach("cages", option) < size]:
            warn(
                f"No cage {symbol} could be found in {some_names(names)}: it has faces of size {size}, which "
                f"is past the {flag} of the load. {load_again(names, f'with {flag} {size}')}"
            )
    found = [dataset for dataset in found if longest_cage_face(dataset) >= size]
    warn_if_cages_missed(connection, found, sum(faces.values()))
    warn_if_box_reaches(connection, found, size)
    return found


def warn_if_only_cages(connection: DuckDBPyConnection, datasets: Sequence[Dataset], shape: Shape) -> None:
    """Say where a question about polyhedra finds none of a shape that is there as closed cages."""
    holders = "SELECT DISTINCT dataset FROM {} WHERE shape = $1 AND list_contains($2, dataset)"
    query = f"{holders.format('closed_cages')} EXCEPT {holders.format('polyhedra')} ORDER BY dataset"
    if rows := connection.sql(query, params=[shape.smiles, [d.name for d in datasets]]).fetchall():
        warn(
            f"In {some_names([name for (name,) in rows])} this shape is a closed cage "
            f"({symbol_as_cage(connection, shape)}) and no polyhedron, and this question is about polyhedra. "
            "Ask `ringdb count`, or the view cage_counts"
        )


def warn_if_box_reaches(connection: DuckDBPyConnection, datasets: Sequence[Dataset], size: int) -> None:
    """Say where faces of this size depend on the periodic box."""
    warn_if_box_matters(
        {name: at for name, at in box_matters_from(connection, datasets).items() if at <= size}
    )


def warn_if_cages_missed(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], n_faces: int | None = None
) -> None:
    """Say where the search stopped before the cages with this many faces, or before its end."""
    warn_if_cages_do_not_fit(connection, datasets, "closed cages")
    query = """
        SELECT dataset, min(searched_cage_faces) FROM structures
        WHERE list_contains($names, dataset) AND searched_cage_faces < coalesce($n_faces::BIGINT, 2147483647)
        GROUP BY dataset ORDER BY dataset
    """
    params = {"names": [dataset.name for dataset in datasets], "n_faces": n_faces}
    if stopped := dict(connection.sql(query, params=params).fetchall()):
        least = min(stopped.values())
        what = f"this cage, which has {n_faces} faces," if n_faces else f"cages with more than {least} faces"
        warn(
            f"The count of {what} is a lower bound in {some_names(list(stopped))}: the search stopped after "
            f"{least} faces (structures.searched_cage_faces). A lower --cages may let it go further"
        )


def warn_if_polyhedra_missed(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], faces: tuple[int, int] | None = None
) -> None:
    """Say where polyhedra with these (size, n_faces), or of any kind, may have been missed."""
    warn_if_cages_do_not_fit(connection, datasets, "polyhedra")
    size, n_faces = faces or (None, None)
    query = """
        SELECT dataset, min(searched_faces) FROM pi_classes
        WHERE searched_faces IS NOT NULL AND list_contains($names, dataset)
          AND ($size IS NULL OR size = $size AND searched_faces < $n_faces)
        GROUP BY dataset ORDER BY dataset
    """
    params = {"names": [dataset.name for dataset in datasets], "size": size, "n_faces": n_faces}
    if unsearched := dict(connection.sql(query, params=params).fetchall()):
        least = min(unsearched.values())
        what = (
            f"this shape, which has {n_faces} faces," if faces else f"polyhedra with more than {least} faces"
        )
        warn(
            f"The count of {what} is a lower bound in {some_names(list(unsearched))}: some pi classes were "
            f"searched only up to {least} faces (pi_classes.searched_faces). "
            "A higher --max-faces may find more"
        )
    if size and (names := [d.name for d in datasets if d.reach("polyhedra") < size]):
        warn(
            f"This shape could not be found in {some_names(names)}: its faces have size {size}, which is "
            f"past the --max-ring of the load. {load_again(names, f'with --max-ring {size}')}"
        )
