"""Flat drawings of shapes, molecules and frames."""

from ringdb.pictures import backend  # noqa: F401
