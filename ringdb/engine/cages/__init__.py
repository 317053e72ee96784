"""Closed cages. `finding` has their definition, and is the way in."""
