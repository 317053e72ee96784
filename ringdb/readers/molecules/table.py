"""Tables of text with a column of SMILES or InChI: CSV, TSV and their relatives.

Each row is a molecule. A name or id column gives its title, and the other columns its properties.
Rows above the header, blank rows, comments and repeats of the header are no records.
"""

import csv
import itertools
import re
from collections import deque
from collections.abc import Iterator
from functools import partial

from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import damaged, excerpt, line_blocks
from ringdb.readers.format import HEAD, Format, Reader
from ringdb.readers.molecules import properties
from ringdb.readers.molecules.table_layout import (
    EXTENSION,
    SPACES,
    Layout,
    find_layout,
    has_smiles,
    no_molecules,
    sample,
)
from ringdb.readers.streams import Input
from ringdb.structures import Record, Structure

_MAX_ROW_LINES = 200
"""Lines over which a quoted cell may run. Past that, its quote is taken for a stray one."""

_Line = tuple[int, bytes | BadRecord]


def read(source: Input, options: LoadOptions) -> Reader:
    """Find the layout, and read the rows by it."""
    layout = find_layout(sample(source.head(HEAD)), source.label, options.smiles_column)
    if layout is None:
        raise no_molecules(source.label)
    return reader(source, layout, options)


def reader(source: Input, layout: Layout, limits: Limits) -> Reader:
    """Read the rows by a known layout."""
    return partial(_records, source, layout, limits), _RowParser(layout, limits)


def _records(source: Input, layout: Layout, limits: Limits) -> Iterator[Record]:
    header = None
    filler = layout.delimiter.encode() + b' \t\n"'
    for number, row in _rows(_lines(source, limits), layout, limits):
        if isinstance(row, BadRecord):
            yield damaged(row)
        elif number <= layout.header_line:
            header = row.strip()
        elif row.strip(filler) and row.strip() != header and not _is_comment(row, layout):
            yield Record(number, row, row.rstrip(b"\n"))


def _is_comment(row: bytes, layout: Layout) -> bool:
    """A full row whose first cell is an id such as `#12` is none."""
    if not row.lstrip().startswith(b"#"):
        return False
    is_full = row.count(layout.delimiter.encode()) + 1 >= len(layout.names)
    return layout.smiles == 0 or not is_full or row.lstrip().startswith(b"# ")


def _lines(source: Input, limits: Limits) -> Iterator[_Line]:
    """Lines with their line ends, since a last row without one may be cut off."""
    for number, block in line_blocks(source, limits):
        yield from (
            [(number, block)] if isinstance(block, BadRecord) else enumerate(block.splitlines(True), number)
        )


def _rows(lines: Iterator[_Line], layout: Layout, limits: Limits) -> Iterator[_Line]:
    """Join the lines of cells that hold line breaks. A stray quote spoils its own row and no other."""
    delimiter = re.escape(layout.delimiter.encode())
    cell = rb'(?: *+"(?:[^"]++|"")*+"%s|(?! *")[^%s\n]*+)'
    closed, well_formed = (
        re.compile(rb"%s(?:%s%s)*+\n?" % (each, delimiter, each)).fullmatch
        for each in (cell % (rb"[^%s\n]*+" % delimiter, delimiter), cell % (b" *+", delimiter))
    )
    ahead: deque[_Line] = deque()
    failure: list[BadRecord] = []
    lines = _until_failure(lines, failure)
    while item := (ahead.popleft() if ahead else next(lines, None)):
        number, row = item
        if isinstance(row, bytes) and b'"' in row and not closed(row) and not row.startswith(b"#"):
            joined = _through_closing_quote(row, ahead, lines, limits)
            if well_formed(joined):
                row = joined
                for _ in range(joined.rstrip(b"\n").count(b"\n")):
                    ahead.popleft()
            elif number > layout.header_line:
                row = BadRecord("a quote in this row is never closed", number, excerpt(row))
        yield number, row
    if failure:
        raise failure[0]


def _until_failure(lines: Iterator[_Line], failure: list[BadRecord]) -> Iterator[_Line]:
    """Puts off a broken stream's error, so that the lines that were read ahead are not lost."""
    try:
        yield from lines
    except BadRecord as error:
        failure.append(error)


def _through_closing_quote(row: bytes, ahead: deque[_Line], lines: Iterator[_Line], limits: Limits) -> bytes:
    """The row with as many further lines as it takes to pair its quotes. They stay in `ahead`."""
    for k in range(_MAX_ROW_LINES):
        if k == len(ahead):
            ahead.extend(itertools.islice(lines, 1))
        line = ahead[k][1] if k < len(ahead) else None
        if not isinstance(line, bytes) or len(row) > limits.max_line:
            break
        row += line
        if line.count(b'"') % 2:
            break
    return row


class _RowParser:
    """Turns a row into a structure."""

    def __init__(self, layout: Layout, limits: Limits) -> None:
        self._layout = layout
        self._limits = limits
        self.header, self.column = layout.header, layout.column
        self._others = [k for k in range(len(layout.names)) if k not in (layout.smiles, layout.title)]

    def __call__(self, record: Record) -> Structure:
        from ringdb.readers.molecules.rdkit_molecules import from_text

        layout = self._layout
        cells = self._cells(record.data.decode(errors="replace"))
        smiles = cells[layout.smiles]
        # A spreadsheet pads its rows with empty cells under no name.
        kept = [k for k in self._others if cells[k] or layout.names[k] != f"column_{k + 1}"]
        mark = layout.decimal_mark
        texts = [properties.plain_number(cells[k], mark) if mark else cells[k] for k in kept]
        return from_text(
            EXTENSION.sub("", smiles) if "|" in smiles else smiles,
            self._limits,
            title=None if layout.title is None else cells[layout.title] or None,
            properties=properties.from_texts([layout.names[k] for k in kept], texts),
        )

    def _cells(self, row: str) -> list[str]:
        """One cell for each column."""
        width = len(self._layout.names)
        cells = [cell.strip() for cell in self._split(row, width)]
        if any(cells[width:]):
            raise BadRecord(
                f"the row has {len(cells)} cells, and the table {width} columns. "
                f"Put quotes around cells that hold {self._layout.delimiter!r}"
            )
        if len(cells) < width and not row.endswith("\n"):
            raise BadRecord(f"the file is cut off: its last row has {len(cells)} of {width} cells")
        return cells + [""] * (width - len(cells))

    def _split(self, row: str, width: int) -> list[str]:
        delimiter = self._layout.delimiter
        if delimiter == SPACES:
            row = " ".join(EXTENSION.sub("", row).split())
        if '"' not in row:
            return row.split(delimiter, width - 1 if delimiter == SPACES else -1)
        if len(row) > csv.field_size_limit():
            csv.field_size_limit(2**31 - 1)  # It is the whole process's, so no thread may set a lower one.
        try:
            return next(csv.reader([row], delimiter=delimiter, skipinitialspace=delimiter != SPACES))
        except csv.Error as error:
            raise BadRecord(f"the row is not valid CSV: {error}") from None


FORMAT = Format(
    "csv", (".csv", ".tsv", ".tab", ".inchi"), "molecules", lambda head: has_smiles(sample(head)), read
)
