-- The commonest shapes of whole pi classes that hold a polyhedron, as Ruth and Cameron count them.
-- Twistane is one class here, and two barrelenes in common_polyhedra. A class with no shape is left out.
-- needs: pi_classes
-- dataset: keep only this dataset (default: all)
-- top: how many shapes to give for each dataset (default: 10)
SELECT dataset, shape, max(name) AS name, min(size) AS size, min(n_independent) AS n_independent,
       fsum(1 / cells) AS n, n / n_structures AS per_structure
FROM pi_classes
JOIN structures USING (dataset, structure)
JOIN (SELECT dataset, n_structures FROM dataset_totals()) USING (dataset)
WHERE n_independent > 0 AND shape IS NOT NULL AND dataset = coalesce($dataset, dataset)
GROUP BY dataset, shape, n_structures
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n DESC, shape) <= $top
ORDER BY dataset, n DESC, shape
