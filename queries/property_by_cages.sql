-- A numeric property of the molecules against the number of polyhedra that they hold.
-- `n_values` counts the molecules whose value is a number. The statistics are of those.
-- needs: polyhedra
-- property: a column of the CSV, or a field of the SDF. By default, the first that holds a number (default: auto)
-- shape: count only polyhedra of this shape, a name or a SMILES (default: all)
-- dataset: keep only this dataset (default: all)
WITH chosen AS (
    SELECT dataset, properties, coalesce($property, [
        key FOR key IN json_keys(properties) IF try_cast(property(properties, key) AS DOUBLE) IS NOT NULL
    ][1]) AS property
    FROM (
        SELECT dataset, arg_min(properties, structure) AS properties
        FROM structures
        WHERE properties IS NOT NULL AND list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
        GROUP BY dataset
    )
), cages AS (
    SELECT dataset, structure, count(*) AS n
    FROM polyhedra
    WHERE $shape IS NULL OR shape = $shape
    GROUP BY dataset, structure
), molecules AS (
    SELECT dataset, property, coalesce(n, 0) / cells AS polyhedra,
           try_cast(property(structures.properties, property) AS DOUBLE) AS number,
           if(isfinite(number), number, NULL) AS value
    FROM structures JOIN chosen USING (dataset) LEFT JOIN cages USING (dataset, structure)
    WHERE property IS NOT NULL
)
SELECT dataset, property, polyhedra, count(*) AS n_structures, count(value) AS n_values,
       avg(value) AS mean, stddev_samp(value) / sqrt(count(value)) AS stderr, median(value) AS median
FROM molecules
GROUP BY dataset, property, polyhedra
ORDER BY dataset, polyhedra
