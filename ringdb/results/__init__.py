"""The kinds of result that a dataset can have. Each module holds all of one: see `declaring.Result`."""

from ringdb.results import (
    basis,
    cages,
    chemistry,
    classes,
    listed_rings,
    network,
    path_rings,
    polyhedra,
    ring_counts,
    ring_sizes,
    structures,
    tracks,
)
from ringdb.results.declaring import Options, Result, Settings

RESULTS = {
    result.name: result
    for result in (
        structures.RESULT,
        network.RESULT,
        classes.PI_RESULT,
        classes.SLI_RESULT,
        basis.RESULT,
        ring_counts.RESULT,
        polyhedra.RESULT,
        *path_rings.RESULTS,
        listed_rings.RESULT,
        cages.RESULT,
        cages.GUESTS_RESULT,
        chemistry.RESULT,
        tracks.RESULT,
    )
}

RING_KINDS = tuple(kind for result in RESULTS.values() for kind in result.ring_kinds)
MACROS = tuple(macro for result in RESULTS.values() for macro in result.macros)
VIEWS = (*ring_sizes.views(RING_KINDS), *(view for result in RESULTS.values() for view in result.views))

MAKERS: dict[str, Result] = {
    **{table.name: result for result in RESULTS.values() for table in result.tables},
    **{macro.name: result for result in RESULTS.values() for macro in result.macros},
    **{view.name: result for result in RESULTS.values() for view in result.views},
    "ring_sizes": ring_counts.RESULT,
    "ring_rates": ring_counts.RESULT,
}
"""The result that fills each table, view and macro."""


def results_of_load(options: Options) -> dict[str, Settings]:
    """The results that a load with these options makes, each with its settings."""
    made: set[str] = set()
    for result in reversed(RESULTS.values()):
        if result.name in made or result.wanted(options):
            made |= {result.name, *result.needs}
    return {
        name: {option: options[option] for option in result.options}
        for name, result in RESULTS.items()
        if name in made
    }
