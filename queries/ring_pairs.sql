-- Pairs of rings that touch, per input cell.
-- Spiro rings share no bond, fused rings one, and bridged rings more.
-- The pairs of a sampled basis, its dual graph, may change with the order of the input. Those of the relevant
-- rings do not. There, rings that differ only by shorter rings (an sli class) count as one, with all their bonds.
-- needs: sli_classes, basis
-- rings: which rings to pair (one of: basis, relevant) (default: basis)
-- dataset: keep only this dataset (default: all)
WITH wrapping AS (
    SELECT dataset, structure, list(ring_id) AS wrapping_rings
    FROM rings SEMI JOIN (
        FROM sli_classes JOIN datasets USING (dataset)
        WHERE wraps AND (options ->> 'wrapping_rings') IS DISTINCT FROM 'true'
    ) USING (dataset, structure, sli_id)
    GROUP BY dataset, structure
), skeletons AS (
    SELECT dataset, structure, sli_id,
           unnest(coalesce(member_bonds, [[atoms[k], atoms[k % size + 1]] FOR k IN range(1, size + 1)])) AS bond
    FROM counted_classes()
    WHERE $rings = 'relevant' AND dataset = coalesce($dataset, dataset)
), members AS MATERIALIZED (
    -- Each atom of each class, with its neighbours there.
    SELECT dataset, structure, sli_id, atom, list(neighbour) AS neighbours
    FROM (SELECT *, unnest(bond) AS atom, unnest([bond[2], bond[1]]) AS neighbour FROM skeletons)
    GROUP BY dataset, structure, sli_id, atom
), touching AS (
    SELECT dataset, structure, length
    FROM dual_edges LEFT JOIN wrapping USING (dataset, structure)
    WHERE (list_contains(wrapping_rings, ring_a) OR list_contains(wrapping_rings, ring_b)) IS NOT TRUE
      AND $rings = 'basis'
    UNION ALL
    SELECT dataset, structure, sum(len(list_intersect(a.neighbours, b.neighbours))) // 2
    FROM members AS a JOIN members AS b USING (dataset, structure, atom)
    WHERE a.sli_id < b.sli_id
    GROUP BY dataset, structure, a.sli_id, b.sli_id
), pairs AS (
    SELECT dataset, structure, length, count(*) AS n FROM touching GROUP BY dataset, structure, length
)
SELECT dataset,
       coalesce(sum(n / cells) FILTER (length = 1), 0) AS fused,
       coalesce(sum(n / cells) FILTER (length > 1), 0) AS bridged,
       coalesce(sum(n / cells) FILTER (length = 0), 0) AS spiro
FROM structures LEFT JOIN pairs USING (dataset, structure)
WHERE list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
GROUP BY dataset
ORDER BY dataset
