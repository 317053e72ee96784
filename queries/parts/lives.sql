frames AS (
    SELECT dataset, structure, timestep, time, cells, run, frame, is_edge
    FROM frame_runs() JOIN structures USING (dataset, structure)
    WHERE list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
), found AS (
    SELECT objects.*, cells FROM objects JOIN frames USING (dataset, structure)
    WHERE $shape IS NULL OR shape = $shape
), copies AS (
    -- Copies change their numbers as atoms cross the faces of the box, and their originals do not.
    SELECT dataset, structure, symbol, shape, name, list_sort(originals) AS members, cells
    FROM found WHERE originals IS NOT NULL
    UNION ALL  -- What an earlier release stored has them only in the table of atoms.
    SELECT dataset, structure, symbol, shape, name, list_sort(list(original)), cells
    FROM (SELECT * EXCLUDE (atoms), unnest(atoms) AS atom FROM found WHERE cells > 1 AND originals IS NULL)
    JOIN atoms USING (dataset, structure, atom)
    GROUP BY dataset, structure, id, symbol, shape, name, cells
), kinds AS (
    SELECT dataset, structure, symbol, shape, name, list_sort(atoms) AS members, 0 AS twin FROM found WHERE cells = 1
    UNION ALL
    -- In a small cell, several that are no copies of one another can have the same originals.
    SELECT dataset, structure, symbol, shape, name, members, unnest(range(ceil(count(*) / cells)::BIGINT))
    FROM copies GROUP BY dataset, structure, symbol, shape, name, members, cells
), sightings AS (
    SELECT *,
           -- The frame less the number of sightings so far stays the same throughout a life.
           frame - dense_rank() OVER (PARTITION BY dataset, symbol, shape, members, twin ORDER BY frame) AS life
    FROM kinds JOIN frames USING (dataset, structure)
), lives AS (
    SELECT dataset, symbol, shape, name,
           max(frame) - min(frame) + 1 AS n_frames,
           min(structure) AS first_structure,
           max(structure) AS last_structure,
           max(timestep) - min(timestep) AS timesteps,
           bool_or(is_edge) AS cut_short,
           members AS atoms,
           CASE WHEN count(time) = count(*) THEN round(max(time) - min(time), 12) END AS duration
    FROM sightings
    GROUP BY dataset, symbol, shape, name, members, twin, run, life
    QUALIFY row_number() OVER (
        PARTITION BY dataset ORDER BY n_frames DESC, first_structure, members, symbol, shape) <= $top
)
