-- Rings per atom by size: of a basis, of the relevant rings, and of the other kinds that were loaded.
-- needs: counts
-- doubts: box
-- dataset: keep only this dataset (default: all)
SELECT dataset, size, basis_per_atom, relevant_per_atom, sli_per_atom, primitive_per_atom,
       king_per_atom, guttman_per_atom
FROM ring_rates
WHERE dataset = coalesce($dataset, dataset)
ORDER BY dataset, size
