-- Rings and polyhedra in each frame of the trajectories, per input cell.
-- A count that the load did not make is NULL.
-- needs: counts, polyhedra
-- dataset: keep only this dataset (default: all)
-- size: count only rings of this size, or of these together, as in 5,6 (default: all)
-- shape: count only polyhedra of this shape, a name or a SMILES (default: all)
WITH asked AS (
    SELECT list_transform(string_split(trim($size::VARCHAR, '[]'), ','), lambda word: coalesce(
        TRY_CAST(word AS INTEGER), error('size takes ring sizes, such as 6 or 5,6,7, not ' || $size::VARCHAR)
    )) AS wanted
), runs AS (
    SELECT dataset,
           bool_or(result = 'counts' AND coalesce(list_max(wanted) <= max_ring, true)) AS has_rings,
           bool_or(result = 'polyhedra' AND coalesce(faces <= max_ring, true)) AS has_polyhedra
    FROM (SELECT *, (settings ->> 'max_ring')::BIGINT AS max_ring FROM dataset_results)
    JOIN datasets USING (dataset), asked, (SELECT min(size) AS faces FROM polyhedra WHERE shape = $shape)
    WHERE kind = 'frames' AND dataset = coalesce($dataset, dataset)
    GROUP BY dataset
), sizes AS (
    SELECT dataset, structure, fsum(n_basis) AS basis, sum(n_relevant) AS relevant
    FROM ring_sizes, asked
    WHERE ($size IS NULL OR list_contains(wanted, size)) AND dataset = coalesce($dataset, dataset)
    GROUP BY dataset, structure
), found AS (
    SELECT dataset, structure, count(*) AS n
    FROM polyhedra
    WHERE $shape IS NULL OR shape = $shape
    GROUP BY dataset, structure
)
SELECT dataset, structure, timestep,
       CASE WHEN has_rings THEN coalesce(basis, 0) END AS n_basis,
       CASE WHEN has_rings THEN coalesce(relevant, 0) END AS n_relevant,
       CASE WHEN has_polyhedra THEN coalesce(n, 0) / cells END AS polyhedra,
       time
FROM structures JOIN runs USING (dataset)
LEFT JOIN sizes USING (dataset, structure)
LEFT JOIN found USING (dataset, structure)
ORDER BY dataset, structure
