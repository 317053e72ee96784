"""Which plots a report has, in which order, and what it says of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from ringdb.analysis.power_law import DEFAULT_RANGE
from ringdb.catalogue.datasets import Dataset
from ringdb.pictures.plots.plot import PlotOptions
from ringdb.results import RING_KINDS
from ringdb.results.track_kinds import KINDS

_TRIVALENT = """
    SELECT dataset FROM closed_cages GROUP BY dataset HAVING count(*) FILTER (trivalent) >= 0.1 * count(*)
"""
_NO_CARBON = """
    SELECT dataset FROM structures GROUP BY dataset
    HAVING NOT bool_or(regexp_matches(formula, 'C([^a-z]|$)|X'))
"""


@dataclass(frozen=True)
class Section:
    """One plot, under a heading."""

    title: str
    kind: str
    options: PlotOptions
    explanation: str
    is_about: Callable[[Dataset], bool] = lambda dataset: True

    @property
    def command(self) -> str:
        """What makes the plot by itself."""
        flags = (
            f" --{name.replace('_', '-')}"
            for name, value in vars(self.options).items()
            if value is True and name != "as_given"
        )
        return f"ringdb plot {self.kind}{''.join(flags)}" + "".join(
            f" --kind {k}" for k in self.options.kinds
        )


def sections(
    connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions
) -> list[Section]:
    """The sections in order. `options` are the report's own."""
    fit = options.fit_range()
    fitted = "from {:g} to {:g}".format(*fit or DEFAULT_RANGE) + (
        "" if fit else " that the box does not affect"
    )
    plain, compared = PlotOptions(), replace(options, fit=None)
    errors = (
        "The errors allow for the correlation between frames. A difference whose 95% interval leaves out "
        "zero is unlikely to be chance. One structure gives no error bar."
    )
    systems = [
        Section("Common ring systems", "ring-systems", plain,
            "Rings with their elements, bond orders and exocyclic double bonds, and the molecules that have "
            "each.", _is_collection),
        Section("Ring systems compared", "compare", replace(compared, ring_systems=True),
            "A difference whose 95% interval leaves out zero is unlikely to be chance.", _is_collection),
    ]  # fmt: skip
    cages = [
        Section("Common closed cages", "gallery", PlotOptions(cages=True),
            "A closed cage is a whole surface of rings, and its symbol lists them: 5^12.6^2 has twelve "
            "5-rings and two 6-rings. Counts are per input cell, summed over the structures."),
        Section("Closed cages compared", "compare", replace(compared, cages=True), errors),
        Section("Closed cages over time", "time", PlotOptions(cages=True),
            "All closed cages in each frame, the trivalent ones, and those of the commonest symbols.",
            _is_trajectory),
    ]  # fmt: skip
    families = [
        Section("Families of polyhedra", "compare", replace(compared, families=True),
            f"A family pools the polyhedra that have the same faces: 6^3 has three 6-rings. {errors}"),
    ]  # fmt: skip
    sizes = [
        Section("Ring sizes compared", "compare", replace(compared, rings=True),
            "King's, primitive or Guttman's rings if every load counted them, and else the relevant rings."),
    ]  # fmt: skip
    polyhedra = [
        Section("Common polyhedra", "gallery", plain,
            "A polyhedron has only its largest rings as faces; smaller rings may close it. Shapes "
            "ignore elements and bond orders. Counts are per input cell, summed over the structures."),
        Section("Polyhedra compared", "compare", compared, errors),
    ]  # fmt: skip
    rings = [
        Section("Ring rates", "ring-rates", PlotOptions(fit=options.fit),
            "A basis is a smallest set of smallest rings, and the relevant rings are those of all such "
            f"bases. Dashed lines are power laws, fitted where three sizes {fitted} occur."),
        Section("Counts over time", "time", plain,
            "A drift at the start shows how many frames to drop from a comparison with --frames.",
            _is_trajectory),
        Section("Sli classes by ring size", "sli-length", plain,
            "An sli class holds the relevant rings that differ only by detours round shorter rings."),
        Section("Sizes of sli classes", "sli-sizes", plain,
            "A basis takes at most one ring from each sli class, however many the class holds."),
        Section("Sizes of pi classes", "pi-sizes", plain,
            "A pi class is a cluster of polyhedra that share faces. Classes with no polyhedron, each a "
            "single sli class, make up the rest and are not shown."),
    ]  # fmt: skip
    runs = [dataset for dataset in datasets if dataset.kind == "frames"]
    if _is_about_cages(connection, runs):
        return cages + _tracked("cage") + systems + sizes + families + polyhedra + rings
    if _is_about_glass(connection, runs):
        return sizes + _tracked("ring") + systems + cages + families + polyhedra + rings
    first = families + systems + polyhedra if runs else systems + polyhedra + families
    return first + _tracked("polyhedron") + cages + sizes + _tracked("ring") + rings


def _tracked(kind: str) -> list[Section]:
    things, options = KINDS[kind].plural, PlotOptions(kind=kind)

    def is_about(dataset: Dataset) -> bool:
        return dataset.has("tracks", KINDS[kind].result)

    return [
        Section(f"Survival of {things}", "survival", options,
            "The share of the lives that last beyond each age, by Kaplan and Meier. Those that are there as "
            "a run starts are left out.", is_about),
        Section(f"Events of {things}", "events", options,
            "The events that turn one label into another, less those that turn it back.", is_about),
    ]  # fmt: skip


def _is_collection(dataset: Dataset) -> bool:
    return dataset.kind == "molecules"


def _is_trajectory(dataset: Dataset) -> bool:
    return dataset.kind == "frames" and dataset.n_structures > 1


def _is_about_cages(connection: DuckDBPyConnection, runs: Sequence[Dataset]) -> bool:
    """Whether there is water, or any other network that is built of trivalent cages."""
    framed = {name for (name,) in connection.sql(_TRIVALENT).fetchall()}
    return any(dataset.options["water"] or dataset.name in framed for dataset in runs)


def _is_about_glass(connection: DuckDBPyConnection, runs: Sequence[Dataset]) -> bool:
    """Whether there is a bridged network, one with no carbon, or one with King's rings or their like."""
    inorganic = {name for (name,) in connection.sql(_NO_CARBON).fetchall()}
    return any(
        dataset.options["bridge"]
        or dataset.name in inorganic
        or any(k.per_cell and dataset.has(k.result) for k in RING_KINDS)
        for dataset in runs
    )
