"""A regression whose slope breaks after shocks that pass a threshold, found by grid search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import threshold as break_filter
from oilcast.likelihood.maximise import (
    Maximum,
    Objective,
    maximise_locally,
    with_numerical_gradient,
)
from oilcast.likelihood.parameters import Cell, Layout

# The grid has at most this many thresholds. At the lowest, one shock in ten counts as large.
_MAX_THRESHOLDS = 12
_SHOCKS_PER_LARGE_SHOCK = 10
# A fit is given up as not converged if its large shocks still change after this many rounds.
_MAX_REFITS = 5
# Every shock exceeds a negative threshold, so under this one the slope may move every month.
_ALWAYS_BREAK = -1.0
# The breaks' standard deviation starts at exp(-1.5), or about a fifth, of the slope's unit.
_START_LOG_BREAK_SD = -1.5
# A smaller gain in mean log likelihood is rounding, or the search stopping short of a zero size.
_NEGLIGIBLE_GAIN = 1e-5


@dataclass(frozen=True)
class BreakFit:
    """The maximum of the likelihood at one threshold, and the shocks that set off its breaks."""

    maximum: Maximum
    threshold: float
    shocks: Vector


class BreakParameters(NamedTuple):
    """A break regression's parameters, in the units of the data."""

    process: break_filter.Parameters  # of the breaking slope and the errors
    coefficients: Vector  # of the other regressors


class BreakFilterOutput(NamedTuple):
    """The result of one pass of the break model's Kalman filter."""

    loglik_per_obs: float
    history: Matrix  # a row for each month, with the columns that the filter's module names


def gaussian_loglik_per_obs(error_variance: float) -> float:
    """Return a Gaussian regression's maximised mean log likelihood, from its mean squared error."""
    return -0.5 * (np.log(2 * np.pi * error_variance) + 1)


