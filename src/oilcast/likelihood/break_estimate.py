"""The in-sample estimate of the `threshold_breaks` model, with its tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import threshold as break_filter
from oilcast.likelihood import diagnostics, tables
from oilcast.likelihood.break_slopes import slope_estimates, slope_table
from oilcast.likelihood.break_studies import (
    build_system,
    lag_choice_table,
    longest_lag,
    mork_regression,
)
from oilcast.likelihood.breaks import BreakFit, BreakRegression
from oilcast.likelihood.estimate import Estimate, build_estimate
from oilcast.likelihood.maximise import asymptotic_covariance
from oilcast.likelihood.outliers import additive_outliers

# The default months from a shock to its break: the paper's, in its application and its simulations.
_SYSTEM_DELAY = 2
_SINGLE_REGRESSION_DELAY = 1


def estimate_breaks(frame: pd.DataFrame, options: Likelihood) -> Estimate:
    """Regress the first column on the second, with a slope that breaks after large shocks.

    `options.break_system` chooses between Kapetanios and Tzavalis's two forms: the system, in which
    the second column's shocks cause the breaks, and the single regression, whose own errors do.
    """
    if options.break_system:
        return _estimate_system(frame, options)
    return _estimate_single_regression(frame, options)


def _estimate_single_regression(frame: pd.DataFrame, options: Likelihood) -> Estimate:
    """Estimate equations (1) and (2) of Kapetanios and Tzavalis, with an intercept.

    The second column enters unlagged, and the regression's own errors cause its slope's breaks.
    """
    regression = BreakRegression(
        y=frame.iloc[:, 0],
        x=frame.iloc[:, 1],
        other_regressors=pd.DataFrame({"intercept": 1.0}, index=frame.index),
        shocks=None,
        delay=_SINGLE_REGRESSION_DELAY if options.break_delay is None else options.break_delay,
        options=options,
    )
    return _estimate_regression(frame, regression, other_p_values={})


def _estimate_system(frame: pd.DataFrame, options: Likelihood) -> Estimate:
    """Estimate the oil and industry system, equations (13) to (16) of Kapetanios and Tzavalis.

    The price in the second column enters lagged, and the shocks of its own autoregression cause the
    breaks. As in the paper, Mork's regression and the price's outliers are tabulated beside it.
    """
    system_tables = {}
    lags = longest_lag(options)
    delay = _SYSTEM_DELAY if options.break_delay is None else options.break_delay
    if options.break_lags == "bic":
        choices = lag_choice_table(frame, options)
        system_tables["lag_choice"] = choices
        chosen = choices.loc[choices["bic"].idxmin()]
        lags = int(chosen["lags"])
        if pd.notna(chosen["delay"]):  # A fit without breaks chooses no delay.
            delay = int(chosen["delay"])

    system = build_system(frame, options, lags=lags, delay=delay, presample_months=lags)
    mork_parameters, mork_p_values = mork_regression(frame, lags=lags)
    system_tables["mork"] = mork_parameters
    system_tables["outliers"] = additive_outliers(frame.iloc[:, 1], lags=lags)
    system_tables["price_equation"] = system.price_equation.parameters
    other_p_values = {
        "price equation": system.price_equation.p_values,
        "Mork's regression": mork_p_values,
    }
    result = _estimate_regression(system.frame, system.regression, other_p_values=other_p_values)
    result.tables |= system_tables
    return result


def _threshold_remarks(regression: BreakRegression, fit: BreakFit) -> list[str]:
    """Return a warning if the breaks improve too little on a constant slope to fix a threshold."""
    if not regression.has_breaks(fit):
        return ["Breaks add nothing to a constant slope, so no threshold is identified."]
    # BIC charges half of log(months) for each of the threshold and the breaks' standard deviation.
    n_months = len(regression.y)
    if n_months * regression.gain_from_breaks(fit) < np.log(n_months):
        return ["BIC prefers a constant slope, so the threshold is poorly identified."]
    return []


def _estimate_regression(
    frame: pd.DataFrame,
    regression: BreakRegression,
    *,
    other_p_values: Mapping[str, Mapping[str, float]],
) -> Estimate:
    """Fit a break regression at its best threshold, and tabulate its slope, shocks and tests.

    The standard errors take the threshold as known. `other_p_values`, by equation and then by
    test, are listed before the regression's own in the table of tests.
    """
    fit, threshold_profile = regression.search_thresholds()
    free = fit.maximum.free
    objective = regression.objective(fit.threshold, fit.shocks)
    result = build_estimate(
        "threshold_breaks",
        frame,
        layout=regression.layout,
        maximum=fit.maximum,
        covariance=asymptotic_covariance(objective, free, n_months=len(frame)),
    )
    result.remarks += _threshold_remarks(regression, fit)

    # Without breaks, the threshold that a search ends on means nothing.
    was_fixed = regression.options.threshold is not None
    threshold = fit.threshold if was_fixed or regression.has_breaks(fit) else np.nan
    result.parameters.loc[len(result.parameters)] = ("threshold", threshold, np.nan)

    history = regression.filter(free, fit.threshold, fit.shocks).history
    innovation_sd = np.sqrt(history[:, break_filter.INNOVATION_VARIANCE])
    standardised_innovations = history[:, break_filter.INNOVATION] / innovation_sd
    p_values = diagnostics.regression_tests(standardised_innovations, regression.regressors)

    rho = regression.parameters(free, fit.threshold).process.rho
    slopes = slope_estimates(regression.x, history, rho=rho)
    months = frame.index.astype(str)
    shocks = pd.DataFrame({"month": months, "shock": fit.shocks, "threshold": threshold})
    is_large = shocks["shock"].abs() > threshold
    result.tables = {
        "thresholds": threshold_profile,
        "slopes": slope_table(slopes, leading_columns={"month": months}),
        "all_shocks": shocks,
        "shocks": shocks.loc[is_large, ["month", "shock"]],
        "tests": tables.tests_table({**other_p_values, "break model": p_values}),
    }
    return result
