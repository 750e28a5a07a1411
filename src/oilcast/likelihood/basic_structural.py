"""Harvey's basic structural model, the Gaussian state-space benchmark for the seasonal QVAR."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import kalman
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.likelihood import diagnostics, tables
from oilcast.likelihood.estimate import Estimate, build_estimate
from oilcast.likelihood.maximise import (
    Maximum,
    asymptotic_covariance,
    draw_normal,
    maximise_from_many_starts,
    with_numerical_gradient,
)
from oilcast.likelihood.parameters import Cell, Layout, initial_seasonal_effects

# Each start costs ten of a score-driven model's, and this likelihood has few maxima. So the
# number of starts asked for is divided by this.
_STARTS_DIVISOR = 5
# The seasonal effects start nearly fixed: their steps are exp(-4), or 2%, of a standard deviation.
_START_LOG_SEASONAL_SD = -4.0


class KalmanOutput(NamedTuple):
    """The result of one pass of the Kalman filter over the sample."""

    loglik: float
    last_state: Vector  # filtered: the levels, and then each series' twelve seasonal effects
    last_covariance: Matrix
    components: Matrix  # (month, 2 * series): the predicted levels, then seasonal effects


def _build_layout(observed: Matrix) -> Layout:
    """List the basic structural model's free parameters, scaled to the data (month, series)."""
    n_series = observed.shape[1]
    series_sd = observed.std(axis=0)
    layout = Layout(
        constant=np.zeros(n_series),
        phi=np.zeros((n_series, n_series)),
        root=np.zeros((n_series, n_series)),
        level_root=np.zeros((n_series, n_series)),
        seasonal_sd=np.zeros(n_series),
    )
    for series in range(n_series):
        layout.add(
            f"c[{series + 1}]",
            [Cell("constant", (series,))],
            start=observed[:, series].mean() / series_sd[series],
            start_sd=0.05,
            unit=series_sd[series],
        )
    for row, column in product(range(n_series), repeat=2):
        layout.add(
            f"phi[{row + 1},{column + 1}]",
            [Cell("phi", (row, column))],
            start=0.4 if row == column else 0.0,
            start_sd=0.3,
            unit=series_sd[row] / series_sd[column],
        )
    layout.add_cholesky_factor("root", series_sd=series_sd, start_share=0.6)
    layout.add_cholesky_factor("level_root", series_sd=series_sd, start_share=0.5)
    for series in range(n_series):
        layout.add(
            f"seasonal_sd[{series + 1}]",
            [Cell("seasonal_sd", (series,))],
            start=_START_LOG_SEASONAL_SD,
            start_sd=0.5,
            domain="positive",
            unit=series_sd[series],
        )
    return layout


