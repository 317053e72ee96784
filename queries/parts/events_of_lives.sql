counted AS (
    SELECT dataset, kind, size, label, label_name AS name, event, count(*) AS n,
           count(*) / sum(count(*)) OVER (PARTITION BY dataset, kind, label) AS share, before, after
    FROM ends JOIN tracked_events USING (dataset, kind, event_id)
    GROUP BY dataset, kind, size, label, label_name, event, before, after
)
SELECT * EXCLUDE (size) FROM counted
QUALIFY row_number() OVER (PARTITION BY dataset, kind ORDER BY n DESC, size, label, event) <= $top
ORDER BY dataset, kind DESC, n DESC, size, label, event
