-- The rings in an sli class against the size of those rings.
-- `n` counts the classes with that size and that number of rings, per input cell.
-- needs: sli_classes
-- dataset: keep only this dataset (default: all)
SELECT dataset, size, n_rings, fsum(1 / cells) AS n
FROM counted_classes() JOIN structures USING (dataset, structure)
WHERE dataset = coalesce($dataset, dataset)
GROUP BY dataset, size, n_rings
ORDER BY dataset, size, n_rings
