"""Kapetanios and Tzavalis's oil and industry system, and its rivals."""

from itertools import product

import numpy as np
import pandas as pd

from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import threshold as filters
from oilcast.likelihood import diagnostics
from oilcast.likelihood.breaks import BreakFit, BreakRegression, slope_bands, slope_estimates
from oilcast.likelihood.estimate import Estimate, estimate_of
from oilcast.likelihood.maximise import covariance

_OUTLIER_LIMIT = 3.0
_MOST_CHOSEN = 4  # lags, and months of delay
_NO_GAIN = 1e-5  # in mean log likelihood: rounding, and the search stopping short of zero


def _lagged(series: pd.Series, lags: int, name: str) -> pd.DataFrame:
    columns = {f"{name} lag {lag}": series.shift(lag) for lag in range(1, lags + 1)}
    return pd.DataFrame(columns, series.index)


def _least_squares(
    y: pd.Series, x: pd.DataFrame, label: str
) -> tuple[pd.DataFrame, pd.Series, dict[str, float]]:
    from statsmodels.regression.linear_model import OLS

    fit = OLS(y, x, missing="drop").fit()
    table = pd.DataFrame(
        {
            "parameter": [f"{label}: {name}" for name in x],
            "estimate": fit.params.to_numpy(),
            "std_error": fit.bse.to_numpy(),
        }
    )
    return table, fit.resid, diagnostics.regression_tests(fit.resid.to_numpy(), fit.model.exog)


def longest_lag(options: Likelihood) -> int:
    return _MOST_CHOSEN if options.break_lags == "bic" else options.break_lags


def _price_rises(price: pd.Series) -> pd.DataFrame:
    return _lagged(price.diff().clip(lower=0), 2, "price rise")


def _with_lags(series: pd.Series, lags: int, name: str) -> pd.DataFrame:
    return pd.DataFrame({"intercept": 1.0}, series.index).join(_lagged(series, lags, name))


