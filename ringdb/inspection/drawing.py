"""Draw the pair distributions, each with its first minimum."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ringdb.inspection.distributions import RADII
from ringdb.inspection.facts import Group, PairFacts, pair_name
from ringdb.pictures.colours import BLUE, VERMILION
from ringdb.pictures.style import Drawing, house_style, notice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS, _MOST_PANELS = 3, 36


def draw(groups: Sequence[Group]) -> Drawing:
    """A panel for each pair. Of too many, those with the shortest distances are drawn."""
    panels = [(group, facts) for group in groups for facts in group.pairs]
    shortest = sorted(range(len(panels)), key=lambda k: panels[k][1].peak or math.inf)[:_MOST_PANELS]
    panels = [panels[k] for k in sorted(shortest)]
    with house_style():
        if not panels:
            return notice("There are no distances to draw: these inputs are bonded as their files say.")
        columns = min(len(panels), _COLUMNS)
        rows = math.ceil(len(panels) / columns)
        figure = Drawing(figsize=(1.6 + 3.0 * columns, 0.9 + 2.1 * rows), layout="constrained")
        for k, (group, facts) in enumerate(panels):
            _panel(figure.add_subplot(rows, columns, k + 1), group, facts, named=len(groups) > 1)
        figure.supxlabel("distance (Å)", fontsize=10)
        figure.supylabel("pair distribution (highest = 1)", fontsize=10)
        return figure


def _panel(axes: "Axes", group: Group, facts: PairFacts, named: bool) -> None:
    curve = group.distributions.curve(*facts.pair)
    axes.plot(RADII[: len(curve)], curve, color=BLUE)
    file = group.files[0].label.rpartition("/")[2][:32]
    axes.set(xlim=(0, group.distributions.reach), ylim=(0, 1.3), yticks=[0, 0.5, 1])
    axes.set_title(pair_name(facts.pair) + f" in {file}" * named, loc="left")
    if facts.minimum is not None:
        axes.axvline(facts.minimum, color=VERMILION, linestyle="--", linewidth=1)
        left = facts.minimum > group.distributions.reach / 2
        axes.annotate(
            f"minimum {facts.minimum:g} Å",
            (facts.minimum, 1.18),
            xytext=(-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            color=VERMILION,
            fontsize=9,
        )
