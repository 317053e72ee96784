-- A numeric property of the molecules by the ring systems that they have, for datasets loaded with --chemistry.
-- A molecule counts once for each kind of ring system in it. `n_values` counts those whose value is a number.
-- needs: chemistry
-- property: a column of the table, or a field of the SDF. By default, the first that holds a number (default: auto)
-- dataset: keep only this dataset (default: all)
-- top: how many of the commonest ring systems to give for each dataset (default: 20)
WITH chosen AS (
    SELECT dataset, coalesce($property, [
        key FOR key IN json_keys(properties) IF try_cast(property(properties, key) AS DOUBLE) IS NOT NULL
    ][1]) AS property
    FROM (
        SELECT dataset, arg_min(properties, structure) AS properties
        FROM structures
        WHERE properties IS NOT NULL AND dataset = coalesce($dataset, dataset)
        GROUP BY dataset
    )
), molecules AS (
    SELECT dataset, structure, property, try_cast(property(properties, property) AS DOUBLE) AS number,
           if(isfinite(number), number, NULL) AS value
    FROM structures JOIN chosen USING (dataset)
    WHERE property IS NOT NULL
)
SELECT dataset, property, smiles, count(*) AS n_structures, count(value) AS n_values,
       avg(value) AS mean, stddev_samp(value) / sqrt(count(value)) AS stderr, median(value) AS median
FROM (SELECT DISTINCT dataset, structure, smiles FROM chem_ring_systems) JOIN molecules USING (dataset, structure)
GROUP BY dataset, property, smiles
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n_structures DESC, smiles) <= $top
ORDER BY dataset, n_structures DESC, smiles
