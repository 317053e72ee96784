"""See what a catalogue holds: drawings, plots, the report, and files for other programs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast

from ringdb.api.handle import Handle
from ringdb.errors import UsageError
from ringdb.paths import expanded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ringdb.pictures.style import Drawing
    from ringdb.pictures.view.page import View

Place = str | os.PathLike[str]


def _is_event(event: int | None, kind: str | None, is_alone: bool) -> TypeGuard[int]:
    if (event is None and kind is not None) or (event is not None and not is_alone):
        raise UsageError("An event is shown by its dataset, --event and perhaps --kind, with no other part")
    return event is not None


class Seeing(Handle):
    """The methods that make pictures and files."""

    def plot(
        self,
        kind: str,
        *datasets: str,
        output: Place | None = None,
        fit: str | tuple[float, float] | None = None,
        shape: Any = None,
        top: int | None = None,
        by: str | None = None,
        rings: bool = False,
        frames: str | slice | None = None,
        cages: bool = False,
        ring_systems: bool = False,
        families: bool = False,
        sql: Place | None = None,
        of: str | Iterable[str] | None = None,
        per: str | None = None,
        errors: str | None = None,
        size: str | tuple[float, float] | None = None,
        dpi: float | None = None,
        ax: Any = None,
    ) -> Figure:
        """Plot statistics of the datasets (default: all). Returns a Matplotlib figure that displays itself.

        `kind` is ring-rates, sli-length, sli-sizes, pi-sizes, gallery, ring-systems, time, compare, trend,
        survival or events. `output` is a PNG, SVG or PDF file to write, and `frames` a slice of each input's
        frames. `fit` is the range of sizes for the power laws of ring-rates (default: those from 15 to 40
        that the box does not affect). `cages` shows closed cages in place of polyhedra. `shape` picks what is
        counted, by names, SMILES or symbols, and `top` is the number of things that are shown. The other
        options of the method `compare` are for the plots compare and trend. `of` is the command's `--kind`:
        a kind of ring such as king, or for survival and events ring, polyhedron or cage.

        `size` is a width and a height in inches, and `dpi` the resolution of the file. `ax` is your own axes
        to draw in, or a list with one for each panel. Their figure is then returned.

        >>> db.plot("ring-rates", "C10H8", "C10H2", fit=(10, 30), output="rates.png")
        >>> db.plot("compare", families=True, top=4, size=(3.3, 2.5), output="families.pdf")
        """
        from ringdb.pictures.plots.kinds import plot
        from ringdb.pictures.plots.paper import Paper
        from ringdb.pictures.plots.plot import PlotOptions
        from ringdb.pictures.style import Drawing, save

        if dpi is not None and not 10 <= dpi <= 2400:
            raise UsageError(f"--dpi takes a resolution from 10 to 2400, not {dpi}")
        paper = Paper.of(size, ax)
        options = PlotOptions(
            fit=fit, shape=shape, top=top, by=by, rings=rings, cages=cages, ring_systems=ring_systems,
            families=families, sql=sql, kind=of, per=per,
            errors=errors, as_given=bool(datasets),
        )  # fmt: skip
        with self._answering(frames) as connection:
            prepared = plot(connection, kind, datasets, options)
        connection.close()
        figure = prepared.figure(paper)
        if isinstance(figure, Drawing):
            figure.saved_dpi = dpi
        if output is not None:
            save(figure, output, dpi)
        return figure

    def show(
        self,
        subject: Any,
        structure: int | str | None = None,
        *,
        output: Place | None = None,
        system: int | None = None,
        sli: int | None = None,
        polyhedron: int | None = None,
        dual: bool = False,
        cage: int | None = None,
        event: int | None = None,
        kind: str | None = None,
    ) -> str | Figure | View:
        """Describe or draw a structure of a dataset, or a shape: a name, SMILES, symbol or RDKit molecule.

        With no `output`, returns a tree of the classes and cages as text. Otherwise writes a PNG, SVG or PDF
        drawing and returns the Matplotlib figure, or for a name in .html writes and returns the 3D view.
        `structure` is a number or a title (default: the first). `system`, `sli`, `polyhedron` and `cage`
        pick one part by its id, and `dual` shows the dual graph. `event` is the id of an event of a tracked
        dataset, among those of a `kind`: ring (the default), polyhedron or cage.

        >>> print(db.show("molecules", "twistane"))
        >>> db.show("adamantane", output="adamantane.svg")
        """
        from ringdb.pictures import showing
        from ringdb.pictures.subjects.parts import Part

        asked = self.path, subject, structure, Part(system, sli, polyhedron, dual, cage)
        if _is_event(event, kind, structure is None and asked[3] == Part()):
            return showing.event(self.path, subject, kind, event, output, drawn=output is not None)
        return showing.describe(*asked) if output is None else showing.draw(*asked, output)

    def draw(
        self,
        subject: Any,
        structure: int | str | None = None,
        *,
        output: Place | None = None,
        system: int | None = None,
        sli: int | None = None,
        polyhedron: int | None = None,
        dual: bool = False,
        cage: int | None = None,
        flat: bool | None = None,
        event: int | None = None,
        kind: str | None = None,
    ) -> Drawing | View:
        """Return a picture that displays itself in a notebook. The arguments are those of `show`.

        What has positions gets the 3D view, whose `figure` is Plotly's, and the rest a flat drawing, which
        is a Matplotlib figure. `flat`, or the suffix of `output`, decides otherwise. Both have `save(path)`.

        >>> db.draw("molecules", "quinine")
        >>> db.draw("C10H2", 23).save("view.html")
        """
        from ringdb.pictures import showing
        from ringdb.pictures.subjects.parts import Part

        part = Part(system, sli, polyhedron, dual, cage)
        if _is_event(event, kind, structure is None and part == Part() and flat is not False):
            return cast("Drawing", showing.event(self.path, subject, kind, event, output, drawn=True))
        return showing.draw(self.path, subject, structure, part, output, flat)

    def report(
        self,
        *datasets: str,
        output: Place = "report.html",
        by: str | None = None,
        frames: str | slice | None = None,
        fit: str | tuple[float, float] | None = None,
    ) -> Path:
        """Write one HTML page on the datasets (default: all) that needs no network. Returns its path.

        `frames` applies to all of it, `by` to its comparisons, and `fit` to its power laws, as in `plot`.

        >>> db.report("C10H8", "C10H2", output="report.html")
        """
        from ringdb.pictures.plots.plot import PlotOptions
        from ringdb.pictures.report.page import write_report

        options = PlotOptions(fit=fit, by=by, as_given=bool(datasets))
        write_report(self.path, datasets, options, frames, expanded(output))
        return expanded(output)

    def export(
        self,
        what: str = "tables",
        dataset: str | None = None,
        structure: int | str | None = None,
        *,
        output: Place,
        format: str | None = None,
        raw: bool = False,
        polyhedron: int | None = None,
        system: int | None = None,
        cage: int | None = None,
    ) -> list[Path]:
        """Write files for other programs, and return their paths. `what` is one of:

        - tables: a file for each table, in the folder `output`. `format` is parquet (the default) or csv,
          and `raw` leaves out the guard against spreadsheet formulas.
        - dual: a structure's dual graph as GraphML, or that of one ring `system`.
        - frame: the ring atoms of a structure (default: of every one) with cage labels, as extended XYZ.
        - polyhedron: the `polyhedron` with that id (default: each in turn), as extended XYZ.
        - cage: the closed `cage` with that id (default: each in turn), as extended XYZ.

        >>> db.export("frame", "C10H2", 0, output="frame.xyz")
        """
        from ringdb.pictures.export import files

        takes: dict[str, tuple[Callable[..., list[Path]], dict[str, object]]] = {
            "tables": (files.tables, {"format": format, "raw": raw}),
            "dual": (files.dual, {"structure": structure, "system": system}),
            "frame": (files.frames, {"structure": structure}),
            "polyhedron": (files.polyhedra, {"structure": structure, "polyhedron": polyhedron}),
            "cage": (files.cages, {"structure": structure, "cage": cage}),
        }
        if what not in takes:
            raise UsageError(f"Cannot export {what!r}. Choose one of: {', '.join(takes)}")
        write, options = takes[what]
        for key, value in (item for _, given in takes.values() for item in given.items()):
            if key not in options and value is not None and value is not False:
                raise UsageError(f"An export of {what} takes no {key}. Leave it out")
        return write(self.path, dataset, expanded(output), **options)
