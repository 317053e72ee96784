chosen AS (
    -- Cages of one symbol may differ in shape, so only a polyhedron's name is that of its label.
    SELECT *, CASE kind WHEN 'polyhedron' THEN name END AS label_name, TRY_CAST(label AS INTEGER) AS size
    FROM tracked_lives
    WHERE dataset = coalesce($dataset, dataset) AND kind = coalesce($kind, kind)
      AND ($label IS NULL OR $label::VARCHAR IN (label, name)) AND ($shape IS NULL OR shape = $shape)
)
