"""Impulse responses, variance decompositions and historical decompositions of posterior draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube, Matrix
from oilcast.structural.design import Design
from oilcast.structural.volatility import VolatilityDraws

LEVEL_NAMES = ("production", "rea", "real_rac", "inventories")
"""The names of the VAR's variables once those that it models as changes are summed to levels."""
_IS_MODELLED_AS_CHANGE = np.array([True, False, False, True])


@dataclass
class StructuralDraws:
    """Draws of the structural VAR's parameters, with the data that they are to explain."""

    design: Design
    impact: Cube
    """(draw, variable, shock), per standard deviation of the shocks."""
    coefficients: Cube
    """(draw, equation, regressor), in the order of `design.regressors`."""
    volatility: VolatilityDraws | None = None
    """Over the months of the fit. It is None if the variances are constant."""
    months_since_fit: int = 0
    """How far `design` runs past the data that the draws were fitted on."""

    def propagate(self, inputs: Array, *, initial_values: Matrix | None = None) -> Array:
        """Run the VAR's recursion: each month is its input plus the effect of the lagged months.

        `inputs` and the result are (month, draw, variable, path), where each path is a separate
        simulation. `initial_values` (lag month, variable) are the months before the first, oldest
        first, and are zero by default. Intercepts count only if they are part of `inputs`.
        """
        lags = self.design.lags
        months, draws, variables, paths = inputs.shape
        lag_coefficients = self.coefficients[..., : variables * lags]

        # Time runs backwards here, so that a month's lags are one slice in the regressors' order.
        newest_first = np.zeros((draws, months + lags, variables, paths))
        if initial_values is not None:
            newest_first[:, months:] = initial_values[::-1, :, None]
        for month in range(months):
            row = months - 1 - month
            lagged = newest_first[:, row + 1 : row + 1 + lags]
            stacked_lags = lagged.reshape(draws, variables * lags, paths)
            newest_first[:, row] = inputs[month] + lag_coefficients @ stacked_lags
        oldest_first = np.flip(newest_first[:, :months], axis=1)
        return oldest_first.swapaxes(0, 1)

    def impulse_responses(self, months: int) -> Array:
        """Return the responses (month, draw, variable, shock) to shocks of one standard deviation.

        Month 0 is the month of impact.
        """
        impulses = np.zeros((months, *self.impact.shape))
        impulses[0] = self.impact
        return self.propagate(impulses)

    def level_responses(self, months: int) -> Array:
        """Return the impulse responses (month, draw, variable, shock) of the variables' levels.

        Production and inventories are modelled as changes, so their responses are cumulated.
        """
        responses = self.impulse_responses(months)
        return np.where(_IS_MODELLED_AS_CHANGE[:, None], responses.cumsum(axis=0), responses)

    def variance_decomposition(self, months: int) -> Array:
        """Return each shock's share of the forecast error variance, 1 to `months` months ahead.

        The result is (horizon, draw, variable, shock), and sums to 1 over the shocks.
        """
        variance_by_shock = (self.impulse_responses(months) ** 2).cumsum(axis=0)
        total_variance = variance_by_shock.sum(axis=-1, keepdims=True)
        return np.asarray(variance_by_shock / total_variance)

    def intercepts(self, months: pd.PeriodIndex) -> Array:
        """Return each month's intercept, with its seasonal dummy, as (month, draw, variable, 1).

        The last axis makes the result one path of inputs to `propagate`.
        """
        terms = self.design.deterministic_terms(months)  # (month, term)
        term_coefficients = self.coefficients[..., -terms.shape[1] :]  # (draw, variable, term)
        intercepts = np.einsum("tk,dvk->tdv", terms, term_coefficients)
        return np.asarray(intercepts[..., None])

    @cached_property
    def shocks(self) -> Cube:
        """The sample's structural shocks (target month, draw, shock), in standard deviations."""
        fitted = self.coefficients @ self.design.regressors.T  # (draw, variable, month)
        residuals = self.design.targets.T - fitted
        shocks = np.linalg.solve(self.impact, residuals)  # (draw, shock, month)
        return np.asarray(shocks.transpose(2, 0, 1), float)

    @cached_property
    def median_shocks(self) -> Matrix:
        """The posterior median of each of the sample's shocks (target month, shock)."""
        return np.asarray(np.median(self.shocks, axis=1))

    def contributions(self, shocks: Cube) -> Array:
        """Return the cumulative effects (month, draw, variable, shock) of a path of shocks.

        `shocks` is (month, draw, shock), in standard deviations.
        """
        return self.propagate(self.impact * shocks[:, :, None])

    def historical_decomposition(self) -> Array:
        """Split the data into parts (target month, draw, variable, part) that sum to them.

        There is one part for the cumulative effect of each shock. The last part is the path
        without any shocks, which follows from the initial lags, the intercept and the seasons.
        """
        design = self.design
        shock_parts = self.contributions(self.shocks)
        without_shocks = self.propagate(
            self.intercepts(design.target_months), initial_values=design.values[: design.lags]
        )
        return np.concatenate([shock_parts, without_shocks], axis=-1)
