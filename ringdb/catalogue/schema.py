"""Every table of a catalogue: those of the results, and the three that keep the books.

There are no foreign keys, and a primary key only on `datasets`, because indexes make bulk loads slow.
`ringdb check` verifies the references instead. A change to a table needs a migration.
"""

from ringdb.results import RESULTS
from ringdb.results.declaring import Column, Table, table

_DATASETS = Table(
    "datasets",
    "The structures loaded under one name.",
    (
        Column("dataset", "VARCHAR", "The dataset's name."),
        Column("kind", "VARCHAR", "What its structures are: molecules, frames or graphs."),
        Column("sources", "VARCHAR[]", "The inputs, in the order they were read."),
        Column("options", "JSON", "The options of the load that decide its rows."),
        Column("tags", "JSON", "The labels given with --tag. Read one with tag(tags, 'T')."),
        Column("n_structures", "BIGINT", "The number of structures stored."),
        Column("complete", "BOOLEAN", "False while the load runs, and after it was interrupted."),
        Column("loaded_at", "TIMESTAMP", "When it was loaded, in UTC."),
        Column("version", "VARCHAR", "The release of ringdb that stored its first rows."),
        Column("progress", "JSON", "What a load needs in order to resume. Not for queries."),
    ),
)
_SHAPES = Table(
    "shapes",
    "The shapes met so far, each in the first spelling that was stored for it.",
    (
        Column("shape", "VARCHAR", "The skeleton as SMILES, every atom carbon and every bond single."),
        Column("name", "VARCHAR", "Its name, if it has one."),
        Column("n_atoms", "INTEGER", "Its atoms."),
        Column("n_bonds", "INTEGER", "Its bonds."),
        Column("key", "VARCHAR", "A digest of its graph, the same for every spelling."),
    ),
)
_REJECTS = table(
    "rejects",
    "The records that could not be read.",
    Column("source", "VARCHAR", "The input that holds the record."),
    Column("line", "BIGINT", "The line of the fault, from 1, where the format has lines."),
    Column("reason", "VARCHAR", "What is wrong with it."),
    Column("text", "VARCHAR", "The text at fault, or its beginning."),
)

_ADDED = tuple(sorted((c for result in RESULTS for c in result.structure_columns), key=lambda c: c.since))
_OF_RESULTS = [
    each._replace(columns=each.columns + _ADDED) if each.name == "structures" else each
    for result in RESULTS
    for each in result.tables
]

TABLES = {each.name: each for each in (_DATASETS, *_OF_RESULTS, _REJECTS, _SHAPES)}
STRUCTURE_TABLES = tuple(each.name for each in _OF_RESULTS)
"""The tables that describe stored structures."""
RECORD_TABLES = (*STRUCTURE_TABLES, "rejects")
"""The tables whose rows belong to a record of the input."""
DATASET_TABLES = (*RECORD_TABLES, "datasets")
"""The tables whose rows belong to a dataset: all but `shapes`."""
SHAPE_TABLES = tuple(name for name in STRUCTURE_TABLES if TABLES[name].has("shape"))
"""The tables whose `shape` refers to `shapes`."""
