"""What every question says of its datasets: that they are unfinished or unsound, or lack a result."""

from collections.abc import Sequence

from ringdb.catalogue.datasets import Dataset, shortfalls
from ringdb.catalogue.releases import may_be_mixed_up
from ringdb.errors import warn
from ringdb.text import some_names


def having(datasets: Sequence[Dataset], *needs: str) -> list[Dataset]:
    """The datasets that have all of these results or tables. Warns of the others, and says how to get it."""
    for message in shortfalls(datasets, needs):
        warn(message)
    return [dataset for dataset in datasets if dataset.has(*needs)]


def warn_if_unsound(datasets: Sequence[Dataset]) -> None:
    """Warn of the datasets that hold only some of their input, or that may hold wrong rows."""
    if names := [dataset.name for dataset in datasets if not dataset.complete]:
        warn(
            f"The data of {some_names(names)} is incomplete: only the structures stored so far are counted. "
            "Unless its load still runs, run the same `ringdb load` again to finish it"
        )
    warn_if_mixed_up(datasets)


def warn_if_mixed_up(datasets: Sequence[Dataset]) -> None:
    """Name every dataset that an earlier release may have stored wrongly."""
    if names := [repr(dataset.name) for dataset in datasets if may_be_mixed_up(dataset)]:
        warn(
            f"The frames of {', '.join(names)} may be mixed up or lost: ringdb 0.2.0 and earlier did that to "
            f"XTC, TRR and DCD files on several cores. Load {'them' if names[1:] else 'it'} again "
            "with --replace"
        )
