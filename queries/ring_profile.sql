-- The connectivity profile of R.I.N.G.S. (Le Roux and Jund), for datasets loaded with --list-rings.
-- r_c is rings per atom, and p_n the share of atoms that are on a ring of that size. p_min and p_max are the
-- shares of those atoms for which it is their shortest or longest ring; shortest and longest, of all atoms.
-- Where a structure has an unlisted_size, the rows stop there, and p_max and longest are NULL.
-- needs: listed_rings
-- kind: keep only this kind of ring, such as king (default: all)
-- dataset: keep only this dataset (default: all)
WITH chosen AS (
    SELECT dataset, structure, kind, size, atoms FROM listed_rings
    WHERE dataset = coalesce($dataset, dataset)
      AND kind = CASE WHEN $kind IS NULL THEN kind
                      WHEN lower($kind) IN ('relevant', 'primitive', 'king', 'guttman') THEN lower($kind)
                      ELSE error('kind is relevant, primitive, king or guttman') END
), sizes_at_atoms AS (
    SELECT *, size = min(size) OVER same_atom AS is_shortest, size = max(size) OVER same_atom AS is_longest
    FROM (SELECT DISTINCT dataset, structure, kind, size, unnest(atoms) AS atom FROM chosen)
    WINDOW same_atom AS (PARTITION BY dataset, structure, kind, atom)
), atom_counts AS (
    SELECT dataset, structure, kind, size,
           count(*) AS n_on, count(*) FILTER (is_shortest) AS n_min, count(*) FILTER (is_longest) AS n_max
    FROM sizes_at_atoms GROUP BY ALL
), per_cell AS (
    SELECT dataset, kind, size, sum(n_rings / cells) AS n_rings,
           sum(n_on / cells) AS n_on, sum(n_min / cells) AS n_min, sum(n_max / cells) AS n_max
    FROM (SELECT dataset, structure, kind, size, count(*) AS n_rings FROM chosen GROUP BY ALL)
    JOIN atom_counts USING (dataset, structure, kind, size)
    JOIN structures USING (dataset, structure)
    GROUP BY ALL
), totals AS (
    SELECT dataset, sum(n_atoms) AS n_atoms, min(unlisted_size) AS unlisted FROM structures GROUP BY ALL
)
SELECT dataset, kind, size, n_rings / n_atoms AS r_c, n_on / n_atoms AS p_n,
       n_min / n_on AS p_min, CASE WHEN unlisted IS NULL THEN n_max / n_on END AS p_max,
       n_min / n_atoms AS shortest, CASE WHEN unlisted IS NULL THEN n_max / n_atoms END AS longest
FROM per_cell JOIN totals USING (dataset)
WHERE unlisted IS NULL OR size < unlisted
ORDER BY dataset, kind, size
