"""The step and the time of a frame, as files state them."""

import math
import re
from typing import Any

import numpy as np

_PICOSECONDS = {
    **dict.fromkeys(("fs", "femtosecond", "real", "electron"), 1e-3),
    **dict.fromkeys(("ns", "nanosecond", "nano"), 1e3),
    **dict.fromkeys(("us", "microsecond", "micro"), 1e6),
    **dict.fromkeys(("s", "second", "si", "cgs"), 1e12),
    "akma": 0.04888821,
}
"""In each unit, and in that of each of LAMMPS's styles."""
NUMBER = r"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_TIME = re.compile(rf"""(?<![^\s,;"])time\s*+[:=]\s*+"?({NUMBER})(?![:/-])\s*+([fpnu]s\b(?!\s*=))?""", re.I)
_CP2K = re.compile(r"i = *\d+, time =")


def picoseconds(time: Any, unit: str | None = None, digits: int = 15) -> float | None:
    """A number or its text in ps, or as it is if the unit is not known. None for anything else."""
    try:
        # By way of text, so that 0.1 in single precision stays 0.1.
        value = float(str(time) if isinstance(time, np.floating | bool) else time)
    except (ValueError, TypeError, OverflowError):
        return None
    unit = (unit or "").lower().replace("seconds", "second")
    value = float(f"{value * _PICOSECONDS.get(unit, 1):.{digits}g}")
    return value if math.isfinite(value) else None


def stated_time(comment: str) -> float | None:
    """The time that the comment line of an XYZ frame names. CP2K's is in fs."""
    found = _TIME.search(comment)
    return picoseconds(found[1], "fs" if _CP2K.match(comment) else found[2]) if found else None
