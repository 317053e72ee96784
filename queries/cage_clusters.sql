-- The clusters of closed cages that share faces, in each frame: `largest` follows nucleation.
-- `sizes` has the number of cages in each cluster. The copies of a cage in a supercell count once.
-- needs: cages
-- dataset: keep only this dataset (default: all)
-- cages: trivalent, or all (default: trivalent)
WITH RECURSIVE frames AS (
    SELECT dataset, structure, timestep, cells, row_number() OVER (ORDER BY dataset, structure) AS frame
    FROM structures
    WHERE list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
), taken AS MATERIALIZED (
    -- One number for a frame's cage, which its copies share.
    SELECT DISTINCT (frame << 32) + cage_id // cells AS cage
    FROM closed_cages JOIN frames USING (dataset, structure)
    WHERE CASE lower($cages) WHEN 'trivalent' THEN trivalent WHEN 'all' THEN true
          ELSE error('cages is trivalent or all, not ' || $cages) END
), links AS (
    SELECT (frame << 32) + cage_a // cells AS a, (frame << 32) + cage_b // cells AS b
    FROM cage_pairs JOIN frames USING (dataset, structure)
    WHERE a IN (SELECT cage FROM taken) AND b IN (SELECT cage FROM taken)
), merged(step, a, b, size) AS (
    -- Links both ways between groups of cages, and a link from each group to itself that has its size.
    -- In each step a group takes the number of a random one that it is linked to, so they soon merge.
    SELECT 0, a, b, size FROM (
        SELECT cage AS a, cage AS b, 1::BIGINT AS size FROM taken
        UNION ALL
        SELECT unnest([a, b]), unnest([b, a]), 0 FROM links
    )
    UNION ALL (
        WITH renamed AS (
            SELECT a AS old, arg_min(b, hash(b + step * 1000003)) AS new FROM merged GROUP BY a HAVING bool_or(a <> b)
        )
        SELECT step + 1, one.new, other.new, sum(size)::BIGINT
        FROM merged JOIN renamed AS one ON one.old = a JOIN renamed AS other ON other.old = b
        GROUP BY ALL
    )
), clusters AS (
    SELECT a >> 32 AS frame, sum(size)::BIGINT AS size FROM merged GROUP BY step, a HAVING bool_and(a = b)
)
SELECT dataset, structure, timestep,
       coalesce(sum(size), 0)::BIGINT AS n_cages,
       count(size) AS n_clusters,
       coalesce(max(size), 0) AS largest,
       coalesce(list(size ORDER BY size DESC) FILTER (size IS NOT NULL), []) AS sizes
FROM frames LEFT JOIN clusters USING (frame)
GROUP BY dataset, structure, timestep
ORDER BY dataset, structure
