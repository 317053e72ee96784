"""Add where a box lies and along which vectors it repeats, and the input's atoms of what a supercell has."""

revision = "ringdb_0003"
down_revision = "ringdb_0002"

COLUMNS = {
    "structures.origin": "DOUBLE[]",
    "structures.periodic": "BOOLEAN[]",
    "polyhedra.originals": "BIGINT[]",
    "closed_cages.originals": "BIGINT[]",
}
NAMES = [*COLUMNS]
"""Every name that is new in this format, those of views and `macros()` too."""


def upgrade() -> None:
    from alembic import op  # Reading an older file needs `NAMES`, and should not wait for Alembic.

    for name, kind in COLUMNS.items():
        table, column = name.split(".")
        op.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
