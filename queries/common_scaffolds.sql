-- The commonest Bemis-Murcko scaffolds, for datasets loaded with --chemistry.
-- `percent` is their share of the sanitised molecules, of which those with no ring have no scaffold.
-- needs: chemistry
-- dataset: keep only this dataset (default: all)
-- top: how many to give for each dataset (default: 20)
WITH found AS (
    SELECT dataset, murcko, count(*) AS n, 100 * n / sum(n) OVER (PARTITION BY dataset) AS percent,
           arg_min_null(title, structure) AS first_title
    FROM structures
    WHERE murcko IS NOT NULL AND dataset = coalesce($dataset, dataset)
    GROUP BY dataset, murcko
)
FROM found
WHERE murcko <> ''
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n DESC, murcko) <= $top
ORDER BY dataset, n DESC, murcko
