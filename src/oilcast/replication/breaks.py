"""The exhibits of Kapetanios and Tzavalis's paper on structural breaks after large shocks."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from oilcast.likelihood.break_studies import mork_regression
from oilcast.models.studies import LikelihoodStudy
from oilcast.plan.tasks import study_tasks
from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    cells_from_table,
    cells_of_column,
    study_charts,
)
from oilcast.replication.runs import Runs
from oilcast.report.chart import Chart, Layer

# The paper's system of US industrial production and the real oil price.
_MAIN_STUDY = "oil_price.threshold_breaks"
# The samples and the number of own lags of the paper's Table 2.
_MORK_PERIODS = {
    "whole sample": slice(None),
    "to 1985": slice(None, "1985-12"),
    "from 1986": slice("1986-01", None),
}
_MORK_LAGS = 3


def _monte_carlo_cells(runs: Runs) -> Iterator[Cell]:
    """Table 1: the break model's Monte Carlo study, with a column for each length and threshold."""
    table = runs["breaks"].study(_MAIN_STUDY)["monte_carlo"]
    for statistic in ("breaks", "filtered", "smoothed"):
        yield from cells_from_table(
            table, row=statistic, column="{months} months, threshold {threshold}", value=statistic
        )


def _simulated_slope_charts(runs: Runs, *, months: int, threshold: float) -> list[Chart]:
    """Figures 1 to 3: the true and estimated slope in samples of one Monte Carlo design.

    The design is chosen by its length, and by the threshold beyond which a shock causes a break.
    """
    paths = runs["breaks"].study(_MAIN_STUDY)["monte_carlo_paths"]
    is_in_design = (paths["months"] == months) & (paths["threshold"] == threshold)
    chart = Chart(
        "examples",
        title=(
            f"The true slope and its estimate, over {months} months with a threshold of {threshold}"
        ),
        caption=(
            "The data are simulated. The panels show the samples at the three quartiles of the "
            "correlation between the true slope and its estimate."
        ),
        data=paths[is_in_design],
        select=("estimate",),
        x="period",
        layers=(
            Layer("band", "q05", top="q95", label="90% interval"),
            Layer("line", "slope", label="estimate"),
            Layer("line", "truth", label="true slope", ink=True),
        ),
        x_label="month",
        y_label="slope",
        facet="sample",
    )
    return [chart]


def _mork_regression_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2: Mork's regression of industrial growth on the oil price and its rises.

    Each period of the main study's data that is long enough gives a column, with the least-squares
    coefficients and the p-values of the tests on the residuals.
    """
    plan = runs["breaks"].plan
    task_name = f"study_{_MAIN_STUDY}"
    study = study_tasks(plan.config)[task_name]
    assert isinstance(study, LikelihoodStudy)
    whole_sample = study.frame(plan.samples[task_name])
    for column, period in _MORK_PERIODS.items():
        sample = whole_sample.loc[period]
        if len(sample) > study.least_months():
            parameters, p_values = mork_regression(sample, lags=_MORK_LAGS)
            yield from cells_of_column(column, _estimates_by_name(parameters) | p_values)


def _estimates_by_name(parameters: pd.DataFrame) -> dict[str, float]:
    """Map each parameter in a table of estimates to its value, without any "equation: " prefix."""
    names = [name.split(": ")[-1] for name in parameters["parameter"]]
    return dict(zip(names, parameters["estimate"], strict=True))


def _system_cells(runs: Runs, *, study: str) -> Iterator[Cell]:
    """Tables 3 and 5: the estimates and residual tests' p-values of an oil and industry system.

    One column is the equation of industrial production, with breaks, and the other the oil price's.
    """
    tables = runs["breaks"].study(study)
    p_values = tables["tests"].set_index(["series", "test"])["p_value"]
    industry = _estimates_by_name(tables["parameters"]) | p_values["break model"].to_dict()
    price = _estimates_by_name(tables["price_equation"]) | p_values["price equation"].to_dict()
    yield from cells_of_column("industry", industry)
    yield from cells_of_column("price", price)


def _system_and_lag_choice_cells(runs: Runs) -> Iterator[Cell]:
    """Table 3: the main system's estimates, and the lag order and break delay with the best BIC."""
    yield from _system_cells(runs, study=_MAIN_STUDY)
    candidates = runs["breaks"].study("oil_price.lags_by_bic")["lag_choice"]
    best = candidates.loc[candidates["bic"].idxmin()]
    yield from cells_of_column("by BIC", {"lags": best["lags"], "delay": best["delay"]})


def _outlier_cells(runs: Runs) -> Iterator[Cell]:
    """Table 4: the test statistic for each month in which the oil price has an outlier, if any."""
    outliers = runs["breaks"].study(_MAIN_STUDY).get("outliers", pd.DataFrame())
    return cells_from_table(outliers, row="{month}", column="statistic", value="statistic")


BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 1": _monte_carlo_cells,
    "Table 2": _mork_regression_cells,
    "Table 3": _system_and_lag_choice_cells,
    "Table 4": _outlier_cells,
    "Table 5": partial(_system_cells, study="oil_price.with_price_rises"),
    "Figure 1": partial(_simulated_slope_charts, months=1000, threshold=2.5),
    "Figure 2": partial(_simulated_slope_charts, months=1000, threshold=2.93),
    "Figure 3": partial(_simulated_slope_charts, months=200, threshold=2.5),
    "Figure 4": study_charts("breaks", "study_shocks", "study_slopes", studies=[_MAIN_STUDY]),
}
