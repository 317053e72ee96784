"""Plots of the statistics of datasets."""

from ringdb.pictures import backend  # noqa: F401
