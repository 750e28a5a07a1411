"""The one check that every model's forecast passes before it is stored or shown."""

import numpy as np
import xarray as xr

from oilcast.common.arrays import Matrix
from oilcast.common.errors import InputError
from oilcast.config.targets import USUAL_HORIZONS
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model

# A level taken for a log is off by a factor of at least e. No month's mean has moved by this much.
_LARGEST_NEAR_FACTOR = 2.5
_NEAR_HORIZONS = 2  # Further out, the square of that factor is allowed.
_LARGEST_EXPONENT = 700  # exp overflows a little above it


def check_forecast(tree: object, model: Model, vintage: Vintage, *, is_plugin: bool) -> None:
    """Raise InputError if what a model's `fit` returned is not a usable forecast.

    A horizon may be left empty, but any other value must be a finite number. A plugin's forecast
    must also be near the last price, which catches a level given in place of a log.
    """
    if isinstance(tree, xr.DataTree) and "forecast" in tree.children:
        forecast = tree["forecast"].to_dataset().isel(chain=0)
        fault = _fault_in_draws(forecast) or _fault_in_posterior(tree)
        if not fault and is_plugin:
            fault = _fault_in_units(forecast, vintage)
        fault = fault or _fault_in_labels(forecast, model)
    else:  # oilcast's own studies give tables only.
        fault = "`fit` must return oilcast.forecast_tree(...)" if is_plugin else None
    if fault:
        raise InputError(f"{model.title} at vintage {vintage.month}: {fault}")


def _fault_in_draws(forecast: xr.Dataset) -> str | None:
    """What is wrong with one chain's draws, weights or point forecasts as numbers, if anything."""
    draws = forecast["log_price"].values  # (draw, target, horizon)
    is_drawn = ~np.isnan(draws).all(axis=0)
    is_broken_path = (~np.isfinite(draws) & is_drawn).any(axis=(1, 2))
    if is_broken_path.any():
        return (
            f"{is_broken_path.sum()} of {len(draws)} paths are not finite; "
            "only a whole horizon may be NaN"
        )

    weights = (forecast["weight"] * forecast["kept"]).values
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.sum() > 0):
        return "the weights of the kept draws must be finite, not negative, and not all zero"

    is_forecast = is_drawn
    if "point" in forecast:
        points = forecast["point"].values
        is_forecast = is_drawn | ~np.isnan(points)
        is_price = np.isfinite(points) & (points > 0)
        if not is_price[is_forecast].all():
            return "a point forecast is not a finite price above zero"
    return None if is_forecast.any() else "it forecasts no horizon"


def _fault_in_posterior(tree: xr.DataTree) -> str | None:
    """A message naming the first parameter whose draws are not all finite, if there is one."""
    posterior = tree.children.get("posterior", xr.DataTree())
    for name, values in posterior.data_vars.items():
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            return f"its draws of {name} are not all finite"
    return None


def _fault_in_labels(forecast: xr.Dataset, model: Model) -> str | None:
    """A message about an unknown target, or a wrong number of horizons, if there is one.

    A plugin may stop at the usual 24 horizons, whatever the config asks.
    """
    prices = model.config.prices
    for target in forecast["target"].values:
        if target not in prices:
            return f"{target} is not one of the prices {', '.join(prices)}"
    horizons = forecast.sizes["horizon"]
    if horizons not in (USUAL_HORIZONS, model.horizons):
        return f"its draws have {horizons} horizons, not {model.horizons}"
    return None


def _fault_in_units(forecast: xr.Dataset, vintage: Vintage) -> str | None:
    """A message if the draws' median or the point forecast is far from the last real price."""
    targets = list(forecast["target"].values)
    with np.errstate(all="ignore"):
        log_medians = np.median(forecast["log_price"].values, axis=0)
        by_expectation = {"draws are logs of the real price": log_medians}
        if "point" in forecast:
            log_points = np.log(forecast["point"].values)
            by_expectation["points are real prices, not logs or dollars"] = log_points
    for expectation, log_prices in by_expectation.items():
        if jump := _implausible_jump(targets, log_prices, vintage):
            return f"{jump}; {expectation} (a real price is dollars over the CPI)"
    return None


def _implausible_jump(targets: list[str], log_prices: Matrix, vintage: Vintage) -> str | None:
    """Words on the first target whose nearest forecast is too far from its last real price.

    `log_prices` is shaped (target, horizon), with NaN at horizons that have no forecast.
    """
    for target, by_horizon in zip(targets, log_prices, strict=True):
        if f"real_{target}" not in vintage or not np.isfinite(by_horizon).any():
            continue
        nearest = int(np.isfinite(by_horizon).argmax())
        log_jump = by_horizon[nearest] - np.log(vintage[f"real_{target}"][-1])
        largest = _LARGEST_NEAR_FACTOR if nearest < _NEAR_HORIZONS else _LARGEST_NEAR_FACTOR**2
        if abs(log_jump) > np.log(largest):
            factor = np.exp(min(log_jump, _LARGEST_EXPONENT))
            return f"its nearest forecast of {target} is {factor:.3g} times the last price"
    return None
