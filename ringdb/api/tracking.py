"""Follow rings, polyhedra and closed cages through time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ringdb.api.handle import Handle
from ringdb.options import OPTIONS, values

if TYPE_CHECKING:
    from ringdb.catalogue.tracking import Tracked

_MAX_RING = OPTIONS["max_ring"]._replace(default=12)
_GAP = _MAX_RING._replace(flag="--gap", value=values.WHOLE, default=0)


class Tracking(Handle):
    """The method that turns frames into lives and events."""

    def track(
        self, *datasets: str | Iterable[str], gap: int = 0, max_ring: int = 12, jobs: int | None = None
    ) -> list[Tracked]:
        """Fill `tracked_lives` and `tracked_events` from stored rows. Returns a summary of each dataset.

        With no names, every trajectory is tracked. A life outlasts `gap` frames in a row in which it is not
        seen. The relevant rings are followed up to `max_ring` bonds. Other settings replace the old rows, for
        all the datasets or for none. The tracks of a dataset keep up with later loads and merges.

        >>> db.track("C10H8", gap=1)
        >>> db.query("common_events", kind="ring").df()
        """
        from ringdb.catalogue.tracking import track

        settings = {"gap": _GAP.parse(gap), "max_ring": _MAX_RING.parse(max_ring)}
        return track(self.path, datasets, settings, OPTIONS["jobs"].parse(jobs))
