"""Let a connection see only some frames of each dataset, so that every question can take `--frames`.

Temporary views stand in for the tables that hold records, and for all views, which else read the file.
"""

from contextlib import suppress

import duckdb
from duckdb import DuckDBPyConnection

from ringdb.catalogue.quoting import literal
from ringdb.catalogue.schema import RECORD_TABLES
from ringdb.catalogue.views import view_definitions
from ringdb.errors import UsageError
from ringdb.results import VIEWS
from ringdb.results.structures import FRAME_STEP

Frames = str | slice | None
_COVERED = """
    SELECT table_name FROM duckdb_tables() WHERE database_name = 'overlay'
    UNION SELECT view_name FROM duckdb_views() WHERE database_name = 'overlay' AND schema_name = 'main'"""
_OWN_VIEWS = """
    SELECT sql FROM duckdb_views()
    WHERE database_name = 'catalogue' AND schema_name = 'main'
      AND NOT list_contains(?, view_name) AND NOT internal
    ORDER BY view_oid"""


def parse_frames(frames: Frames) -> slice:
    """START:STOP:STEP as a slice."""
    try:
        if isinstance(frames, str):
            start, stop, *step = (int(part) if part.strip() else None for part in frames.split(":"))
            frames = slice(start, stop, *step)
        frames = slice(None) if frames is None else frames
        if frames.indices(1)[2] > 0:
            return frames
    except (ValueError, TypeError, AttributeError):
        pass
    raise UsageError(f"--frames takes START:STOP:STEP with a positive step, such as 100:, not {frames!r}")


def narrow(connection: DuckDBPyConnection, frames: Frames, *, views: bool = True) -> None:
    """Keep a slice of each input's positions. The catalogue must be held. `views` may be spared if unread."""
    if (kept := parse_frames(frames)) == slice(None):
        return
    alike: dict[range, list[str]] = {}
    query = "SELECT dataset, max(structure) + 1 FROM structures GROUP BY dataset"
    for name, end in connection.execute(query).fetchall():
        alike.setdefault(range(end)[kept], []).append(literal(name))
    tests = [
        f"dataset IN ({', '.join(names)}) AND structure >= {each.start} AND structure < {each.stop}"
        + f" AND (structure - {each.start}) % {each.step} = 0" * (each.step > 1)
        for each, names in alike.items()
        if each
    ]
    covered = {name for (name,) in connection.execute(_COVERED).fetchall()}
    statements = [
        f"CREATE TEMP VIEW {table} AS FROM {'overlay' if table in covered else 'catalogue'}.main.{table} "
        f"WHERE {' OR '.join(tests) or 'false'}"
        for table in RECORD_TABLES
    ]
    # With the longer step, the frames that are left out make no holes in a run.
    statements.append(f"""
        CREATE TEMP VIEW datasets AS SELECT * REPLACE (
            (SELECT count(*) FROM structures WHERE dataset = whole.dataset) AS n_structures,
            json_merge_patch(options, json_object('frames', '::' || lcm({kept.step or 1}, {FRAME_STEP})))
                AS options
        ) FROM catalogue.main.datasets AS whole""")
    connection.execute(";\n".join([*statements, *map(_temporary, view_definitions() if views else ())]))
    for (view,) in (
        connection.execute(_OWN_VIEWS, [[view.name for view in VIEWS]]).fetchall() if views else ()
    ):
        with suppress(duckdb.Error):  # It is broken, and says so if it is used.
            connection.execute(_temporary(view))


def _temporary(view: str) -> str:
    return view.replace("CREATE VIEW", "CREATE TEMP VIEW", 1)
