"""What has changed since the release that stored a dataset's first rows."""

import re
from collections.abc import Set

from ringdb.catalogue.datasets import Dataset
from ringdb.version import __version__

_CORRECTIONS = {
    "0.2.0": ("frames", "for the supercell, the cell, elements and bonds between metals"),
    "0.3.0": ("frames", "for where cages lie, and for elements guessed from names"),
}
"""The releases that corrected a rule that decides rows, with the kind of dataset that it touches."""
_BINARY = re.compile(r"\b(xtc|trr|dcd)\b", re.IGNORECASE)
_NOT_BINARY = re.compile(
    r"\b(dump|lammpstrj|(ext)?xyz|gro|pdb|gsd|nc|ncdf|netcdf|ncrst|data|lmp|bonds|reax\w*|history)\b",
    re.IGNORECASE,
)


def order(version: str | None) -> list[int]:
    """A key that sorts releases."""
    return [int(number) for number in re.findall(r"\d+", version or "")[:3]]


def older_rules(name: str, kinds: Set[str], earlier: str | None, later: str = __version__) -> list[str]:
    """A warning, if any, for a dataset with these kinds of input that gets rows from two releases."""
    rules = [
        rule
        for version, (touched, rule) in _CORRECTIONS.items()
        if touched in kinds and order(earlier) < order(version) <= order(later)
    ]
    message = (
        f"The earlier rows of {name} came from ringdb {earlier}, which had an older rule {', '.join(rules)}, "
        "so they may differ from the new rows. To have one rule for all, load it anew with --replace"
    )
    return [message] if rules else []


def may_be_mixed_up(dataset: Dataset) -> bool:
    """Whether it may hold an XTC, TRR or DCD file as read by workers that shared one decoder.

    Neither the format nor the workers were recorded. Those formats need --topology, and workers two records.
    """
    if (
        order(dataset.version) >= [0, 3]
        or not dataset.options["topology"]
        or dataset.progress.get("read") in (0, 1)
    ):
        return False
    names = [dataset.options["format"] or re.split(r"[\\/]", source)[-1] for source in dataset.sources]
    return any(_BINARY.search(name) or not _NOT_BINARY.search(name) for name in names)
