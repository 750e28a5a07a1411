"""Real-time forecasts from the score-driven and break models, at their maximum likelihood."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.data.vintage import Vintage
from oilcast.likelihood.breaks import BreakRegression, slope_estimates
from oilcast.likelihood.fit import FILTERS, filter_options, least_months
from oilcast.likelihood.maximise import Maximum
from oilcast.models.base import Model, extend_to_targets, forecast_tree, market_of


def _price_growth(vintage: Vintage) -> pd.Series:
    growth = 100 * np.diff(np.log(vintage["real_rac"]))
    return pd.Series(
        growth, pd.period_range(end=vintage.month, periods=len(growth)), name="price_growth"
    )


def _tree(model: Model, vintage: Vintage, growth: Matrix, best: Maximum) -> xr.DataTree:
    log_rac = np.log(vintage["real_rac"][-1]) + growth.cumsum(axis=1) / 100
    tree = forecast_tree(extend_to_targets(model, vintage, {"rac": log_rac}))
    tree.attrs = {
        "loglik_per_obs": best.value,
        "converged": int(best.converged),
        "meets_conditions": int(best.regular),
    }
    return tree


class RacForecast(Model):
    """A forecast of RAC, which the prices that follow a crude take over."""

    def serves(self, target: str) -> bool:
        return market_of(self, target) is not None


class FilterForecast(RacForecast):
    """A filter of y: production growth and the growth of real RAC, both in percent a month.

    The price's simulated growth is summed to its level. Parameters stay at their estimates.
    """

    needs = ("production_growth", "real_rac")
    cost = 1.0  # of a start, against the seasonal QVAR's

    def settings(self) -> Mapping[str, Any]:
        read = {"forecast_starts", *filter_options(self.name)}
        return {**super().settings(), **self.config.likelihood.model_dump(include=read)}

    def least_months(self) -> int:
        return least_months(self.name, 2, self.config.likelihood) + 1

    def seconds(self, months: int) -> float:
        return 0.02 + 6e-4 * self.cost * months * self.config.likelihood.forecast_starts

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        production = vintage.select(["production_growth"]).to_frame()
        frame = production.join(_price_growth(vintage), how="inner")
        model = FILTERS[self.name](self.name, frame, self.config.likelihood)
        best = model.maximise(self.config.likelihood.forecast_starts, rng)
        growth = model.simulate(best.free, self.draws, self.horizons, rng)[..., 1]
        return _tree(self, vintage, growth, best)


class Qvar(FilterForecast):
    """The quasi-VAR, whose level follows the score of a Student t and so discounts outliers.

        y[t] = c + level[t] + v[t],    v[t] ~ t(nu, S)
        level[t] = Phi level[t-1] + Psi u[t-1],    u = v / (1 + v' inv(S) v / nu)

    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("qvar", vintage)
    """

    cost = 0.2


class Varma(FilterForecast):
    """The quasi-VAR's Gaussian limit, a VARMA(1, 1).

        y[t] = c + level[t] + v[t],    level[t] = Phi level[t-1] + Psi v[t-1],    v[t] ~ N(0, S)

    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("varma", vintage)
    """

    cost = 0.2


class SeasonalQvar(FilterForecast):
    """`Qvar` with twelve seasonal effects that sum to zero (Blazsek, Escribano and Licht).

        y[t] = c + level[t] + season[t] + v[t]

    The score u moves the month's own effect by gamma u, and the others against it.
    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("seasonal_qvar", vintage)
    """


class SeasonalVarma(FilterForecast):
    """`SeasonalQvar` with Gaussian errors, which then move level and seasons undamped.

        y[t] = c + level[t] + season[t] + v[t],    v[t] ~ N(0, S)

    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("seasonal_varma", vintage)
    """


class SwitchingQvar(FilterForecast):
    """`SeasonalQvar` in two regimes r, between which a Markov chain moves.

        y[t] = c[r] + level[t,r] + season[t,r] + v[t],    v[t] ~ t(nu[r], S[r])

    `likelihood.switching` says what else differs between them.
    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("ms_seasonal_qvar", vintage)
    """

    cost = 4.0


class StateSpace(FilterForecast):
    """Harvey's basic structural model, in which level and seasons have shocks of their own.

        y[t] = c + level[t] + season[t] + v[t],    level[t] = Phi level[t-1] + w[t]

    All shocks are Gaussian. Series and units are those of `FilterForecast`.

    Example: oilcast.fit("basic_structural", vintage)
    """


def _moved(slope: Vector | float, change: Vector) -> Vector:
    """As under the paper's bound (4), a change that would make growth explode does not happen."""
    return np.where(np.abs(slope + change) < 1, slope + change, slope)


class BreakForecast(RacForecast):
    """Price growth on its last value, with a slope that breaks after the price's large shocks.

        g[t] = c + b[t] g[t-1] + e[t],    b[t] = b[t-1] + N(0, s) wherever |e[t-1]| > threshold

    g is the growth of real RAC, in percent a month. In a forecast, a break that would take b to 1
    or -1 does not happen. Kapetanios and Tzavalis's own price equation has no break.

    Example: oilcast.fit("threshold_breaks", vintage)
    """

    needs = ("real_rac",)

    def settings(self) -> Mapping[str, Any]:
        return {**super().settings(), **self._options().model_dump()}

    def _options(self) -> Likelihood:
        """The defaults: the config's other keys describe the paper's system, not this equation."""
        return Likelihood(max_steps=self.config.likelihood.max_steps)

    def seconds(self, months: int) -> float:
        return 0.4

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        growth = _price_growth(vintage).to_numpy()
        intercept = pd.DataFrame({"intercept": np.ones(len(growth) - 1)})
        model = BreakRegression(growth[1:], growth[:-1], intercept, None, 1, self._options())
        fit = model.search()[0]
        p, linear = model.parameters(fit.best.free, fit.threshold)
        filtered = model.filter(fit.best.free, fit.threshold, fit.shocks)[1]
        mean, variance = slope_estimates(0.0, model.x, filtered)["filtered"]
        slope = _moved(mean[-1], rng.normal(0, np.sqrt(variance[-1]), self.draws))
        last, error = np.full(self.draws, growth[-1]), np.full(self.draws, fit.shocks[-1])
        paths = []
        for _ in range(self.horizons):
            breaks = np.where(
                np.abs(error) > fit.threshold, rng.normal(0, p.size_sd, self.draws), 0
            )
            slope = _moved(slope, breaks)
            error = rng.normal(0, p.error_sd, self.draws)
            paths.append(last := linear[0] + slope * last + error)
        return _tree(self, vintage, np.transpose(paths), fit.best)
