"""The reasons why a comparison of datasets may be unfair."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any

from duckdb import DuckDBPyConnection

from ringdb.catalogue.datasets import Dataset
from ringdb.errors import warn
from ringdb.options.declaring import Decides
from ringdb.options.stored import STORED, as_typed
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


def warn_if_rules_differ(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], harmless: Sequence[str] = ()
) -> None:
    """A difference between datasets may come from how they were loaded, and not from what they hold."""
    for rules in (Decides.BONDS, Decides.SEARCH):
        differences = {}
        for option in (one for one in STORED.values() if one.decides is rules and one.name not in harmless):
            holders: dict[str, list[str]] = {}
            for dataset in datasets:
                text = as_typed(option.name, dataset.options[option.name]) or "default"
                holders.setdefault(text, []).append(dataset.name)
            if len(holders) > 1:
                values = "; ".join(f"{value} in {some_names(names)}" for value, names in holders.items())
                differences[option.name] = f"{option.flag} ({values})"
        if differences and rules is Decides.BONDS:
            idle = _without_effect(connection, datasets)
            differences = {name: text for name, text in differences.items() if name not in idle}
        if differences:
            warn(f"The datasets were loaded with different {rules.value}: {', '.join(differences.values())}")


def _without_effect(connection: DuckDBPyConnection, datasets: Sequence[Dataset]) -> set[str]:
    """The options whose values all come to the same, for the elements and boxes that the datasets have."""
    query = """
        SELECT list_distinct(flatten(list(
                   DISTINCT regexp_extract_all(coalesce(formula, 'X'), '[A-Z][a-z]?')))),
               count(DISTINCT periodic) = 1 AND count(periodic) = count(*)
        FROM structures WHERE list_contains(?, dataset)"""
    [(elements, same_boxes)] = connection.sql(query, params=[[each.name for each in datasets]]).fetchall()
    first, *others = (_effects(dataset.options, set(elements or ())) for dataset in datasets)
    idle = {name for name, effect in first.items() if all(other[name] == effect for other in others)}
    return idle | ({"periodic"} if same_boxes else set())


def _effects(options: Mapping[str, Any], present: set[str]) -> dict[str, Any]:
    """What some of the options make of these elements."""
    water, cutoff, bridge = options["water"], options["cutoff"], present & set(options["bridge"])
    kept = present & {*options["elements"], *bridge} if options["elements"] else None
    if kept is None:
        kept = present - {"H", *options["guests"]} | bridge
    kept, lengths = {"O"} if water else kept, {}
    for a, b in combinations_with_replacement(sorted(kept), 2):
        if isinstance(cutoff, dict):
            lengths[a, b] = cutoff.get(f"{a}-{b}", 0)
        else:
            lengths[a, b] = (
                0 if bridge and (a in bridge) == (b in bridge) else cutoff or (water and 3.5) or None
            )
    angle = water and options["hbond_angle"]
    return {"elements": kept, "guests": kept, "bridge": bridge, "cutoff": lengths, "hbond_angle": angle}
