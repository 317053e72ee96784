"""How much of a Parquet file can be unpacked at a time. A few of its bytes may stand for many long cells."""

import re
from typing import Any, BinaryIO

from ringdb.options import Limits
from ringdb.readers.molecules.data_frames import CHUNK_ROWS
from ringdb.readers.molecules.typed_rows import check_held

_BATCH_BYTES = 1 << 25
_PREFIXED_ROWS = 32
"""Rows at a time where texts share their starts, which hides their length."""
_PAGE = re.compile(rb"\x15.\x15([\x80-\xff]{0,4}[\x00-\x7f])", re.DOTALL)
"""A page starts with its kind and twice its unpacked size, seven bits to a byte from the lowest on."""


def parquet_file(stream: BinaryIO, **more: Any) -> Any:
    """A reader that checks each page, and holds little beside it."""
    import pyarrow.parquet as pq

    return pq.ParquetFile(
        stream, page_checksum_verification=True, buffer_size=1 << 20, pre_buffer=False, **more
    )


def batch_rows(stream: BinaryIO, metadata: Any, index: int, limits: Limits) -> int:
    """How many rows of a group to read at a time. Raises `BadRecord` if one of its pages is too much."""
    group = metadata.row_group(index)
    n_rows, row_bytes = max(group.num_rows, 1), 0.0
    for k in range(group.num_columns):
        column = group.column(k)
        stored = column.total_uncompressed_size
        if stored > _BATCH_BYTES and column.num_values >= n_rows:
            check_held(min(stored, _first_pages(stream, column)), "the row's group has a page that", limits)
        row_bytes += stored / min(n_rows, CHUNK_ROWS)  # The long cells may all lie in one batch.
        row_bytes += column.num_values / n_rows * _unstored(stream, metadata, index, k)
    return max(1, min(CHUNK_ROWS, int(_BATCH_BYTES / max(row_bytes, 1))))


def _first_pages(stream: BinaryIO, column: Any) -> int:
    """The unpacked size of a column's dictionary or of its first page of values, whichever is larger."""
    sizes = [0]
    for offset in filter(None, (column.dictionary_page_offset, column.data_page_offset)):
        stream.seek(offset)
        if page := _PAGE.match(stream.read(8)):
            sizes.append(sum((byte & 127) << 7 * k for k, byte in enumerate(page[1])) // 2)
    return max(sizes)


def _unstored(stream: BinaryIO, metadata: Any, index: int, k: int) -> int:
    """The bytes that one value of a column may take beyond those that are stored for it."""
    column = metadata.row_group(index).column(k)
    stored = column.total_uncompressed_size
    if column.physical_type != "BYTE_ARRAY":
        return max(8, metadata.schema.column(k).length)
    if "DELTA_BYTE_ARRAY" in column.encodings:
        return min(stored, _BATCH_BYTES // _PREFIXED_ROWS)
    if stored * column.num_values < _BATCH_BYTES or not any("DICT" in name for name in column.encodings):
        return 0
    coded = parquet_file(stream, metadata=metadata, read_dictionary=[column.path_in_schema])
    # The first value brings the whole dictionary. Rows of empty lists have none.
    batches = coded.iter_batches(_PREFIXED_ROWS, [index], [column.path_in_schema], use_threads=False)
    return next(filter(None, (max(map(_longest, batch.columns)) for batch in batches)), 0)


def _longest(array: Any) -> int:
    """The most bytes of a text in the dictionaries of an array, however it is nested."""
    import pyarrow as pa
    from pyarrow import compute

    if pa.types.is_struct(array.type):
        return max(map(_longest, array.flatten()))
    if pa.types.is_nested(array.type):
        return _longest(array.values)
    if pa.types.is_dictionary(array.type):
        return compute.max(compute.binary_length(array.dictionary)).as_py() or 0
    return _BATCH_BYTES // _PREFIXED_ROWS
