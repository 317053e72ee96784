-- The lives of a track, or those that hold an atom, in order of time, with the events that begin and end them.
-- Each dataset and kind numbers its own tracks.
-- needs: tracks
-- dataset: keep only this dataset (default: all)
-- kind: keep only this kind (one of: ring, polyhedron, cage) (default: all)
-- track: keep only this track_id (default: all)
-- atom: keep only the lives that hold this atom, by the file's own number (default: all)
-- top: how many lives to give for each dataset and kind (default: 1000)
WITH asked AS (
    SELECT coalesce(TRY_CAST($track AS BIGINT), error('track takes a whole number, not ' || $track)) AS track,
           coalesce(TRY_CAST($atom AS BIGINT), error('atom takes a whole number, not ' || $atom)) AS atom
), lives AS (
    FROM tracked_lives, asked
    WHERE dataset = coalesce($dataset, dataset) AND kind = coalesce($kind, kind)
      AND (track IS NULL OR track_id = track) AND (atom IS NULL OR list_contains(atoms, atom))
    QUALIFY row_number() OVER (PARTITION BY dataset, kind ORDER BY life_id) <= $top
)
SELECT dataset, kind, track_id, life_id, label, name, structure AS first_structure, last_structure,
       n_frames, n_seen, origin, fate, birth_event, death_event, first_time, last_time, atoms
FROM lives
LEFT JOIN (SELECT dataset, structure, time AS first_time FROM structures) USING (dataset, structure)
LEFT JOIN (SELECT dataset, structure AS last_structure, time AS last_time FROM structures)
    USING (dataset, last_structure)
LEFT JOIN (SELECT dataset, kind, event_id AS birth_event, event AS origin FROM tracked_events)
    USING (dataset, kind, birth_event)
LEFT JOIN (SELECT dataset, kind, event_id AS death_event, event AS fate FROM tracked_events)
    USING (dataset, kind, death_event)
ORDER BY dataset, first_structure, kind DESC, life_id
