"""Send rows to standard output or to a file, in the format asked for."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ringdb.cli.common import inert_lines
from ringdb.cli.table import Labels, SpooledTable, table_lines
from ringdb.cli.typeset import STYLES, Style
from ringdb.errors import UsageError
from ringdb.paths import expanded

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

    from ringdb.catalogue.files import Sink

    Rows = DuckDBPyRelation | Callable[[Sink | None], DuckDBPyRelation | None]

_SUFFIXES = {
    "": "table",
    ".txt": "table",
    ".csv": "csv",
    ".json": "json",
    ".parquet": "parquet",
    ".md": "markdown",
    ".tex": "latex",
}


def emit(
    rows: Rows,
    format: str | None = None,
    output: Path | None = None,
    raw: bool = False,
    labels: Labels | None = None,
) -> None:
    """Write the rows as the options `--format`, `-o` and `--raw` say. `labels` is for a printed table.

    In place of rows, a function may run the query. It returns them, or streams them into the sink that it is
    given. Standard output and pipes get them only afterwards, so a slow reader keeps no load waiting.
    """
    format = format or _format_of(output)
    output = None if output is None or str(output) in ("-", "/dev/stdout") else expanded(output)
    if format == "table" or format in STYLES:
        _emit_table(rows, output, labels if output is None or format in STYLES else None, STYLES.get(format))
        return
    from ringdb.catalogue.files import write_rows

    if output is None and format == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not text. Send it to a file: -o rows.parquet")
    if output is None or _is_stream(output):
        with tempfile.TemporaryDirectory(prefix="ringdb-") as folder:
            _pour(rows, partial(write_rows, path=(spool := Path(folder, "rows")), format=format, raw=raw))
            if spool.exists():
                _pass_on(spool, output)
    else:
        _pour(rows, partial(write_rows, path=output, format=format, raw=raw))


def _pour(rows: Rows, sink: Sink) -> None:
    if (returned := rows(sink) if callable(rows) else rows) is not None:
        sink(returned)


def _is_stream(output: Path) -> bool:
    return output.is_fifo() or output.is_char_device()


def _format_of(output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    if suffix not in _SUFFIXES:
        raise UsageError(
            f"{output} does not end in .csv, .json, .parquet, .md, .tex or .txt. Give its --format."
        )
    return _SUFFIXES[suffix]


def _emit_table(rows: Rows, output: Path | None, labels: Labels | None, style: Style | None) -> None:
    width = shutil.get_terminal_size().columns if output is None and sys.stdout.isatty() else None
    if style or (callable(rows) and width is None):
        with tempfile.TemporaryDirectory(prefix="ringdb-") as folder:
            table = SpooledTable(Path(folder))
            _pour(rows, table.take)
            with closing(table.lines(labels, style)) as lines:
                _write_lines(lines, output)
    elif (returned := rows(None) if callable(rows) else rows) is not None:
        _write_lines(table_lines(returned, screen_width=width, labels=labels), output)


def _write_lines(lines: Iterator[str], output: Path | None) -> None:
    from ringdb.catalogue.files import replacing

    if (first := next(lines, None)) is None:
        return
    ended = (f"{line}\n" for line in chain([first], lines))
    if output is None:
        sys.stdout.writelines(ended)
        return
    place = nullcontext(output) if _is_stream(output) else replacing(output)
    with place as path, path.open("w", encoding="utf-8") as file:
        file.writelines(ended)


def _pass_on(spool: Path, pipe: Path | None) -> None:
    with spool.open("rb") as file:
        if pipe is not None:
            with pipe.open("wb") as stream:
                shutil.copyfileobj(file, stream)
        elif sys.stdout.isatty():
            sys.stdout.writelines(inert_lines(line.decode()) for line in file)
        else:
            sys.stdout.flush()
            shutil.copyfileobj(file, sys.stdout.buffer)