class BreakRegression:
    """The regression of `y` on `x`, whose slope breaks, and on other regressors, whose do not.

    The slope jumps by a random amount `delay` months after a shock that exceeds a threshold in
    absolute value (Kapetanios and Tzavalis). If `shocks` is None, the shocks are the regression's
    own errors, which are estimated along with it. The methods take `free`, the optimiser's
    unconstrained parameters as `layout` lists them.
    """

    def __init__(
        self,
        y: Vector,
        x: Vector,
        *,
        other_regressors: pd.DataFrame,
        shocks: Vector | None,
        delay: int,
        options: Likelihood,
    ) -> None:
        self.y = np.array(y, float)
        self.x = np.array(x, float)
        self.other_regressors = other_regressors.to_numpy(float)
        self.regressors = np.column_stack([self.x, self.other_regressors])
        self.delay = delay
        self.options = options
        self.uses_own_errors = shocks is None

        # Least squares with a constant slope gives the starting values and the benchmark.
        coefficients = np.linalg.lstsq(self.regressors, self.y)[0]
        residuals = self.y - self.regressors @ coefficients
        self.constant_slope_loglik = gaussian_loglik_per_obs(residuals.var())
        self.layout = self._build_layout(
            names=["first slope", *other_regressors.columns],
            coefficients=coefficients,
            residual_sd=residuals.std(),
        )
        if shocks is None:
            self.shocks = residuals
            self._restart_from_drifting_slope()
        else:
            self.shocks = np.array(shocks, float)

    def _build_layout(
        self, *, names: list[str], coefficients: Vector, residual_sd: float
    ) -> Layout:
        """List the free parameters, starting from a least-squares fit with a constant slope.

        The coefficients come first and the errors' standard deviation next. A coefficient's unit
        is the change that typically moves the fitted value by one residual standard deviation.
        """
        units = residual_sd / np.sqrt(np.mean(self.regressors**2, axis=0))
        layout = Layout(
            coefficients=np.zeros(len(names)),
            error_sd=np.zeros(1),
            size_sd=np.zeros(1),
            rho=np.zeros(1),
        )
        for column, name in enumerate(names):
            layout.add(
                name,
                [Cell("coefficients", (column,))],
                start=coefficients[column] / units[column],
                start_sd=0,
                unit=units[column],
            )
        layout.add(
            "error sd",
            [Cell("error_sd", (0,))],
            start=0,
            start_sd=0,
            domain="positive",
            unit=residual_sd,
        )
        layout.add(
            "break sd",
            [Cell("size_sd", (0,))],
            start=_START_LOG_BREAK_SD,
            start_sd=0,
            domain="positive",
            unit=units[0],
        )
        if self.options.persistent_breaks:
            layout.add("rho", [Cell("rho", (0,))], start=0, start_sd=0, domain="correlation")
        return layout

    def _restart_from_drifting_slope(self) -> None:
        """Replace `self.shocks` and the starting values by those of a slope that moves monthly.

        Least-squares residuals consist mostly of the breaks themselves. A slope that may always
        move leaves errors of about the right size to choose thresholds from. The parameters of the
        breaks keep their starting values.
        """
        drifting = maximise_locally(
            self.objective(_ALWAYS_BREAK, self.shocks),
            self.layout.start,
            max_steps=self.options.max_steps,
        )
        self.filter(drifting.free, _ALWAYS_BREAK, self.shocks, estimate_shocks=True)
        replaced = self.layout.parameters_in("coefficients") | self.layout.parameters_in("error_sd")
        self.layout.start[replaced] = drifting.free[replaced]

    def parameters(self, free: Vector, threshold: float) -> BreakParameters:
        """Convert the optimiser's unconstrained vector to parameters in the units of the data."""
        arrays = self.layout.fill_arrays(free)
        slope_bound = self.options.slope_bound
        process = break_filter.Parameters(
            slope=arrays["coefficients"][0],
            error_sd=arrays["error_sd"][0],
            size_sd=arrays["size_sd"][0],
            rho=arrays["rho"][0],
            threshold=threshold,
            delay=self.delay,
            bound=np.inf if slope_bound is None else slope_bound,
        )
        return BreakParameters(process, coefficients=arrays["coefficients"][1:])

    def filter(
        self, free: Vector, threshold: float, shocks: Vector, *, estimate_shocks: bool = False
    ) -> BreakFilterOutput:
        """Run the Kalman filter on what the other regressors leave of y.

        With `estimate_shocks`, the filter overwrites `shocks` with the regression's own errors.
        """
        n_months = len(self.y)
        parameters = self.parameters(free, threshold)
        remainder = self.y - self.other_regressors @ parameters.coefficients
        history = break_filter.make_history(n_months)
        loglik = break_filter.log_likelihood(
            parameters.process, remainder, self.x, shocks, estimate_shocks, history
        )
        return BreakFilterOutput(loglik / n_months, history)

    def objective(self, threshold: float, shocks: Vector) -> Objective:
        """Return the mean log likelihood and its gradient as a function of the free parameters."""

        def loglik_per_obs(free: Vector) -> float:
            return self.filter(free, threshold, shocks).loglik_per_obs

        return with_numerical_gradient(loglik_per_obs)

    def candidate_thresholds(self) -> Vector:
        """Return the thresholds to try, from the highest down.

        Each lies midway between two shocks that are neighbours in absolute size. The number of
        shocks above it rises geometrically, from one to a tenth of them all.
        """
        descending_sizes = np.sort(np.abs(self.shocks))[::-1]
        most_large = max(2, len(descending_sizes) // _SHOCKS_PER_LARGE_SHOCK)
        large_counts = np.unique(np.geomspace(1, most_large, _MAX_THRESHOLDS).round().astype(int))
        smallest_above = descending_sizes[large_counts - 1]
        largest_below = descending_sizes[large_counts]
        return np.asarray((smallest_above + largest_below) / 2)

    def fit_at_threshold(self, threshold: float) -> BreakFit:
        """Maximise the likelihood at a fixed threshold.

        Shocks that are the regression's own errors move with the parameters, and the likelihood
        jumps when one crosses the threshold. So the shocks are held fixed during a maximisation and
        estimated again after it, until the same ones are large. Given shocks need one round.
        """
        shocks = self.shocks.copy()
        start = self.layout.start
        for _ in range(_MAX_REFITS):
            local = maximise_locally(
                self.objective(threshold, shocks), start, max_steps=self.options.max_steps
            )
            was_large = np.abs(shocks) > threshold
            output = self.filter(
                local.free, threshold, shocks, estimate_shocks=self.uses_own_errors
            )
            is_large = np.abs(shocks) > threshold
            settled = bool(np.array_equal(was_large, is_large))
            if settled:
                break
            start = local.free
        maximum = Maximum(
            free=local.free,
            loglik_per_obs=output.loglik_per_obs,
            converged=local.converged and settled,
            meets_conditions=True,  # This model has no stability conditions.
        )
        return BreakFit(maximum, threshold, shocks)

    def search_thresholds(self) -> tuple[BreakFit, pd.DataFrame]:
        """Fit at each candidate threshold, or only at the one that the options fix.

        Returns the fit with the highest likelihood, and a table of the likelihood by threshold.
        """
        if self.options.threshold is None:
            thresholds = list(self.candidate_thresholds())
        else:
            thresholds = [self.options.threshold]
        fits = [self.fit_at_threshold(float(threshold)) for threshold in thresholds]
        profile = pd.DataFrame(
            {
                "threshold": [fit.threshold for fit in fits],
                "loglik_per_obs": [fit.maximum.loglik_per_obs for fit in fits],
            }
        )
        best = max(fits, key=lambda fit: fit.maximum.loglik_per_obs)
        return best, profile

    def gain_from_breaks(self, fit: BreakFit) -> float:
        """Return how far the fit's mean log likelihood exceeds that of a constant slope."""
        return fit.maximum.loglik_per_obs - self.constant_slope_loglik

    def has_breaks(self, fit: BreakFit) -> bool:
        """Say whether the breaks add more than a numerical error to the likelihood."""
        return self.gain_from_breaks(fit) >= _NEGLIGIBLE_GAIN
