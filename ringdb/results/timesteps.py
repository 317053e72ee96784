"""Say when the timesteps of a trajectory repeat or run backwards.

A repeated one has twice the weight in every rate. Error bars and lifetimes take the frames to be in order.
"""

from collections.abc import Iterator

from ringdb.errors import RingdbWarning
from ringdb.results.declaring import Ask

_REPEATS = """
    SELECT count(*), arg_min(timestep, places[2]), arg_min(places, places[2]) FROM (
        SELECT timestep, min(structure, 2) AS places FROM structures
        WHERE dataset = $dataset AND timestep IS NOT NULL GROUP BY timestep HAVING count(*) > 1
    )"""
_FALLS = """
    SELECT min((structure, timestep, before)) FROM (
        SELECT structure, timestep, lag(timestep) OVER (ORDER BY structure) AS before FROM structures
        WHERE dataset = $dataset AND timestep IS NOT NULL
    ) WHERE timestep < before"""


def timestep_warnings(ask: Ask) -> Iterator[Warning]:
    """The warnings for a dataset, from what is stored."""
    if fall := ask(_FALLS)[0]:
        yield RingdbWarning(
            f"time runs backwards at structure {fall[0]}: the timestep falls from {fall[2]} to {fall[1]}. "
            "Error bars and lifetimes take the frames in the order of the load. Give the files in the order "
            "of time, with --replace, or load separate runs under separate names"
        )
    n, timestep, places = ask(_REPEATS)
    if n:
        more = f", and {n - 1:,} more repeat too" if n > 1 else ""
        yield RingdbWarning(
            f"structures {places[0]} and {places[1]} both have the timestep {timestep}{more}. Each counts "
            "as a frame. After a restart, remove the repeated frames. If they are the parts that several "
            "processors wrote, give their files one by one, and not joined end to end"
        )
