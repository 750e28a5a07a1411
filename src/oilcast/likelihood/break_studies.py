"""Kapetanios and Tzavalis's oil and industry system, and Mork's regression as its benchmark.

Each takes a monthly table of two columns: the series explained, and then the oil price.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.config.fitting import Likelihood
from oilcast.likelihood import diagnostics
from oilcast.likelihood.breaks import BreakRegression, gaussian_loglik_per_obs

# BIC chooses the lag order, and the delay in months, from one up to this.
_MAX_BIC_ORDER = 4
# The paper's version of Mork's regression has the price rises of the last two months.
_PRICE_RISE_LAGS = 2


class LeastSquaresFit(NamedTuple):
    """One equation, estimated by ordinary least squares."""

    parameters: pd.DataFrame  # with the columns parameter, estimate and std_error
    residuals: pd.Series
    p_values: dict[str, float]  # of the tests of the residuals, by name


class BreakSystem(NamedTuple):
    """The oil and industry system: a fitted price equation, and a break regression to be fitted."""

    frame: pd.DataFrame  # the months that both equations explain
    price_equation: LeastSquaresFit
    regression: BreakRegression


def _lag_columns(series: pd.Series, *, lags: int, label: str) -> pd.DataFrame:
    """Return lags 1 to `lags` of a series, as columns named like "price lag 1"."""
    columns = {f"{label} lag {lag}": series.shift(lag) for lag in range(1, lags + 1)}
    return pd.DataFrame(columns, index=series.index)


def _intercept_and_lags(series: pd.Series, *, lags: int, label: str) -> pd.DataFrame:
    """Return the regressors of an autoregression, with NaN where a lag precedes the sample."""
    intercept = pd.DataFrame({"intercept": 1.0}, index=series.index)
    return intercept.join(_lag_columns(series, lags=lags, label=label))


def _lagged_price_rises(price: pd.Series) -> pd.DataFrame:
    """Return the lags of the price's monthly change, with falls counted as zero."""
    rises = price.diff().clip(lower=0)
    return _lag_columns(rises, lags=_PRICE_RISE_LAGS, label="price rise")


def _fit_least_squares(y: pd.Series, regressors: pd.DataFrame, *, label: str) -> LeastSquaresFit:
    """Regress y on the complete rows and test the residuals. `label` prefixes parameter names."""
    from statsmodels.regression.linear_model import OLS

    fit = OLS(y, regressors, missing="drop").fit()
    parameters = pd.DataFrame(
        {
            "parameter": [f"{label}: {name}" for name in regressors.columns],
            "estimate": fit.params.to_numpy(),
            "std_error": fit.bse.to_numpy(),
        }
    )
    p_values = diagnostics.regression_tests(fit.resid.to_numpy(), fit.model.exog)
    return LeastSquaresFit(parameters, fit.resid, p_values)


def longest_lag(options: Likelihood) -> int:
    """Return the highest lag order that the break system may use under these options."""
    return _MAX_BIC_ORDER if options.break_lags == "bic" else options.break_lags


def mork_regression(frame: pd.DataFrame, *, lags: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """Estimate Mork's (1989) regression, which is equation (17) of Kapetanios and Tzavalis.

    The first column is regressed on `lags` of its own lags, on the last two monthly rises of the
    price in the second column, and on last month's price. Returns the table of parameters, and the
    p-values of the tests of the residuals.
    """
    explained = frame.iloc[:, 0]
    price = frame.iloc[:, 1]
    regressors = _intercept_and_lags(explained, lags=lags, label="own")
    regressors = regressors.join(_lagged_price_rises(price))
    regressors = regressors.assign(price=price.shift(1))
    fit = _fit_least_squares(explained, regressors, label="Mork")
    return fit.parameters, fit.p_values


def build_system(
    frame: pd.DataFrame, options: Likelihood, *, lags: int, delay: int, presample_months: int
) -> BreakSystem:
    """Set up equations (13) to (16) of Kapetanios and Tzavalis, and fit the price equation.

    The price, in the second column, follows an autoregression whose residuals are the oil shocks.
    The first column depends on its own lags and on last month's price, with a slope that breaks
    `delay` months after a large shock. The first `presample_months` serve only as lags.
    """
    explained = frame.iloc[:, 0]
    price = frame.iloc[:, 1]
    other_regressors = _intercept_and_lags(explained, lags=lags, label="own")
    if options.break_price_rises:
        other_regressors = other_regressors.join(_lagged_price_rises(price))
        # Taking differences costs one month more than the lags do.
        presample_months = max(presample_months, _PRICE_RISE_LAGS + 1)
    sample = slice(presample_months, None)

    price_regressors = _intercept_and_lags(price, lags=lags, label="price")
    price_equation = _fit_least_squares(
        price.iloc[sample], price_regressors.iloc[sample], label="price equation"
    )
    regression = BreakRegression(
        y=explained.iloc[sample],
        x=price.shift(1).iloc[sample],
        other_regressors=other_regressors.iloc[sample],
        shocks=price_equation.residuals,
        delay=delay,
        options=options,
    )
    return BreakSystem(frame.iloc[sample], price_equation, regression)


def lag_choice_table(frame: pd.DataFrame, options: Likelihood) -> pd.DataFrame:
    """Tabulate the break system's BIC per month for each lag order and delay, on the same months.

    The BIC covers both equations. A fit without breaks has no delay, so its delay is NaN, and only
    the first such fit of each lag order is listed.
    """
    orders = list(range(1, _MAX_BIC_ORDER + 1))
    delays = orders if options.break_delay is None else [options.break_delay]
    rows = []
    for lags, delay in product(orders, delays):
        system = build_system(
            frame, options, lags=lags, delay=delay, presample_months=_MAX_BIC_ORDER
        )
        regression = system.regression
        fit, _profile = regression.search_thresholds()

        price_loglik = gaussian_loglik_per_obs(float(np.mean(regression.shocks**2)))
        loglik_per_obs = fit.maximum.loglik_per_obs + price_loglik
        n_price_parameters = lags + 2  # with the intercept and the variance
        n_break_parameters = len(regression.layout.names) + 1  # with the threshold
        n_parameters = n_price_parameters + n_break_parameters
        n_months = len(system.frame)
        bic = n_parameters * np.log(n_months) / n_months - 2 * loglik_per_obs

        identified_delay = delay if regression.has_breaks(fit) else np.nan
        rows.append({"lags": lags, "delay": identified_delay, "bic": bic})
    return pd.DataFrame(rows).drop_duplicates(["lags", "delay"]).reset_index(drop=True)
