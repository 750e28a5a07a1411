"""A Bayesian VAR's posterior draws, in the units and with the labels under which they are kept."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from oilcast.common.arrays import Array, Vector
from oilcast.kernels.tvp.draws import Draws
from oilcast.kernels.tvp.state import Data, used_columns
from oilcast.models.base import COARSE, FINE
from oilcast.models.var_chain import Chain
from oilcast.models.var_forms import ReducedForm, intercept_and_lag_labels


def rescale_draws(draws: Draws, data: Data, unit: Vector) -> Draws:
    """Convert draws of a VAR's parameters to those of the same VAR for each series times `unit`.

    A coefficient is multiplied by its equation's unit and divided by its regressor's.
    """
    series_columns = data.shared_columns + data.series - 1  # the lags and the current values
    regressor_unit = np.ones(data.rows.shape[1])
    regressor_unit[1 : 1 + series_columns] = np.resize(unit, series_columns)
    factor = unit[:, None] / regressor_unit
    log_variance_shift = 2 * np.log(unit)
    return draws._replace(
        constant=draws.constant * factor,
        scale=draws.scale * factor,
        last_drift=draws.last_drift * factor,
        last_log_volatility=draws.last_log_volatility + log_variance_shift,
        volatility_level=draws.volatility_level + log_variance_shift,
    )


def further_reduced_forms(
    chain: Chain, unit: Vector, *, count: int, thin: int
) -> Iterator[ReducedForm]:
    """Continue a chain, and yield `count` more draws in reduced form, `thin` sweeps apart.

    They describe each of the chain's series times `unit`. A draw holds the parameters of every
    month, so they are made one at a time and not stored.
    """
    for _ in range(count):
        chain.run(draws=1, thin=thin)
        yield chain.reduced_form().in_units(centre=np.zeros_like(unit), scale=unit)


def posterior_dataset(
    chain: Chain, draws: Draws, *, watched: Mapping[str, Array], names: list[str]
) -> xr.Dataset:
    """Label a Bayesian VAR's draws for the `posterior` group of its fit.

    `names` are those of the series, and a coefficient is labelled like "a: b lag 1". `watched`
    holds the quantities that are checked for convergence, each (draw) or (draw, equation).
    """
    used = used_columns(chain.data)
    lags = (chain.data.shared_columns - 1) // chain.data.series
    regressors = [*intercept_and_lag_labels(names, lags), *names]
    labels = [f"{names[equation]}: {regressors[column]}" for equation, column in np.argwhere(used)]

    by_coefficient = {"constant": draws.constant}
    if chain.variant.drifting:
        by_coefficient |= {"scale": draws.scale, "last_drift": draws.last_drift}
    variables: dict[str, Any] = {}
    for name, values in by_coefficient.items():
        variables[name] = (("draw", "coefficient"), values[:, used], COARSE)
    for name, values in watched.items():
        dimensions = ("draw",) if values.ndim == 1 else ("draw", "equation")
        variables[name] = (dimensions, values, FINE)
    if chain.variant.volatile:
        covariance = draws.volatility_root @ draws.volatility_root.transpose(0, 2, 1)
        variables["volatility_covariance"] = (("draw", "equation", "other"), covariance, FINE)
    return xr.Dataset(variables, coords={"coefficient": labels, "equation": names})
