import base64
import re

import pytest

from ringdb import RingdbError, RingdbWarning, UsageError
from ringdb.catalogue import writing
from ringdb.catalogue.schema import DATASET_TABLES
from ringdb.cli import run
from ringdb.pictures.plots import charts
from ringdb.pictures.plots.paper import Paper
from ringdb.results import RING_KINDS
from tests.analysis.samples import AWKWARD, MOLECULE_ATOMS, barrelene_frame
from tests.pictures.reading import Page, svg_text

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")
CHARTS = ["ring-rates", "sli-length", "sli-sizes", "pi-sizes", "time", "compare"]


def rename(db, old, new):
    with writing(db.path) as connection:
        for table in DATASET_TABLES:
            connection.execute(f"UPDATE {table} SET dataset = ? WHERE dataset = ?", [new, old])


@pytest.mark.parametrize("kind", CHARTS)
def test_every_chart_has_data_and_labelled_axes(small, kind):
    figure = small.plot(kind, "mols", "run")
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    assert all(axes.has_data() for axes in panels)
    assert panels[-1].get_xlabel()
    assert panels[0].get_ylabel() or kind == "compare"


@pytest.mark.parametrize("kind", [*CHARTS, "gallery"])
def test_with_nothing_to_plot_the_picture_says_so(small, empty, kind):
    for figure in (empty.plot(kind), small.plot(kind, "chains")):
        assert figure.texts[0].get_text().startswith("There ")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_suffix_chooses_the_format_and_the_bytes_repeat(small, tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        assert run(["plot", "gallery", "-o", str(path), "--db", str(small.path)]) == 0
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_ring_rates_plot_the_rates_and_primitive_rings_where_loaded(small):
    molecules, trajectory = small.plot("ring-rates", "mols", "run").axes
    basis, relevant = molecules.lines
    assert list(basis.get_ydata() * MOLECULE_ATOMS) == pytest.approx([1, 17, 1])
    assert list(relevant.get_ydata() * MOLECULE_ATOMS) == pytest.approx([1, 23, 4])
    assert (molecules.get_xscale(), molecules.get_yscale()) == ("log", "log")
    assert trajectory.lines[-1].get_label() == "primitive rings"
    assert small.plot("compare", "run", rings=True).axes[0].get_ylabel().startswith("primitive rings")


def legend_of_rates(fit, box_from):
    """Rates that fall as a power law up to size 29, and then as another, with one that no axis can show."""
    blank = {f"{kind.name}_per_atom": None for kind in RING_KINDS}
    rows = [
        blank | {"size": size, "basis_per_atom": size ** (-1.5 if size < 30 else -3.0)}
        for size in range(3, 50)
    ]
    rows[-1]["relevant_per_atom"] = 1e290
    [axes] = Paper().drawn(lambda paper: charts.ring_rates(paper, {"a": rows}, fit, box_from)).axes
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_power_laws_keep_to_the_sizes_that_the_box_does_not_affect_unless_told():
    assert legend_of_rates(None, {"a": 30}) == [
        "rings of a basis: exponent 1.50 ± 0.00",
        "from size 30, counts depend on the box",
    ]
    assert legend_of_rates(None, {"a": 16}) == [
        "rings of a basis",
        "from size 16, counts depend on the box,\nso no power law is fitted",
    ]
    assert legend_of_rates((30, 40), {"a": 16})[0] == "rings of a basis: exponent 3.00 ± 0.00"


def test_a_fit_that_insists_on_sizes_past_the_box_is_warned_of(small):
    with pytest.warns(RingdbWarning, match="periodic box from ring size 6"):
        small.plot("ring-rates", "wrapped", fit="3:8")


def test_each_kind_of_ring_that_was_loaded_is_plotted(empty):
    empty.load([barrelene_frame(True)], cutoff=1.7, supercell=1, king=8, guttman=8, jobs=1)
    titles = [kind.title for kind in RING_KINDS if kind.name in ("basis", "relevant", "king", "guttman")]
    assert [line.get_label() for line in empty.plot("ring-rates").axes[0].lines] == titles
    [axes] = empty.plot("compare", rings=True).axes
    assert axes.get_ylabel() == "King's rings per 1,000 atoms"
    several = empty.plot("compare", of=["basis", "guttman"]).axes
    assert [axes.get_title() for axes in several] == [f"{titles[k]}\nmean 6.00" for k in (0, 3)]


def test_the_gallery_names_and_counts_each_shape(small, tmp_path):
    small.plot("gallery", "mols", "run", output=tmp_path / "g.svg")
    text = svg_text((tmp_path / "g.svg").read_bytes())
    for expected in (
        "barrelene",
        "adamantane",
        "mols: 5 (0.556 per molecule)",
        "run: 4 (0.667 per frame)",
        "run: 0",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("rates", {}, "ring-rates"),
        ("time", {"fit": "15:40"}, "takes no --fit"),
        ("ring-rates", {"fit": "40:15"}, "rising range"),
        ("pi-sizes", {"output": "picture.gif"}, ".png, .svg or .pdf"),
    ],
)
def test_a_wrong_call_is_refused(small, kind, options, message):
    with pytest.raises(UsageError, match=message):
        small.plot(kind, **options)


def test_a_place_that_cannot_be_written_is_a_clear_error(small, tmp_path):
    with pytest.raises(RingdbError, match="Could not write"):
        small.plot("pi-sizes", output=tmp_path / "absent" / "p.png")


def test_the_report_is_offline_and_its_sql_runs(small, tmp_path):
    page = Page(small.report("run", "mols", output=tmp_path / "report.html"))
    assert len(page.addresses) == len(page.sql) == 12
    assert all(address.startswith("data:image/svg+xml") for address in page.addresses)
    assert all(small.sql(query).fetchall() for query in page.sql)
    assert "--cutoff 1.7" in page.text
    assert "different bond rules" in page.text


def test_the_report_of_an_empty_catalogue_says_so(empty, tmp_path):
    assert "empty" in Page(empty.report(output=tmp_path / "report.html")).text


def test_the_report_warns_once_of_incomplete_data(scratch, tmp_path):
    scratch.sql("UPDATE datasets SET complete = false WHERE dataset = 'chains'", write=True)
    with pytest.warns(RingdbWarning, match="incomplete") as caught:
        page = Page(scratch.report("chains", output=tmp_path / "report.html"))
    assert len(caught) == page.text.count("'chains' is incomplete") == 1


def test_names_and_tags_stay_text_in_the_report_and_all_its_plots(scratch, tmp_path):
    name = "_$^{$<b>'\x1b"
    rename(scratch, "run", name)
    scratch.sql(
        "UPDATE datasets SET tags = json_object($text, $text), sources = [$text]",
        {"text": AWKWARD},
        write=True,
    )
    page = Page(scratch.report(name, output=tmp_path / "report.html"))
    assert not {"script", "b"} & set(page.tags)
    assert AWKWARD.replace("\x1b", r"\x1b") in page.text
    assert not re.search("[\x00-\x08\x0e-\x1f]", page.text)
    assert len(page.addresses) == 12
    for address in page.addresses:
        assert r"_$^{$<b>'\x1b" in svg_text(base64.b64decode(address.partition(",")[2]))
