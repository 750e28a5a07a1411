"""The one check that every model's forecast passes before it is stored or shown."""

from typing import Any

import numpy as np
import xarray as xr

from oilcast.common.errors import InputError
from oilcast.config.targets import USUAL_HORIZONS
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model

# A level taken for a log is off by at least e. No month's mean has moved by this much.
_WRONG_SCALE, _NEAR_HORIZONS = 2.5, 2


def check_forecast(tree: object, model: Model, vintage: Vintage, *, is_plugin: bool) -> None:
    """A horizon may be left empty. Anything else that is not a number is refused."""
    if fault := _fault(tree, vintage, is_plugin) or _wrong_labels(tree, model):
        raise InputError(f"{model.title} at vintage {vintage.month}: {fault}")


def _fault(tree: object, vintage: Vintage, is_plugin: bool) -> str | None:
    if not isinstance(tree, xr.DataTree) or "forecast" not in tree.children:
        return "`fit` must return oilcast.forecast_tree(...)" if is_plugin else None
    group = tree["forecast"].to_dataset().isel(chain=0)
    draws, weights = group["log_price"].values, (group["weight"] * group["kept"]).values
    drawn = ~np.isnan(draws).all(axis=0)
    if broken := int((~np.isfinite(draws) & drawn).any(axis=(1, 2)).sum()):
        return f"{broken} of {len(draws)} paths are not finite; only a whole horizon may be NaN"
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.sum() > 0):
        return "the weights of the kept draws must be finite, not negative, and not all zero"
    with np.errstate(all="ignore"):
        centres = [np.median(draws, axis=0)]
        if "point" in group:
            stated = drawn | ~np.isnan(group["point"].values)
            centres.append(np.log(group["point"].values))
            if not np.isfinite(centres[1][stated]).all():
                return "a point forecast is not a finite price above zero"
    if np.isnan(centres).all():
        return "it forecasts no horizon"
    for name, values in tree.children.get("posterior", xr.DataTree()).data_vars.items():
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            return f"its draws of {name} are not all finite"
    return _wrong_scale(list(group["target"].values), centres, vintage) if is_plugin else None


def _wrong_labels(tree: Any, model: Model) -> str | None:
    """A plugin may stop at the usual horizons, whatever the config asks."""
    if "forecast" not in tree.children:
        return None
    group, prices = tree["forecast"], model.config.prices
    if unknown := [target for target in group["target"].values if target not in prices]:
        return f"{unknown[0]} is not one of the prices {', '.join(prices)}"
    if (count := group.sizes["horizon"]) not in (USUAL_HORIZONS, model.horizons):
        return f"its draws have {count} horizons, not {model.horizons}"
    return None


def _wrong_scale(targets: list[str], centres: list[np.ndarray], vintage: Vintage) -> str | None:
    wanted = "draws are logs of the real price", "points are real prices, not logs or dollars"
    for centre, unit in zip(centres, wanted, strict=False):
        for target, logs in zip(targets, centre, strict=True):
            if f"real_{target}" in vintage and np.isfinite(logs).any():
                first = int(np.isfinite(logs).argmax())
                gap = logs[first] - np.log(vintage[f"real_{target}"][-1])
                if abs(gap) > np.log(_WRONG_SCALE if first < _NEAR_HORIZONS else _WRONG_SCALE**2):
                    ratio = np.exp(min(gap, 700))
                    return (
                        f"its nearest forecast of {target} is {ratio:.3g} times the last price; "
                        f"{unit} (a real price is dollars over the CPI)"
                    )
    return None
