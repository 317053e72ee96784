"""The plots of tracked trajectories: how long things last, and what turns into what."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection
from matplotlib.artist import Artist

from ringdb.analysis.bounds import means_cages
from ringdb.analysis.labels import labels
from ringdb.catalogue.caveats import having
from ringdb.catalogue.datasets import Dataset
from ringdb.errors import UsageError
from ringdb.pictures.colours import BLUE
from ringdb.pictures.plots.axes import label_panels, log_scales, panel_grid, whole_ticks
from ringdb.pictures.plots.paper import Paper
from ringdb.pictures.plots.plot import Plot, PlotOptions, Rows, by_dataset, listed, run_named, time_label
from ringdb.pictures.style import series_style
from ringdb.pictures.text import caption
from ringdb.results.track_kinds import KINDS

_FLOWS = """\
-- An event counts once for each label that it ends and each other label that it begins. '' is nothing.
WITH sides AS (
    SELECT dataset, if(before = [], [''], list_distinct(before)) AS sources,
           if(after = [], [''], list_distinct(after)) AS targets
    FROM tracked_events WHERE kind = '{kind}' AND dataset IN ({datasets})
), flows AS (
    SELECT dataset, source, target, count(*) AS n
    FROM sides, unnest(sources) AS a(source), unnest(targets) AS b(target) GROUP BY ALL
)
SELECT dataset, source, target, n, coalesce(back, 0) AS n_reverse, n - n_reverse AS net
FROM flows LEFT JOIN (SELECT dataset, target AS source, source AS target, n AS back FROM flows)
USING (dataset, source, target)
WHERE net >= 0 AND (net > 0 OR source < target)
QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY net DESC, n DESC, source, target) <= {top}
ORDER BY dataset, net DESC, n DESC, source, target"""


def survival(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """A curve for each of the commonest labels, or for each shape that was asked for."""
    data: Rows = {}
    texts = []
    for shape in options.shapes or [None]:
        kind = _kind(connection, options, shape)
        given = {} if shape is None else {"label" if kind == "ring" else "shape": shape}
        found, sql = run_named(connection, "survival", datasets, kind=kind, **given)
        called = _captions(connection, kind, {row["label"] for rows in found.values() for row in rows})
        for name, rows in found.items():
            data.setdefault(name, []).extend(row | {"caption": called[row["label"]]} for row in rows)
        texts.append(sql)
    lives: Counter[str] = Counter()
    for row in (row for rows in data.values() for row in rows):
        lives[row["caption"]] += row["n_ended"] + row["n_cut_short"]
    common = dict(lives.most_common(options.top or max(len(options.shapes), 5)))
    draw = partial(
        _curves,
        shown={label: n for label, n in lives.items() if label in common},
        x_label=time_label(datasets),
    )
    return Plot(data, ";\n".join(texts), draw, "No such life begins after the start of a run.")


def events(connection: DuckDBPyConnection, datasets: Sequence[Dataset], options: PlotOptions) -> Plot:
    """The largest net flows from one label to another."""
    kind = _kind(connection, options)
    names = [dataset.name for dataset in having(datasets, KINDS[kind].result)]
    sql = _FLOWS.format(kind=kind, datasets=listed(names), top=int(options.top or 10))
    data = by_dataset(connection.sql(sql), names)
    rows = [row for own in data.values() for row in own]
    called = _captions(connection, kind, {row[side] for row in rows for side in ("source", "target")} - {""})
    for row in rows:
        row["ends"] = [called.get(row[side], "nothing") for side in ("source", "target")]
    return Plot(data, sql, _flows, f"There are no events of {KINDS[kind].plural}.")


def _kind(connection: DuckDBPyConnection, options: PlotOptions, shape: Any = None) -> str:
    """What the options ask for, or else what the shape can be. With neither, rings."""
    kinds = options.kinds or ["ring"] * options.rings
    if len(asked := {*kinds, *["cage"] * options.cages}) > 1 or asked - KINDS.keys():
        raise UsageError(
            f"This plot shows one --kind of {', '.join(KINDS)}, not {' and '.join(sorted(asked))}"
        )
    if asked or shape is None or str(shape).isdigit():
        return asked.pop() if asked else "ring"
    return "cage" if means_cages(connection, shape) else "polyhedron"


def _captions(connection: DuckDBPyConnection, kind: str, found: set[str]) -> dict[str, str]:
    if kind == "polyhedron":
        return labels(connection, found)
    return {label: f"{label}-ring" if kind == "ring" else label for label in found}


def _curves(paper: Paper, data: Rows, shown: dict[str, int], x_label: str) -> None:
    is_timed = all(row["time"] is not None for rows in data.values() for row in rows)
    panels = panel_grid(paper, list(data))
    entries: dict[str, Artist] = {}
    for axes, rows in zip(panels, data.values(), strict=True):
        for index, (label, n) in enumerate(shown.items()):
            if own := [row for row in rows if row["caption"] == label]:
                ages = [0, *(row["time" if is_timed else "n_frames"] for row in own)]
                style = {"ms": 3, "markevery": [len(own)], "linewidth": 1.2, **series_style(index)}
                name = caption(label, 26) + f" ({n:,})" * (len(data) == 1)
                [entries[name]] = axes.step(
                    ages, [1, *(row["surviving"] for row in own)], where="post", **style
                )
        axes.set_ylim(0, 1.02)
        if not is_timed:
            whole_ticks(axes.xaxis)
    label_panels(
        paper, panels, x_label.replace("time", "age") if is_timed else "age (frames)", "share surviving"
    )
    if max(row["n_frames"] for rows in data.values() for row in rows) > 20:
        log_scales(panels, "x")
    paper.legend([(line, label) for label, line in entries.items()])


def _flows(paper: Paper, data: Rows) -> None:
    height = 1.2 + 0.26 * max(map(len, data.values()))
    panels = paper.panels(len(data), 1, (7.0, height * len(data)), share="x")
    for axes, (name, rows) in zip(panels, data.items(), strict=True):
        bars = axes.barh(range(len(rows)), [row["net"] for row in rows], color=BLUE)
        if not paper.is_narrow:
            axes.bar_label(
                bars, [f"{row['n']:,} − {row['n_reverse']:,}" for row in rows], padding=3, size="small"
            )
        flows = [
            " → ".join(caption(end, 15 if paper.is_narrow else 24) for end in row["ends"]) for row in rows
        ]
        axes.set_yticks(range(len(rows)), flows)
        axes.set(title=caption(name, 32), ylim=(len(rows) - 0.4, -0.6))
        whole_ticks(axes.xaxis)
    panels[0].set_xlim(0, 1.25 * max(1, *(row["net"] for rows in data.values() for row in rows)))
    panels[-1].set_xlabel("net events" + " (forward − reverse)" * (not paper.is_narrow))
