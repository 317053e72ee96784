"""Add the record of results, where a box lies, the input's atoms in a supercell, time, lives and events.

The record of an older dataset follows from its options, and is written after the last migration.
"""

revision = "ringdb_0003"
down_revision = "ringdb_0002"

TABLES = {
    "dataset_results": "dataset VARCHAR, result VARCHAR, settings JSON, ready BOOLEAN",
    "tracked_lives": """
        dataset VARCHAR, structure BIGINT, kind VARCHAR, life_id BIGINT, track_id BIGINT, label VARCHAR,
        atoms BIGINT[], last_structure BIGINT, n_seen BIGINT, birth_event BIGINT, death_event BIGINT,
        n_frames BIGINT, shape VARCHAR, name VARCHAR, first_id INTEGER, last_id INTEGER""",
    "tracked_events": """
        dataset VARCHAR, structure BIGINT, kind VARCHAR, event_id BIGINT, before VARCHAR[], after VARCHAR[],
        event VARCHAR, before_lives BIGINT[], after_lives BIGINT[]""",
}
COLUMNS = {
    "structures.origin": "DOUBLE[]",
    "structures.periodic": "BOOLEAN[]",
    "structures.time": "DOUBLE",
    "polyhedra.originals": "BIGINT[]",
    "closed_cages.originals": "BIGINT[]",
}
NAMES = [*TABLES, *COLUMNS, "frame_runs()", "frame_steps()"]
"""Every name that is new in this format, those of views and `macros()` too."""


def upgrade() -> None:
    from alembic import op  # Reading an older file needs `NAMES`, and should not wait for Alembic.

    for name, columns in TABLES.items():
        op.execute(f"CREATE TABLE {name} ({columns})")
    for name, kind in COLUMNS.items():
        table, column = name.split(".")
        op.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
