"""The tables that the in-sample fits have in common, laid out as the papers report them."""

import calendar
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.common.periods import QUARTERS_PER_YEAR, is_quarterly
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.likelihood.diagnostics import adf_p_value

# Impulse responses cover the month of impact and the twenty after it.
RESPONSE_MONTHS = 21
_TREND_DEGREE = 2


def descriptive_tables(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Describe the series of a table: their moments, and their means by season."""
    return {"descriptives": _moments_table(frame), "seasonal_means": _seasonal_means_table(frame)}


def _moments_table(frame: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each series' extremes, its first four moments and a unit-root test's p-value."""
    moments = frame.agg(["min", "max", "mean", "std", "skew", "kurt"]).T
    moments = moments.rename(columns={"kurt": "excess_kurtosis"})
    moments["adf_p"] = [adf_p_value(frame[series].to_numpy()) for series in frame]
    return moments.rename_axis("series").reset_index()


def _seasonal_means_table(frame: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each series' mean by month or quarter, with Newey and West's standard errors."""
    from statsmodels.regression.linear_model import OLS

    if is_quarterly(frame.index):
        season_names = [f"Q{quarter + 1}" for quarter in range(QUARTERS_PER_YEAR)]
        season_dummies = np.eye(QUARTERS_PER_YEAR)[frame.index.quarter - 1]
    else:
        season_names = calendar.month_abbr[1:]
        season_dummies = np.eye(SEASONS)[frame.index.month - 1]
    newey_west_lags = int(4 * (len(frame) / 100) ** (2 / 9))  # their rule of thumb
    by_series = []
    for series in frame:
        regression = OLS(frame[series].to_numpy(), season_dummies)
        fit = regression.fit(cov_type="HAC", cov_kwds={"maxlags": newey_west_lags})
        columns = {
            "series": series,
            "calendar_month": season_names,
            "mean": fit.params,
            "std_error": fit.bse,
        }
        by_series.append(pd.DataFrame(columns))
    return pd.concat(by_series)


def tests_table(p_values: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """Turn p-values, given by series and then by test, into a table with a row for each."""
    rows = []
    for series, tests in p_values.items():
        for test, p_value in tests.items():
            rows.append((series, test, p_value))
    return pd.DataFrame(rows, columns=["series", "test", "p_value"])


def components_table(frame: pd.DataFrame, **components: Matrix) -> pd.DataFrame:
    """Set components, each (month, series), beside the data, with a row per month and series."""
    n_months, n_series = frame.shape
    columns = {
        "month": np.repeat(frame.index.astype(str), n_series),
        "series": np.tile(frame.columns, n_months),
        "observed": frame.to_numpy().ravel(),
    }
    for name, values in components.items():
        columns[name] = values.ravel()
    return pd.DataFrame(columns)


def invertibility_table(months: pd.PeriodIndex, moduli: Vector, *, regime: int) -> pd.DataFrame:
    """Tabulate monthly eigenvalue moduli with a quadratic trend and a 90% interval around it.

    The interval is for single months, not for the trend, and takes the residuals to be normal.
    """
    time = np.arange(len(moduli))
    trend = np.polynomial.Polynomial.fit(time, moduli, deg=_TREND_DEGREE)(time)
    residual_sd = np.std(moduli - trend, ddof=_TREND_DEGREE + 1)
    half_width = special.ndtri(0.95) * residual_sd
    return pd.DataFrame(
        {
            "month": months.astype(str),
            "regime": regime,
            "modulus": moduli,
            "trend": trend,
            "q05": trend - half_width,
            "q95": trend + half_width,
        }
    )


def response_table(names: list[str], *, phi: Cube, impact: Cube, regime: int = 1) -> pd.DataFrame:
    """Tabulate the impulse responses phi^months @ impact, with 90% confidence intervals.

    `phi` and `impact` are stacks of (series, series) matrices for the series in `names`. The first
    of each stack is the estimate, and the rest are the draws whose quantiles give the intervals.
    """
    by_month = [impact]
    for _ in range(RESPONSE_MONTHS - 1):
        by_month.append(phi @ by_month[-1])
    responses = np.stack(by_month, axis=-1)  # (estimate and draws, series, shock, month)
    lower, upper = np.quantile(responses[1:], [0.05, 0.95], axis=0)
    index = pd.MultiIndex.from_product(
        [[regime], names, names, range(RESPONSE_MONTHS)],
        names=["regime", "series", "shock", "months"],
    )
    columns = {"response": responses[0].ravel(), "q05": lower.ravel(), "q95": upper.ravel()}
    return pd.DataFrame(columns, index=index).reset_index()
