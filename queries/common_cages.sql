-- The commonest closed cages in each dataset, by symbol, per input cell.
-- `name` is given where all the cages of the symbol have one named shape. `n_trivalent` is how many of `n` are
-- trivalent: the standard cages of the hydrate literature.
-- needs: cages
-- dataset: keep only this dataset (default: all)
-- top: how many symbols to give for each dataset (default: 10)
WITH kinds AS (
    SELECT dataset, symbol, count(*) FILTER (trivalent AND cage_id % cells = 0) AS n_trivalent,
           avg(volume) AS mean_volume,
           CASE WHEN count(name) = count(*) AND min(name) = max(name) THEN min(name) END AS name
    FROM closed_cages JOIN structures USING (dataset, structure)
    WHERE dataset = coalesce($dataset, dataset)
    GROUP BY dataset, symbol
)
SELECT dataset, symbol, name, n, n_trivalent, structures_with, per_structure, per_1000_atoms, mean_volume
FROM cage_rates JOIN kinds USING (dataset, symbol)
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n DESC, symbol) <= $top
ORDER BY dataset, n DESC, symbol
