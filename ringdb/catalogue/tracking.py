"""Track datasets, and say what came of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from ringdb.catalogue.caveats import warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets, load_again
from ringdb.catalogue.deriving import derive
from ringdb.catalogue.opening import reading
from ringdb.errors import RingdbError
from ringdb.results import RESULTS
from ringdb.results.declaring import Settings, asking
from ringdb.results.track_kinds import KINDS
from ringdb.results.tracks import RESULT, kinds_in, obstacle
from ringdb.text import counted


@dataclass(frozen=True)
class Tracked:
    """A dataset after `track`. A kind that could not be followed has no count."""

    dataset: str
    """Its name."""
    status: str
    """What was done: tracked or unchanged."""
    lives: dict[str, int]
    """Rows of `tracked_lives`, by kind."""
    events: dict[str, int]
    """Rows of `tracked_events`, by kind."""
    notes: tuple[str, ...] = ()
    """What to keep in mind when reading them, one line each."""

    def __str__(self) -> str:
        verb = "Tracked {}" if self.status == "tracked" else "Nothing to do, as {} is already tracked so"
        counts = (
            f"{counted(n, 'life', 'lives')} and {counted(self.events[kind], 'event')} of {KINDS[kind].plural}"
            for kind, n in self.lives.items()
        )
        return "\n  ".join([f"{verb.format(self.dataset)}: {'; '.join(counts)}.", *self.notes])


def track(
    path: Path, names: Iterable[str | Iterable[str]], settings: Settings, jobs: int | None
) -> list[Tracked]:
    """Track the datasets of these names. With no names, all that can be."""
    with reading(path) as connection:
        datasets = choose_datasets(connection, names)
        reasons = {dataset.name: obstacle(asking(connection, dataset.name)) for dataset in datasets}
    chosen = [name for name, reason in reasons.items() if not reason]
    if not chosen or (names and len(chosen) < len(reasons)):
        raise RingdbError(
            next(filter(None, reasons.values()), f"{path} has no datasets. Load a trajectory first")
        )
    warn_if_unsound([dataset for dataset in datasets if dataset.name in chosen])
    changed = derive(path, chosen, RESULT.name, settings, jobs)
    with reading(path) as connection:
        return [
            _summary(connection, each, each.name in changed) for each in choose_datasets(connection, chosen)
        ]


def _summary(connection: DuckDBPyConnection, dataset: Dataset, changed: bool) -> Tracked:
    ask = asking(connection, dataset.name)
    kinds = kinds_in(ask)
    counts = ", ".join(f"count(*) FILTER (kind = '{kind}')" for kind in kinds)
    lives, events = (
        dict(zip(kinds, ask(f"SELECT {counts} FROM {table.name} WHERE dataset = $dataset"), strict=True))
        for table in RESULT.tables
    )
    notes = (*_left_out(dataset, kinds), *map(str, RESULT.notes(ask, dataset.options)))
    return Tracked(dataset.name, "tracked" if changed else "unchanged", lives, events, notes)


def _left_out(dataset: Dataset, kinds: list[str]) -> Iterator[str]:
    for kind, (result, plural, _) in KINDS.items():
        if not dataset.has(result):
            advice = load_again([dataset.name], RESULTS[result].advice)
            yield f"No {plural} were followed, since its load did not store them. {advice}."
        elif kind not in kinds:
            yield (
                f"No {plural} were followed, since an earlier release did not keep the atoms of a supercell "
                "under --only. Load it again with --replace."
            )
    if 0 < (reach := dataset.reach("sli_classes")) < dataset.results.get(RESULT.name, {}).get("max_ring", 0):
        yield f"Rings were followed up to {reach} bonds only, which is the --max-ring of its load."
