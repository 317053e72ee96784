"""Parquet files with a column of SMILES or InChI."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from pathlib import Path
from typing import Any

from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import damaged
from ringdb.readers.format import Format, Reader
from ringdb.readers.molecules.data_frames import Cells, arrow_rows
from ringdb.readers.molecules.parquet_sizes import batch_rows, parquet_file
from ringdb.readers.molecules.seekable import Seekable
from ringdb.readers.molecules.typed_rows import find_columns, sample_of
from ringdb.readers.streams import Input
from ringdb.structures import Record

_PANDAS_INDEX = "__index_level_0__"

_Row = dict[str, Any] | BadRecord


def _read(source: Input, options: LoadOptions) -> Reader:
    seekable = Seekable(source, options)
    with _opened(seekable.path, options) as (names, rows, _):
        first = sample_of({} if isinstance(row, BadRecord) else row for row in rows)
    columns = find_columns(names, first, source.label, options)

    def records() -> Iterator[Record]:
        with _opened(seekable.path, options) as (_, rows, n_rows):
            for done, row in enumerate(rows, 1):
                seekable.reached(done / max(done, n_rows))
                yield damaged(row) if isinstance(row, BadRecord) else columns.record(None, row)

    return records, columns


@contextmanager
def _opened(path: Path, limits: Limits) -> Iterator[tuple[list[str], Iterator[_Row], int]]:
    """The file's names and rows, and how many it claims."""
    import pyarrow as pa

    try:
        with open(path, "rb") as stream, parquet_file(stream) as file:
            # pandas writes an index that has no name. Its numbers say nothing, and its texts are ids.
            fields = {
                field.name: "id" if field.name == _PANDAS_INDEX else field.name
                for field in file.schema_arrow
                if field.name != _PANDAS_INDEX or not pa.types.is_integer(field.type)
            }
            kept = [k for k, name in enumerate(file.schema_arrow.names) if name in fields]
            names = Cells.of([fields[file.schema_arrow.names[k]] for k in kept], ()).names

            def rows() -> Iterator[_Row]:
                for index in range(file.num_row_groups):
                    try:
                        size = batch_rows(stream, file.metadata, index, limits)
                    except BadRecord as error:
                        yield from repeat(error, file.metadata.row_group(index).num_rows)
                        continue
                    batches = file.iter_batches(size, [index], use_threads=False)
                    for row in arrow_rows(batch.select(kept) for batch in batches):
                        yield dict(zip(names, row, strict=True))

            yield names, rows(), file.metadata.num_rows
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        reason = " ".join(str(error).split())[:200]
        raise BadRecord(f"the Parquet file is damaged or cut off, and the rest is lost: {reason}") from None


FORMAT = Format("parquet", (".parquet", ".pq"), "molecules", lambda head: head.startswith(b"PAR1\x15"), _read)
