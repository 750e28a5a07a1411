"""A figure's PDF is drawn again when it must be, and only then."""

from dataclasses import replace

import pandas as pd

from oilcast.report.chart import Chart, Layer
from oilcast.report.figure_files import update_figures
from oilcast.report.figures import save_figures

ROWS = pd.DataFrame(
    {
        "target": ["rac", "rac", "wti", "wti"],
        "model": ["var", "var", "sv", "sv"],
        "horizon": [1, 2, 1, 2],
        "crps": [0.1, 0.2, 0.3, 0.4],
    }
)
CHART = Chart(
    "crps",
    title="Scores",
    caption="",
    data=ROWS,
    select=("target",),
    x="horizon",
    layers=(Layer("line", "crps"),),
    colour="model",
)


def draws(out, chart=CHART, **choices):
    """Update the chart's PDF, and return whether that took drawing it."""
    done = []

    def execute(tasks):
        done.extend(task(out, None) for task in tasks)

    update_figures(out, [chart], execute, selection={"target": "wti"} | choices, footnote="data")
    return bool(done)


def test_the_file_is_that_of_the_whole_chart(tmp_path):
    assert draws(tmp_path)
    save_figures(tmp_path, [CHART], selection={"target": "wti"}, footnote="data")
    assert (tmp_path / "figures/crps.pdf").read_bytes() == (tmp_path / "crps.pdf").read_bytes()


def test_only_a_change_to_what_is_shown_or_to_the_file_causes_drawing(tmp_path):
    assert draws(tmp_path)
    assert not draws(tmp_path, vintage="2008-01")
    assert not draws(tmp_path, replace(CHART, data=ROWS.replace(0.1, 0.15)))
    (tmp_path / "figures/crps.pdf").write_bytes(b"another command's")
    assert draws(tmp_path)
    assert draws(tmp_path, replace(CHART, data=ROWS.replace(0.3, 0.35)))
