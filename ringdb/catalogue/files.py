"""Write rows to CSV, JSON and Parquet files, as they come: no format holds them all in memory."""

import itertools
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ringdb.catalogue.opening import is_duckdb_file, new_connection
from ringdb.catalogue.quoting import identifier, literal
from ringdb.errors import RingdbError, UsageError

Sink = Callable[[DuckDBPyRelation], None]
"""Writes the rows of a query as it runs, while the catalogue is held. It may be called again."""
Drafting = Callable[[Path], AbstractContextManager[Path]]
"""Gives a place to write, which is to become the file at a path."""

_TEXT_TYPES = {"varchar", "enum", "blob", "union", "variant"}
# Apostrophes before the sign are guarded too, so that taking one away always gives the text back.
_FORMULA = r"'*(\s*[=+@-]|[\t\r])"
_NUMBER = r"'*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_RAW_CONTROL = re.compile("[\x7f-\x9f]")
_TEXT_OR_CONSTANT = re.compile(r'"(?:[^"\\]++|\\.)*+"|(-?Infinity|NaN)')
_MEGABYTES_PER_THREAD = 48


def in_little_memory(connection: DuckDBPyConnection, write: Callable[[], object]) -> None:
    """Call `write` under a low limit on DuckDB's memory, unless the connection has been given one.

    With no limit DuckDB keeps every block that it has read. Under one it lets them go, and sorts and joins
    on disk. What it cannot do there is done again with no limit.
    """
    settings = "SELECT current_setting('memory_limit'), current_setting('threads')"
    [(limit, threads)] = connection.execute(settings).fetchall()
    with new_connection() as fresh:
        is_default = fresh.execute(settings).fetchall()[0][0] == limit
    if is_default:
        try:
            connection.execute(f"SET memory_limit = '{_MEGABYTES_PER_THREAD * max(threads, 2)}MB'")
            write()
            return
        except duckdb.OutOfMemoryException:
            pass
        finally:
            connection.execute("RESET memory_limit")
    write()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A place to write, which becomes `path` only if the block succeeds. A database is never replaced."""
    with replacing_together() as drafting, drafting(path) as draft:
        yield draft


@contextmanager
def replacing_together() -> Iterator[Drafting]:
    """As `replacing`, for several files. All of them are replaced as the block ends, or none is."""
    drafts: dict[Path, Path] = {}

    @contextmanager
    def drafting(path: Path) -> Iterator[Path]:
        target = path.resolve()
        with _blaming(path):
            if is_duckdb_file(target) or (target.suffix == ".wal" and is_duckdb_file(target.with_suffix(""))):
                raise UsageError(f"{path} is a database, and will not be written over. Choose another file.")
            if target.is_dir():
                raise RingdbError(f"Could not write {path}: Is a directory")
            folder = folders.enter_context(tempfile.TemporaryDirectory(prefix=".ringdb-", dir=target.parent))
            yield Path(folder, "draft")
        drafts[path] = Path(folder, "draft")

    with ExitStack() as folders:
        yield drafting
        _publish(drafts)


def _publish(drafts: dict[Path, Path]) -> None:
    """Move the drafts into place. Of several, the old files go aside first, and return after a failure."""
    moves = [(path, draft, path.resolve()) for path, draft in drafts.items()]
    if len(moves) > 1:
        moves[:0] = [(path, old, draft.with_name("old")) for path, draft, old in moves if old.exists()]
    with ExitStack() as undo:
        for path, source, target in moves:
            with _blaming(path):
                if len(moves) > 1:
                    undo.callback(_move_back, source, target)
                os.replace(source, target)
        undo.pop_all()


def _move_back(source: Path, target: Path) -> None:
    if not source.exists():
        os.replace(target, source)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise RingdbError(f"Could not write {path}: {cause}") from error


def write_rows(
    rows: DuckDBPyRelation, path: Path, format: str, *, raw: bool = False, drafting: Drafting = replacing
) -> None:
    """Write `csv`, `json` or `parquet`. Unless `raw`, CSV text is kept from being read as a formula."""
    with drafting(path) as draft:
        if format == "csv":
            (rows if raw else _guard_formulas(rows)).write_csv(str(draft), header=True)
        elif format == "json":
            _write_json(rows, draft)
        elif format == "parquet":
            _write_parquet(rows, draft)
        else:
            raise UsageError(f"Rows cannot be written as {format!r}. Choose csv, json or parquet.")


def write_json_lines(rows: DuckDBPyRelation, value: str, path: Path) -> None:
    """Write a JSON expression of each row on a line. DuckDB streams only into a file."""
    rows.project(value).write_csv(str(path), header=False, quotechar="", escapechar="")


def _guard_formulas(rows: DuckDBPyRelation) -> DuckDBPyRelation:
    """Put an apostrophe before each text, headers included, that a spreadsheet would run."""
    columns = []
    for position, (name, kind) in enumerate(zip(rows.columns, rows.types, strict=True), start=1):
        value = f"#{position}"
        if kind.id in _TEXT_TYPES:
            value = f"""CASE WHEN regexp_matches({value}::VARCHAR, {literal("^" + _FORMULA)})
                              AND NOT regexp_full_match({value}::VARCHAR, {literal(_NUMBER)})
                             THEN '''' || {value}::VARCHAR ELSE {value}::VARCHAR END"""
        is_formula = re.match(_FORMULA, name) and not re.fullmatch(_NUMBER, name)
        header = "'" + name if is_formula else name
        columns.append(f"{value} AS {identifier(header)}")
    return rows.project(", ".join(columns))


def _write_parquet(rows: DuckDBPyRelation, path: Path) -> None:
    """Keep sums of integers whole. Their type is HUGEINT, which Parquet would get as a double."""
    sums = [i for i, kind in enumerate(rows.types, start=1) if kind.id == "hugeint"]

    def write(types: dict[int, str]) -> None:
        names = enumerate(map(identifier, rows.columns), start=1)
        columns = ", ".join(f"#{i}{types.get(i, '')} AS {name}" for i, name in names)
        rows.project(columns).write_parquet(str(path), compression="zstd")

    try:
        write(dict.fromkeys(sums, "::BIGINT"))
    except duckdb.ConversionException:
        if not (wide := [i for i in sums if len(rows.filter(f"abs(#{i}) >= {2**63}"))]):
            raise
        write(dict.fromkeys(sums, "::BIGINT") | dict.fromkeys(wide, "::DECIMAL(38, 0)"))


def _write_json(rows: DuckDBPyRelation, path: Path) -> None:
    """One array, with an object on each line."""
    fields = ", ".join(f"{literal(key)}, #{i}" for i, key in enumerate(distinct_names(rows.columns), start=1))
    write_json_lines(rows, f"json_object({fields})", spool := path.with_suffix(".lines"))
    with spool.open(encoding="utf-8", newline="\n") as lines, path.open("w", encoding="utf-8") as file:
        file.write("[")
        for index, line in enumerate(lines):
            file.write(("," if index else "") + "\n" + _strict_json(line.rstrip("\r\n")))
        file.write("\n]\n")


def distinct_names(names: list[str]) -> list[str]:
    """The names, with a number after each repeat. A reader of JSON keeps only one value for a key."""
    keys: list[str] = []
    for name in names:
        numbered = (f"{name}_{k}" for k in itertools.count(1))
        keys.append(next(key for key in numbered if key not in names + keys) if name in keys else name)
    return keys


def _strict_json(text: str) -> str:
    """Quote the numbers that JSON lacks, and escape the control characters that it lets through."""
    if "Infinity" in text or "NaN" in text:
        text = _TEXT_OR_CONSTANT.sub(lambda found: f'"{found[1]}"' if found[1] else found[0], text)
    return _RAW_CONTROL.sub(lambda control: f"\\u{ord(control[0]):04x}", text)
