-- Rings by their elements, such as C5N, per input cell.
-- Those of a sampled basis may change with the order of the input, and the relevant rings do not.
-- The nodes of a graph have no element, and are written X. The formula is NULL for the relevant rings of an sli
-- class that is too tangled to list here. They are counted all the same.
-- needs: atoms, sli_classes, basis
-- rings: which rings to count (one of: basis, relevant) (default: basis)
-- dataset: keep only this dataset (default: all)
WITH RECURSIVE several AS MATERIALIZED (
    -- The classes of several rings, which are stored as a skeleton.
    SELECT dataset, structure, sli_id, size, n_rings, member_bonds FROM counted_classes()
    WHERE $rings = 'relevant' AND n_rings > 1 AND dataset = coalesce($dataset, dataset)
), pure AS MATERIALIZED (
    -- Those of one element need not be listed.
    SELECT dataset, structure, sli_id, min(coalesce(element, 'X')) AS only_element
    FROM (SELECT dataset, structure, sli_id, unnest(flatten(member_bonds)) AS atom FROM several)
    JOIN atoms USING (dataset, structure, atom)
    GROUP BY ALL HAVING only_element = max(coalesce(element, 'X'))
), steps AS MATERIALIZED (
    SELECT dataset, structure, sli_id, size, unnest(bond) AS atom, unnest([bond[2], bond[1]]) AS next
    FROM (
        SELECT *, unnest(member_bonds) AS bond FROM several ANTI JOIN pure USING (dataset, structure, sli_id)
        WHERE len(member_bonds) - list_unique(flatten(member_bonds)) < 10
    )
), paths AS (
    -- A ring is walked from its lowest atom, and ends at the highest of that atom's two neighbours.
    SELECT dataset, structure, sli_id, [atom, a.next] AS atoms, a.next AS atom, b.next AS last
    FROM steps AS a JOIN steps AS b USING (dataset, structure, sli_id, atom)
    WHERE atom < a.next AND a.next < b.next
    UNION ALL
    SELECT dataset, structure, sli_id, list_append(atoms, next), next, last
    FROM paths JOIN steps USING (dataset, structure, sli_id, atom)
    WHERE len(atoms) < size AND next > atoms[1] AND NOT list_contains(atoms, next)
      AND (next = last) = (len(atoms) = size - 1)
), walked AS MATERIALIZED (
    -- A cycle with a chord is no relevant ring. If there are still too many, there is no telling which are.
    SELECT dataset, structure, sli_id, size, atoms FROM paths JOIN several USING (dataset, structure, sli_id)
    WHERE len(atoms) = size AND len([bond FOR bond IN member_bonds IF list_has_all(atoms, bond)]) = size
    QUALIFY count(*) OVER (PARTITION BY dataset, structure, sli_id) = n_rings
), chosen AS NOT MATERIALIZED (
    SELECT dataset, structure, ring_id, size, atoms FROM sampled_rings WHERE $rings = 'basis'
    UNION ALL
    SELECT dataset, structure, sli_id, size, atoms FROM counted_classes() WHERE $rings = 'relevant' AND n_rings = 1
    UNION ALL
    SELECT dataset, structure, -row_number() OVER (ORDER BY dataset, structure, atoms), size, atoms FROM walked
), main AS MATERIALIZED (
    -- Only atoms of other elements are looked up, which saves most of the work. Any choice here would do.
    SELECT mode(coalesce(element, 'X')) AS main
    FROM (SELECT element FROM atoms WHERE dataset = coalesce($dataset, dataset) LIMIT 10000)
), others AS (
    -- Packing and unpacking them tells the planner that this is the small side of the join.
    SELECT dataset, coalesce(element, 'X') AS element,
           unnest(list({structure: structure, atom: atom}), recursive := true)
    FROM atoms
    WHERE coalesce(element, 'X') <> (SELECT main FROM main) AND dataset = coalesce($dataset, dataset)
    GROUP BY dataset, element
), mixed AS (
    SELECT dataset, structure, size, string_agg(element, ' ') AS elements
    FROM (SELECT dataset, structure, ring_id, size, unnest(atoms) AS atom FROM chosen)
    JOIN others USING (dataset, structure, atom)
    GROUP BY dataset, structure, ring_id, size
), repeated AS (
    SELECT dataset, structure, cells FROM structures WHERE cells > 1
), mixed_counts AS (
    SELECT dataset, size, cells, elements, count(*) AS n
    FROM mixed LEFT JOIN repeated USING (dataset, structure) GROUP BY ALL
), counts AS (
    FROM mixed_counts
    UNION ALL  -- The rest are all of the main element.
    SELECT dataset, size, cells, NULL, sum(n) FROM (
        SELECT dataset, size, cells, count(*) AS n
        FROM chosen LEFT JOIN repeated USING (dataset, structure) GROUP BY ALL
        UNION ALL
        SELECT dataset, size, cells, -n FROM mixed_counts
    ) GROUP BY ALL
), tallies AS (
    SELECT dataset, size, n / coalesce(cells, 1) AS n,
           list_histogram(list_resize(coalesce(string_split(elements, ' '), []), size, main)) AS tally
    FROM counts, main
    WHERE n > 0 AND dataset = coalesce($dataset, dataset)
), formulas AS (
    SELECT dataset, size,
           array_to_string([
               element || if(tally[element] > 1, tally[element]::VARCHAR, '')
               FOR element IN ['C'] || list_sort([key FOR key IN map_keys(tally) IF key <> 'C'])
               IF tally[element] > 0
           ], '') AS formula,
           n
    FROM tallies
    UNION ALL
    SELECT dataset, size, only_element || size, n_rings / coalesce(cells, 1)
    FROM several ANTI JOIN walked USING (dataset, structure, sli_id)
    LEFT JOIN pure USING (dataset, structure, sli_id) LEFT JOIN repeated USING (dataset, structure)
)
SELECT dataset, size, formula, sum(n) AS n
FROM formulas
GROUP BY ALL
ORDER BY dataset, n DESC, size, formula
