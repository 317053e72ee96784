-- How long closed cages live along a trajectory, the longest first.
-- A life is a run of stored frames in which the same atoms form the same cage. `cut_short` marks one
-- that touches the first or last frame, or one that is rejected or missing, and so may be longer.
-- The copies in a supercell count once, and `atoms` has the file's own numbers: twice for an atom
-- of which it holds two copies.
-- `timesteps` and `duration` are what passes from its first frame to its last.
-- needs: cages
-- doubts: originals
-- dataset: keep only this dataset (default: all)
-- symbol: keep only this symbol, or that of a named cage (default: all)
-- shape: keep only this shape, a name or a SMILES (default: all)
-- top: how many lives to give for each dataset (default: 20)
WITH objects AS (
    SELECT dataset, structure, cage_id AS id, symbol, shape, name, atoms, originals FROM closed_cages
    WHERE symbol = coalesce($symbol, symbol)
),
-- include: lives
FROM lives ORDER BY dataset, n_frames DESC, first_structure, atoms, symbol, shape
