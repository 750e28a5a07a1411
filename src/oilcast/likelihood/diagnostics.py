"""Descriptions of series and tests of residuals, as the papers tabulate them."""

import calendar
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Array, Cube, Matrix, Vector

RESPONSE_MONTHS = 21
_LAGS = 4


def adf_p(values: Vector) -> float:
    from statsmodels.tsa.stattools import adfuller

    return (
        float(adfuller(values, autolag="BIC", result_object=False)[1])
        if np.ptp(values) > 1e-12
        else 0.0
    )


def describe(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Moments and a unit-root test; monthly means with Newey and West's standard errors."""
    from statsmodels.regression.linear_model import OLS

    moments = frame.agg(["min", "max", "mean", "std", "skew", "kurt"]).T.rename(
        columns={"kurt": "excess_kurtosis"}
    )
    moments["adf_p"] = [adf_p(frame[name].to_numpy()) for name in frame]
    dummies, lags = np.eye(12)[frame.index.month - 1], int(4 * (len(frame) / 100) ** (2 / 9))
    fits = {
        name: OLS(frame[name].to_numpy(), dummies).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
        for name in frame
    }
    seasons = [
        pd.DataFrame(
            {
                "series": name,
                "calendar_month": calendar.month_abbr[1:],
                "mean": fit.params,
                "std_error": fit.bse,
            }
        )
        for name, fit in fits.items()
    ]
    return {
        "descriptives": moments.rename_axis("series").reset_index(),
        "seasonal_means": pd.concat(seasons),
    }


def martingale_difference_p(values: Vector) -> float:
    """Escanciano and Lobato's (2009) robust portmanteau test, which picks its own lag order."""
    centred, n = values - values.mean(), len(values)
    products = [centred[lag:] * centred[:-lag] for lag in range(1, int(np.sqrt(n)) + 1)]
    squares = np.array([n * np.mean(p) ** 2 / np.mean(p**2) for p in products])
    penalty = np.log(n) if squares.max() <= 2.4 * np.log(n) else 2.0
    sums = squares.cumsum()
    return float(special.chdtrc(1, sums[np.argmax(sums - penalty * np.arange(1, len(sums) + 1))]))


def _explained_p(residuals: Vector, regressors: Matrix, added: Matrix) -> float:
    """An LM test: what the added columns explain of what the regressors leave."""
    left = residuals - regressors @ np.linalg.lstsq(regressors, residuals)[0]
    both = np.column_stack([regressors, added])
    fitted = both @ np.linalg.lstsq(both, left)[0]
    return float(special.chdtrc(added.shape[1], len(left) * (fitted @ fitted) / (left @ left)))


def regression_tests(residuals: Vector, regressors: Matrix) -> dict[str, float]:
    """p-values against serial correlation, ARCH, and nonlinearity (Lee, White and Granger 1993)."""
    from statsmodels.stats.diagnostic import het_arch

    past = np.column_stack([np.pad(residuals, (lag, 0))[:-lag] for lag in range(1, _LAGS + 1)])
    inputs = (regressors - regressors.min(axis=0)) / np.where(
        np.ptp(regressors, axis=0), np.ptp(regressors, axis=0), 1
    )
    weights = np.random.default_rng(0).uniform(-2, 2, (inputs.shape[1] + 1, 10))
    hidden = special.expit(weights[0] + inputs @ weights[1:])
    hidden -= regressors @ np.linalg.lstsq(regressors, hidden)[0]
    return {
        "serial correlation, LM(4)": _explained_p(residuals, regressors, past),
        "ARCH(4)": float(het_arch(residuals, _LAGS, result_object=False)[1]),
        "neural network": _explained_p(
            residuals, regressors, np.linalg.svd(hidden, full_matrices=False)[0][:, :2]
        ),
    }


def tests_table(p_values: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    rows = [(series, test, p) for series, tests in p_values.items() for test, p in tests.items()]
    return pd.DataFrame(rows, columns=["series", "test", "p_value"])


def components_table(frame: pd.DataFrame, **parts: Matrix) -> pd.DataFrame:
    months, series = (
        np.repeat(frame.index.astype(str), frame.shape[1]),
        np.tile(frame.columns, len(frame)),
    )
    columns = {"observed": frame.to_numpy().ravel()} | {
        name: values.ravel() for name, values in parts.items()
    }
    return pd.DataFrame({"month": months, "series": series} | columns)


def invertibility_table(months: pd.PeriodIndex, regime: int, moduli: Vector) -> pd.DataFrame:
    """With a quadratic trend, and the 90% band of the months around it."""
    time = np.arange(len(moduli))
    trend = np.polynomial.Polynomial.fit(time, moduli, 2)(time)
    reach = special.ndtri(0.95) * np.std(moduli - trend, ddof=3)
    columns = {"modulus": moduli, "trend": trend, "q05": trend - reach, "q95": trend + reach}
    return pd.DataFrame({"month": months.astype(str), "regime": regime} | columns)


def likelihood_ratio(general: pd.Series, nested: pd.Series, added: int) -> tuple[float, float]:
    """The statistic and its p-value, from two rows of the table of fits."""
    statistic = 2 * general["n_obs"] * (general["loglik_per_obs"] - nested["loglik_per_obs"])
    return float(statistic), float(special.chdtrc(added, max(statistic, 0)))


def modulus(matrices: Array) -> Array:
    return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1))


def response_table(names: list[str], phi: Cube, impact: Cube, regime: int = 1) -> pd.DataFrame:
    """Phi^j impact. The first of each stack is the estimate; the rest give the 90% band."""
    steps = [impact]
    for _ in range(RESPONSE_MONTHS - 1):
        steps.append(phi @ steps[-1])
    responses = np.stack(steps, axis=-1)
    low, high = np.quantile(responses[1:], [0.05, 0.95], axis=0)
    index = pd.MultiIndex.from_product(
        [[regime], names, names, range(RESPONSE_MONTHS)],
        names=["regime", "series", "shock", "months"],
    )
    return pd.DataFrame(
        {"response": responses[0].ravel(), "q05": low.ravel(), "q95": high.ravel()}, index
    ).reset_index()
