"""What is true of every sound catalogue, whatever its results. Each result adds rules of its own."""

from ringdb.catalogue.schema import RECORD_TABLES, SHAPE_TABLES, STRUCTURE_TABLES, TABLES
from ringdb.results import RESULTS
from ringdb.results.rules import KEY, dangling, repeated

CATALOGUE_RULES = {
    **{
        f"{table} has rows of a dataset that is not in datasets, or with no structure number": f"""
            FROM {table} WHERE structure IS NULL OR (dataset IN (SELECT dataset FROM datasets)) IS NOT TRUE"""
        for table in RECORD_TABLES
    },
    **{
        f"{table} has a shape that is not in shapes": f"""
            FROM {table} ANTI JOIN shapes USING (shape) WHERE shape IS NOT NULL"""
        for table in SHAPE_TABLES
    },
    **{
        f"{table} names a shape otherwise than shapes does": f"""
            FROM {table} AS found JOIN shapes USING (shape) WHERE found.name IS DISTINCT FROM shapes.name"""
        for table in SHAPE_TABLES
        if TABLES[table].has("name")
    },
    # The first release could give one graph two keys, and its files are sound all the same.
    "shapes has one shape twice": """
        SELECT NULL AS dataset, NULL AS structure FROM shapes
        HAVING count(*) > count(DISTINCT key)
            OR count(*) > count(DISTINCT shape) AND 'ringdb_0001' NOT IN (FROM alembic_version)""",
    "datasets.n_structures is not the number of rows in structures": """
        SELECT dataset, NULL AS structure FROM datasets LEFT JOIN structures USING (dataset)
        GROUP BY dataset, n_structures HAVING n_structures IS DISTINCT FROM count(structure)""",
    "dataset_results has a result twice, an unknown one, or one of a dataset that is not in datasets": f"""
        SELECT dataset, NULL AS structure FROM dataset_results GROUP BY dataset, result
        HAVING (count(*) = 1 AND result IN {tuple(RESULTS)} AND dataset IN (SELECT dataset FROM datasets))
            IS NOT TRUE""",
    "dataset_results lacks a dataset": """
        SELECT dataset, NULL AS structure FROM datasets ANTI JOIN dataset_results USING (dataset)""",
    "a record is in both structures and rejects": f"FROM rejects SEMI JOIN structures USING ({KEY})",
    "rejects has a record twice": repeated("rejects"),
    **{fault: rule for result in RESULTS.values() for fault, rule in result.dataset_rules.items()},
}

STRUCTURE_RULES = {
    **{
        f"{name}.{table.id} does not count from 0 without gaps or repeats": f"""
            SELECT {KEY} FROM {name} GROUP BY ALL
            HAVING count(DISTINCT {table.id}) < count(*)
                OR min({table.id}) <> 0 OR max({table.id}) >= count(*)"""
        for name, table in TABLES.items()
        if table.id
    },
    **{
        f"{table} has rows of a structure that is not in structures": dangling(table, "structures")
        for table in STRUCTURE_TABLES[1:]
    },
}
"""These run on a slice of the structures at a time."""
