-- How many closed cages of each symbol hold a guest, per input cell and summed over the structures.
-- `occupancy` is the share that hold at least one. `multiple` counts those with several guest atoms.
-- All but `n` is NULL for a dataset loaded without --guests.
-- needs: cages, guests
-- dataset: keep only this dataset (default: all)
-- symbol: keep only this symbol, or that of a named cage (default: all)
WITH tallies AS (
    SELECT dataset, symbol, cells, count(*) AS n, count(guests) AS known, sum(len(guests)) AS guests,
           sum((len(guests) = 0)::INTEGER) AS empty,
           sum((len(guests) = 1)::INTEGER) AS single,
           sum((len(guests) > 1)::INTEGER) AS multiple
    FROM closed_cages JOIN structures USING (dataset, structure)
    WHERE dataset = coalesce($dataset, dataset) AND symbol = coalesce($symbol, symbol)
    GROUP BY dataset, symbol, cells
)
SELECT dataset, symbol,
       sum(n / cells) AS n,
       sum(empty / cells) AS empty,
       sum(single / cells) AS single,
       sum(multiple / cells) AS multiple,
       sum((single + multiple) / cells) / sum(known / cells) AS occupancy,
       sum(guests / cells) / sum(known / cells) AS guests_per_cage
FROM tallies
GROUP BY dataset, symbol
ORDER BY dataset, n DESC, symbol
