"""Figures of a given size or in one's own axes, trends, ring sizes, and the pictures of tracks."""

import shutil
from itertools import combinations

import matplotlib
import matplotlib.image
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox
from matplotlib.text import Text

import ringdb
from ringdb import RingdbError
from ringdb.errors import UsageError
from tests.analysis.samples import barrelene_frame, counts_catalogue
from tests.analysis.test_track_questions import kite, tetrahedra
from tests.pictures.reading import Page, words

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
COUNTS = {"a": [1, 3], "b": [8, 12], "c": [4, 6]}


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    tags = {"a": {"H": "14", "who": "x"}, "b": {"H": "2", "who": "y"}, "c": {"H": "8", "who": "z"}}
    return counts_catalogue(tmp_path_factory.mktemp("tagged") / "runs.duckdb", COUNTS, tags=tags)


@pytest.fixture(scope="module")
def tracked(blank_file, tmp_path_factory):
    db = ringdb.connect(shutil.copy(blank_file, tmp_path_factory.mktemp("tracked") / "tracked.duckdb"))
    db.load(map(kite, range(6)), name="kite", jobs=1)
    db.load(map(tetrahedra, range(6)), name="solids", dt=0.5, jobs=1)
    db.track()
    return db


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_plot_has_the_order_and_baseline_of_its_table(tagged):
    figure = tagged.plot("compare", by="H")
    assert legend(figure) == ["H=2", "H=8", "H=14"]
    assert [bars.lines[0].get_xdata()[0] for bars in figure.axes[1].containers] == [-5, -8]


def test_a_trend_puts_a_tag_on_the_x_axis_of_ones_own_axes(tagged):
    axes = Figure().subplots()
    assert tagged.plot("trend", "a", "b", "c", by="H", ax=axes) is axes.figure
    assert axes.lines[0].get_xydata().tolist() == [[2, 10], [8, 5], [14, 2]]
    for options, message in (({}, "needs --by"), ({"by": "who"}, "needs numbers")):
        with pytest.raises(UsageError, match=message):
            tagged.plot("trend", **options)


def test_ring_sizes_are_linear_with_their_mean_and_speak_of_bars_only_if_there_are_any(small):
    figure = small.plot("compare", "mols", of="basis", per="total")
    [axes] = figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "linear")
    assert np.sum(axes.lines[0].get_ydata()) == pytest.approx(1) and not (axes.get_xticks() % 1).any()
    assert legend(figure) == [f"mols (mean {(5 + 17 * 6 + 12) / 19:.2f})"] and "bars" in axes.get_ylabel()
    wrapped = small.plot("compare", "wrapped", rings=True)
    assert "bars" not in wrapped.axes[0].get_ylabel() and "the box matters from 6" in legend(wrapped)


KINDS = ["ring-rates", "sli-length", "sli-sizes", "pi-sizes", "gallery", "time", "compare"]


@pytest.mark.parametrize("kind", [*KINDS, "survival", "events"])
def test_in_one_column_no_label_overlaps_or_is_cut(small, tracked, kind):
    db, names = (small, ["mols", "run"]) if kind in KINDS else (tracked, [])
    figure = db.plot(kind, *names, size=(3.3, 2.5))
    figure.draw_without_rendering()
    texts = [
        text for axes in figure.axes for text in (axes.xaxis.label, axes.yaxis.label, axes.title, *axes.texts)
    ]
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    boxes += [each.get_window_extent() for each in figure.legends]
    assert boxes and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())


def test_size_and_dpi_give_the_pixels_and_the_callers_fonts_hold(tagged, command, tmp_path):
    with matplotlib.rc_context({"font.size": 6.5, "font.family": "serif", "savefig.bbox": "tight"}):
        command(tagged, "plot", "compare", "--size", "3.3,2.5", "--dpi", 100, "-o", tmp_path / "a.png")
        label = tagged.plot("compare", size=(3.3, 2.5)).axes[0].xaxis.label
    assert matplotlib.image.imread(tmp_path / "a.png").shape[:2] == (250, 330)
    assert (label.get_size(), label.get_family()) == (6.5, ["serif"])
    assert command(tagged, "plot", "compare", "--size", "wide").status == 2


def test_several_panels_stay_within_the_axes_that_they_were_given(small):
    left, right = Figure().subplots(1, 2)
    figure = small.plot("time", "run", shape=["barrelene", "adamantane"], frames="1:", ax=right)
    assert len(figure.axes) == 5 and not left.lines
    assert all(axes.get_position().x0 > 0.5 for axes in figure.axes[1:])
    assert [axes.lines[0].get_ydata().tolist() for axes in figure.axes[3:]] == [[1, 1, 0, 1, 0], [0] * 5]


def test_a_shape_with_no_name_is_drawn_on_the_axis(empty):
    empty.load(["C1CCC2CCCCC(C1)CCCC2", "C1CC2CCC1CC2"], jobs=1)
    figure = empty.plot("compare")
    assert {"bicyclo[4.4.4]", "barrelene"} <= {text.get_text() for text in figure.findobj(Text)}
    assert len(figure.findobj(AnnotationBbox)) == 1


def test_a_report_opens_with_what_its_datasets_are_about(empty, tmp_path, monkeypatch):
    monkeypatch.setattr("ringdb.pictures.report.page._figure", lambda section, plot: ["drawn"])
    for name, options, first in (
        ("hot", {}, "Families of polyhedra"),
        ("glass", {"king": 8}, "Ring sizes compared"),
    ):
        empty.load(map(barrelene_frame, (True, False)), name=name, cutoff=1.7, supercell=1, jobs=1, **options)
        assert Page(empty.report(name, output=tmp_path / "report.html")).headings[1] == first
    empty.track("hot")
    assert "Events of rings" in Page(empty.report("hot", output=tmp_path / "report.html")).headings
    late = Page(empty.report("hot", frames="1:", output=tmp_path / "report.html"))
    assert "There are no polyhedra" in late.text and "Only the frames 1:" in late.text


def test_survival_is_plotted_against_time_where_that_is_known(tracked):
    [axes] = tracked.plot("survival", "solids", shape="tetrahedrane").axes
    rows = (
        tracked.query("survival", dataset="solids", kind="polyhedron").project("time, surviving").fetchall()
    )
    assert (
        axes.lines[0].get_xydata().tolist() == [[0, 1], *map(list, rows)] and axes.get_xlabel() == "age (ps)"
    )
    assert tracked.plot("survival", "kite").axes[0].get_xlabel() == "age (frames)"
    assert tracked.plot("time", "solids").axes[0].lines[0].get_xdata()[-1] == 2.5


def test_events_are_plotted_as_net_flows(tracked, small):
    figure = tracked.plot("events", "kite")
    assert [bar.get_width() for bar in figure.axes[0].patches] == [1]
    assert {"3-ring → 4-ring", "2 − 1"} <= words(figure)
    with pytest.raises(RingdbError, match="ringdb track"):
        small.plot("events", "run")


def test_an_event_is_shown_with_the_bond_that_changed(tracked, tmp_path):
    text = tracked.show("kite", event=0)
    assert "3-ring + 3-ring -> 4-ring" in text and "bonds broken: 0-2" in text and "formed" not in text
    figure = tracked.show("kite", event=1, output=tmp_path / "event.svg")
    assert [len(axes.lines) for axes in figure.axes] == [0, 1] and legend(figure) == ["bond that has formed"]
    assert "bonds on a ring only after" in tracked.show("solids", event=0, kind="polyhedron")
    with pytest.raises(RingdbError, match="ids run from 0 to 2"):
        tracked.show("kite", event=9)
