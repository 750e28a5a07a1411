"""Tests that probability integral transforms (PITs) are uniform, and independent but for overlap.

Each statistic is compared with its values on simulated PITs of a calibrated forecast of a random
walk, made in the same months for the same horizon. So that all simulations are done at once, the
statistics work along the last axis of `pits`, which runs over the origins.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from oilcast.common.arrays import Array, Vector
from oilcast.evaluate.accuracy_tests import has_too_few_outcomes
from oilcast.evaluate.cells import (
    TOO_FEW,
    Statistic,
    Undefined,
    iter_cells,
    summary_horizons_of,
    table_with_notes,
)
from oilcast.evaluate.overlap import ForecastPairs, Spans

_CHI_SQUARED_BINS = 8
_LJUNG_BOX_LAGS = 4
_SIMULATIONS = 1999  # With the observed sample they make p-values multiples of 1 / 2000.
# PITs are kept this far from 0 and 1: an outcome beyond all of a thousand draws shows no more.
_PIT_MARGIN = 0.0005


def anderson_darling(pits: Array, _spans: Spans) -> Array:
    """Return the Anderson-Darling statistic of the PITs (last axis) against the uniform."""
    n = pits.shape[-1]
    ascending = np.sort(pits, axis=-1)
    descending = ascending[..., ::-1]
    log_terms = np.log(ascending) + np.log1p(-descending)
    rank_weights = 2 * np.arange(n) + 1
    return np.asarray(-n - (rank_weights * log_terms).mean(axis=-1))


def chi_squared(pits: Array, _spans: Spans) -> Array:
    """Return Pearson's chi-squared statistic of the PITs (last axis), in bins of equal width."""
    bin_of_pit = (pits * _CHI_SQUARED_BINS).astype(np.int8)
    expected_count = pits.shape[-1] / _CHI_SQUARED_BINS
    counts = [(bin_of_pit == index).sum(axis=-1) for index in range(_CHI_SQUARED_BINS)]
    squared_deviations = [(count - expected_count) ** 2 for count in counts]
    return np.asarray(np.sum(squared_deviations, axis=0) / expected_count)


def _autocorrelation(values: Array, pairs: ForecastPairs) -> Array:
    """Return the sample autocorrelation along the last axis, over the given pairs of positions."""
    centred = values - values.mean(axis=-1, keepdims=True)
    cross_products = np.vecdot(centred[..., pairs.later], centred[..., pairs.earlier])
    return np.asarray(cross_products / np.vecdot(centred, centred))


def berkowitz(pits: Array, spans: Spans) -> Array:
    """Return Berkowitz's (2001) likelihood ratio statistic of the PITs (last axis).

    Under the null the PITs' normal scores are standard normal. The alternative allows any mean and
    variance, and a correlation with the last score that was known at the origin.
    """
    normal_scores = special.ndtri(pits)
    correlation = _autocorrelation(normal_scores, spans.pair_with_last_known())
    residual_variance = normal_scores.var(axis=-1) * (1 - correlation**2)
    mean_square = np.mean(normal_scores**2, axis=-1)
    return np.asarray(len(spans) * (mean_square - 1 - np.log(residual_variance)))


def ljung_box(pits: Array, spans: Spans) -> Array:
    """Return the Ljung-Box statistic of the PITs (last axis).

    Lags are counted back from the last PIT that was known at each origin, so the correlation that
    overlap alone causes is left out.
    """
    n = len(spans)
    later, last_known = spans.pair_with_last_known()
    terms = []
    for lag in range(_LJUNG_BOX_LAGS):
        has_lag = last_known >= lag
        pairs = ForecastPairs(later=later[has_lag], earlier=last_known[has_lag] - lag)
        pair_count = max(len(pairs.later), 1)
        terms.append(_autocorrelation(pits, pairs) ** 2 / pair_count)
    return np.asarray(n * (n + 2) * np.sum(terms, axis=0))


_STATISTICS: dict[str, Callable[[Array, Spans], Array]] = {
    "anderson_darling": anderson_darling,
    "chi_squared": chi_squared,
    "berkowitz": berkowitz,
    "ljung_box": ljung_box,
}


@lru_cache(maxsize=256)
def _simulate_null_statistics(months: tuple[int, ...], horizon: int) -> dict[str, Vector]:
    """Return each test's statistics on simulated PITs of a calibrated random-walk forecast.

    `months` are the origins, counted from zero. The seed is fixed, so p-values are reproducible.
    """
    spans = Spans(np.array(months), horizon)
    walk_length = months[-1] + horizon + 1
    steps = np.random.default_rng(0).standard_normal((_SIMULATIONS, walk_length))
    walks = steps.cumsum(axis=1)
    errors = walks[:, spans.months + horizon] - walks[:, spans.months]
    pits = special.ndtr(errors / np.sqrt(horizon)).clip(_PIT_MARGIN, 1 - _PIT_MARGIN)
    return {name: statistic(pits, spans) for name, statistic in _STATISTICS.items()}


def calibration_p_values(pits: Vector, spans: Spans) -> dict[str, Statistic]:
    """Return the Monte Carlo p-value of each test of calibration, given a PIT for each origin."""
    if has_too_few_outcomes(spans):
        return dict.fromkeys(_STATISTICS, TOO_FEW)
    months_from_first = tuple(spans.months - spans.months[0])
    simulated = _simulate_null_statistics(months_from_first, spans.horizon)
    pits = pits.clip(_PIT_MARGIN, 1 - _PIT_MARGIN)

    p_values: dict[str, Statistic] = {}
    for name, statistic in _STATISTICS.items():
        needs_variance = statistic in (berkowitz, ljung_box)
        if needs_variance and np.ptp(pits) == 0:
            p_values[name] = Undefined("the PITs are constant")
        else:
            exceedances = np.sum(simulated[name] >= statistic(pits, spans))
            p_values[name] = float(exceedances + 1) / (_SIMULATIONS + 1)
    return p_values


def calibration_table(backtest: xr.Dataset) -> pd.DataFrame:
    """Tabulate the tests of the PITs: a row for each model, target, summary horizon and test.

    `p_value` allows for overlap. `p_if_independent` and `p_value_thesis` both treat the PITs as
    independent, as the thesis does, which is right only if the forecasts do not overlap.
    """
    rows = []
    for cell in iter_cells(backtest, having="quantiles", horizons=summary_horizons_of(backtest)):
        without_overlap = Spans(months=np.arange(cell.n), horizon=1)
        if_independent = calibration_p_values(cell["pit"], without_overlap)
        for test, p_value in calibration_p_values(cell["pit"], cell.spans).items():
            rows.append(
                {
                    **cell.key,
                    "test": test,
                    "n": cell.n,
                    "p_value": p_value,
                    "p_if_independent": if_independent[test],
                    "p_value_thesis": if_independent[test],
                }
            )
    return table_with_notes(rows, "model", "target", "horizon", "test", "n", "p_value")
