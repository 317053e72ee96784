"""Excel workbooks: the first sheet that has a column of SMILES or InChI.

Rows above the header, blank rows and repeats of the header are no records. A formula gives its last result.
"""

import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ringdb.errors import BadRecord, RingdbError, RingdbWarning
from ringdb.hushing import hushed
from ringdb.options import Limits, LoadOptions
from ringdb.readers.format import Format, Reader, Unrecognised
from ringdb.readers.molecules import properties
from ringdb.readers.molecules.seekable import Seekable
from ringdb.readers.molecules.table_layout import SAMPLE_ROWS, Layout, no_molecules, sheet_layout
from ringdb.readers.molecules.typed_rows import Columns, as_text, check_held
from ringdb.readers.streams import Input
from ringdb.structures import Record

_MAX_ROWS = 1 << 20
"""Excel's own limit."""
_SCANNED = 1 << 27
_LONG = 1 << 17
"""Bytes that no cell from Excel has."""


def _read(source: Input, options: LoadOptions) -> Reader:
    seekable = Seekable(source, options)
    with _opened(seekable.path, source.label, options) as book:
        name, layout = _choose_sheet(book, source.label, options)
    columns = Columns.of(layout, options)

    def records() -> Iterator[Record]:
        header = None
        with _opened(seekable.path, source.label, options) as book:
            claimed = book[name].max_row or _MAX_ROWS
            for number, row in _rows(book[name]):
                seekable.reached(number / max(number, claimed))
                if number <= layout.header_line:
                    header = row
                elif row != header:
                    yield columns.record(number, _cells(row, layout))

    return records, columns


def _choose_sheet(book: Any, label: str, options: LoadOptions) -> tuple[str, Layout]:
    layouts, errors = {}, []
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        first = list(itertools.islice(_rows(sheet), SAMPLE_ROWS))
        width = max((len(row) for _, row in first), default=0)
        texts = [(number, [*map(as_text, row), *[""] * (width - len(row))]) for number, row in first]
        try:
            if layout := sheet_layout(texts, label, options.smiles_column):
                layouts[sheet.title] = layout
        except RingdbError as error:
            errors.append(error)
    if not layouts:
        raise errors[0] if errors else no_molecules(label)
    chosen, *others = layouts
    if others:
        skipped = ", ".join(map(repr, others))
        message = f"{label} has molecules in several sheets. Reading {chosen!r}, and not {skipped}"
        warnings.warn(f"{message}. Save each of those as a file of its own", RingdbWarning, stacklevel=2)
    return chosen, layouts[chosen]


def _rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    """The rows that are not blank, with their numbers, and without the blank cells at their ends."""
    sheet.reset_dimensions()  # Some programs state the size wrongly.
    rows = sheet.iter_rows(values_only=True)
    for number in range(1, _MAX_ROWS + 1):
        with _reading():
            values = next(rows, None)
        if values is None:
            return
        row = [value.strip() or None if isinstance(value, str) else value for value in values]
        while row and row[-1] is None:
            row.pop()
        if row:
            yield number, row


def _cells(row: list[Any], layout: Layout) -> dict[str, Any]:
    """People type numbers into cells of text, so those are read as in a CSV."""
    cells = {}
    for k, (name, value) in enumerate(itertools.zip_longest(layout.names, row)):
        if isinstance(value, str) and k not in (layout.smiles, layout.title):
            mark = layout.decimal_mark
            value = properties.typed(properties.plain_number(value, mark) if mark else value)
        unnamed = f"column_{k + 1}"
        if value is not None or name not in (None, unnamed):
            cells[name or unnamed] = value
    return cells


@contextmanager
def _opened(path: Path, label: str, limits: Limits) -> Iterator[Any]:
    import openpyxl

    with open(path, "rb") as file:
        with _reading(), zipfile.ZipFile(file) as archive:
            parts = archive.infolist()
            texts = [part for part in parts if "sharedstrings" in part.filename.lower()]
            long = sum(
                _long_bytes(archive, part) for part in texts if _SCANNED < part.file_size <= limits.max_record
            )
        if not any(part.filename.startswith("xl/") for part in parts):
            raise Unrecognised(f"{label} is a zip archive, and no workbook. Unpack it")
        # Its texts are all held in memory.
        if sum(part.file_size for part in parts) > limits.max_record:
            raise BadRecord(
                f"the workbook unpacks to more than {limits.max_record:,} bytes. Raise --max-record"
            )
        check_held(long, "the workbook", limits)
        with _reading():
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield book


def _long_bytes(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int:
    """Roughly, how much of a part lies in long texts."""
    with archive.open(part) as stream:
        return sum(len(piece) for piece in iter(partial(stream.read, _LONG), b"") if b"<" not in piece)


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of styles that it drops, and lets any error out of a damaged file."""
    try:
        with hushed():
            yield
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise BadRecord(f"the workbook is damaged or cut off, and the rest is lost: {reason}") from None


def _sniff(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and b"xl/" in head


FORMAT = Format("xlsx", (".xlsx", ".xlsm"), "molecules", _sniff, _read)
