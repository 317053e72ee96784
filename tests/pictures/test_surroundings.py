"""Pictures do not depend on the libraries' settings, and a report not on who has a tag."""

import os
import subprocess
import sys
from io import BytesIO

import matplotlib.style
import pytest

from ringdb import RingdbError, RingdbWarning
from tests.analysis.samples import barrelene_frame
from tests.pictures.reading import Page

pytestmark = pytest.mark.filterwarnings("ignore::ringdb.RingdbWarning")


@pytest.mark.parametrize(
    "make",
    [
        lambda db: db.plot("sli-length", "run"),
        lambda db: db.plot("gallery", top=1),
        lambda db: db.draw("mols", "DABCO"),
    ],
    ids=["chart", "gallery", "molecule"],
)
def test_a_dark_style_changes_no_picture(small, make):
    def pixels():
        figure, own = make(small), BytesIO()
        figure.savefig(own, format="raw", dpi=40)
        return own.getvalue(), figure._repr_png_()

    plain = pixels()
    with matplotlib.style.context(["dark_background", {"savefig.facecolor": "black"}]):
        assert pixels() == plain
        assert matplotlib.rcParams["text.color"] == "white"


@pytest.mark.parametrize(
    ("module", "backend"),
    [
        ("pictures.plots.kinds", "nonsense"),
        ("pictures.drawing.figures", "nonsense"),
        ("inspection.drawing", "nonsense"),
        ("pictures.style", "pdf"),
    ],
)
def test_pictures_need_no_backend_and_a_valid_one_still_holds(module, backend):
    script = (
        f"import os, ringdb.{module}, matplotlib; from ringdb.pictures.style import notice, render;"
        "render(notice('a'), 'svg');"
        "print(os.environ['MPLBACKEND'], dict.get(matplotlib.rcParams, 'backend'))"
    )
    env = os.environ | {"MPLBACKEND": backend}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    named, used = done.stdout.split()[:2]
    assert named == backend and (used == backend) == (backend == "pdf")


@pytest.mark.filterwarnings("error:(?s).*config options")
def test_plotly_knows_every_setting_of_the_view(small):
    assert "typesetMath" in small.draw("run", 0).html()


def test_a_report_compares_the_datasets_that_have_the_tag(empty, tmp_path):
    frames = [barrelene_frame(True)] * 2
    for value in (1, 2):
        empty.load(frames, name=f"at{value}", cutoff=1.7, tags={"T": value}, only="counts", jobs=1)
    (tmp_path / "untagged.smi").write_text("C12C3C4C1C5C2C3C45\n")
    empty.load(tmp_path / "untagged.smi", chemistry=True, jobs=1)
    with pytest.warns(RingdbWarning, match="Left out for want of the tag 'T': 'untagged'"):
        page = Page(empty.report(by="T", output=tmp_path / "report.html"))
    [compared] = [sql for sql in page.sql if "`ringdb compare`" in sql]
    assert compared.endswith("\nWHERE dataset IN ('at1', 'at2')")
    assert "Common closed cages" in page.headings
    with pytest.raises(RingdbError, match="No dataset has the tag 'P'"):
        empty.report(by="P", output=tmp_path / "report.html")
