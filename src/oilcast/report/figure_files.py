"""A run's figures as PDF files: drawn on workers, and only if what they show has changed."""

import hashlib
from collections.abc import Iterable
from dataclasses import fields
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from oilcast.common.files import wait_for_files, write_text
from oilcast.common.fingerprint import code_digest, digest
from oilcast.report.chart import Chart, Selection
from oilcast.stages.cached_map import Executor
from oilcast.store import layout

# Named and not imported, since only the workers need to wait for matplotlib.
_DRAWING_CODE = Path(__file__).with_name("figures.py")


def update_figures(
    out: Path, charts: Iterable[Chart], execute: Executor, *, selection: Selection, footnote: str
) -> None:
    """Bring figures/NAME.pdf in the output folder `out` up to date for each chart but the tables.

    `selection` and `footnote` are those of `figures.draw`. `execute` draws the figures whose files
    are absent, were changed by something else, or show other data.
    """
    figures = [chart.narrowed(selection) for chart in charts if chart.layers]
    keys = {chart.name: _content_key(chart, selection, footnote) for chart in figures}
    outdated = [chart for chart in figures if not _is_current(out, chart.name, keys[chart.name])]
    outdated.sort(key=_panel_count, reverse=True)  # The slowest start first.
    execute([partial(_draw, chart, selection, footnote, keys[chart.name]) for chart in outdated])
    wait_for_files(_pdf_file(out, chart.name) for chart in outdated)


def _pdf_file(out: Path, name: str) -> Path:
    return out / layout.FIGURES / f"{name}.pdf"


def _panel_count(chart: Chart) -> int:
    return int(chart.data[chart.facet].nunique()) if chart.facet else 1


def _content_key(chart: Chart, selection: Selection, footnote: str) -> str:
    """A hash of all that decides a narrowed chart's picture: its rows, its words and the code."""
    row_hashes = pd.util.hash_pandas_object(chart.data, index=False).to_numpy()
    description = {field.name: getattr(chart, field.name) for field in fields(chart)}
    description["data"] = [list(chart.data), hashlib.sha256(row_hashes.tobytes()).hexdigest()]
    # The selection also has the newest vintage, which most charts do not show.
    used_choices = {name: selection.get(name) for name in (*chart.select, "model", "dollars")}
    code = [code_digest(_DRAWING_CODE), version("matplotlib")]
    return digest(description, used_choices, footnote, code)


def _record(out: Path, name: str, key: str) -> str:
    """The text which vouches that the PDF now on disk was drawn from the content `key`."""
    return f"{key} {hashlib.sha256(_pdf_file(out, name).read_bytes()).hexdigest()}"


def _is_current(out: Path, name: str, key: str) -> bool:
    try:
        stored = (out / layout.FIGURE_RECORD.format(name=name)).read_bytes()
        return stored == _record(out, name, key).encode()
    except OSError:
        return False


def _draw(
    chart: Chart, selection: Selection, footnote: str, key: str, out: Path, _plan: object
) -> None:
    """On a worker, save one chart as a PDF, and record what it was drawn from."""
    from oilcast.report.figures import save_figures

    save_figures(out / layout.FIGURES, [chart], selection=selection, footnote=footnote)
    write_text(out / layout.FIGURE_RECORD.format(name=chart.name), _record(out, chart.name, key))
