"""Estimates of a breaking slope, month by month, from the history of its Kalman filter."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.filters import threshold as break_filter

# The half-width of a 90% confidence interval, in standard deviations.
_NORMAL_QUANTILE_95 = 1.645


class SlopeEstimate(NamedTuple):
    """The conditional mean and variance of the slope in each month."""

    mean: Vector
    variance: Vector


def slope_estimates(x: Vector, history: Matrix, *, rho: float) -> dict[str, SlopeEstimate]:
    """Return the "predicted", "filtered" and "smoothed" estimates of the slope on `x`.

    They are given the months before, the months up to the current one, and the whole sample.
    `history` is the Kalman filter's, and `rho` is the autocorrelation of the breaks' sizes.
    """
    predicted = SlopeEstimate(
        mean=history[:, break_filter.SLOPE], variance=history[:, break_filter.SLOPE_VARIANCE]
    )
    gain = predicted.variance * x / history[:, break_filter.INNOVATION_VARIANCE]
    filtered = SlopeEstimate(
        mean=predicted.mean + gain * history[:, break_filter.INNOVATION],
        variance=predicted.variance * (1 - gain * x),
    )
    smoothed_mean, smoothed_variance = break_filter.smooth(rho, x, history).T
    smoothed = SlopeEstimate(smoothed_mean, smoothed_variance)
    return {"predicted": predicted, "filtered": filtered, "smoothed": smoothed}


def slope_table(
    estimates: Mapping[str, SlopeEstimate], *, leading_columns: Mapping[str, Any]
) -> pd.DataFrame:
    """Stack the slope's estimates with their 90% confidence intervals, in reverse order.

    Given `slope_estimates`, that puts the smoothed one first. `leading_columns` have a value for
    each month, and are repeated for each kind of estimate.
    """
    by_kind = []
    for kind in reversed(list(estimates)):
        mean, variance = estimates[kind]
        half_width = _NORMAL_QUANTILE_95 * np.sqrt(variance)
        columns = {
            **leading_columns,
            "estimate": kind,
            "slope": mean,
            "q05": mean - half_width,
            "q95": mean + half_width,
        }
        by_kind.append(pd.DataFrame(columns))
    return pd.concat(by_kind)