class BasicStructural:
    """The basic structural model of a monthly table: constant + level + season + error.

    The level is a VAR(1), the seasonal effects follow random walks, and all shocks are Gaussian.
    The methods take `free`, the optimiser's unconstrained parameters as `layout` lists them.
    """

    def __init__(self, model: str, frame: pd.DataFrame, options: Likelihood) -> None:
        self.model = model
        self.frame = frame
        self.options = options
        self.observed = np.array(frame, float, order="C")
        self.first_season = frame.index[0].month - 1
        initial_levels = np.zeros(frame.shape[1])
        initial_effects = initial_seasonal_effects(self.observed, self.first_season)
        self.initial_state = np.append(initial_levels, initial_effects)
        self.layout = _build_layout(self.observed)
        self.objective = with_numerical_gradient(self._loglik_per_obs)

    def parameters(self, free: Vector) -> kalman.Parameters:
        """Convert the optimiser's unconstrained vector to the arrays that the filter takes."""
        return kalman.Parameters(**self.layout.fill_arrays(free))

    def filter(self, free: Vector) -> KalmanOutput:
        """Run the Kalman filter over the sample, from an initial state that is taken as known."""
        return self._filter(self.parameters(free), self.observed)

    def log_likelihood_at(self, values: Vector, observed: Matrix) -> float:
        """Return the log likelihood of any data that begin in the sample's first month.

        `values` are the parameters in the data's units, in the order of `layout.names`.
        """
        return self._filter(kalman.Parameters(**self.layout.arrays_of(values)), observed).loglik

    def _filter(self, parameters: kalman.Parameters, observed: Matrix) -> KalmanOutput:
        n_months, n_series = observed.shape
        state = self.initial_state.copy()
        covariance = np.zeros((len(state), len(state)))
        components = np.empty((n_months, 2 * n_series))
        loglik = kalman.log_likelihood(
            parameters, observed, self.first_season, state, covariance, components
        )
        return KalmanOutput(loglik, state, covariance, components)

    def _loglik_per_obs(self, free: Vector) -> float:
        return self.filter(free).loglik / len(self.observed)

    def conditions(self, free: Vector) -> dict[str, float]:
        """Return C1, the spectral radius of phi. The level is stationary if it is below one."""
        return {"C1": float(diagnostics.spectral_radius(self.parameters(free).phi))}

    def _meets_conditions(self, free: Vector) -> bool:
        return self.conditions(free)["C1"] < 1

    def maximise(self, rng: Generator, *, starts: int) -> Maximum:
        """Maximise the likelihood from a fifth of `starts` starting points, rounded up."""
        return maximise_from_many_starts(
            self.objective,
            self.layout,
            rng,
            starts=math.ceil(starts / _STARTS_DIVISOR),
            max_steps=self.options.max_steps,
            meets_conditions=self._meets_conditions,
        )

    def simulate(self, free: Vector, rng: Generator, *, draws: int, horizons: int) -> Cube:
        """Simulate the months after the sample at fixed parameters, as (draw, horizon, series).

        Each path starts from a draw of the last month's filtered state.
        """
        n_months, n_series = self.observed.shape
        parameters = self.parameters(free)
        filtered = self.filter(free)
        states = draw_normal(filtered.last_state, filtered.last_covariance, rng, draws=draws)
        level = states[:, :n_series]
        effects = states[:, n_series:].reshape(draws, n_series, SEASONS)

        simulated = np.empty((draws, horizons, n_series))
        for horizon in range(horizons):
            # Steps with their mean removed keep the sum of the twelve effects.
            steps = rng.standard_normal(effects.shape)
            centred_steps = steps - steps.mean(axis=-1, keepdims=True)
            effects += parameters.seasonal_sd[:, None] * centred_steps

            level_shock = rng.standard_normal((draws, n_series)) @ parameters.level_root.T
            level = level @ parameters.phi.T + level_shock

            error = rng.standard_normal((draws, n_series)) @ parameters.root.T
            season = (self.first_season + n_months + horizon) % SEASONS
            simulated[:, horizon] = parameters.constant + level + effects[..., season] + error
        return simulated

    def estimate(self, rng: Generator) -> Estimate:
        """Fit the model in sample, with standard errors, condition C1 and the papers' tables."""
        best = self.maximise(rng, starts=self.options.starts)
        covariance = asymptotic_covariance(self.objective, best.free, n_months=len(self.frame))
        result = build_estimate(
            self.model, self.frame, layout=self.layout, maximum=best, covariance=covariance
        )
        result.conditions = self.conditions(best.free)
        result.tables |= tables.descriptive_tables(self.frame)
        result.tables |= self._component_tables(best.free)

        free_draws = draw_normal(best.free, covariance, rng, draws=self.options.band_draws)
        estimate_and_draws = [self.parameters(free) for free in [best.free, *free_draws]]
        responses = tables.response_table(
            list(self.frame.columns),
            phi=np.array([draw.phi for draw in estimate_and_draws]),
            impact=np.array([draw.level_root for draw in estimate_and_draws]),
        )
        result.set_responses(responses, is_dynamic=self.layout.parameters_in("phi"))
        return result

    def _component_tables(self, free: Vector) -> dict[str, pd.DataFrame]:
        """Tabulate the one-step predictions and errors, and test the errors for predictability."""
        level, seasonal = np.hsplit(self.filter(free).components, 2)
        error = self.observed - self.parameters(free).constant - level - seasonal
        p_values = {}
        for series, series_error in zip(self.frame.columns, error.T, strict=True):
            p_value = diagnostics.martingale_difference_p_value(series_error)
            p_values[series] = {"martingale difference, error": p_value}
        return {
            "components": tables.components_table(
                self.frame, level=level, seasonal=seasonal, error=error
            ),
            "tests": tables.tests_table(p_values),
        }
