"""The section on the models' out-of-sample accuracy."""

import numpy as np
import pandas as pd

from oilcast.report.chart import BY_CELL, BY_MODEL, Chart, Layer, Section
from oilcast.report.names import model_words
from oilcast.report.results import DESIGNED_UP_TO, SIGNIFICANCE_LEVEL, Results

_MSPE_RATIO = Layer("line", "mspe_ratio")
_MSPE_RATIO_LABEL = "MSPE over no change's"
# A score from under a year of outcomes is too erratic to draw.
_FEWEST_MONTHS = 12
_FEWEST_QUARTERS = 4
# Each benchmark, and the column of the Diebold-Mariano test's p-value against it.
_P_VALUE_COLUMNS = {"no change": "dm_p", "the month-end price": "dm_p_month_end"}


def accuracy_section(results: Results) -> Section:
    """Build the section that compares the models' point and density forecasts in the backtest."""
    tables = results.tables
    recursive_scores = tables["point_recursive"]
    recursive_scores = recursive_scores[recursive_scores["n"] >= _FEWEST_MONTHS]
    charts = [
        _ranking_table(results),
        _mspe_chart(tables["point"]),
        _crps_chart(tables["density"]),
        _recursive_mspe_chart(recursive_scores),
        _recursive_success_chart(recursive_scores),
        _leave_one_out_chart(tables["leave_one_out"]),
        _quarterly_chart(tables["quarterly"]),
    ]
    findings = _best_model_findings(results)
    if "outlook" in results.forecasts["model"] and results.has_design_years:
        findings.append(
            f"The headline forecast was designed on outcomes up to {DESIGNED_UP_TO}, so its "
            "accuracy in those years is overstated."
        )
    return Section("Which models have done best", charts=charts, findings=findings)


def _best_model_findings(results: Results) -> list[str]:
    """Name the model with the lowest MSPE for the leading target, a month and a year ahead.

    Only the models with the most forecasts compete, so that they are judged on the same months.
    """
    scores = results.tables["point"].dropna(subset="mspe_ratio")
    scores = scores[scores["target"] == results.leading["target"]]
    findings = []
    for horizon in dict.fromkeys([1, results.leading["horizon"]]):
        candidates = scores[scores["horizon"] == horizon]
        candidates = candidates[candidates["n"] == candidates["n"].max()]
        if candidates.empty:
            continue
        best = candidates.loc[candidates["mspe_ratio"].idxmin()]
        how_far = "1 month" if horizon == 1 else f"{horizon} months"
        sentence = (
            f"At {how_far}, over {best['n']} forecasts of {results.leading_target.title}, the "
            f"{model_words(best['model'])} had the smallest squared errors, "
            f"{best['mspe_ratio']:.2f} of no change's"
        )
        tests = _describe_significance(best)
        if tests:
            sentence += f": {', and '.join(tests)}"
        findings.append(f"{sentence}.")
    if not findings:
        return ["No forecast has an outcome yet."]
    caution = "The best of many looks better than it is; the confidence set allows for that."
    return [*findings, caution]


def _describe_significance(scores: pd.Series) -> list[str]:
    """Say whether a row of the table `point` beats each benchmark that it was tested against."""
    phrases = []
    for benchmark, column in _P_VALUE_COLUMNS.items():
        p_value = scores[column]
        if not np.isfinite(p_value):
            continue
        verdict = "significantly" if p_value < SIGNIFICANCE_LEVEL else "not significantly"
        evidence = "p < 0.01" if p_value < 0.01 else f"p = {p_value:.2f}"
        phrases.append(f"{verdict} better than {benchmark} ({evidence})")
    return phrases


