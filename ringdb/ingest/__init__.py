"""Load inputs into a catalogue: read, bond, decompose, make rows and write.

`datasets` is the way in. `pipeline` turns one dataset's records into rows, by cutting them into
`batches` and running `tasks` on one of the `executors`. `resume` finds where an earlier load stopped,
and `widening` what the dataset is to gain.
"""
