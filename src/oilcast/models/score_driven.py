"""Real-time forecasts from the score-driven and break models, at their maximum likelihood."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.arrays import Matrix
from oilcast.data.catalogue import HORIZONS
from oilcast.data.vintage import Vintage
from oilcast.likelihood.breaks import BreakRegression, slope_estimates
from oilcast.likelihood.fit import FILTERS, least_months
from oilcast.likelihood.maximise import Maximum
from oilcast.models.base import Model, forecast_tree, spread_to_targets

_LARGEST_CHANGE = 1e6  # percent; a fit that breaks its conditions can explode past float32


def _price_growth(vintage: Vintage) -> pd.Series:
    growth = 100 * np.diff(np.log(vintage["real_rac"]))
    return pd.Series(
        growth, pd.period_range(end=vintage.month, periods=len(growth)), name="price_growth"
    )


def _tree(vintage: Vintage, growth: Matrix, best: Maximum) -> xr.DataTree:
    changes = np.nan_to_num(growth).clip(-_LARGEST_CHANGE, _LARGEST_CHANGE).cumsum(axis=1) / 100
    tree = forecast_tree(spread_to_targets(vintage, np.log(vintage["real_rac"][-1]) + changes))
    tree.attrs = {
        "loglik_per_obs": best.value,
        "converged": int(best.converged),
        "meets_conditions": int(best.regular),
    }
    return tree


class FilterForecast(Model):
    """Production growth and the growth of the real price; the price's paths are summed up."""

    needs = ("production_growth", "real_rac")

    def settings(self) -> Mapping[str, Any]:
        read = {"psi", "switching", "forecast_starts", "max_steps"}
        return {**super().settings(), **self.config.likelihood.model_dump(include=read)}

    def least_months(self) -> int:
        return least_months(self.name, 2) + 1

    def seconds(self, months: int) -> float:
        weight = (
            4
            if self.name.startswith("ms")
            else 1
            if "seasonal" in self.name or "basic" in self.name
            else 0.2
        )
        return 0.02 + 6e-4 * weight * months * self.config.likelihood.forecast_starts

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        frame = (
            vintage.select(["production_growth"])
            .to_frame()
            .join(_price_growth(vintage), how="inner")
        )
        model = FILTERS[self.name](self.name, frame, self.config.likelihood)
        best = model.maximise(self.config.likelihood.forecast_starts, rng)
        return _tree(vintage, model.simulate(best.free, self.draws, HORIZONS, rng)[..., 1], best)


class BreakForecast(Model):
    """Price growth on its last value, with a slope that breaks after the price's large shocks.

    The paper's own system would not do: its price equation has no break.
    """

    needs = ("real_rac",)

    def settings(self) -> Mapping[str, Any]:
        return {**super().settings(), **self.config.likelihood.model_dump(include={"max_steps"})}

    def seconds(self, months: int) -> float:
        return 0.4

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        growth, options = _price_growth(vintage).to_numpy(), self.config.likelihood
        intercept = pd.DataFrame({"intercept": np.ones(len(growth) - 1)})
        model = BreakRegression(
            growth[1:], growth[:-1], intercept, None, 1, type(options)(max_steps=options.max_steps)
        )
        fit = model.search()[0]
        p, linear = model.parameters(fit.best.free, fit.threshold)
        mean, variance = slope_estimates(
            0.0, model.x, model.filter(fit.best.free, fit.threshold, fit.shocks)[1]
        )["filtered"]
        slope = rng.normal(mean[-1], np.sqrt(variance[-1]), self.draws)
        last, error, paths = (
            np.full(self.draws, growth[-1]),
            np.full(self.draws, fit.shocks[-1]),
            [],
        )
        for _ in range(HORIZONS):
            # The slope stays inside the unit circle, as the paper's bound (4) would keep it.
            slope = (
                slope + (np.abs(error) > fit.threshold) * rng.normal(0, p.size_sd, self.draws)
            ).clip(-0.95, 0.95)
            error = rng.normal(0, p.error_sd, self.draws)
            paths.append(last := linear[0] + slope * last + error)
        return _tree(vintage, np.transpose(paths), fit.best)
