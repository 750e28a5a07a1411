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
from oilcast.likelihood.break_slopes import slope_estimates
from oilcast.likelihood.breaks import BreakFit, BreakRegression
from oilcast.likelihood.fit import (
    FILTERS,
    SECONDS_PER_START_AND_MONTH,
    filter_option_names,
    least_months,
)
from oilcast.likelihood.maximise import Maximum
from oilcast.models.base import Model, extend_to_targets, forecast_tree, market_of


def _real_rac_growth(vintage: Vintage) -> pd.Series:
    """Return the monthly log growth, in percent, of the real refiners' acquisition cost (RAC)."""
    growth = 100 * np.diff(np.log(vintage["real_rac"]))
    months = pd.period_range(end=vintage.month, periods=len(growth))
    return pd.Series(growth, index=months, name="price_growth")


class RacForecast(Model):
    """A model that forecasts real RAC, the price of US refiners' imported crude.

    Every other target that follows a crude keeps its last ratio to RAC.
    """

    def serves(self, target: str) -> bool:
        return market_of(self, target) is not None

    def _forecast_from_growth(
        self, vintage: Vintage, growth: Matrix, maximum: Maximum
    ) -> xr.DataTree:
        """Cumulate simulated growth of real RAC, (draw, horizon) in percent, into price forecasts.

        The tree's attributes describe the `maximum` of the likelihood behind the simulation.
        """
        last_log_rac = np.log(vintage["real_rac"][-1])
        log_rac = last_log_rac + growth.cumsum(axis=1) / 100
        tree = forecast_tree(extend_to_targets(self, vintage, {"rac": log_rac}))
        tree.attrs = {
            "loglik_per_obs": maximum.loglik_per_obs,
            "converged": int(maximum.converged),
            "meets_conditions": int(maximum.meets_conditions),
        }
        return tree


