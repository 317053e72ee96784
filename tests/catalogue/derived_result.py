"""A script that adds a result from stored rows, as the manual says to, and takes it through a dataset's life.

The list of results is read as the package is imported, so this needs a process of its own.
"""

import importlib
import signal
import warnings
from pathlib import Path

import networkx as nx
import pytest

import ringdb
from ringdb import results
from ringdb.results.declaring import Column, Result, table


def derive_totals(connection, dataset, settings):
    connection.execute(
        """INSERT INTO ring_totals
           SELECT dataset, structure, sum(count(*)) OVER (ORDER BY structure) FROM rings
           WHERE dataset = ? AND size <= ? GROUP BY dataset, structure""",
        [dataset, settings["largest"]],
    )


RESULT = Result(
    name="totals",
    what="running totals",
    advice="Run `ringdb total`",
    needs=("basis",),
    derive=derive_totals,
    tables=(table("ring_totals", "The rings so far.", Column("n", "BIGINT", "Their number.")),),
    rules={"ring_totals has no rings": "FROM ring_totals WHERE n < 1"},
)
results.RESULTS[RESULT.name] = results.MAKERS["ring_totals"] = RESULT
derive = importlib.import_module("ringdb.catalogue.deriving").derive
GRAPHS = [nx.cycle_graph(n) for n in (3, 4, 9, 3, 4, 3)]


def totals(db):
    assert db.check() == []
    return [n for (n,) in db.sql("SELECT n FROM ring_totals ORDER BY structure").fetchall()]


signal.signal(signal.SIGINT, signal.default_int_handler)
db = ringdb.connect("a.duckdb")
db.load(GRAPHS[:3], name="run")
with pytest.warns(ringdb.RingdbWarning, match="'run' has no running totals.*Run `ringdb total`"):
    assert totals(db) == []
warnings.simplefilter("ignore")
assert [derive(db.path, ["run"], "totals", {"largest": n}) for n in (9, 9, 4)] == [["run"], [], ["run"]]
assert totals(db) == [1, 2] and "totals" in db.list().fetchall()[0][-1]

db.load(GRAPHS[:4], name="run")
assert totals(db) == [1, 2, 3]
db.load(GRAPHS[:4], name="run", king=5)
db.rename("run", "a")
assert totals(db) == [1, 2, 3]

# While a load adds rows, the result is neither stale nor forgotten.
with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
    patch.setattr("ringdb.catalogue.writer.WRITE_SECONDS", 0)
    patch.setattr("ringdb.catalogue.writer.Writer.finish", lambda *_: signal.raise_signal(signal.SIGINT))
    db.load(GRAPHS[:5], name="a")
assert totals(db) == [] and "totals" not in db.list().fetchall()[0][-1]
db.load(GRAPHS[:5], name="a")
assert totals(db) == [1, 2, 3, 4]

ringdb.connect("b.duckdb").load(GRAPHS, name="a", frames="5:", king=5)
db.merge("b.duckdb")
assert totals(db) == [1, 2, 3, 4, 5]
ringdb.connect("copy.duckdb").merge(db.path)
assert totals(ringdb.connect("copy.duckdb")) == [1, 2, 3, 4, 5]
db.export("tables", output="tables", format="csv")
assert len(Path("tables/ring_totals.csv").read_text().splitlines()) == 6

db.load(GRAPHS[1:4], name="a", replace=True)
assert totals(db) == [1, 2]
db.sql("UPDATE ring_totals SET n = 0", write=True)
assert "ring_totals has no rings" in db.check()[0]
db.load(GRAPHS, name="a", replace=True, only="counts")
assert totals(db) == []
with pytest.raises(ringdb.RingdbError, match="without --only"):
    derive(db.path, ["a"], "totals", {"largest": 4})
db.load(GRAPHS, name="a")
assert totals(db) == [1, 2, 3, 4, 5]
db.drop("a")
assert totals(db) == [] == db.sql("FROM dataset_results").fetchall()
