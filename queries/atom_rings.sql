-- For each atom of one structure: its shortest and longest ring of each kind. Needs --list-rings.
-- sizes has an entry for each ring through the atom. With an unlisted_size, sizes and longest are NULL.
-- needs: listed_rings
-- structure: the position of the molecule or frame, from 0 (default: 0)
-- kind: keep only this kind of ring, such as king (default: all)
-- dataset: keep only this dataset (default: all)
SELECT dataset, structure, kind, atom, min(size) AS shortest,
       CASE WHEN unlisted_size IS NULL THEN max(size) END AS longest,
       CASE WHEN unlisted_size IS NULL THEN list(size ORDER BY size) END AS sizes
FROM (SELECT dataset, structure, kind, size, unnest(atoms) AS atom FROM listed_rings)
JOIN structures USING (dataset, structure)
WHERE dataset = coalesce($dataset, dataset) AND structure = $structure
  AND kind = CASE WHEN $kind IS NULL THEN kind
                  WHEN lower($kind) IN ('relevant', 'primitive', 'king', 'guttman') THEN lower($kind)
                  ELSE error('kind is relevant, primitive, king or guttman') END
GROUP BY dataset, structure, kind, atom, unlisted_size
ORDER BY dataset, kind, atom
