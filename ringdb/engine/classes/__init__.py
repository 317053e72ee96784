"""Relevant rings, their sli and pi classes, polyhedra, bases and dual graphs.

Each module holds one idea of Ruth and Cameron, arXiv:2511.09732, "the paper" in these docstrings.
"""
