-- The commonest events of tracked trajectories, each against its reverse.
-- `net` is n - n_reverse: near 0 for a bond that flickers. The rates are n for each step from one frame to the
-- next, and for each unit of structures.time, which is NULL if that is unknown.
-- needs: tracks
-- dataset: keep only this dataset (default: all)
-- kind: keep only this kind (one of: ring, polyhedron, cage) (default: all)
-- top: how many events to give for each dataset and kind (default: 20)
WITH counted AS (
    SELECT dataset, kind, event, before, after, count(*) AS n FROM tracked_events
    WHERE dataset = coalesce($dataset, dataset) AND kind = coalesce($kind, kind)
    GROUP BY ALL
), reversed AS (
    SELECT dataset, kind, after AS before, before AS after, n AS n_back FROM counted
)
SELECT dataset, kind, event, n, coalesce(n_back, 0) AS n_reverse, n - n_reverse AS net,
       n / n_steps AS per_frame, n / (n_steps * step_time) AS per_time, before, after
FROM counted LEFT JOIN reversed USING (dataset, kind, before, after) JOIN frame_steps() USING (dataset)
QUALIFY row_number() OVER (PARTITION BY dataset, kind ORDER BY n DESC, event) <= $top
ORDER BY dataset, kind DESC, n DESC, event
