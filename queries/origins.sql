-- Where the lives of a label or shape come from: the events that begin them.
-- `n` counts lives, and `share` is among those of the label that some event begins.
-- needs: tracks
-- dataset: keep only this dataset (default: all)
-- kind: keep only this kind (one of: ring, polyhedron, cage) (default: all)
-- label: keep only this ring size, symbol or name (default: all)
-- shape: keep only this shape, a name or a SMILES (default: all)
-- top: how many rows to give for each dataset and kind (default: 20)
WITH
-- include: chosen_lives
, ends AS (SELECT *, birth_event AS event_id FROM chosen),
-- include: events_of_lives
