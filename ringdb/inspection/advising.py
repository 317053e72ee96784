"""From inputs to findings: group like files, choose their options, try those, and spell the commands."""

import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from ringdb.bonding import bond
from ringdb.bonding.plausibility import SEE_INSPECT, WATER
from ringdb.errors import BadRecord, RingdbError, RingdbWarning, UsageError
from ringdb.inspection import cutoffs
from ringdb.inspection.choosing import Choice, choose, unnamed_types
from ringdb.inspection.commands import commands
from ringdb.inspection.describing import describe, pair_rows
from ringdb.inspection.facts import Group
from ringdb.inspection.files import File, examine
from ringdb.inspection.findings import Inspection
from ringdb.inspection.inputs import Item, listed, some_of, spaced
from ringdb.inspection.sampling import first_structure
from ringdb.options import LoadOptions
from ringdb.readers.format import Unrecognised
from ringdb.structures import Structure

_MOST_FILES = 40
"""Of more, only this many are sampled, if those all need the same options."""
_TRIED_FRAMES, _TRIED_ATOMS = 8, 200_000
_SENSITIVE = 0.02
"""The share by which the number of independent rings may move with the cutoff, without a warning."""


def inspect(inputs: Any, given: dict[str, Any], catalogue: Path | None) -> Inspection:
    """Sample the inputs and choose their options. `catalogue` is for the command's --db."""
    options = LoadOptions(**given)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RingdbWarning)
        named, items = listed(inputs, options)
        some = some_of(items, _MOST_FILES)
        found, whole = _inspected(some, named, given, catalogue)
        if len(some) < len(items):
            if whole:
                found.warnings.append(f"{len(items) - len(some):,} more files are taken to be like these")
            else:
                found, _ = _inspected(items, named, given, catalogue)
    said = (str(each.message) for each in caught if issubclass(each.category, RingdbWarning))
    return replace(found, warnings=[*dict.fromkeys(said), *found.warnings])


def _inspected(
    items: list[Item], named: list[str], given: dict[str, Any], catalogue: Path | None
) -> tuple[Inspection, bool]:
    """The findings, and whether their one command takes the files and folders as they were named."""
    # In one dataset, --frames counts through all the files.
    frames = slice(None) if len(items) > 1 and "name" in given else LoadOptions(**given).frames
    alike: dict[object, list[File]] = defaultdict(list)
    skipped, failures = [], []
    for item in items:
        try:
            file = examine(item, given, max(1 / len(items), 1 / _MOST_FILES), frames)
        except RingdbError as error:
            if not item.in_folder or isinstance(error, UsageError):
                raise
            if isinstance(error, Unrecognised):
                skipped.append(Path(item.paths[0]).name)
            else:
                failures.append(str(error))
        else:
            alike[_likeness(file)].append(file)
    if not alike:
        nothing = f"there is no file of a known format in {', '.join(named)}. Give --format"
        raise RingdbError(next(iter(failures), nothing))
    groups = [(files, _group(files)) for files in alike.values()]
    said = [f"left out, since it cannot be read: {failure}" for failure in failures]
    if skipped:
        said.append(
            f"skipped, as of no known format: {', '.join(skipped[:10])}{', ...' * (len(skipped) > 10)}"
        )
    chosen = [(files, group.options) for files, group in groups]
    spelled, whole = commands(chosen, [] if failures else named, catalogue)
    return Inspection([group for _, group in groups], spelled, said), whole


def _likeness(file: File) -> object:
    """Files that agree in this get the same options, so that their counts can be compared."""
    own_bonds = {each.bonds is not None and not each.bonds_partial for each in file.structures}
    return (
        file.source.kind if file.source else file.item.paths,
        frozenset(file.chosen.items()),
        file.material,
        frozenset(file.distributions.centres) - {"H"},
        frozenset(own_bonds),
        tuple(unnamed_types(file)),
    )


def _group(files: list[File]) -> Group:
    structures = [structure for file in files for structure in file.structures]
    if any(file.distributions.centres for file in files):
        largest = max(len(each.elements) for each in structures)
        structures = spaced(structures, min(_TRIED_FRAMES, _TRIED_ATOMS // (largest + 1) + 1))
    choice = choose(files, structures)
    said = [error for file in files if file.sample for error in file.sample.errors[:1]][:3]
    network = None
    if not choice.is_open:
        network = _try(choice, files[0], said)
    return Group(
        [describe(file) for file in files],
        pair_rows(choice.distributions),
        choice.given | choice.chosen,
        network,
        choice.notes,
        list(dict.fromkeys(each.removesuffix(f". {SEE_INSPECT}") for each in said)),
        choice.questions,
        choice.distributions,
    )


def _try(choice: Choice, file: File, said: list[str]) -> tuple[float, float] | None:
    """Bond the sample as `load` would, and add what there is to say. Returns the mean atoms and bonds."""
    options = choice.options
    sound, refusals = [], Counter[str]()
    try:
        said += first_structure(file.open(options)).warnings
    except RingdbError as error:
        said.append(f"{file.source and file.source.label}, at its start: {error}")
    for structure in choice.structures:
        try:
            said += [
                each for each in bond(replace(structure, warnings=[]), options).warnings if each != WATER
            ]
            sound.append(structure)
        except BadRecord as error:
            refusals[str(error)] += 1
    said += [
        f"load will reject {'some' if sound else 'the'} records: {why}" for why, _ in refusals.most_common(1)
    ]
    if not sound:
        return None
    total = cutoffs.tally(sound, options)
    if choice.distributions.centres:
        said += _sensitivity(sound, options, total)
    return total.atoms / len(sound), total.bonds / len(sound)


def _sensitivity(structures: list[Structure], options: LoadOptions, total: cutoffs.Tally) -> list[str]:
    try:
        tallies = cutoffs.swing(structures, options)
    except BadRecord:
        return []
    short, long = (tally.rank - total.rank for tally in tallies)
    if max(abs(short), abs(long)) <= _SENSITIVE * total.rank:
        return []
    n = len(structures)
    return [
        f"counts are sensitive to the cutoff. With one {cutoffs.SWAY:.0%} shorter or longer, a structure has "
        f"{(total.rank + short) / n:,.0f} or {(total.rank + long) / n:,.0f} independent rings, in place of "
        f"{total.rank / n:,.0f}. Compare only runs that have the same cutoff"
    ]
