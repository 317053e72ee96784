-- The commonest shapes of polyhedra in each dataset.
-- needs: polyhedra
-- dataset: keep only this dataset (default: all)
-- top: how many shapes to give for each dataset (default: 10)
SELECT dataset, shape, name, n, structures_with, per_structure, per_1000_atoms
FROM polyhedron_rates
WHERE dataset = coalesce($dataset, dataset)
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n DESC, shape) <= $top
ORDER BY dataset, n DESC, shape
