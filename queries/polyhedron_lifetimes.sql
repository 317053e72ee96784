-- How long polyhedra live along a trajectory, the longest first.
-- A life is a run of stored frames in which the same atoms form the same shape. `cut_short` marks one
-- that touches the first or last frame, or one that is rejected or missing, and so may be longer.
-- The copies in a supercell count once, and `atoms` has the file's own numbers: twice for an atom
-- of which it holds two copies.
-- `timesteps` and `duration` are what passes from its first frame to its last.
-- needs: polyhedra
-- doubts: originals
-- dataset: keep only this dataset (default: all)
-- shape: keep only this shape, a name or a SMILES (default: all)
-- top: how many lives to give for each dataset (default: 20)
WITH objects AS (
    SELECT dataset, structure, polyhedron_id AS id, '' AS symbol, shape, name, atoms, originals FROM polyhedra
),
-- include: lives
SELECT * EXCLUDE (symbol) FROM lives ORDER BY dataset, n_frames DESC, first_structure, atoms, shape
