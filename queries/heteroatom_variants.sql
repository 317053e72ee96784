-- The ways in which elements fill a shape: for barrelene, quinuclidine, DABCO and the rest.
-- needs: polyhedra
-- shape: a name or a SMILES (default: barrelene)
-- dataset: keep only this dataset (default: all)
SELECT dataset, polyhedra.smiles, fsum(1 / cells) AS n,
       count(DISTINCT structure) AS structures_with,
       min(structure) AS first_structure,
       arg_min_null(title, structure) AS first_title
FROM polyhedra JOIN structures USING (dataset, structure)
WHERE shape = $shape AND dataset = coalesce($dataset, dataset)
GROUP BY dataset, polyhedra.smiles
ORDER BY dataset, n DESC, polyhedra.smiles
