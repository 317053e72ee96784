"""Load structures into a catalogue."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from ringdb.api.handle import Handle
from ringdb.api.keywords import taking
from ringdb.options import LoadOptions

if TYPE_CHECKING:
    from ringdb.ingest.summary import Summary


@dataclass(frozen=True)
class _Load(LoadOptions):
    """The parameters of `load`."""

    inputs: str | os.PathLike[str] | Iterable[Any]
    _: KW_ONLY
    on_loaded: Callable[[Summary], object] | None = None


class Loading(Handle):
    """The method that fills a catalogue."""

    @taking(_Load)
    def load(
        self, inputs: Any, *, on_loaded: Callable[[Summary], object] | None = None, **given: Any
    ) -> list[Summary]:
        """Decompose structures and store them. Returns a summary of each dataset.

        `inputs` is a file, a folder, a list of them, a data frame, or an iterable of SMILES, RDKit molecules,
        ASE Atoms or NetworkX graphs. Each file is a dataset named after it, unless `name` joins them.
        The same call again resumes an interrupted load, or adds what a file has gained. With more options,
        such as `king=12`, it adds their results.

        The options are those of `ringdb load`. Each takes the command line's text or a Python value:
        `types={1: "C"}`, `cutoff={"C-C": 1.98}`, `frames=slice(0, 10)`, `tags={"T": 4000}`.

        A summary has `dataset`, `status`, `structures`, `rings`, `polyhedra`, `rejects` and `notes`,
        and prints as the command does. `on_loaded` is called with each as soon as its dataset is done.

        >>> db.load("examples/C10H8.dump.gz", cutoff=1.98, tags={"T": 4000})
        """
        options = LoadOptions(**given)
        from ringdb.ingest.datasets import Request, load_datasets

        request = Request(self.path, options, {name for name, value in given.items() if value is not None})
        summaries = []
        for summary in load_datasets(inputs, request):
            summaries.append(summary)
            if on_loaded is not None:
                on_loaded(summary)
        return summaries
