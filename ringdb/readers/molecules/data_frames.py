"""Tables in memory: data frames of pandas and Polars, and whatever gives Arrow batches."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ringdb.errors import RingdbError, UsageError
from ringdb.foreign import is_a
from ringdb.options import LoadOptions
from ringdb.readers.format import Unrecognised
from ringdb.readers.molecules.properties import distinct, storable
from ringdb.readers.molecules.table_layout import SAMPLE_ROWS
from ringdb.readers.molecules.typed_rows import find_columns
from ringdb.structures import Record, Source

CHUNK_ROWS = 1024
"""Rows that are turned into Python objects at a time."""
_LABEL = "the data frame"


class Cells(NamedTuple):
    """A table's names, and its rows as they stream."""

    names: list[str]
    rows: Iterator[dict[str, Any]]
    labels: Iterable[Any] = ()
    """Titles for the rows that have no other."""

    @staticmethod
    def of(names: Iterable[Any], rows: Iterable[Iterable[Any]], labels: Iterable[Any] = ()) -> "Cells":
        keys = distinct(storable(str(name)).strip() for name in names)
        return Cells(keys, (dict(zip(keys, row, strict=True)) for row in rows), labels)


def is_data_frame(x: object) -> bool:
    """Whether this is a table. A single column is not, though it may give Arrow batches too."""
    if is_a(x, "pandas", "DataFrame") or is_a(x, "polars", "LazyFrame"):
        return True
    is_column = (
        is_a(x, "pandas", "Series") or is_a(x, "polars", "Series") or is_a(x, "pyarrow", "ChunkedArray")
    )
    return hasattr(type(x), "__arrow_c_stream__") and not is_column


def frame_source(frames: Iterable[Any], options: LoadOptions) -> Source:
    """A source of one table, or of its parts one after the other. It is read once."""
    sized = isinstance(frames, list | tuple) and all(_is_sized(frame) for frame in frames)
    total, done = sum(map(len, frames)) if sized else 0, 0
    parts = map(_cells, frames)
    head = next(parts)
    rows = (row for part in itertools.chain([head], parts) for row in _labelled(part, head.names))
    first = list(itertools.islice(rows, SAMPLE_ROWS))
    if not first:
        raise UsageError(f"there is nothing to load: {_LABEL} has no rows")
    try:
        columns = find_columns(head.names, [row for row, _ in first], _LABEL, options)
    except Unrecognised as error:
        raise UsageError(str(error).replace("--smiles-column", "smiles_column=")) from None

    def records() -> Iterator[Record]:
        nonlocal done
        for row, label in itertools.chain(first, rows):
            done += 1
            yield columns.record(None, row, label)

    return Source(
        label=_LABEL,
        name="molecules",
        format="data frame",
        kind="molecules",
        records=records,
        parse=columns,
        progress=lambda: done / total if total else None,
        rereadable=False,
        header=columns.header,
        molecule_column=columns.column,
    )


def smiles_source(given: Any, smiles: Iterable[Any], options: LoadOptions) -> Source:
    """A source of the SMILES in a list or a column. A Series of pandas lends its index."""
    index = given.index if is_a(given, "pandas", "Series") else ()
    return frame_source([Cells.of(["smiles"], zip(smiles), index)], options)


def arrow_rows(batches: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
    """The rows of Arrow batches."""
    for batch in batches:
        yield from _in_chunks(batch.columns, batch.num_rows, _arrow_values)


def _arrow_values(column: Any) -> list[Any]:
    """A float of single precision is the number that it prints as: 2.1, and not 2.0999999."""
    if str(column.type) == "float":
        column = column.cast("string").cast("float64")
    elif "[ns" in str(column.type):
        column[:0].to_pandas()  # Arrow gives nanoseconds only once it has loaded pandas.
    return column.to_pylist()


def _is_sized(frame: Any) -> bool:
    return (
        is_a(frame, "pandas", "DataFrame")
        or is_a(frame, "polars", "DataFrame")
        or is_a(frame, "pyarrow", "Table")
    )


def _cells(frame: Any) -> Cells:
    if isinstance(frame, Cells):
        return frame
    if not is_data_frame(frame):
        raise UsageError("data frames and other inputs cannot be mixed in one load. Load them in turn")
    if is_a(frame, "pandas", "DataFrame"):
        return _pandas_cells(frame)
    if is_a(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    if is_a(frame, "polars", "DataFrame"):
        return Cells.of(frame.columns, _in_chunks(frame.get_columns(), len(frame), _polars_values))
    import pyarrow as pa

    batches = pa.RecordBatchReader.from_stream(frame)
    return Cells.of(batches.schema.names, arrow_rows(batches))


def _pandas_cells(frame: Any) -> Cells:
    """An index that has a name, or holds text, is a column. Any gives the titles that are lacking."""
    index = frame.index
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    columns = [frame.iloc[:, k].array for k in range(len(names))]
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        if name not in names and (name is not None or values.inferred_type == "string"):
            names.append("id" if name is None else name)
            columns.append(values.array)
    return Cells.of(names, _in_chunks(columns, len(frame), _pandas_values), index)


def _in_chunks(
    columns: list[Any], n_rows: int, values: Callable[[Any], list[Any]]
) -> Iterator[tuple[Any, ...]]:
    for start in range(0, n_rows, CHUNK_ROWS):
        yield from zip(*(values(column[start : start + CHUNK_ROWS]) for column in columns), strict=True)


def _polars_values(column: Any) -> list[Any]:
    """Arrow cannot hold Python objects, such as RDKit's molecules, nor integers of 128 bits."""
    if column.dtype.is_object() or column.dtype.is_integer():
        return column.to_list()
    return _arrow_values(column.to_arrow())


def _pandas_values(column: Any) -> list[Any]:
    if str(column.dtype).lower() == "float32":
        return column.to_numpy("float32", na_value=float("nan")).astype(str).astype(float).tolist()
    return column.tolist()


def _labelled(part: Cells, names: list[str]) -> Iterator[tuple[dict[str, Any], Any]]:
    if set(part.names) != set(names):
        raise RingdbError(
            f"the data frames have different columns: {', '.join(names)}, and {', '.join(part.names)}. "
            "Join them with pandas.concat, or load each under its own name"
        )
    return zip(part.rows, itertools.chain(part.labels, itertools.repeat(None)), strict=False)
