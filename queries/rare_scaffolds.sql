-- The scaffolds that are rare or missing in a reference dataset, for datasets loaded with --chemistry.
-- `in_reference` counts the reference's molecules that have one. With no reference, a dataset is its own.
-- needs: chemistry
-- dataset: keep only this dataset. By default, all but the reference (default: all)
-- reference: the dataset in which they are rare (default: none)
-- at_most: the most molecules of the reference that may have one. 0 gives those that it lacks (default: 1)
WITH found AS MATERIALIZED (
    SELECT dataset, murcko, count(*) AS structures_with, min(structure) AS first_structure,
           arg_min_null(title, structure) AS first_title
    FROM structures
    WHERE murcko IS NOT NULL
    GROUP BY dataset, murcko
), known AS (
    SELECT murcko, structures_with AS n FROM found WHERE dataset = $reference
)
SELECT dataset, murcko, structures_with,
       if($reference IS NULL, structures_with, coalesce(known.n, 0)) AS in_reference, first_structure, first_title
FROM found LEFT JOIN known USING (murcko)
WHERE if($dataset IS NULL, dataset IS DISTINCT FROM $reference, dataset = $dataset) AND in_reference <= $at_most
  -- Nothing can be said to be missing in a reference that has no chemistry.
  AND ($reference IS NULL OR EXISTS (FROM known)) AND murcko <> ''
ORDER BY dataset, in_reference, structures_with DESC, murcko
