"""One HTML page with the datasets, the plots and the comparison. It has no script and fetches nothing."""

import base64
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from duckdb import DuckDBPyConnection

from ringdb.analysis.groups import choose_groups
from ringdb.catalogue import reading
from ringdb.catalogue.caveats import warn_if_unsound
from ringdb.catalogue.datasets import Dataset, choose_datasets
from ringdb.catalogue.files import replacing
from ringdb.catalogue.narrowing import Frames, narrow, parse_frames
from ringdb.errors import RingdbError, RingdbWarning, warn
from ringdb.options.stored import as_typed
from ringdb.paths import expanded
from ringdb.pictures.plots.kinds import needed, plot
from ringdb.pictures.plots.plot import Plot, PlotOptions
from ringdb.pictures.report.sections import Section, sections
from ringdb.pictures.style import render
from ringdb.pictures.text import rounded
from ringdb.text import printable
from ringdb.version import __version__

_PIXELS_PER_INCH = 100
_TOTALS = """
    SELECT dataset, count(*), avg(n_atoms), avg(cycle_rank / cells),
           (SELECT count(*) FROM rejects WHERE dataset = s.dataset)
    FROM structures AS s GROUP BY dataset
"""


@dataclass(frozen=True)
class _Prepared:
    section: Section
    plot: Plot | None
    lacking: list[str]
    """For each dataset that was loaded without what the plot needs, how to get that."""


def write_report(
    path: Path, names: Sequence[str], options: PlotOptions, frames: Frames, output: Path
) -> None:
    """Write the page. Warnings go to the caller as usual, once each, and on the page too."""
    with warnings.catch_warnings(record=True) as caught, reading(path) as connection:
        warnings.simplefilter("always", RingdbWarning)
        narrow(connection, frames)
        datasets = choose_datasets(connection, names)
        warn_if_unsound(datasets)
        choose_groups(datasets, options.by)  # It warns of those without the tag, or refuses it.
        totals = {name: rest for name, *rest in connection.sql(_TOTALS).fetchall()}
        prepared = [_prepare(connection, s, datasets) for s in sections(connection, datasets, options)]
    cautions = list(dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, RingdbWarning)))
    for caution in cautions:
        warn(caution)

    page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8")).substitute(
        catalogue=_text(path.name),
        version=__version__,
        warnings="\n".join(f'<p class="warning">{_text(caution)}.</p>' for caution in cautions),
        datasets=_datasets_table(datasets, totals) + _scope(frames)
        if datasets
        else "<p>The catalogue is empty.</p>",
        sections=_sections(prepared),
    )
    with replacing(expanded(output)) as draft:
        draft.write_text(page, encoding="utf-8")


def _scope(frames: Frames) -> str:
    if (kept := parse_frames(frames)) == slice(None):
        return ""
    text = ":".join(
        "" if n is None else str(n) for n in (kept.start, kept.stop, kept.step)[: 3 if kept.step else 2]
    )
    return f"\n<p>Only the frames {text} are used, in all that this page shows.</p>"


def _prepare(connection: DuckDBPyConnection, section: Section, datasets: Sequence[Dataset]) -> _Prepared:
    names, lacking, by = [], [], section.options.by
    for dataset in datasets:
        if not section.is_about(dataset) or (by is not None and by not in dataset.tags):
            continue
        try:
            dataset.require(needed(section.kind, section.options))
            names.append(dataset.name)
        except RingdbError as error:
            lacking.append(str(error).rstrip("."))
    return _Prepared(
        section, plot(connection, section.kind, names, section.options) if names else None, lacking
    )


def _datasets_table(datasets: list[Dataset], totals: dict[str, list[float | None]]) -> str:
    header = [
        "dataset",
        "kind",
        "structures",
        "mean atoms",
        "mean cycle rank",
        "rejects",
        "tags",
        "loaded from",
    ]
    rows = []
    for dataset in datasets:
        kind = dataset.kind + ("" if dataset.complete else " (incomplete)")
        numbers = totals.get(dataset.name, [0, None, None, None])
        tags = " ".join(f"{key}={value}" for key, value in dataset.tags.items())
        rows.append([dataset.name, kind, *map(rounded, numbers), tags, _load_arguments(dataset)])
    return _table(header, rows, numeric=range(2, 6))


def _load_arguments(dataset: Dataset) -> str:
    """The inputs and the options that are not defaults, as they would be typed."""
    words = dataset.sources[:3] + (
        [f"(and {len(dataset.sources) - 3} more)"] if len(dataset.sources) > 3 else []
    )
    for key, value in dataset.options.items():
        if text := as_typed(key, value):
            words.append(f"--{key.replace('_', '-')}" + ("" if value is True else f" {text}"))
    return " ".join(words)


def _sections(prepared: list[_Prepared]) -> str:
    """What is lacking, or empty, is said once: in the first section that it concerns."""
    parts, said = [], set()
    for one in prepared:
        remarks = [f"Left out. {reason}." for reason in one.lacking]
        remarks += [one.plot.if_empty] if one.plot and not one.plot.data else []
        body = [f'<p class="remark">{_text(remark)}</p>' for remark in remarks if remark not in said]
        said.update(remarks)
        body += _figure(one.section, one.plot) if one.plot and one.plot.data else []
        parts += ["<section>", f"<h2>{one.section.title}</h2>", *body, "</section>"] if body else []
    return "\n".join(parts)


def _figure(section: Section, prepared: Plot) -> list[str]:
    figure = prepared.figure()
    image = base64.b64encode(render(figure, "svg")).decode()
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    return [
        f"<p>{_text(section.explanation)}</p>",
        f'<img alt="{section.title}" width="{width}" src="data:image/svg+xml;base64,{image}">',
        _comparison_table(prepared) if section.kind == "compare" and not section.options.rings else "",
        f"<details><summary>The SQL behind <code>{section.command}</code></summary>",
        "<pre>" + "\n".join(map(_text, prepared.sql.split("\n"))) + "</pre></details>",
    ]


def _comparison_table(prepared: Plot) -> str:
    header = [
        "kind",
        "dataset",
        "per 1,000 atoms",
        "standard error",
        "difference",
        "95% interval",
        "effective structures",
    ]
    rows = []
    for same_shape in zip(*prepared.data.values(), strict=True):
        for index, row in enumerate(same_shape):
            interval = (
                "" if row["ci_low"] is None else f"{rounded(row['ci_low'])} to {rounded(row['ci_high'])}"
            )
            numbers = map(rounded, (row["per_1000_atoms"], row["stderr"], row["difference"]))
            shape = "" if index else row["caption"]
            effective = f"{rounded(row['n_effective'])} of {row['n_structures']:,}"
            rows.append([shape, row["dataset"], *numbers, interval, effective])
    filled = [i for i in range(len(header)) if i < 3 or any(row[i] for row in rows)]
    rows = [[row[i] for i in filled] for row in rows]
    return _table([header[i] for i in filled], rows, numeric=range(2, len(filled)))


def _table(header: list[str], rows: Iterable[list[str]], numeric: range) -> str:
    def line(tag: str, cells: list[str]) -> str:
        opened = (f'<{tag} class="number">' if i in numeric else f"<{tag}>" for i in range(len(cells)))
        return (
            "<tr>"
            + "".join(f"{start}{_text(cell)}</{tag}>" for start, cell in zip(opened, cells, strict=True))
            + "</tr>"
        )

    lines = [line("th", header), *(line("td", row) for row in rows)]
    return '<div class="table"><table>\n' + "\n".join(lines) + "\n</table></div>"


def _text(text: object) -> str:
    return escape(printable(text))