def mork_regression(frame: pd.DataFrame, lags: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """(17): the parameters, and the p-values of its residuals' tests."""
    y, price = frame.iloc[:, 0], frame.iloc[:, 1]
    x = _with_lags(y, lags, "own").join(_price_rises(price)).assign(price=price.shift(1))
    table, _, tests = _least_squares(y, x, "Mork")
    return table, tests


class _System:
    """(13) to (16), over the months after the first `skipped`."""

    def __init__(
        self, frame: pd.DataFrame, lags: int, delay: int, skipped: int, options: Likelihood
    ) -> None:
        y, price = frame.iloc[:, 0], frame.iloc[:, 1]
        others, kept = _with_lags(y, lags, "own"), slice(skipped, None)
        if options.break_price_rises:
            others, kept = others.join(_price_rises(price)), slice(max(skipped, 3), None)
        self.frame = frame[kept]
        self.price_equation, shocks, self.price_tests = _least_squares(
            price[kept], _with_lags(price, lags, "price")[kept], "price equation"
        )
        self.model = BreakRegression(
            y[kept], price.shift(1)[kept], others[kept], shocks, delay, options
        )


def _has_breaks(model: BreakRegression, fit: BreakFit) -> bool:
    return fit.best.value - model.constant_slope_loglik >= _NO_GAIN


def choose_lags(frame: pd.DataFrame, options: Likelihood) -> pd.DataFrame:
    """Both equations' BIC per month, on the same months. With no break there is no delay."""
    rows, orders = [], range(1, _MOST_CHOSEN + 1)
    for lags, delay in product(orders, [options.break_delay] if options.break_delay else orders):
        system = _System(frame, lags, delay, _MOST_CHOSEN, options)
        model, months = system.model, len(system.frame)
        fit = model.search()[0]
        price = -0.5 * (np.log(2 * np.pi * np.mean(model.shocks**2)) + 1)
        size = len(model.layout.names) + lags + 3  # the price equation's, and the threshold
        bic = size * np.log(months) / months - 2 * (fit.best.value + price)
        rows.append(
            {"lags": lags, "delay": delay if _has_breaks(model, fit) else np.nan, "bic": bic}
        )
    return pd.DataFrame(rows).drop_duplicates(["lags", "delay"]).reset_index(drop=True)


def estimate_breaks(frame: pd.DataFrame, options: Likelihood) -> Estimate:
    """The first column is explained; the second has the slope that breaks.

    In the system (13)-(16) the second enters lagged, and its own autoregression's shocks set off
    the breaks. In the single regression (1)-(2) it enters as it is, and the errors do.
    """
    y, price = frame.iloc[:, 0], frame.iloc[:, 1]
    if not options.break_system:
        intercept, delay = _with_lags(y, 0, ""), options.break_delay or 1
        return _estimate(frame, BreakRegression(y, price, intercept, None, delay, options), {})
    tables, lags, delay = {}, longest_lag(options), options.break_delay or 2
    if options.break_lags == "bic":
        tables["lag_choice"] = choices = choose_lags(frame, options)
        best = choices.loc[choices["bic"].idxmin()].fillna(delay)
        lags, delay = int(best["lags"]), int(best["delay"])
    system = _System(frame, lags, delay, lags, options)
    tables["mork"], mork_tests = mork_regression(frame, lags)
    tables["outliers"] = additive_outliers(price, lags)
    tables["price_equation"] = system.price_equation
    tests = {"price equation": system.price_tests, "Mork's regression": mork_tests}
    result = _estimate(system.frame, system.model, tests)
    result.tables |= tables
    return result


def _estimate(
    frame: pd.DataFrame, model: BreakRegression, other_tests: dict[str, dict[str, float]]
) -> Estimate:
    (fit, thresholds), months = model.search(), frame.index.astype(str)
    uncertainty = covariance(model.objective(fit.threshold, fit.shocks), fit.best.free, len(frame))
    result = estimate_of("threshold_breaks", frame, model.layout, fit.best, uncertainty)
    threshold = fit.threshold
    if not _has_breaks(model, fit):
        threshold = model.options.threshold or np.nan
        result.remarks.append(
            "Breaks add nothing to a constant slope, so no threshold is identified."
        )
    elif len(frame) * (fit.best.value - model.constant_slope_loglik) < np.log(len(frame)):
        result.remarks.append(
            "BIC prefers a constant slope, so the threshold is poorly identified."
        )
    result.parameters.loc[len(result.parameters)] = "threshold", threshold, np.nan
    record = model.filter(fit.best.free, fit.threshold, fit.shocks)[1]
    standardised = record[:, filters.ERROR] / np.sqrt(record[:, filters.VARIANCE])
    tests = {"break model": diagnostics.regression_tests(standardised, model.regressors)}
    slopes = slope_estimates(model.parameters(fit.best.free, fit.threshold)[0].rho, model.x, record)
    shocks = pd.DataFrame({"month": months, "shock": fit.shocks, "threshold": threshold})
    result.tables = {
        "thresholds": thresholds,
        "slopes": slope_bands(slopes, {"month": months}),
        "all_shocks": shocks,
        "shocks": shocks.loc[shocks["shock"].abs() > threshold, ["month", "shock"]],
        "tests": diagnostics.tests_table(other_tests | tests),
    }
    return result


def additive_outliers(series: pd.Series, lags: int) -> pd.DataFrame:
    """Tsay's (1988) search: take out the largest outlier of an autoregression, refit, repeat."""
    values = series.to_numpy(float).copy()
    found: dict[str, float] = {}
    for _ in range(len(values) // 10):
        design = np.column_stack(
            [np.ones(len(values) - lags), *(values[lags - k : -k] for k in range(1, lags + 1))]
        )
        fitted = np.linalg.lstsq(design, values[lags:])[0]
        errors, weights = values[lags:] - design @ fitted, np.append(1, -fitted[1:])
        energy = np.correlate(np.pad(np.ones(len(errors)), (0, lags)), weights**2)
        sizes = np.correlate(np.pad(errors, (0, lags)), weights) / energy
        statistics = np.abs(sizes) * np.sqrt(energy) / errors.std()
        if statistics[worst := int(statistics.argmax())] < _OUTLIER_LIMIT:
            break
        found.setdefault(str(series.index[lags + worst]), statistics[worst])
        values[lags + worst] -= sizes[worst]
    return pd.DataFrame({"month": list(found), "statistic": list(found.values())})
