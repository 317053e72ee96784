"""Make the small catalogue that later releases must open: `python -m tests.catalogue.keep`.

Run it once for each new format. The files of a format that has been released are never made again.
"""

import gzip
import json
import tempfile
from contextlib import chdir
from pathlib import Path

import duckdb

import ringdb
from ringdb.catalogue.formats import formats

KEPT = Path(__file__).parent / "kept"

MOLECULES = """\
C1CN2CCC1CC2 quinuclidine
C1C2CC3CC1CC(C2)C3 adamantane
C1CC2CC3CCC2CC13 twistane
c1ccc2ccccc2c1 naphthalene
C1CCC2(C1)CCCC2 spirononane
C12C3C4C1C1C2C3C41 cubane
CCO ethanol
C1CC unclosed
C1C2CC1CC1CC(C1)C2 two cyclobutanes on a ring
"""
GRAPHENE = """\
2
Lattice="2.46 0 0 1.23 2.1304 0 0 0 20" Properties=species:S:1:pos:R:3
C 0 0 0
C 1.23 0.7101 0
"""
RUN = "".join(f"4\n\nC {x} 0 .5\nC {-x} 0 .5\nC 0 .8 -.5\nC 0 -.8 -.5\n" for x in (0.8, 1.1, 1.1, 0.8))
"""A tetrahedron that loses a bond, and gets it back."""


def rows_of(path, columns=None):
    """Each table's and view's columns and sorted rows, as plain DuckDB reads them."""
    with duckdb.connect(path, read_only=True) as connection:
        if columns is None:
            names = [
                name for (name,) in connection.sql("SHOW TABLES").fetchall() if name != "alembic_version"
            ]
            columns = {name: connection.table(name).columns for name in names}
        found = {}
        for name, wanted in columns.items():
            rows = connection.sql(f"SELECT {', '.join(wanted)} FROM {name} ORDER BY ALL").fetchall()
            found[name] = {"columns": wanted, "rows": json.loads(json.dumps(rows, default=str))}
        return found


def unpack(format, path):
    path.write_bytes(gzip.decompress((KEPT / f"{format}.duckdb.gz").read_bytes()))
    return path


def build(folder):
    """A new catalogue of the two inputs, in a folder that also gets those."""
    with chdir(folder):
        Path("molecules.smi").write_text(MOLECULES)
        Path("graphene.xyz").write_text(GRAPHENE)
        db = ringdb.connect("kept.duckdb")
        db.load("molecules.smi", tags={"origin": "test"}, chemistry=True, jobs=1)
        db.load("graphene.xyz", supercell=(4, 4, 1), primitive=6, king=6, guttman=6, list_rings=True, jobs=1)
    return db.path


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = build(folder)
        with chdir(folder):
            Path("run.xyz").write_text(RUN)
            ringdb.connect(path).load("run.xyz", dt=0.5, jobs=1)
            ringdb.connect(path).track("run")
        (KEPT / f"{formats()[-1]}.duckdb.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        tables = (f"{json.dumps(name)}: {json.dumps(table)}" for name, table in rows_of(path).items())
        (KEPT / f"{formats()[-1]}.json").write_text("{\n" + ",\n".join(tables) + "\n}\n")


if __name__ == "__main__":
    main()
