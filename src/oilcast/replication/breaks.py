"""The exhibits of Kapetanios and Tzavalis's paper on structural breaks after large shocks."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.likelihood.break_simulation import monte_carlo_tables
from oilcast.likelihood.break_studies import mork_regression
from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    Role,
    cells_from_table,
    cells_of_column,
    in_role,
    study_charts,
)
from oilcast.replication.runs import Run, Runs, Tables, Unavailable
from oilcast.report.chart import Chart, Layer

# The samples and the number of own lags of the paper's Table 2.
_MORK_PERIODS = {
    "whole sample": slice(None),
    "to 1985": slice(None, "1985-12"),
    "from 1986": slice("1985-10", None),  # Its first three months serve only as lags.
}
_MORK_LAGS = 3
_MONTE_CARLO_SEED = 1
_UNSETTLED_MONTHS = 10  # From a diffuse start, their intervals would dwarf the rest of a figure.


class PriceStudies(NamedTuple):
    """The run that fits the paper's system to one oil price, and how its studies' names begin."""

    run_name: str
    pair: str

    @property
    def main(self) -> str:
        return f"{self.pair}.threshold_breaks"


def price_studies(runs: Runs) -> list[PriceStudies]:
    """The studies of the World Bank's average price, then of WTI. The user's own data go first."""
    both = [PriceStudies("breaks_world_price", "world_price"), PriceStudies("breaks", "oil_price")]
    return both[::-1] if runs.has_own_data else both


def _with_both_prices(
    runs: Runs, *, build: Callable[[Run, PriceStudies], Iterable[Cell]]
) -> Iterator[Cell]:
    """Give a table's cells for the first of the two prices, and the other's as the alternative."""
    first, other = price_studies(runs)
    yield from build(runs[first.run_name], first)
    with suppress(Unavailable):
        yield from in_role(Role.ALTERNATIVE, build(runs[other.run_name], other))


@cache
def _monte_carlo(*, diffuse: bool) -> Tables:
    return monte_carlo_tables(np.random.default_rng(_MONTE_CARLO_SEED), diffuse=diffuse)


def _monte_carlo_cells(_runs: Runs) -> Iterator[Cell]:
    """Table 1: the break model's Monte Carlo study, with a column for each length and threshold.

    The filter starts from a diffuse slope. The alternative, on the same samples, knows the truth.
    """
    column = "{months} months, threshold {threshold}"
    for role, diffuse in {Role.OURS: True, Role.ALTERNATIVE: False}.items():
        table = _monte_carlo(diffuse=diffuse)["monte_carlo"]
        for statistic in ("breaks", "filtered", "smoothed"):
            yield from in_role(
                role, cells_from_table(table, row=statistic, column=column, value=statistic)
            )


def _simulated_slope_charts(_runs: Runs, *, months: int, threshold: float) -> list[Chart]:
    """Figures 1 to 3: the true and estimated slope in samples of one Monte Carlo design.

    The design is chosen by its length, and by the threshold beyond which a shock causes a break.
    """
    paths = _monte_carlo(diffuse=True)["monte_carlo_paths"]
    is_in_design = (paths["months"] == months) & (paths["threshold"] == threshold)
    is_in_design &= paths["period"] > _UNSETTLED_MONTHS
    chart = Chart(
        "examples",
        title=(
            f"The true slope and its estimate, over {months} months with a threshold of {threshold}"
        ),
        caption=(
            "The data are simulated. The panels show the samples at the three quartiles of the "
            "correlation between the true slope and its estimate, without their first ten months."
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


def mork_in_log_levels(frame: pd.DataFrame) -> dict[str, float]:
    """Estimate Mork's regression with the log level of the series whose growth is column one.

    The paper says growth, but its coefficients on the own lags add up to nearly one. The level's
    base moves only the intercept. Returns the coefficients, and the p-values of the tests.
    """
    in_levels = frame.assign(**{frame.columns[0]: frame.iloc[:, 0].cumsum() / 100})
    parameters, p_values = mork_regression(in_levels, lags=_MORK_LAGS)
    return _estimates_by_name(parameters) | p_values


def _mork_regression_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2: Mork's regression of industrial production on the oil price and its rises.

    Each period of the main study's data that is long enough gives a column. The alternative is the
    regression as printed, of the growth in percent.
    """
    studies = price_studies(runs)[0]
    task, data = runs[studies.run_name].study_task(studies.main)
    whole_sample = task.frame(data)
    for column, period in _MORK_PERIODS.items():
        sample = whole_sample.loc[period]
        if len(sample) > task.least_months():
            yield from cells_of_column(column, mork_in_log_levels(sample))
            parameters, p_values = mork_regression(sample, lags=_MORK_LAGS)
            as_printed = cells_of_column(column, _estimates_by_name(parameters) | p_values)
            yield from in_role(Role.ALTERNATIVE, as_printed)


def _estimates_by_name(parameters: pd.DataFrame) -> dict[str, float]:
    """Map each parameter in a table of estimates to its value, without any "equation: " prefix."""
    names = [name.split(": ")[-1] for name in parameters["parameter"]]
    return dict(zip(names, parameters["estimate"], strict=True))


def _system_cells(
    run: Run, studies: PriceStudies, *, name: str = "threshold_breaks"
) -> Iterator[Cell]:
    """Tables 3 and 5: the estimates and residual tests' p-values of an oil and industry system.

    One column is the equation of industrial production, with breaks, and the other the oil price's.
    """
    tables = run.study(f"{studies.pair}.{name}")
    p_values = tables["tests"].set_index(["series", "test"])["p_value"]
    industry = _estimates_by_name(tables["parameters"]) | p_values["break model"].to_dict()
    price = _estimates_by_name(tables["price_equation"]) | p_values["price equation"].to_dict()
    yield from cells_of_column("industry", industry)
    yield from cells_of_column("price", price)


def _system_and_lag_choice_cells(run: Run, studies: PriceStudies) -> Iterator[Cell]:
    """Table 3: the main system's estimates, and the lag order and break delay with the best BIC."""
    yield from _system_cells(run, studies)
    candidates = run.study(f"{studies.pair}.lags_by_bic")["lag_choice"]
    best = candidates.loc[candidates["bic"].idxmin()]
    yield from cells_of_column("by BIC", {"lags": best["lags"], "delay": best["delay"]})


def _outlier_cells(run: Run, studies: PriceStudies) -> Iterator[Cell]:
    """Table 4: the test statistic for each month in which the oil price has an outlier, if any."""
    outliers = run.study(studies.main).get("outliers", pd.DataFrame())
    return cells_from_table(outliers, row="{month}", column="statistic", value="statistic")


def _shock_and_slope_charts(runs: Runs) -> Iterable[Cell] | Iterable[Chart]:
    """Figure 4: the price's shocks, and the slope that they may break."""
    studies = price_studies(runs)[0]
    build = study_charts(studies.run_name, "study_shocks", "study_slopes", studies=[studies.main])
    return build(runs)


BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 1": _monte_carlo_cells,
    "Table 2": _mork_regression_cells,
    "Table 3": partial(_with_both_prices, build=_system_and_lag_choice_cells),
    "Table 4": partial(_with_both_prices, build=_outlier_cells),
    "Table 5": partial(_with_both_prices, build=partial(_system_cells, name="with_price_rises")),
    "Figure 1": partial(_simulated_slope_charts, months=1000, threshold=2.5),
    "Figure 2": partial(_simulated_slope_charts, months=1000, threshold=2.93),
    "Figure 3": partial(_simulated_slope_charts, months=200, threshold=2.5),
    "Figure 4": _shock_and_slope_charts,
}
