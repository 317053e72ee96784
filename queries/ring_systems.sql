-- The commonest ring systems in each dataset.
-- Those with no shape (above 200 atoms, or wrapping) are grouped by their atoms and cycle rank.
-- Rates are per input cell, so a system that spans a supercell counts as a fraction.
-- needs: atoms
-- dataset: keep only this dataset (default: all)
-- top: how many to give for each dataset (default: 20)
SELECT dataset, shape, system.n_atoms, system.cycle_rank, fsum(1 / cells) AS n,
       n / n_structures AS per_structure
FROM ring_systems AS system
JOIN structures USING (dataset, structure)
JOIN (SELECT dataset, n_structures FROM dataset_totals()) USING (dataset)
WHERE dataset = coalesce($dataset, dataset)
GROUP BY dataset, shape, system.n_atoms, system.cycle_rank, n_structures
QUALIFY row_number() OVER (
    PARTITION BY dataset ORDER BY n DESC, system.n_atoms, system.cycle_rank, shape
) <= $top
ORDER BY dataset, n DESC, system.n_atoms, system.cycle_rank, shape
