"""From the `prior` settings to the numbers that the sampler reads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.kernels.tvp.state import Data, Prior, used_columns

_SHOCK_LAGS = 4
# Where a series stands still its errors can be zero, and its log volatility would sink for ever.
_FLAT_MONTHS, _FLAT_OFFSET = 7, 1e-4
_LEAST_SHOCK = 1e-3  # in standard deviations; a trend or a cycle can be fitted exactly


def usual_shocks(values: Matrix) -> Vector:
    """Each series' residual deviation after its own lags: the unit of a Minnesota prior."""
    shocks = []
    for series in values.T:
        window = np.lib.stride_tricks.sliding_window_view(series, _SHOCK_LAGS + 1)
        design, target = np.column_stack([np.ones(len(window)), window[:, :-1]]), window[:, -1]
        shocks.append(np.std(target - design @ np.linalg.lstsq(design, target)[0]))
    return np.maximum(shocks, _LEAST_SHOCK * values.std(axis=0))


def lag_and_owner(data: Data) -> tuple[Matrix, Mask]:
    """For each (equation, column): the regressor's lag or zero, and whether it is an own lag."""
    column = np.tile(np.arange(data.rows.shape[1]), (data.series, 1))
    lag = np.where((column > 0) & (column < data.shared), (column - 1) // data.series + 1, 0)
    return lag, (lag > 0) & ((column - 1) % data.series == np.arange(data.series)[:, None])


def square_offset(data: Data) -> float:
    """What keeps the log of a squared error finite. It matters only if a series stands still."""
    values = data.rows[:, data.shared : data.shared + data.series]
    changes, rounding = np.diff(values, axis=0), 1e-9 * values.std(axis=0)
    still = (np.abs(changes[1:]) <= rounding) | (np.abs(np.diff(changes, axis=0)) <= rounding)
    if still.sum(axis=0).max() < _FLAT_MONTHS:
        return 1e-30
    return _FLAT_OFFSET * float(usual_shocks(values).min() ** 2) + 1e-30


def build_prior(data: Data, settings: Mapping[str, Any], *, selecting: bool = True) -> Prior:
    """`settings` are those of `PriorSettings.resolved`."""
    share = min(0.5, settings.get("expected_drifting", np.inf) / data.shared)
    # Where all drift they share the variance of those few, or more lags would mean more drift.
    dilution = share if "expected_drifting" in settings and not selecting else 1.0
    variance, in_lasso = np.ones((data.series, data.rows.shape[1])), used_columns(data)
    if settings["lasso_on"] == "other_lags":
        # One lasso for all would crush a persistent series' own lags, and drift would replace them.
        lag, own = lag_and_owner(data)
        variance[own], in_lasso = 1.0 / lag[own] ** 2, (lag > 0) & ~own
    return Prior(
        volatility_step=settings["volatility_step"],
        volatility_freedom=data.series + 11.0,
        first_volatility_variance=settings["first_volatility_variance"],
        constant_variance=variance,
        in_lasso=in_lasso.astype(float),
        shrinkage_shape=settings["constant_shrinkage"][0],
        shrinkage_rate=settings["constant_shrinkage"][1],
        drift_shape=settings["drift_shrinkage"][0],
        drift_rate=settings["drift_shrinkage"][1] * dilution,
        drifting_share=share,
        largest_scale=settings.get("largest_drift", np.inf) * dilution**0.5,
        square_offset=square_offset(data),
    )
