"""What the tables share whose cells have types: data frames, Parquet, JSON lines and workbooks.

A row becomes a molecule, a title and properties, as in a table of text. Numbers stay numbers and texts stay
texts, and whatever stands for a missing value is null.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from ringdb.errors import BadRecord
from ringdb.foreign import is_mol
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import damaged, excerpt
from ringdb.readers.molecules import properties
from ringdb.readers.molecules.table_layout import EXTENSION, SAMPLE_ROWS, Layout, named_layout, no_molecules
from ringdb.structures import Record, Structure

_LONGEST_SAMPLE = 100_000
_MOST_HELD = 200
"""Rows of the greatest length allowed."""


class Row(NamedTuple):
    """The parts of a row."""

    molecule: str | bytes | None
    """A SMILES, an InChI or a pickled RDKit molecule."""
    title: str | None
    properties: str | None


@dataclass(frozen=True)
class Columns:
    """The meaning of a table's columns. Called with a record that it made, it parses it."""

    molecule: str
    title: str | None
    limits: Limits
    header: bytes
    column: str
    """`molecule`, as `--smiles-column` takes it."""

    @staticmethod
    def of(layout: Layout, limits: Limits) -> "Columns":
        title = None if layout.title is None else layout.names[layout.title]
        return Columns(layout.names[layout.smiles], title, limits, layout.header, layout.column)

    def row(self, cells: Mapping[str, Any]) -> Row:
        """A second column of RDKit molecules is no property."""
        molecule, title = cells.get(self.molecule), self.title and as_text(cells.get(self.title))
        others = {
            name: value
            for name, value in cells.items()
            if name != self.molecule and name != self.title and not is_mol(value)
        }
        if not is_mol(molecule):
            return Row(as_text(molecule) or None, title or None, properties.from_cells(others))
        from ringdb.readers.molecules.rdkit_molecules import name_of, pickled

        return Row(pickled(molecule), title or name_of(molecule), properties.from_cells(others))

    def record(self, line: int | None, cells: Mapping[str, Any], label: Any = None) -> Record:
        """The record of a row, whose later changes do not reach it. Its `label` stands in for a title."""
        try:
            row = self.row(cells)
        except RecursionError:
            return damaged(BadRecord("a cell is nested too deeply", line))
        molecule = row.molecule if isinstance(row.molecule, bytes) else (row.molecule or "").encode()
        rest = f"\t{row.title or ''}\t{row.properties or ''}"
        raw = molecule + rest.encode()
        length = len(rest) + (len(row.molecule) if isinstance(row.molecule, str) else 0)
        for size, limit, unit, flag in (
            (length, self.limits.max_line, "characters", "--max-line"),
            (len(raw), self.limits.max_record, "bytes", "--max-record"),
        ):
            if size > limit:
                reason = f"the row is longer than the limit of {limit:,} {unit}. Raise {flag}"
                return damaged(BadRecord(reason, line, _shown(row)))
        if row.title is None and label is not None:  # Not in `raw`: the same rows resume under any index.
            row = row._replace(
                title=" ".join(map(as_text, label if isinstance(label, tuple) else [label])) or None
            )
        return Record(line, row, raw)

    def structure(self, row: Row) -> Structure:
        from ringdb.readers.molecules.rdkit_molecules import from_mol, from_text, unpickled

        if row.molecule is None:
            raise BadRecord(f"the molecule is missing: the row has nothing under {self.molecule!r}")
        if isinstance(row.molecule, bytes):
            return from_mol(unpickled(row.molecule), self.limits, row.title, row.properties)
        text = EXTENSION.sub("", row.molecule) if "|" in row.molecule else row.molecule
        return from_text(text, self.limits, row.title, row.properties)

    def __call__(self, record: Record) -> Structure:
        if isinstance(record.data, BadRecord):
            raise record.data
        try:
            return self.structure(record.data)
        except BadRecord as error:
            raise BadRecord(error.reason, record.line, _shown(record.data)) from None


def check_held(n_bytes: int, what: str, limits: Limits) -> None:
    """Refuse long cells that a file lets be unpacked only all at once."""
    if n_bytes > _MOST_HELD * max(limits.max_line, Limits.max_line):
        raise BadRecord(f"{what} unpacks to {n_bytes:,} bytes of long cells at once. Raise --max-line")


def sample_of(rows: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """A sample from which to tell the columns, with only what that needs of each cell."""
    return [{name: _sampled(value) for name, value in row.items()} for row in islice(rows, SAMPLE_ROWS)]


def _sampled(value: Any) -> Any:
    is_short = isinstance(value, str | bytes) and len(value) <= _LONGEST_SAMPLE
    return value if is_short else None


def find_columns(
    names: Sequence[str], first_rows: Sequence[Mapping[str, Any]], label: str, options: LoadOptions
) -> Columns:
    """The meaning of named columns. Of several with molecules, SMILES come first and InChI last."""
    texts = [[_sample_text(row.get(name)) for name in names] for row in first_rows]
    mols = [name for name in names if any(is_mol(row.get(name)) for row in first_rows)]
    wanted = options.smiles_column
    layout = named_layout(names, texts, label, wanted)
    if mols and not wanted and (layout is None or "smi" not in layout.names[layout.smiles].lower()):
        layout = named_layout(names, texts, label, mols[0])
    if layout is None:
        raise no_molecules(label, names)
    return Columns.of(layout, options)


def as_text(value: Any) -> str:
    """A cell as text. A column of ids that has gaps may have become one of floats."""
    if not isinstance(value, str):
        value = properties.plain_value(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            value = int(value)
    return "" if value is None else properties.storable(str(value).strip())


def _sample_text(value: Any) -> str:
    return as_text(value) if isinstance(value, str | bytes) else ""


def _shown(row: Row) -> str:
    parts = [row.molecule if isinstance(row.molecule, str) else None, row.title, row.properties]
    return excerpt(" ".join(filter(None, parts)).encode())
