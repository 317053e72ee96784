-- The structures that hold polyhedra of a shape, those with the most first.
-- needs: polyhedra
-- shape: a name or a SMILES (default: barrelene)
-- dataset: keep only this dataset (default: all)
SELECT dataset, structure, title, sum(n) AS n, formula, smiles
FROM polyhedron_counts JOIN structures USING (dataset, structure)
WHERE shape = $shape AND dataset = coalesce($dataset, dataset)
GROUP BY ALL
ORDER BY n DESC, dataset, structure
