"""Turns the `prior` settings into the hyperparameters that the Bayesian VARs' sampler reads."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oilcast.common.arrays import Indices, Mask, Matrix, Vector
from oilcast.kernels.tvp.state import LEAST_SQUARE_OFFSET, Data, Prior, used_columns

_SHOCK_LAGS = 4  # of the autoregression that measures a series' usual shock
_LEAST_SHOCK = 1e-3  # in standard deviations; a trend or a cycle can be fitted exactly
# Where a series stands still its errors can be zero, and its log volatility would sink for ever.
# With this many flat months, squared errors get an offset of this share of a usual squared shock.
_FLAT_MONTHS = 7
_FLAT_OFFSET_SHARE = 1e-4
_ROUNDING_ERROR = 1e-9  # in standard deviations; a smaller change counts as none
_LARGEST_DRIFTING_SHARE = 0.5  # the thesis's own value
# The inverse Wishart of the volatilities' steps has this many degrees of freedom beyond the number
# of series, which gives the thesis's 15 for its four.
_EXTRA_DEGREES_OF_FREEDOM = 11.0


class LagLayout(NamedTuple):
    """What each column of a VAR's design matrix is to each equation, as (equation, column)."""

    lag: Indices  # zero for the intercept, the current values and the padding
    is_own_lag: Mask
    is_other_lag: Mask


def usual_shocks(values: Matrix) -> Vector:
    """Return the residual standard deviation of an AR(4) for each column of `values`.

    This is the unit in which a Minnesota prior measures a series. It is at least a small share of
    the series' own standard deviation.
    """
    deviations = []
    for series in values.T:
        windows = sliding_window_view(series, _SHOCK_LAGS + 1)
        design = np.column_stack([np.ones(len(windows)), windows[:, :-1]])
        target = windows[:, -1]
        coefficients = np.linalg.lstsq(design, target)[0]
        deviations.append(np.std(target - design @ coefficients))
    return np.maximum(deviations, _LEAST_SHOCK * values.std(axis=0))


def lag_layout(data: Data) -> LagLayout:
    """Return each regressor's lag, and whether it lags the equation's own series or another."""
    width = data.rows.shape[1]
    column = np.tile(np.arange(width), (data.series, 1))
    equation = np.arange(data.series)[:, None]
    # After the intercept come all the series at lag 1, then all at lag 2, and so on.
    is_lag = (column > 0) & (column < data.shared_columns)
    earlier_lags, lagged_series = np.divmod(column - 1, data.series)
    return LagLayout(
        lag=np.where(is_lag, earlier_lags + 1, 0),
        is_own_lag=is_lag & (lagged_series == equation),
        is_other_lag=is_lag & (lagged_series != equation),
    )


def is_flat_series(data: Data) -> Mask:
    """Mark the series that are constant or exactly linear in several months."""
    values = data.rows[:, data.shared_columns : data.shared_columns + data.series]
    changes = np.diff(values, axis=0)
    tolerance = _ROUNDING_ERROR * values.std(axis=0)
    is_constant = np.abs(changes[1:]) <= tolerance
    is_linear = np.abs(np.diff(changes, axis=0)) <= tolerance
    flat_months = (is_constant | is_linear).sum(axis=0)
    return np.asarray(flat_months >= _FLAT_MONTHS)


def square_offset(data: Data) -> float:
    """Return what to add to a squared error so that its log is finite and does not sink.

    It is negligible, unless some series is flat.
    """
    if not is_flat_series(data).any():
        return LEAST_SQUARE_OFFSET
    values = data.rows[:, data.shared_columns : data.shared_columns + data.series]
    least_shock_variance = float(usual_shocks(values).min() ** 2)
    return _FLAT_OFFSET_SHARE * least_shock_variance + LEAST_SQUARE_OFFSET


def build_prior(
    data: Data, settings: Mapping[str, Any], *, selecting: bool = True, volatile: bool = True
) -> Prior:
    """Build a Bayesian VAR's hyperparameters from the `settings` of `PriorSettings.resolved`.

    `selecting` says whether the data select which coefficients drift. If not, all of them drift,
    and they share the variance of the few that are expected to. Otherwise more lags would mean
    more drift. If the errors' variances are not `volatile`, the drift may have a tighter bound.
    """
    expected_drifting = settings.get("expected_drifting")
    drifting_share = _LARGEST_DRIFTING_SHARE
    drift_variance_factor = 1.0
    if expected_drifting is not None:
        drifting_share = min(_LARGEST_DRIFTING_SHARE, expected_drifting / data.shared_columns)
        if not selecting:
            drift_variance_factor = drifting_share

    largest_scale = settings.get("largest_drift", np.inf) * drift_variance_factor**0.5
    if not volatile:
        largest_scale = min(largest_scale, settings.get("largest_drift_without_sv", np.inf))

    in_lasso = used_columns(data)
    constant_variance = np.ones(in_lasso.shape)
    if settings["lasso_on"] == "other_lags":
        # One lasso for all would crush a persistent series' own lags, and drift would replace them.
        layout = lag_layout(data)
        in_lasso = layout.is_other_lag
        constant_variance[layout.is_own_lag] = 1.0 / layout.lag[layout.is_own_lag] ** 2

    constant_lasso_shape, constant_lasso_rate = settings["constant_shrinkage"]
    scale_lasso_shape, scale_lasso_rate = settings["drift_shrinkage"]
    return Prior(
        volatility_step=settings["volatility_step"],
        volatility_degrees_of_freedom=data.series + _EXTRA_DEGREES_OF_FREEDOM,
        first_volatility_variance=settings["first_volatility_variance"],
        constant_variance=constant_variance,
        in_lasso=in_lasso.astype(float),
        constant_lasso_shape=constant_lasso_shape,
        constant_lasso_rate=constant_lasso_rate,
        scale_lasso_shape=scale_lasso_shape,
        scale_lasso_rate=scale_lasso_rate * drift_variance_factor,
        drifting_share=drifting_share,
        largest_scale=largest_scale,
        square_offset=square_offset(data),
    )
