"""Import Matplotlib, whatever $MPLBACKEND says. This must come before any other import of it.

Matplotlib cannot be imported while that names a backend that it lacks, as it does under a Jupyter of another
environment. Pictures need no backend. A valid one still holds for the caller's own plots.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
    _named = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _named
    with suppress(ValueError, RuntimeError):
        matplotlib.rcParams["backend"] = _named
