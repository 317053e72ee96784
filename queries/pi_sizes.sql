-- How many pi classes hold no polyhedron, one independent polyhedron, two, and so on.
-- A class with none is a single sli class. `n` counts classes per input cell, and `share` is their
-- part of the dataset's classes. A class that holds a wrapping ring counts only under --wrapping-rings.
-- needs: pi_classes, sli_classes
-- dataset: keep only this dataset (default: all)
WITH wrapping AS (
    SELECT dataset, structure, pi_id
    FROM sli_classes JOIN datasets USING (dataset)
    WHERE wraps AND (options ->> 'wrapping_rings') IS DISTINCT FROM 'true'
)
SELECT dataset, n_independent, fsum(1 / cells) AS n, n / sum(n) OVER (PARTITION BY dataset) AS share
FROM pi_classes
ANTI JOIN wrapping USING (dataset, structure, pi_id)
JOIN structures USING (dataset, structure)
WHERE list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
GROUP BY dataset, n_independent
ORDER BY dataset, n_independent
