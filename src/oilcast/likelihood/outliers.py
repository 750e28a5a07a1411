"""Tsay's (1988) search for additive outliers in an autoregression."""

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector

# A month is an outlier if its estimated size is at least this many standard errors.
_CRITICAL_VALUE = 3.0
# The search stops after one round for every ten months, however many outliers remain.
_MONTHS_PER_ROUND = 10


def _outlier_sizes(values: Vector, lags: int) -> tuple[Vector, Vector]:
    """Estimate an additive outlier in each month after the first `lags`, by least squares.

    An outlier enters the autoregression's residual in its own month with weight 1, and the next
    `lags` residuals with minus the autoregressive coefficients. Regressing the residuals on that
    pattern gives its size. Returns the sizes and their absolute t statistics.
    """
    n_residuals = len(values) - lags
    lagged = [values[lags - lag : -lag] for lag in range(1, lags + 1)]
    regressors = np.column_stack([np.ones(n_residuals), *lagged])
    coefficients = np.linalg.lstsq(regressors, values[lags:])[0]
    residuals = values[lags:] - regressors @ coefficients

    pattern = np.append(1, -coefficients[1:])
    # Padding with zeros cuts the pattern short at the end of the sample.
    in_sample = np.pad(np.ones(n_residuals), (0, lags))
    pattern_sum_of_squares = np.correlate(in_sample, pattern**2)
    sizes = np.correlate(np.pad(residuals, (0, lags)), pattern) / pattern_sum_of_squares
    statistics = np.abs(sizes) * np.sqrt(pattern_sum_of_squares) / residuals.std()
    return sizes, statistics


def additive_outliers(series: pd.Series, *, lags: int) -> pd.DataFrame:
    """List a monthly series' additive outliers in the order found, by Tsay's (1988) procedure.

    Each round fits an autoregression and removes the most significant outlier, until none is
    significant. A month that is found twice keeps its first statistic.
    """
    values = series.to_numpy(float).copy()
    statistic_by_month: dict[str, float] = {}
    for _ in range(len(values) // _MONTHS_PER_ROUND):
        sizes, statistics = _outlier_sizes(values, lags)
        largest = int(statistics.argmax())
        if statistics[largest] < _CRITICAL_VALUE:
            break
        position = lags + largest
        statistic_by_month.setdefault(str(series.index[position]), statistics[largest])
        values[position] -= sizes[largest]
    return pd.DataFrame(
        {"month": list(statistic_by_month), "statistic": list(statistic_by_month.values())}
    )
