"""Every table of a catalogue: those of the results, and the four that keep the books.

There are no foreign keys, and a primary key only on `datasets`, because indexes make bulk loads slow.
`ringdb check` verifies the references instead. A change to a table needs a migration.
"""

from ringdb.catalogue.formats import formats, later_names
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
        Column(
            "complete",
            "BOOLEAN",
            "False while the load runs, after it was interrupted, and if a merge lacks a part.",
        ),
        Column("loaded_at", "TIMESTAMP", "When it was loaded, in UTC."),
        Column("version", "VARCHAR", "The release of ringdb that stored its first rows."),
        Column("progress", "JSON", "What a load needs in order to resume. Not for queries."),
    ),
)
_RESULTS = Table(
    "dataset_results",
    "The results that each dataset has. What has no row here was not computed, and is unknown.",
    (
        Column("dataset", "VARCHAR", "The dataset's name."),
        Column("result", "VARCHAR", f"One of {', '.join(RESULTS)}."),
        Column("settings", "JSON", "The options with which it was computed."),
        Column("ready", "BOOLEAN", "False for a result from stored rows, while a load adds to those."),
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

_PLACES = {name: place for place, name in enumerate(later_names(formats()[0]))}
_ADDED = tuple(
    sorted(
        (column for result in RESULTS.values() for column in result.structure_columns),
        key=lambda column: _PLACES.get(f"structures.{column.name}", len(_PLACES)),
    )
)
"""In the order in which the migrations add them."""
_OF_RESULTS = [
    each._replace(columns=each.columns + _ADDED) if each.name == "structures" else each
    for result in RESULTS.values()
    for each in result.tables
]

TABLES = {each.name: each for each in (_DATASETS, _RESULTS, *_OF_RESULTS, _REJECTS, _SHAPES)}
STRUCTURE_TABLES = tuple(each.name for each in _OF_RESULTS)
"""The tables that describe stored structures."""
RECORD_TABLES = (*STRUCTURE_TABLES, "rejects")
"""The tables whose rows belong to a record of the input."""
DATASET_TABLES = (*RECORD_TABLES, "dataset_results", "datasets")
"""The tables whose rows belong to a dataset: all but `shapes`."""
SHAPE_TABLES = tuple(name for name in STRUCTURE_TABLES if TABLES[name].has("shape"))
"""The tables whose `shape` refers to `shapes`."""
