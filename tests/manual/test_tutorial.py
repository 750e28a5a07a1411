"""The tutorial, and in the folder that it leaves, the notebook and the API's examples."""

import base64
import re
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from oilcast.common.locations import project_file
from tests.data.publishers import DAILY
from tests.manual.tutorial import PAGE, Reader, matches


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    reader = Reader(tmp_path_factory.mktemp("empty"), Path(sys.executable).parent)
    reader.given = reader.follow(PAGE.read_text())
    return reader


@pytest.mark.slow
def test_every_step_prints_what_is_shown(reader):
    assert reader.given == re.findall(r"(?m)^\$ (.*)", PAGE.read_text())
    # The update brought May, and the first days of June.
    page, wti = (reader.folder / "results/report.html").read_text(), DAILY["wti"]
    may, last = wti["2026-05"].mean(), wti["2026-06-08"]
    assert f"averaged ${may:.0f} a barrel in May 2026, and was last at ${last:.0f}." in page
    # June's STEO came out a day after the last price, with a futures curve.
    assert "The forecast as of 2026-06-09" in page and "2026-06/chart-gallery.xlsx" in page
    assert len(list((reader.folder / "issued").glob("2026-06-09_*"))) == 3


def test_dots_excuse_only_what_they_stand_for():
    assert matches("a ... c\n...\ne\n", "a b c\nd\nd\ne\n")
    for printed in ("a b\nc\ne\n", "a b c\ne\nf\n", "a b c\nE\n", "x\na b c\ne\n"):
        assert not matches("a ... c\n...\ne\n", printed)


@pytest.mark.slow
def test_the_examples_of_the_api(reader, tmp_path):
    (tmp_path / "results").symlink_to(reader.folder / "results")
    blocks = re.findall(r"(?s)```pycon\n(.*?)```", project_file("docs/api.md").read_text())
    Reader(tmp_path, reader.programs).python("\n".join(blocks))


@pytest.mark.slow
def test_the_notebook(reader):
    notebook = nbformat.read(project_file("examples/tour.ipynb"), 4)
    NotebookClient(notebook, timeout=600).execute(cwd=reader.folder)
    shown = [
        out["data"] for cell in notebook.cells for out in cell.get("outputs", []) if "data" in out
    ]
    pictures = [base64.b64decode(data["image/png"]) for data in shown if "image/png" in data]
    assert len(pictures) == 2 and all(picture[1:4] == b"PNG" for picture in pictures)
    html = "".join(data.get("text/html", "") for data in shown)
    for title in ("outlook for brent", "known at the end of 2014-06", "sv-2, fitted", "The run in"):
        assert title in html
