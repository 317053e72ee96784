-- How long polyhedra live along a trajectory, the longest first.
-- A life is a run of stored frames in which the same atoms form the same shape. `cut_short` marks one
-- that touches the first or last frame, or one that is rejected or missing, and so may be longer.
-- The copies in a supercell count once, and `atoms` has the file's own numbers: twice for an atom
-- of which it holds two copies.
-- needs: polyhedra
-- doubts: originals
-- dataset: keep only this dataset (default: all)
-- shape: keep only this shape, a name or a SMILES (default: all)
-- top: how many lives to give for each dataset (default: 20)
WITH frames AS (
    SELECT dataset, structure, timestep, cells, run, frame, is_edge
    FROM frame_runs() JOIN structures USING (dataset, structure)
    WHERE list_contains($datasets, dataset) AND dataset = coalesce($dataset, dataset)
), found AS (
    SELECT dataset, structure, polyhedron_id, cells, shape, name, atoms, originals
    FROM polyhedra JOIN frames USING (dataset, structure)
    WHERE $shape IS NULL OR shape = $shape
), copies AS (
    -- Copies change their numbers as atoms cross the faces of the box, and their originals do not.
    SELECT dataset, structure, shape, name, list_sort(originals) AS members, cells
    FROM found WHERE originals IS NOT NULL
    UNION ALL  -- What an earlier release stored has them only in the table of atoms.
    SELECT dataset, structure, shape, name, list_sort(list(original)), cells
    FROM (SELECT * EXCLUDE (atoms), unnest(atoms) AS atom FROM found WHERE cells > 1 AND originals IS NULL)
    JOIN atoms USING (dataset, structure, atom)
    GROUP BY dataset, structure, polyhedron_id, shape, name, cells
), kinds AS (
    SELECT dataset, structure, shape, name, list_sort(atoms) AS members, 0 AS twin FROM found WHERE cells = 1
    UNION ALL
    -- In a small cell, several that are no copies of one another can have the same originals.
    SELECT dataset, structure, shape, name, members, unnest(range(ceil(count(*) / cells)::BIGINT))
    FROM copies GROUP BY dataset, structure, shape, name, members, cells
), sightings AS (
    SELECT *,
           -- The frame less the number of sightings so far stays the same throughout a life.
           frame - dense_rank() OVER (PARTITION BY dataset, shape, members, twin ORDER BY frame) AS life
    FROM kinds JOIN frames USING (dataset, structure)
)
SELECT dataset, shape, name,
       max(frame) - min(frame) + 1 AS n_frames,
       min(structure) AS first_structure,
       max(structure) AS last_structure,
       max(timestep) - min(timestep) AS timesteps,
       bool_or(is_edge) AS cut_short,
       members AS atoms
FROM sightings
GROUP BY dataset, shape, name, members, twin, run, life
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY n_frames DESC, first_structure, members, shape) <= $top
ORDER BY dataset, n_frames DESC, first_structure, members, shape
