"""Read named queries: SQL files whose opening comment says what they answer, need and take.

    -- One line that says what the rows are. More lines may follow.
    -- needs: polyhedra, counts
    -- shape: what the parameter means (default: barrelene)
    -- rings: what this one means (one of: basis, relevant) (default: basis)

`needs` names the results that a dataset must have. A line `doubts` names further checks of `named`.

A parameter is any `$name` in the SQL. Its value is bound, never pasted into the text. `$datasets`, unless
the header has it, is the list of the chosen datasets that have all that the query needs.

In ringdb's own queries, a line `-- include: name` stands for the text of `queries/parts/name.sql`.
"""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import duckdb

from ringdb.catalogue.opening import new_connection
from ringdb.catalogue.quoting import literal
from ringdb.errors import RingdbError, UsageError
from ringdb.paths import expanded
from ringdb.resources import folder
from ringdb.results import RESULTS
from ringdb.text import did_you_mean

_DEFAULT = re.compile(r"\(default: (.*)\)\s*$")
_CHOICES = re.compile(r"\(one of: ([^()]*)\)")
_INCLUDE = re.compile(r"^-- include: (\w+)\r?\n", re.MULTILINE)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NULL_WORDS = ("all", "auto", "none")
"""Defaults that stand for NULL."""


@dataclass(frozen=True)
class NamedQuery:
    """A query and what its header says."""

    name: str
    text: str
    summary: str
    defaults: dict[str, str | None]
    """Each parameter's default as the header spells it. None when a value must be given."""
    choices: dict[str, list[str]]
    """For the parameters that take only some values."""
    takes_datasets: bool
    built_in: bool
    needs: list[str]
    doubts: list[str]

    def bind(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A value for every parameter. One whose default is a number takes only numbers."""
        for key in given.keys() - self.defaults.keys() - ({"datasets"} if self.takes_datasets else set()):
            takes = ", ".join(self.defaults) or "none"
            raise UsageError(f"The query {self.name} has no parameter {key!r}. It takes: {takes}")
        values = dict(given)
        for key, default in self.defaults.items():
            if key not in given and default is None:
                raise UsageError(f"The query {self.name} needs a value for {key}. Give one: -p {key}=VALUE")
            value = given.get(key, None if default in _NULL_WORDS else default)
            if isinstance(value, str) and _NUMBER.fullmatch(default or ""):
                if not _NUMBER.fullmatch(value):
                    raise UsageError(f"The parameter {key} of {self.name} takes a number, not {value!r}")
                value = as_number(value)
            if key in given and key in self.choices and str(value) not in self.choices[key]:
                takes = " or ".join(self.choices[key])
                raise UsageError(f"The parameter {key} of {self.name} takes {takes}, not {value!r}")
            values[key] = value
        return values


def as_number(value: Any) -> Any:
    """The number that a text spells, or else the value itself."""
    if not (isinstance(value, str) and _NUMBER.fullmatch(value)):
        return value
    return int(value) if value.lstrip("+-").isdigit() else float(value)


def listing() -> duckdb.DuckDBPyRelation:
    """The queries that come with ringdb: each one's name, summary and parameters."""
    queries = [_read(path) for path in sorted(folder("queries").glob("*.sql"))]
    columns = [
        [query.name for query in queries],
        [query.summary for query in queries],
        [" ".join(f"{key}={value}" for key, value in query.defaults.items()) for query in queries],
    ]
    sql = "SELECT unnest(?) AS name, unnest(?) AS summary, unnest(?) AS parameters"
    return new_connection().sql(sql, params=columns).materialize()


def find_query(name: str | os.PathLike[str]) -> NamedQuery:
    """One of ringdb's queries by its name, or the file at a path that ends in `.sql`."""
    text = os.fspath(name)
    if text.lower().endswith(".sql") or isinstance(name, os.PathLike):
        return _read(expanded(name))
    paths = {path.stem: path for path in folder("queries").glob("*.sql")}
    if path := paths.get(text.lower().replace("-", "_")):
        return _read(path)
    raise UsageError(
        f"There is no query {text!r}.{did_you_mean(text, paths)} `ringdb query` lists them, "
        "and the name of your own file must end in .sql"
    )


def _read(path: Path) -> NamedQuery:
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        if path.parent == folder("queries"):
            text = _INCLUDE.sub(lambda line: (path.parent / "parts" / f"{line[1]}.sql").read_text(), text)
        statements = duckdb.extract_statements(text)
    except OSError as error:
        raise RingdbError(f"Cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise RingdbError(f"{path} is not UTF-8 text. Save it as UTF-8") from None
    except duckdb.Error as error:
        raise RingdbError(f"{path}: {error}") from None
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise RingdbError(f"{path} must hold one SELECT statement. For other SQL, use `ringdb sql --file`")

    header = [
        line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), text.strip().splitlines())
    ]
    parameters = statements[0].named_parameters
    defaults: dict[str, str | None] = {}
    choices = {}
    for line in header:
        key = line.partition(":")[0]
        if key in parameters:
            match = _DEFAULT.search(line)
            defaults[key] = match[1].strip() if match else None
            if match := _CHOICES.search(line):
                choices[key] = [choice.strip() for choice in match[1].split(",")]
    unexplained = parameters - defaults.keys()
    defaults |= dict.fromkeys(sorted(unexplained - {"datasets"}))
    summary, built_in = header[0] if header else "", path.parent == folder("queries")
    needs, doubts = (_listed(header, key) if key not in parameters else [] for key in ("needs", "doubts"))
    needs = [name for name in needs if name in RESULTS]  # A comment of people's own may start so too.
    takes_datasets = "datasets" in unexplained
    return NamedQuery(path.stem, text, summary, defaults, choices, takes_datasets, built_in, needs, doubts)


def _listed(header: list[str], key: str) -> list[str]:
    lines = (line.removeprefix(f"{key}:") for line in header if line.startswith(f"{key}:"))
    return [word for line in lines for word in line.replace(",", " ").split()]


def with_literals(sql: str, values: Mapping[str, Any]) -> str:
    """The SQL with its parameters written out, for people to read and run. The header's lines on them go."""
    kept = [line for line in sql.splitlines() if line.removeprefix("-- ").partition(":")[0] not in values]
    return re.sub(r"\$(\w+)", lambda match: _literal(values[match[1]]), "\n".join(kept))


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return "NULL" if value is None else literal(value) if isinstance(value, str) else str(value)
