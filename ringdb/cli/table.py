"""Lay rows out as a plain text table."""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringdb.cli.typeset import Style
from ringdb.text import printable

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

Labels = Callable[[set[str]], Mapping[str, str]]
"""Gives shorter words for some of the SMILES of shapes."""

_FLOATS = {"float", "double"}
_GAP = "  "
_NARROWEST = 16
_WIDEST_PADDING = 120
_SCREEN_ROWS = 1000
_CHUNK_BYTES = 1 << 20
_PLAN = ["explain_key", "explain_value"]


def table_lines(
    rows: DuckDBPyRelation, *, screen_width: int | None = None, labels: Labels | None = None
) -> Iterator[str]:
    """The lines of rows in memory. Only for a screen is anything left out, and a last line then says so."""
    if rows.columns == _PLAN:
        yield from (printable(line) for _, plan in rows.fetchall() for line in str(plan).splitlines())
        return
    header, numeric, casts = _columns(rows)
    shown = rows.limit(_SCREEN_ROWS + 1) if screen_width else rows
    body = _texts(shown.project(casts).fetchall(), header, labels)
    needed = _needed([header, *body])
    if not screen_width:
        yield from _whole(header, body, needed, numeric)
        return
    widths = _fit(needed, numeric, screen_width)
    for row in [header, ["-" * width for width in widths], *body[:_SCREEN_ROWS]]:
        yield _line(map(_cut, row, widths), widths, numeric)
    if len(body) > _SCREEN_ROWS:
        yield f"(The first {_SCREEN_ROWS:,} of {len(rows):,} rows. A pipe or -o FILE gets them all.)"
    elif widths != needed:
        yield "(Text ending in … was cut to fit. A pipe or -o FILE gets it whole.)"


class SpooledTable:
    """A table of any length. Its rows wait in a folder, since the widths depend on all of them."""

    def __init__(self, folder: Path) -> None:
        self._values, self._cells = folder / "values", folder / "cells"
        self._header: list[str] = []
        self._numeric: list[bool] = []
        self._plan: list[str] = []

    def take(self, rows: DuckDBPyRelation) -> None:
        """Run a query. Only this step needs the catalogue."""
        from ringdb.catalogue.files import replacing, write_json_lines

        if rows.columns == _PLAN:
            self._plan = list(table_lines(rows))
            return
        self._header, self._numeric, casts = _columns(rows)
        with replacing(self._values) as draft:
            write_json_lines(rows, f"json_array({casts})", draft)

    def lines(self, labels: Labels | None, style: Style | None = None) -> Generator[str, None, None]:
        """The table's lines, or none if it took no query."""
        if not self._header:
            yield from self._plan
            return
        needed = _needed([self._header])
        with self._values.open("rb") as values, self._cells.open("w+", encoding="utf-8") as cells:
            while chunk := values.readlines(_CHUNK_BYTES):
                body = _texts(json.loads(b"[%s]" % b",".join(chunk)), self._header, labels)
                needed = list(map(max, needed, _needed(body)))
                cells.writelines("\t".join(row) + "\n" for row in body)  # Printable text has neither.
            cells.seek(0)
            rows = (line[:-1].split("\t") for line in cells)
            if style:
                yield from style(self._header, rows, self._numeric)
            else:
                yield from _whole(self._header, rows, needed, self._numeric)


def _columns(rows: DuckDBPyRelation) -> tuple[list[str], list[bool], str]:
    """The header, which columns hold numbers, and the SQL that makes each a double or text."""
    from ringdb.catalogue.files import distinct_names

    kinds = [kind.id for kind in rows.types]
    numeric = [kind in _FLOATS or kind == "decimal" or kind.endswith(("int", "integer")) for kind in kinds]
    casts = (f"#{i}::{'DOUBLE' if kind in _FLOATS else 'VARCHAR'}" for i, kind in enumerate(kinds, start=1))
    return [printable(name) for name in distinct_names(rows.columns)], numeric, ", ".join(casts)


def _texts(rows: Iterable[Iterable[Any]], header: list[str], labels: Labels | None) -> list[list[str]]:
    body = [[_text(value) for value in row] for row in rows]
    if labels and "shape" in header:
        _relabel(body, header.index("shape"), labels)
    return body


def _needed(rows: list[list[str]]) -> list[int]:
    return [max(map(_width, column)) for column in zip(*rows, strict=True)]


def _whole(
    header: list[str], body: Iterable[list[str]], needed: list[int], numeric: list[bool]
) -> Iterator[str]:
    widths = [min(width, _WIDEST_PADDING) for width in needed]
    return (_line(row, widths, numeric) for row in chain([header, ["-" * width for width in widths]], body))


def _line(cells: Iterable[str], widths: list[int], numeric: list[bool]) -> str:
    return _GAP.join(map(_pad, cells, widths, numeric)).rstrip()


def _relabel(body: list[list[str]], column: int, labels: Labels) -> None:
    shorter = labels({row[column] for row in body})
    for row in body:
        row[column] = printable(shorter.get(row[column], row[column]))


def _text(value: str | float | None) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return printable(value)
    # Six significant digits, but never fewer than the whole part has while a double holds it exactly.
    return f"{value:.0f}" if 1e5 <= abs(value) < 2**53 else f"{value:.6g}"


def _width(text: str) -> int:
    """The columns that the text takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _fit(needed: list[int], numeric: list[bool], screen_width: int) -> list[int]:
    """Narrow the widest columns of text until the table fits, or they are as narrow as is readable."""
    for limit in range(screen_width, _NARROWEST - 1, -1):
        widths = [width if whole else min(width, limit) for width, whole in zip(needed, numeric, strict=True)]
        if sum(widths) + len(_GAP) * (len(widths) - 1) <= screen_width or limit == _NARROWEST:
            return widths
    return needed


def _cut(text: str, width: int) -> str:
    if _width(text) <= width:
        return text
    text = text[: width - 1]
    while _width(text) >= width:
        text = text[:-1]
    return text + "…"


def _pad(text: str, width: int, to_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if to_right else text + padding