class FilterForecast(RacForecast):
    """A filter of y: production growth and the growth of real RAC, both in percent a month.

    The price's simulated growth is summed to its level. Parameters stay at their estimates.
    """

    needs = ("production_growth", "real_rac")
    relative_cost = 1.0  # the time of one start, as a multiple of the seasonal QVAR's

    def settings(self) -> Mapping[str, Any]:
        """Return the settings that a fit depends on, with this model's keys of `likelihood`."""
        option_names = {"forecast_starts", *filter_option_names(self.name)}
        return {**super().settings(), **self.config.likelihood.model_dump(include=option_names)}

    def least_months(self) -> int:
        """Return the filter's shortest sample, plus the month that taking growth rates loses."""
        return least_months(self.name, self.config.likelihood, n_series=len(self.needs)) + 1

    def seconds(self, months: int) -> float:
        """Estimate the time of a fit, which grows with the sample and the number of starts."""
        overhead = 0.02
        seconds_per_start = SECONDS_PER_START_AND_MONTH * self.relative_cost * months
        return overhead + seconds_per_start * self.config.likelihood.forecast_starts

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit the filter to production and price growth, and simulate the price from it."""
        options = self.config.likelihood
        production_growth = vintage.select(["production_growth"]).to_frame()
        frame = production_growth.join(_real_rac_growth(vintage), how="inner")
        model = FILTERS[self.name](self.name, frame, options)
        maximum = model.maximise(rng, starts=options.forecast_starts)
        simulated = model.simulate(maximum.free, rng, draws=self.draws, horizons=self.horizons)
        price_growth = simulated[..., frame.columns.get_loc("price_growth")]
        return self._forecast_from_growth(vintage, price_growth, maximum)


class Qvar(FilterForecast):
    """The quasi-VAR, whose level follows the score of a Student t and so discounts outliers.

        y[t] = c + level[t] + v[t],    v[t] ~ t(nu, S)
        level[t] = Phi level[t-1] + Psi u[t-1],    u = v / (1 + v' inv(S) v / nu)

    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("qvar", vintage)
    """

    relative_cost = 0.2


class Varma(FilterForecast):
    """The quasi-VAR's Gaussian limit, a VARMA(1, 1).

        y[t] = c + level[t] + v[t],    level[t] = Phi level[t-1] + Psi v[t-1],    v[t] ~ N(0, S)

    Series and units are those of `FilterForecast`.

    Example: oilcast.fit("varma", vintage)
    """

    relative_cost = 0.2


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

    relative_cost = 4.0


class BasicStructuralForecast(FilterForecast):
    """Harvey's basic structural model, in which level and seasons have shocks of their own.

        y[t] = c + level[t] + season[t] + v[t],    level[t] = Phi level[t-1] + w[t]

    All shocks are Gaussian. Series and units are those of `FilterForecast`.

    Example: oilcast.fit("basic_structural", vintage)
    """


def _shift_slope_if_stable(slope: Vector | float, change: Vector) -> Vector:
    """Add `change` to an autoregressive slope, except where the result would not be within (-1, 1).

    Growth would explode at such a slope. The rule follows Kapetanios and Tzavalis's bound (4).
    """
    shifted = slope + change
    return np.where(np.abs(shifted) < 1, shifted, slope)


class BreakForecast(RacForecast):
    """Price growth on its last value, with a slope that breaks after the price's large shocks.

        g[t] = c + b[t] g[t-1] + e[t],    b[t] = b[t-1] + N(0, s) wherever |e[t-1]| > threshold

    g is the growth of real RAC, in percent a month. In a forecast, a break that would take b to 1
    or -1 does not happen. Kapetanios and Tzavalis's own price equation has no break.

    Example: oilcast.fit("threshold_breaks", vintage)
    """

    needs = ("real_rac",)

    def settings(self) -> Mapping[str, Any]:
        """Return the settings that a fit depends on, with the likelihood options that it uses."""
        return {**super().settings(), **self._options().model_dump()}

    def _options(self) -> Likelihood:
        """Return the default likelihood options, with only `max_steps` taken from the config.

        The config's other keys describe the paper's system, not this equation.
        """
        return Likelihood(max_steps=self.config.likelihood.max_steps)

    def seconds(self, months: int) -> float:
        """Estimate the time of a fit, whatever the length of the sample."""
        return 0.4

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit an AR(1) with a breaking slope to the price's growth, and simulate the price."""
        growth = _real_rac_growth(vintage).to_numpy()
        regression = BreakRegression(
            y=growth[1:],
            x=growth[:-1],
            other_regressors=pd.DataFrame({"intercept": np.ones(len(growth) - 1)}),
            shocks=None,  # The regression's own errors cause its breaks.
            delay=1,
            options=self._options(),
        )
        fit, _profile = regression.search_thresholds()
        simulated = self._simulate_growth(regression, fit, rng)
        return self._forecast_from_growth(vintage, simulated, fit.maximum)

    def _simulate_growth(
        self, regression: BreakRegression, fit: BreakFit, rng: Generator
    ) -> Matrix:
        """Simulate the price's growth after the sample, as (draw, horizon) in percent a month.

        Each path starts from a draw of the last filtered slope, which then breaks in the month
        after each large error. The parameters stay at their estimates.
        """
        process, coefficients = regression.parameters(fit.maximum.free, fit.threshold)
        intercept = coefficients[0]
        history = regression.filter(fit.maximum.free, fit.threshold, fit.shocks).history
        filtered = slope_estimates(regression.x, history, rho=process.rho)["filtered"]

        slope_errors = rng.normal(0, np.sqrt(filtered.variance[-1]), self.draws)
        slope = _shift_slope_if_stable(filtered.mean[-1], slope_errors)
        growth = np.full(self.draws, regression.y[-1])
        error = np.full(self.draws, fit.shocks[-1])
        growth_by_horizon = []
        for _ in range(self.horizons):
            break_sizes = rng.normal(0, process.size_sd, self.draws)
            follows_large_error = np.abs(error) > fit.threshold
            slope = _shift_slope_if_stable(slope, np.where(follows_large_error, break_sizes, 0))
            error = rng.normal(0, process.error_sd, self.draws)
            growth = intercept + slope * growth + error
            growth_by_horizon.append(growth)
        return np.transpose(growth_by_horizon)