def _ranking_table(results: Results) -> Chart:
    """Tabulate the models by MSPE, with their CRPS and whether the confidence set has them."""
    density = results.tables["density"].reindex(columns=[*BY_MODEL, "crps"])
    confidence_set = results.tables["confidence_set"].query("loss == 'squared_error'")
    confidence_set = confidence_set.reindex(columns=[*BY_MODEL, "in_90_percent_set"])
    # An empty table's keys are not read as text, and could not be merged.
    confidence_set = confidence_set.astype({"target": str, "model": str})
    ranking = results.tables["point"].merge(density, how="left").merge(confidence_set, how="left")
    is_in_set = ranking["in_90_percent_set"].astype(str)
    ranking["in_90_percent_set"] = is_in_set.map({"True": "yes", "False": "no"})
    return Chart(
        "league",
        title="Out-of-sample accuracy at this horizon",
        caption="Ratios below 1 beat the benchmark; a small p says that this is not luck.",
        # A menu offers its values in the order of the rows.
        data=ranking.sort_values(["horizon", "mspe_ratio"]),
        select=BY_CELL,
        headings={
            "model": "Model",
            "n": "Forecasts",
            "mspe_ratio": "MSPE / no change",
            "dm_p": "p",
            "mspe_ratio_month_end": "MSPE / month end",
            "dm_p_month_end": "p",
            "success_ratio": "Right direction",
            "crps": "CRPS",
            "in_90_percent_set": "In the confidence set",
        },
    )


def _mspe_chart(point_scores: pd.DataFrame) -> Chart:
    return Chart(
        "mspe",
        title="Squared errors by horizon",
        caption="Below 1, a model beat no change. Point at a line or its name to pick it out.",
        data=point_scores,
        select=("target",),
        x="horizon",
        layers=(_MSPE_RATIO,),
        x_label="months ahead",
        y_label=_MSPE_RATIO_LABEL,
        colour="model",
        reference=1,
    )


def _crps_chart(density_scores: pd.DataFrame) -> Chart:
    return Chart(
        "crps",
        title="Density scores by horizon",
        caption="Lower is better: the CRPS rewards being both sharp and right.",
        data=density_scores,
        select=("target",),
        x="horizon",
        layers=(Layer("line", "crps"),),
        x_label="months ahead",
        y_label="CRPS of the log price",
        colour="model",
    )


def _recursive_mspe_chart(recursive_scores: pd.DataFrame) -> Chart:
    return Chart(
        "recursive_mspe",
        title="Squared errors as the backtest lengthens",
        caption="A line that stays below 1 does not owe its lead to one episode.",
        data=recursive_scores,
        select=BY_CELL,
        x="vintage",
        layers=(_MSPE_RATIO,),
        x_label="last vintage counted",
        y_label=_MSPE_RATIO_LABEL,
        colour="model",
        reference=1,
    )


def _recursive_success_chart(recursive_scores: pd.DataFrame) -> Chart:
    return Chart(
        "recursive_success",
        title="Direction as the backtest lengthens",
        caption="Above one half, a model called the direction more often than not.",
        data=recursive_scores,
        select=BY_CELL,
        x="vintage",
        layers=(Layer("line", "success_ratio"),),
        x_label="last vintage counted",
        y_label="share of right directions",
        colour="model",
        reference=0.5,
    )


def _leave_one_out_chart(leave_one_out: pd.DataFrame) -> Chart:
    """Plot how far the equal-weight pool's MSPE ratio rises when each member is left out."""
    rows = leave_one_out.reindex(columns=[*BY_CELL, "left_out", "mspe_ratio", "mspe_ratio_of_pool"])
    rows["change"] = rows["mspe_ratio"] - rows["mspe_ratio_of_pool"]
    return Chart(
        "leave_one_out",
        title="The equal-weight pool without each member",
        caption="To the right of zero, the pool is worse without that member.",
        data=rows,
        select=BY_CELL,
        x="left_out",
        layers=(Layer("points", "change"),),
        y_label="change in the MSPE ratio",
        reference=0,
    )


def _quarterly_chart(quarterly_scores: pd.DataFrame) -> Chart:
    """Plot the MSPE ratios of quarterly averages, on the origins that have a STEO forecast too."""
    has_steo_origins = quarterly_scores["origins"] != "all"
    has_enough_outcomes = quarterly_scores["n"] >= _FEWEST_QUARTERS
    return Chart(
        "quarterly",
        title="Quarterly averages beside EIA's",
        caption="On the origins for which EIA published a forecast; below 1 beats no change.",
        data=quarterly_scores[has_steo_origins & has_enough_outcomes],
        select=("target", "origins"),
        x="quarters",
        layers=(_MSPE_RATIO,),
        x_label="quarters ahead",
        y_label=_MSPE_RATIO_LABEL,
        colour="model",
        reference=1,
    )
