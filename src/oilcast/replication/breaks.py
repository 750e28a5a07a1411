"""Kapetanios and Tzavalis's paper on breaks after large shocks."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from oilcast.likelihood.break_studies import mork_regression
from oilcast.models.studies import LikelihoodStudy
from oilcast.plan.tasks import study_tasks
from oilcast.replication.cells import Cell, Maker, cells_of
from oilcast.replication.filters import drawn
from oilcast.replication.runs import Runs
from oilcast.report.chart import Chart, Layer

_SYSTEM = "oil_price.threshold_breaks"
_PERIODS = {
    "whole sample": slice(None),
    "to 1985": slice("1985-12"),
    "from 1986": slice("1986-01", None),
}


def _monte_carlo(runs: Runs) -> Iterator[Cell]:
    table = runs["breaks"].study(_SYSTEM)["monte_carlo"]
    for row in ("breaks", "filtered", "smoothed"):
        yield from cells_of(table, "", row, "{months} months, threshold {threshold}", row)


def _examples(runs: Runs, months: int, threshold: float) -> list[Chart]:
    rows = runs["breaks"].study(_SYSTEM)["monte_carlo_paths"]
    chart = Chart(
        "examples",
        f"The true slope and its estimate, over {months} months with a threshold of {threshold}",
        "Samples at three quartiles of the correlation between the two. The data are simulated.",
        rows[(rows["months"] == months) & (rows["threshold"] == threshold)],
        select=("estimate",),
        x="period",
        layers=(
            Layer("band", "q05", "q95", "90% range"),
            Layer("line", "slope", label="estimate"),
            Layer("line", "truth", label="true slope", ink=True),
        ),
        x_label="month",
        y_label="slope",
        facet="sample",
    )
    return [chart]


def _mork(runs: Runs) -> Iterator[Cell]:
    plan, name = runs["breaks"].plan, f"study_{_SYSTEM}"
    task = study_tasks(plan.config)[name]
    assert isinstance(task, LikelihoodStudy)
    frame = task.frame(plan.samples[name])
    for column, period in _PERIODS.items():
        if len(frame[period]) > task.least_months():
            table, tests = mork_regression(frame[period], lags=3)
            found = _named(table) | tests
            yield from (Cell("", row, column, value) for row, value in found.items())


def _named(parameters: pd.DataFrame) -> dict[str, float]:
    names = parameters["parameter"].str.rpartition(": ")[2]
    return dict(zip(names, parameters["estimate"], strict=True))


def _system(runs: Runs, study: str) -> Iterator[Cell]:
    fit = runs["breaks"].study(study)
    tests = fit["tests"].set_index(["series", "test"])["p_value"]
    equations = {
        "industry": _named(fit["parameters"]) | tests["break model"].to_dict(),
        "price": _named(fit["price_equation"]) | tests["price equation"].to_dict(),
    }
    for column, found in equations.items():
        yield from (Cell("", row, column, value) for row, value in found.items())


def _system_and_its_lags(runs: Runs) -> Iterator[Cell]:
    yield from _system(runs, _SYSTEM)
    choices = runs["breaks"].study("oil_price.lags_by_bic")["lag_choice"]
    best = choices.loc[choices["bic"].idxmin()]
    yield from (Cell("", row, "by BIC", best[row]) for row in ("lags", "delay"))


def _outliers(runs: Runs) -> Iterator[Cell]:
    found = runs["breaks"].study(_SYSTEM).get("outliers", pd.DataFrame())
    return cells_of(found, "", "{month}", "statistic", "statistic")


MAKERS: dict[str, Maker] = {
    "Table 1": _monte_carlo,
    "Table 2": _mork,
    "Table 3": _system_and_its_lags,
    "Table 4": _outliers,
    "Table 5": partial(_system, study="oil_price.with_price_rises"),
    "Figure 1": partial(_examples, months=1000, threshold=2.5),
    "Figure 2": partial(_examples, months=1000, threshold=2.93),
    "Figure 3": partial(_examples, months=200, threshold=2.5),
    "Figure 4": drawn("breaks", ["shocks", "slopes"], _SYSTEM),
}
