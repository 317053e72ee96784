"""Draw an event: the same atoms in the same places, before and after."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from ringdb.pictures.colours import BLUE, GREY, INK, VERMILION
from ringdb.pictures.drawing.figures import MAX_LABELLED
from ringdb.pictures.drawing.layout import lay_out
from ringdb.pictures.drawing.skeleton import draw_sticks, fill_faces, frame
from ringdb.pictures.style import Drawing, house_style, legend_below
from ringdb.pictures.subjects.event import Event
from ringdb.pictures.subjects.graph import RingGraph
from ringdb.pictures.text import caption

_PANEL = 3.8
"""Inches across."""


def event_drawing(event: Event) -> Drawing:
    """The places come from the bonds of both frames together, and not from the positions in either."""
    graph = RingGraph.of_bonds(sorted(event.before.bonds | event.after.bonds))
    layout = lay_out(graph, np.arange(len(graph.ends)))
    keys: dict[str, Artist] = {}
    with house_style():
        figure = Drawing(figsize=(2 * _PANEL, _PANEL + 1.0), layout="constrained")
        figure.suptitle(caption(event.heading, 64))
        sides = ("before", event.before, "breaks", VERMILION), ("after", event.after, "has formed", BLUE)
        for axes, (word, side, verb, colour) in zip(figure.subplots(1, 2), sides, strict=True):
            axes.set_title(f"{word}, in structure {side.structure}\n{caption(side.text, 38)}")
            unit = frame(axes, layout.places, _PANEL, _PANEL, margin=0.5)
            rings = [life["atoms"] for life in side.lives if event.kind == "ring"]
            fill_faces(axes, [layout.places[graph.index(ring)] for ring in rings])
            sure, unsure = event.changes(side)
            shown, width = graph.bonds_between(side.bonds - set(sure)), min(0.05 * unit, 3.0)
            colours = [GREY if tuple(ends) in unsure else INK for ends in graph.ends[shown].tolist()]
            draw_sticks(axes, layout.sticks(shown), width=width, colours=colours, rims=not rings)
            for stick in layout.sticks(graph.bonds_between(sure)):
                [keys[f"bond that {verb}"]] = axes.plot(*stick[:, :2].T, color=colour, linewidth=1.6 * width)
            if unsure:
                keys["bond that is on no ring in the other frame, if it is there"] = Line2D(
                    [], [], color=GREY, linewidth=width
                )
            box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
            for atom, (x, y, _) in zip(graph.numbers, layout.places, strict=True):
                if len(graph.numbers) <= MAX_LABELLED:
                    axes.text(x, y, str(atom), size="small", ha="center", va="center", bbox=box, zorder=6)
        legend_below(figure, [(line, label) for label, line in keys.items()])
    return figure
