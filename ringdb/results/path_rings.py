"""Counts of the rings that are defined by shortest paths. Each kind has an option and a table of its name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ringdb.results.declaring import Ask, Column, Options, Result, RingKind, table
from ringdb.results.rules import KEY, repeated

if TYPE_CHECKING:
    import pyarrow as pa

    from ringdb.results.bundle import Bundle


def _result(name: str, title: str, comment: str, **more_rules: str) -> Result:
    counts = f"{name}_rings"

    def rows(bundle: Bundle) -> dict[str, pa.Table]:
        found = bundle.path_counts(name, getattr(bundle.options, name))
        owners, sizes = found.nonzero()
        return {counts: bundle.table(owners, size=sizes, n=found[owners, sizes] / bundle.cells[owners])}

    def notes(ask: Ask, options: Options) -> Iterator[str]:
        n, least, most = ask(f"SELECT sum(n), min(size), max(size) FROM {counts} WHERE dataset = $dataset")
        sizes = f"size {most}" if least == most else f"sizes {least} to {most}"
        found = f"{n:,.12g} of {sizes} (ring_sizes.n_{name}, per input cell)" if n else "none"
        yield f"{title[0].upper()}{title[1:]} up to size {options[name]}: {found}."

    return Result(
        name=name,
        what=title,
        advice=f"with --{name} 12",
        options=(name,),
        wanted=lambda options: options[name] is not None,
        rows=rows,
        tables=(
            table(
                counts,
                f"{comment}, by size, for datasets loaded with --{name}.",
                Column("size", "INTEGER", "Bonds in the ring. A size with no rings has no row."),
                Column("n", "DOUBLE", f"Closed {title} of that size, per input cell."),
            ),
        ),
        ring_kinds=(
            RingKind(name, title, comment, f"SELECT {KEY}, size, n FROM {counts}", name, name, per_cell=True),
        ),
        rules={
            f"{counts} has a size twice": repeated(counts, "size"),
            f"{counts} has impossible counts": f"FROM {counts} WHERE (n > 0 AND size >= 3) IS NOT TRUE",
            **more_rules,
        },
        notes=notes,
    )


def _hold_guttmans(name: str) -> dict[str, str]:
    return {
        f"{name}_rings has fewer rings of a size than guttman_rings, whose rings are among them": f"""
            FROM guttman_rings JOIN (SELECT {KEY}, size, n AS wider FROM {name}_rings) USING ({KEY}, size)
            WHERE n > wider"""
    }


RESULTS = (
    _result("primitive", "primitive rings", "Primitive (shortest-path) rings", **_hold_guttmans("primitive")),
    _result("king", "King's rings", "King's rings (the shortest through an angle)", **_hold_guttmans("king")),
    _result("guttman", "Guttman's rings", "Guttman's rings (the shortest through a bond)"),
)
KINDS = tuple(kind for result in RESULTS for kind in result.ring_kinds)
