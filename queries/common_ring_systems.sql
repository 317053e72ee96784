-- The commonest ring systems with their chemistry, for datasets loaded with --chemistry.
-- `n` counts every occurrence. `percent` is the share of the sanitised molecules that have one.
-- needs: chemistry
-- dataset: keep only this dataset (default: all)
-- top: how many to give for each dataset (default: 20)
WITH totals AS (
    SELECT dataset, count(n_aromatic_rings) AS molecules FROM structures GROUP BY dataset
), found AS (
    SELECT dataset, smiles, min(inchikey) AS inchikey, min(n_rings) AS n_rings, min(aromatic) AS aromatic,
           count(*) AS n, count(DISTINCT structure) AS structures_with, min(structure) AS structure
    FROM chem_ring_systems
    WHERE dataset = coalesce($dataset, dataset)
    GROUP BY dataset, smiles
    QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n DESC, smiles) <= $top
)
SELECT dataset, found.smiles, inchikey, n_rings, aromatic, n, structures_with,
       100 * structures_with / molecules AS percent, title AS first_title
FROM found JOIN totals USING (dataset) JOIN structures USING (dataset, structure)
ORDER BY dataset, n DESC, found.smiles
