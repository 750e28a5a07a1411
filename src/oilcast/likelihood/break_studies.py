"""Kapetanios and Tzavalis's oil and industry system, its rivals, and their Monte Carlo."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import threshold as filters
from oilcast.likelihood import diagnostics
from oilcast.likelihood.breaks import BreakRegression, slope_estimates
from oilcast.likelihood.estimate import Estimate, estimate_of
from oilcast.likelihood.maximise import covariance

_OUTLIER_LIMIT = 3.0
_EXPERIMENTS = ((200, 2.5), (1000, 2.5), (1000, 2.93))


def _lagged(series: pd.Series, lags: int, name: str) -> pd.DataFrame:
    return pd.DataFrame({f"{name} lag {lag}": series.shift(lag) for lag in range(1, lags + 1)})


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


def estimate_breaks(frame: pd.DataFrame, options: Likelihood) -> Estimate:
    """The first column is explained; the second has the slope that breaks.

    In the system (13)-(16) the second enters lagged, and its own autoregression's shocks set off
    the breaks. In the single regression (1)-(2) it enters as it is, and the errors do.
    """
    y, price, lags = frame.iloc[:, 0], frame.iloc[:, 1], options.break_lags
    tables, tests, others, shocks = {}, {}, pd.DataFrame({"intercept": 1.0}, frame.index), None
    if options.break_system:
        past = others.join(_lagged(price, lags, "price"))
        autoregression, shocks, tests["price equation"] = _least_squares(
            price, past, "price equation"
        )
        others, x = others.join(_lagged(y, lags, "own")), price.shift(1)
        rises = _lagged(price.diff().clip(lower=0), 2, "price rise")
        tables["mork"], _, tests["Mork's regression"] = _least_squares(
            y, others.join(rises).assign(price=x), "Mork"
        )
        tables["outliers"] = additive_outliers(price, lags)
        frame, others, x = frame[lags:], others[lags:], x[lags:]
    delay = options.break_delay or (2 if options.break_system else 1)
    model = BreakRegression(
        frame.iloc[:, 0], price if shocks is None else x, others, shocks, delay, options
    )
    fit, tables["thresholds"] = model.search()
    uncertainty = covariance(model.objective(fit.threshold, fit.shocks), fit.best.free, len(frame))
    result = estimate_of("threshold_breaks", frame, model.layout, fit.best, uncertainty)
    threshold = pd.DataFrame(
        [{"parameter": "threshold", "estimate": fit.threshold, "std_error": np.nan}]
    )
    result.parameters = pd.concat([result.parameters, threshold], ignore_index=True)
    if fit.best.value - model.constant_slope_loglik < 1e-5:
        result.remarks.append(
            "Breaks add nothing to a constant slope, so the threshold is not identified."
        )
    if shocks is not None:
        tables["price_equation"] = autoregression
    record, months = (
        model.filter(fit.best.free, fit.threshold, fit.shocks)[1],
        frame.index.astype(str),
    )
    standardised = record[:, filters.ERROR] / np.sqrt(record[:, filters.VARIANCE])
    tests["break model"] = diagnostics.regression_tests(standardised, model.regressors)
    slopes = slope_estimates(model.parameters(fit.best.free, fit.threshold)[0].rho, model.x, record)
    bands = [
        pd.DataFrame(
            {
                "month": months,
                "estimate": kind,
                "slope": mean,
                "q05": mean - 1.645 * np.sqrt(variance),
                "q95": mean + 1.645 * np.sqrt(variance),
            }
        )
        for kind, (mean, variance) in reversed(slopes.items())
    ]
    series = pd.DataFrame({"month": months, "shock": fit.shocks, "threshold": fit.threshold})
    large = series.loc[series["shock"].abs() > fit.threshold, ["month", "shock"]]
    result.tables = tables | {
        "slopes": pd.concat(bands),
        "all_shocks": series,
        "shocks": large,
        "tests": diagnostics.tests_table(tests),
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


def simulate_breaks(
    p: filters.Parameters, months: int, rng: Generator
) -> tuple[Vector, Vector, Vector]:
    """y, x and the true slope of the single regression."""
    from scipy.signal import lfilter

    x, errors = rng.standard_normal(months), rng.normal(0, p.error_sd, months)
    sizes = lfilter([1], [1, -p.rho], rng.normal(0, p.size_sd, months))
    slope = p.slope + np.cumsum(np.pad(np.abs(errors) > p.threshold, (p.delay, 0))[:months] * sizes)
    return slope * x + errors, x, slope


def monte_carlo(rng: Generator, replications: int = 500) -> pd.DataFrame:
    """Table 1: the mean correlation of the true slope with its estimates, parameters known."""
    rows = []
    for months, threshold in _EXPERIMENTS:
        p = filters.Parameters(0.0, np.sqrt(4 / 3), 0.1, 0.5, threshold, 1, np.inf)
        for _ in range(replications):
            (y, x, slope), record = simulate_breaks(p, months, rng), np.empty((months, 8))
            filters.log_likelihood(p, y, x, np.zeros(months), True, record)
            means = {kind: mean for kind, (mean, _) in slope_estimates(p.rho, x, record).items()}
            if np.ptp(slope) and np.ptp(means["predicted"]):
                rows.append(
                    {"months": months, "threshold": threshold}
                    | {k: np.corrcoef(slope, means[k])[0, 1] for k in ("filtered", "smoothed")}
                )
    return pd.DataFrame(rows).groupby(["months", "threshold"], as_index=False).mean()
