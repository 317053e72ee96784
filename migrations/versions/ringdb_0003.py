"""Add the record of results, where a box lies, and the input's atoms of what a supercell has.

The record of an older dataset follows from its options, and is written after the last migration.
"""

revision = "ringdb_0003"
down_revision = "ringdb_0002"

TABLES = {"dataset_results": "dataset VARCHAR, result VARCHAR, settings JSON, ready BOOLEAN"}
COLUMNS = {
    "structures.origin": "DOUBLE[]",
    "structures.periodic": "BOOLEAN[]",
    "polyhedra.originals": "BIGINT[]",
    "closed_cages.originals": "BIGINT[]",
}
NAMES = [*TABLES, *COLUMNS, "frame_runs()"]
"""Every name that is new in this format, those of views and `macros()` too."""


def upgrade() -> None:
    from alembic import op  # Reading an older file needs `NAMES`, and should not wait for Alembic.

    for name, columns in TABLES.items():
        op.execute(f"CREATE TABLE {name} ({columns})")
    for name, kind in COLUMNS.items():
        table, column = name.split(".")
        op.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
