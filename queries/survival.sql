-- The share of the lives of each label that last more than n_frames, by the estimate of Kaplan and Meier.
-- Lives that are there as a run starts are left out, since their age is unknown. One that the end cuts short
-- after n frames is known to outlast n - 1, and counts among `at_risk` up to there. `time` is n_frames times
-- the mean time from one frame to the next.
-- needs: tracks
-- dataset: keep only this dataset (default: all)
-- kind: keep only this kind (one of: ring, polyhedron, cage) (default: all)
-- label: keep only this ring size, symbol or name (default: all)
-- shape: keep only this shape, a name or a SMILES (default: all)
WITH
-- include: chosen_lives
, lengths AS (
    SELECT dataset, kind, size, label, label_name AS name, n_frames - (death_event IS NULL)::BIGINT AS known,
           count(death_event) AS n_ended, count(*) AS n
    FROM chosen WHERE birth_event IS NOT NULL GROUP BY ALL
), risks AS (
    SELECT *, (sum(n) OVER (PARTITION BY dataset, kind, label ORDER BY known DESC))::BIGINT AS at_risk
    FROM lengths WHERE known > 0
)
SELECT dataset, kind, label, name, known AS n_frames,
       product(1 - n_ended / at_risk) OVER (PARTITION BY dataset, kind, label ORDER BY known) AS surviving,
       at_risk, n_ended, n - n_ended AS n_cut_short, round(known * step_time, 12) AS time
FROM risks JOIN frame_steps() USING (dataset)
ORDER BY dataset, kind DESC, size, label, known
