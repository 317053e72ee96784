"""Decide what `show` or `draw` was asked for, and describe or draw it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection

from ringdb.catalogue import reading
from ringdb.catalogue.datasets import choose_datasets
from ringdb.errors import UsageError
from ringdb.pictures import tree
from ringdb.pictures.picture import picture
from ringdb.pictures.subjects.event import read_event
from ringdb.pictures.subjects.parts import Part, part_sketch, shape_sketch
from ringdb.pictures.subjects.scene import Scene, read_scene
from ringdb.shapes.lookup import Shape, identify, identify_in
from ringdb.shapes.named import by_key
from ringdb.shapes.symbols import parse_label, parse_symbol
from ringdb.text import did_you_mean

if TYPE_CHECKING:
    from ringdb.pictures.style import Drawing
    from ringdb.pictures.view.page import View


def describe(path: Path, subject: Any, structure: int | str | None, part: Part) -> str:
    """A dataset's structure, or a shape if no dataset has that name, as a tree of text."""
    found, part = _find(path, subject, structure, part, drawn=False)
    return tree.part_text(found, part) if isinstance(found, Scene) else str(tree.shape_tree(found))


def draw(
    path: Path,
    subject: Any,
    structure: int | str | None,
    part: Part,
    output: str | os.PathLike[str] | None,
    flat: bool | None = None,
) -> Drawing | View:
    """The same as a picture."""
    found, part = _find(path, subject, structure, part, drawn=True)
    if isinstance(found, Scene):
        return picture(part_sketch(found, part), output, flat=flat)
    return picture(shape_sketch(found), output, flat=flat, shape=True)


def event(
    path: Path,
    dataset: Any,
    kind: str | None,
    number: int,
    output: str | os.PathLike[str] | None,
    *,
    drawn: bool,
) -> str | Drawing:
    """An event of a tracked dataset, as text or as a flat drawing."""
    with reading(path) as connection:
        found = read_event(connection, dataset, kind or "ring", number)
    if not drawn:
        return str(found)
    from ringdb.pictures.drawing.events import event_drawing

    figure = event_drawing(found)
    return figure if output is None else figure.save(output)


def _find(
    path: Path, subject: Any, structure: int | str | None, part: Part, *, drawn: bool
) -> tuple[Scene | Shape, Part]:
    must_be_stored = structure is not None or part != Part()
    if not isinstance(subject, str):
        if must_be_stored:
            raise UsageError(
                "Only a dataset has structures and parts to show. Give its name, or the shape alone"
            )
        return identify(subject), part
    names, symbol = [], parse_symbol(subject)
    named = [known.shape for known in by_key().values() if symbol and known.symbol == symbol]
    if must_be_stored or path.exists():
        with reading(path) as connection:
            names = [dataset.name for dataset in choose_datasets(connection)]
            if must_be_stored or subject in names:
                return read_scene(connection, subject, structure, part.needs(drawn=drawn)), part
            if parse_label(subject):
                return identify_in(connection, subject), part
            if symbol and not named and (stored := _first_cage(connection, symbol, drawn)):
                return stored
    if named:
        return named[0], part
    if symbol:
        raise UsageError(
            f"No named or stored cage has the symbol {symbol}. `ringdb query common_cages` lists those stored"
        )
    try:
        return identify(subject), part
    except UsageError as error:
        raise UsageError(f"There is no dataset {subject!r}.{did_you_mean(subject, names)}\n{error}") from None


def _first_cage(connection: DuckDBPyConnection, symbol: str, drawn: bool) -> tuple[Scene, Part] | None:
    query = "SELECT dataset, structure, cage_id FROM closed_cages WHERE symbol = ? ORDER BY ALL LIMIT 1"
    for dataset, structure, number in connection.sql(query, params=[symbol]).fetchall():
        part = Part(cage=number)
        return read_scene(connection, dataset, structure, part.needs(drawn=drawn)), part
    return None
