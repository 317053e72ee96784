"""The rings that are defined by shortest paths. `rings` is the way in."""
