-- How many sli classes hold one ring, two rings, and so on.
-- `n` counts classes per input cell, and `share` is their part of the dataset's classes.
-- needs: sli_classes
-- dataset: keep only this dataset (default: all)
SELECT dataset, n_rings, fsum(1 / cells) AS n, n / sum(n) OVER (PARTITION BY dataset) AS share
FROM counted_classes() JOIN structures USING (dataset, structure)
WHERE dataset = coalesce($dataset, dataset)
GROUP BY dataset, n_rings
ORDER BY dataset, n_rings
