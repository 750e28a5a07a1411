"""The section that compares the headline forecast with EIA's Short-Term Energy Outlook (STEO)."""

from collections.abc import Sequence

import pandas as pd

from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.names import spell_out_names
from oilcast.report.results import Results

_TITLE = "Accuracy against EIA's STEO"


def steo_section(results: Results) -> Section:
    """Build the section from the table `eia`. It is empty if the data had no STEO releases."""
    scores = results.tables["eia"]
    if scores.empty:
        return Section(_TITLE, charts=[])
    charts = [
        _mspe_ratio_chart(scores),
        _headline_scores_table(scores, horizons=summary_horizons_of(results.forecasts)),
    ]
    findings = []
    pseudo_real_time_series = scores["pseudo_real_time"].iloc[0]
    if pd.notna(pseudo_real_time_series):
        findings.append(
            "EIA worked in true real time. Of oilcast's inputs, these were cut from a later "
            f"release: {spell_out_names(pseudo_real_time_series)}."
        )
    return Section(_TITLE, charts=charts, findings=findings)


def _mspe_ratio_chart(scores: pd.DataFrame) -> Chart:
    return Chart(
        "eia",
        title="Squared errors divided by the STEO's",
        caption="Below 1 is better than the STEO. Both forecasts were made on the day that EIA "
        "completed its own.",
        data=scores,
        select=("target",),
        x="horizon",
        layers=(Layer("line", "mspe_ratio"),),
        x_label="months ahead; 1 is the STEO release's month",
        y_label="ratio of mean squared errors",
        colour="model",
        reference=1,
    )


def _headline_scores_table(scores: pd.DataFrame, *, horizons: Sequence[int]) -> Chart:
    return Chart(
        "eia_scores",
        title="The headline forecast's ratio, and the number of forecasts behind it",
        caption="A small p says that a gain over the STEO is not luck.",
        data=scores[(scores["model"] == "outlook") & scores["horizon"].isin(horizons)],
        select=("target",),
        headings={
            "horizon": "Months ahead",
            "n": "Forecasts",
            "mspe_ratio": "MSPE / STEO's",
            "dm_p": "p",
        },
    )
