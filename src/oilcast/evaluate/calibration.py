"""Whether probability integral transforms (PITs) are uniform and independent."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, special
from statsmodels.tsa.stattools import acovf, q_stat

from oilcast.common.arrays import Array, Vector
from oilcast.evaluate.accuracy_tests import TOO_FEW
from oilcast.evaluate.cells import HEADLINE_HORIZONS, Figure, Undefined, cells, table

_CLASSES, _LAGS, _SIMULATIONS = 8, 4, 9999
_AT_THE_EDGE = Undefined("a PIT is exactly 0 or 1: the outcome fell outside all draws")
_CONSTANT = Undefined("the PITs are constant")


def anderson_darling_statistic(pits: Array) -> Array:
    n, ordered = pits.shape[-1], np.sort(pits, axis=-1)
    logs = np.log(ordered) + np.log1p(-ordered[..., ::-1])
    return np.asarray(-n - ((2 * np.arange(n) + 1) * logs).mean(axis=-1))


@cache
def _simulated_statistics(n: int) -> Vector:
    return anderson_darling_statistic(np.random.default_rng(n).random((_SIMULATIONS, n)))


def anderson_darling(pits: Vector) -> Figure:
    if pits.min() <= 0 or pits.max() >= 1:
        return _AT_THE_EDGE
    larger = np.sum(_simulated_statistics(len(pits)) >= anderson_darling_statistic(pits))
    return float((larger + 1) / (_SIMULATIONS + 1))


def chi_squared(pits: Vector) -> Figure:
    counts, expected = np.histogram(pits, _CLASSES, (0, 1))[0], len(pits) / _CLASSES
    return float(special.chdtrc(_CLASSES - 1, np.sum((counts - expected) ** 2) / expected))


def berkowitz(pits: Vector) -> Figure:
    """Standard normal scores against an AR(1) with any mean and variance, by exact likelihood."""
    if pits.min() <= 0 or pits.max() >= 1:
        return _AT_THE_EDGE
    if np.ptp(pits) == 0:
        return _CONSTANT
    z, n = special.ndtri(pits), len(pits)

    def deviance(rho: float) -> float:
        first = np.sqrt(1 - rho**2)
        filtered = np.append(first * z[0], z[1:] - rho * z[:-1])
        ones = np.append(first, np.full(n - 1, 1 - rho))
        squares = filtered @ filtered - (filtered @ ones) ** 2 / (ones @ ones)
        return float(n * np.log(squares / n) + n - 2 * np.log(first))

    best = optimize.minimize_scalar(deviance, bounds=(-0.9999, 0.9999), method="bounded")
    return float(special.chdtrc(3, max(z @ z - best.fun, 0)))


def ljung_box(pits: Vector) -> Figure:
    if np.ptp(pits) == 0:
        return _CONSTANT
    covariances = acovf(pits, nlag=_LAGS, fft=False)
    return float(q_stat(covariances[1:] / covariances[0], len(pits))[1][-1])


TESTS = {
    "anderson_darling": (anderson_darling, 4),
    "chi_squared": (chi_squared, 2 * _CLASSES),
    "berkowitz": (berkowitz, 12),
    "ljung_box": (ljung_box, 12),
}


def p_value(test: Callable[[Vector], Figure], least: int, pits: Vector, step: int) -> Figure:
    """Bonferroni's bound over the `step` subsamples whose forecasts do not overlap."""
    if len(pits) // step < least:
        return TOO_FEW
    found = [test(pits[first::step]) for first in range(step)]
    values = [p for p in found if not isinstance(p, Undefined)]
    if len(values) < step:
        return next(p for p in found if isinstance(p, Undefined))
    return min(1.0, step * min(values))


def calibration_table(record: xr.Dataset) -> pd.DataFrame:
    """`p_if_independent` is the thesis's, and holds at one month only; `p_value` allows overlap."""
    rows = (
        cell.key
        | {
            "test": name,
            "n": cell.n,
            "p_value": p_value(test, least, cell["pit"], cell.horizon),
            "p_if_independent": p_value(test, least, cell["pit"], 1),
        }
        for cell in cells(record, "quantiles", HEADLINE_HORIZONS)
        for name, (test, least) in TESTS.items()
    )
    return table(rows, "model", "target", "horizon", "test", "n", "p_value")
