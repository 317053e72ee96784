"""Send rows to standard output or to a file, in the format asked for."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ringdb.cli.common import inert_lines
from ringdb.cli.table import Labels, table_lines
from ringdb.errors import UsageError
from ringdb.paths import expanded

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

    from ringdb.catalogue.files import Sink

_SUFFIXES = {"": "table", ".txt": "table", ".csv": "csv", ".json": "json", ".parquet": "parquet"}


def emit(
    rows: DuckDBPyRelation | Callable[[Sink | None], DuckDBPyRelation | None],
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
    run = rows if callable(rows) else lambda sink: rows

    def save(path: Path) -> None:
        sink = partial(_save, path=path, format=format, raw=raw)
        if (returned := run(None if format == "table" else sink)) is not None:
            sink(returned)

    if output is not None and str(output) in ("-", "/dev/stdout"):
        output = None
    if output is None and format == "table":
        if (returned := run(None)) is not None:
            _print_table(returned, labels)
    elif output is None and format == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not text. Send it to a file: -o rows.parquet")
    elif output is None or output.is_fifo() or output.is_char_device():
        with tempfile.TemporaryDirectory() as folder:
            save(spool := Path(folder, "rows"))
            if spool.exists():
                _pass_on(spool, output)
    else:
        save(expanded(output))


def _format_of(output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    if suffix not in _SUFFIXES:
        raise UsageError(f"{output} does not end in .csv, .json, .parquet or .txt. Give its --format.")
    return _SUFFIXES[suffix]


def _save(rows: DuckDBPyRelation, path: Path, format: str, raw: bool) -> None:
    from ringdb.catalogue.files import replacing, write_rows

    if format == "table":
        with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in table_lines(rows))
    else:
        write_rows(rows, path, format, raw=raw)


def _print_table(rows: DuckDBPyRelation, labels: Labels | None) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    sys.stdout.writelines(f"{line}\n" for line in table_lines(rows, screen_width=width, labels=labels))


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
