"""The reasons why a comparison of datasets may be unfair."""

from collections.abc import Sequence

from ringdb.catalogue.datasets import Dataset
from ringdb.errors import warn
from ringdb.options.declaring import Decides
from ringdb.options.stored import STORED, as_typed, decides_bonds
from ringdb.text import some_names


def warn_if_kinds_differ(datasets: Sequence[Dataset]) -> None:
    """A rate per atom is of isolated molecules in a collection, and of a material in a frame."""
    molecules, frames = ([d.name for d in datasets if d.kind == kind] for kind in ("molecules", "frames"))
    if molecules and frames:
        warn(
            f"This sets molecules ({some_names(molecules)}) beside frames ({some_names(frames)}), whose "
            "rates per atom mean different things: of separate molecules, and of one material. "
            "Name the datasets to compare"
        )


def warn_if_rules_differ(datasets: Sequence[Dataset], harmless: Sequence[str] = ()) -> None:
    """A difference between datasets may come from how they were loaded, and not from what they hold."""
    if not any(decides_bonds("guests", dataset.options) for dataset in datasets):
        harmless = [*harmless, "guests"]
    for rules in (Decides.BONDS, Decides.SEARCH):
        differences = []
        for option in (one for one in STORED.values() if one.decides is rules and one.name not in harmless):
            holders: dict[str, list[str]] = {}
            for dataset in datasets:
                text = as_typed(option.name, dataset.options[option.name]) or "default"
                holders.setdefault(text, []).append(dataset.name)
            if len(holders) > 1:
                values = "; ".join(f"{value} in {some_names(names)}" for value, names in holders.items())
                differences.append(f"{option.flag} ({values})")
        if differences:
            warn(f"The datasets were loaded with different {rules.value}: {', '.join(differences)}")
