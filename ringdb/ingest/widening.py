"""The options with which a dataset goes on, when a load asks for more or less than it has."""

from collections.abc import Set
from dataclasses import replace
from typing import Any

from ringdb.catalogue.datasets import Dataset
from ringdb.ingest.resume import Mismatch, difference
from ringdb.options import LoadOptions
from ringdb.options.declaring import Group
from ringdb.options.stored import STORED, as_stored, decides_bonds, filled_in, outline
from ringdb.results import RESULTS, results_of_load

_OWNED = {option for result in RESULTS.values() for option in result.options}


def widened(dataset: Dataset, options: LoadOptions, named: Set[str]) -> tuple[LoadOptions, bool]:
    """The options that give all that the dataset has and all that is asked, and whether it gains by them.

    An option that is younger than the dataset asks for nothing unless it is `named`. Raises `Mismatch` where
    no value serves both.
    """
    asked = as_stored(options)
    # A limit that its release did not record is taken to have been the same.
    limits = {name: asked[name] for name, declared in STORED.items() if declared.group is Group.LIMITS}
    had = dataset.options | limits | dataset.recorded
    modest = {name: asked[name] if name in named or name in dataset.recorded else had[name] for name in asked}
    gains = results_of_load(_joined(dataset.name, had, modest)) != results_of_load(had)
    values = _joined(dataset.name, had, asked) if gains else had
    return replace(options, **{name: values[name] for name in {*_OWNED, "only"}}), gains


def _joined(dataset: str, had: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
    kept, wanted = (
        {option for settings in results_of_load(options).values() for option in settings} | {"only"}
        for options in (had, asked)
    )
    before, now = outline(had), outline(asked)
    joined, differences = dict(asked), []
    for name, declared in STORED.items():
        if before[declared.flag] == now[declared.flag] or name == "frames":  # `resume` sees to the frames.
            continue
        is_setting = name in _OWNED | {"only"} and not decides_bonds(name, had)
        try:
            if is_setting and not (name in kept and name in wanted):
                joined[name] = had[name] if name in kept else asked[name]
            elif is_setting and declared.wider:
                joined[name] = declared.wider(had[name], asked[name])
            else:
                raise ValueError
        except ValueError:
            differences.append(difference(declared.flag, before[declared.flag], now[declared.flag]))
    if differences:
        raise Mismatch(dataset, f"its options differ: {'; '.join(differences)}")
    # An option that `--only` kept from having any effect must not turn on what neither has nor asks for.
    unasked = results_of_load(joined).keys() - results_of_load(had).keys() - results_of_load(asked).keys()
    idle = {option for name in unasked for option in RESULTS[name].options} - kept - wanted
    return joined | {option: value for option, value in filled_in({}).items() if option in idle}
