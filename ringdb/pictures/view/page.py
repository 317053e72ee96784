"""The page of a 3D view, with Plotly inside it."""

import os
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any, Self

from ringdb.catalogue.files import replacing
from ringdb.errors import UsageError
from ringdb.paths import expanded
from ringdb.pictures.subjects.sketch import Sketch
from ringdb.pictures.text import caption

_CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "showTips": False,  # They cover the legend.
    "typesetMath": False,
    # Named one by one, since Plotly's own choice has a button that uploads the data.
    "modeBarButtons": [["orbitRotation", "pan3d", "zoom3d", "resetCameraLastSave3d", "toImage"]],
}


class View:
    """A structure in 3D, which can be turned. It displays itself in a notebook, and needs no network."""

    title: str
    """What is shown."""
    figure: Any
    """The Plotly figure, which you can change before you save or display the view."""

    def __init__(self, sketch: Sketch) -> None:
        from plotly import graph_objects as go

        from ringdb.pictures.view.traces import Traces

        lines = [*sketch.title, *([] if len(sketch.bonds) else ["has no rings"])]
        self.title = ", ".join(caption(line, 200) for line in lines)
        axes = {name: {"visible": False, "showspikes": False} for name in ("xaxis", "yaxis", "zaxis")}
        camera = {"eye": {"x": 1.65, "y": 0.95, "z": 0.8}}
        self.figure = go.Figure(
            list(Traces(sketch)) if len(sketch.bonds) else [],
            layout={
                "template": "none",
                "scene": {**axes, "aspectmode": "data", "dragmode": "orbit", "camera": camera},
                "xaxis_visible": False,
                "yaxis_visible": False,
                "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
                "showlegend": True,
                "legend": {"groupclick": "toggleitem", "itemsizing": "constant", "y": 0.94},
            },
        )

    def html(self) -> str:
        """The whole page."""
        plot = self.figure.to_html(config=_CONFIG, include_plotlyjs=True, full_html=False, div_id="view")
        page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
        return page.substitute(title=escape(self.title), plot=plot)

    def save(self, path: str | os.PathLike[str]) -> Self:
        """Write the page to a file whose name ends in .html."""
        if not is_page(path):
            raise UsageError(f"A 3D view is a page. End the name of {path} in .html, or draw it flat")
        with replacing(expanded(path)) as draft:
            draft.write_text(self.html(), encoding="utf-8")
        return self

    def _repr_html_(self) -> str:
        """In a frame of its own, so that neither the notebook nor the view can reach into the other."""
        page = self.html().replace("&", "&amp;").replace("'", "&#39;")
        style = "width: 100%; height: 600px; border: 0"
        return f"<iframe sandbox='allow-scripts allow-downloads' style='{style}' srcdoc='{page}'></iframe>"

    def __repr__(self) -> str:
        return f"<View: {self.title}>"


def is_page(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name asks for the 3D view."""
    return Path(path).suffix.lower() in (".html", ".htm")
