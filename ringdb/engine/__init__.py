"""A graph in; classes, polyhedra, bases, dual graphs and cages out. No files, chemistry or SQL.

`cycles.Cycles` is the way in to `classes`, on which `cages` builds. `paths` needs neither.
"""
