"""Estimation and simulation of the QVAR, the VARMA, and their seasonal and switching forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_gradient, score_recursion
from oilcast.kernels.filters.score_recursion import Parameters
from oilcast.likelihood import tables
from oilcast.likelihood.estimate import Estimate, build_estimate
from oilcast.likelihood.maximise import (
    Maximum,
    asymptotic_covariance,
    draw_normal,
    maximise_from_many_starts,
)
from oilcast.likelihood.parameters import initial_seasonal_effects
from oilcast.likelihood.score_conditions import paper_conditions
from oilcast.likelihood.score_layout import FORMS, Form, build_layout, restart_blocks
from oilcast.likelihood.score_tables import FilteredSample
from oilcast.likelihood.seasonal_stability import SeasonalStability
from oilcast.likelihood.stability import level_penalty

# The gradient is exact, so the Hessian can be differenced with a very small step.
_HESSIAN_STEP = 1e-7
# The level at which condition C2's tests must reject a unit root.
_UNIT_ROOT_SIGNIFICANCE = 0.05


def _zero_gradient(parameters: Parameters) -> Parameters:
    """Return arrays of zeros in the parameters' shapes, to accumulate derivatives in."""
    return Parameters(*(np.zeros(array.shape) for array in parameters))


class ScoreDriven:
    """One of the score-driven models named in `FORMS`, applied to a monthly table of series.

    Its methods take `free`, the optimiser's unconstrained parameters as `layout` lists them.
    `path` is work space that each evaluation of the likelihood or the conditions overwrites. A
    `form` takes the place of the named model's own.
    """

    def __init__(
        self, model: str, frame: pd.DataFrame, options: Likelihood, *, form: Form | None = None
    ) -> None:
        self.model = model
        self.frame = frame
        self.options = options
        self.form = form or FORMS[model]
        self.observed = np.array(frame, float, order="C")
        self.first_season = frame.index[0].month - 1
        self.layout = build_layout(self.form, self.observed, options)
        self._seasonal_stability = SeasonalStability(
            self.observed.std(axis=0), seasons_accumulate=self.form.seasons_accumulate
        )
        self.initial_effects = initial_seasonal_effects(self.observed, self.first_season)
        if not self.form.seasonal:
            self.initial_effects = np.zeros_like(self.initial_effects)
        start = self.parameters(self.layout.start)
        self.path = self._make_path(len(frame), start)

    def _make_path(self, n_months: int, parameters: Parameters) -> score_recursion.Path:
        return score_recursion.make_path(
            n_months,
            parameters,
            self.initial_effects,
            seasons_accumulate=self.form.seasons_accumulate,
        )

    def parameters(self, free: Vector) -> Parameters:
        """Convert the optimiser's unconstrained vector to the arrays that the filter takes."""
        return self._from_arrays(self.layout.fill_arrays(free))

    def log_likelihood_at(self, values: Vector, observed: Matrix) -> float:
        """Return the log likelihood of any data that begin in the sample's first month.

        `values` are the parameters in the data's units, in the order of `layout.names`.
        """
        parameters = self._from_arrays(self.layout.arrays_of(values))
        path = self._make_path(len(observed), parameters)
        return score_recursion.log_likelihood(parameters, observed, self.first_season, path)

    def _from_arrays(self, arrays: dict[str, Array]) -> Parameters:
        parameters = Parameters(**arrays)
        if self.form.n_regimes > 1:
            # Only the probabilities of staying are free.
            transition = parameters.transition
            transition[0, 1] = 1 - transition[0, 0]
            transition[1, 0] = 1 - transition[1, 1]
        return parameters

    def _run_filter(self, parameters: Parameters) -> float:
        """Filter the sample into `self.path`, and return the log likelihood."""
        return score_recursion.log_likelihood(
            parameters, self.observed, self.first_season, self.path
        )

    def objective(self, free: Vector) -> tuple[float, Vector]:
        """Return the log likelihood per month, and its exact gradient in the free parameters."""
        n_months, n_series = self.observed.shape
        parameters = self.parameters(free)
        loglik = self._run_filter(parameters)

        gradient = _zero_gradient(parameters)
        log_constant_weights = score_gradient.add_gradient(
            parameters, n_months, self.first_season, self.path, gradient
        )
        if self.form.student:
            # The kernel leaves out the effect of nu on the density's log normalising constant.
            nu = parameters.nu
            digamma_difference = special.digamma((nu + n_series) / 2) - special.digamma(nu / 2)
            gradient.nu[:] += log_constant_weights * (digamma_difference - n_series / nu) / 2
        if self.form.n_regimes > 1:
            # The probability of leaving a regime falls as that of staying rises.
            gradient.transition[0, 0] -= gradient.transition[0, 1]
            gradient.transition[1, 1] -= gradient.transition[1, 0]

        free_gradient = self.layout.free_gradient(free, gradient._asdict())
        return loglik / n_months, free_gradient / n_months

    def stability_penalty(self, free: Vector) -> tuple[float, Vector]:
        """Return the penalty that keeps a search among stable filters, and its gradient.

        The penalty is in units of log likelihood per month. It is zero well inside the stable
        region and infinite outside it, and in both cases the gradient is zero.
        """
        parameters = self.parameters(free)
        gradient = _zero_gradient(parameters)
        penalty = 0.0
        for regime in range(self.form.n_regimes):
            penalty += level_penalty(parameters, regime, gradient)
            if self.form.seasonal and penalty < np.inf:
                penalty += self._seasonal_stability.penalty(parameters, regime, gradient)
        if penalty in (0, np.inf):
            return penalty, np.zeros(len(free))
        return penalty, self.layout.free_gradient(free, gradient._asdict())

    def penalised_objective(self, free: Vector) -> tuple[float, Vector]:
        """Return the log likelihood per month less the stability penalty, and its gradient."""
        penalty, penalty_gradient = self.stability_penalty(free)
        if penalty == np.inf:
            return -np.inf, penalty_gradient
        loglik_per_obs, gradient = self.objective(free)
        return loglik_per_obs - penalty, gradient - penalty_gradient

    def conditions(self, free: Vector) -> dict[str, float]:
        """Return by name the measures of the filter's stability, each of which must be below one.

        They are the papers' conditions and, for a seasonal model, `stability`: how much the worst
        regime amplifies an error in its states, as a share of the most that is allowed.
        """
        parameters = self.parameters(free)
        self._run_filter(parameters)
        conditions = paper_conditions(parameters, self.path, student=self.form.student)
        if self.form.seasonal:
            conditions["stability"] = max(
                self._seasonal_stability.condition(parameters, regime)
                for regime in range(self.form.n_regimes)
            )
        return conditions

    def _meets_conditions(self, free: Vector) -> bool:
        return max(self.conditions(free).values()) < 1

    def maximise(self, rng: Generator, *, starts: int, with_restarts: bool = False) -> Maximum:
        """Maximise the penalised likelihood, and report the likelihood there without the penalty.

        With `with_restarts`, a search whose starts disagree goes on from the best point, replacing
        one block of parameters at a time.
        """
        blocks = []
        if with_restarts:
            n_series = self.observed.shape[1]
            blocks = restart_blocks(self.layout, self.form, self.options, n_series=n_series)
        best = maximise_from_many_starts(
            self.penalised_objective,
            self.layout,
            rng,
            starts=starts,
            max_steps=self.options.max_steps,
            meets_conditions=self._meets_conditions,
            blocks=blocks,
        )
        loglik_per_obs, _gradient = self.objective(best.free)
        return replace(best, loglik_per_obs=loglik_per_obs)

    def simulate(self, free: Vector, rng: Generator, *, draws: int, horizons: int) -> Cube:
        """Simulate the months after the sample at fixed parameters, as (draw, horizon, series)."""
        n_months, n_series = self.observed.shape
        parameters = self.parameters(free)
        path = self._make_path(n_months + horizons, parameters)
        score_recursion.log_likelihood(parameters, self.observed, self.first_season, path)
        simulated = np.empty((draws, horizons, n_series))
        score_recursion.simulate(parameters, n_months, self.first_season, path, simulated, rng)
        return simulated

    def estimate(self, rng: Generator) -> Estimate:
        """Fit the model in sample, with standard errors, conditions and the papers' tables."""
        best = self.maximise(rng, starts=self.options.starts, with_restarts=True)
        covariance = asymptotic_covariance(
            self.penalised_objective, best.free, n_months=len(self.frame), step=_HESSIAN_STEP
        )
        result = build_estimate(
            self.model, self.frame, layout=self.layout, maximum=best, covariance=covariance
        )
        result.conditions = self.conditions(best.free)
        penalty, _gradient = self.stability_penalty(best.free)
        if penalty > 0:
            result.remarks.append(
                "The likelihood goes on rising towards filters that are not stable. A penalty "
                "holds the estimate back from them, and the standard errors include that penalty."
            )
        free_draws = draw_normal(best.free, covariance, rng, draws=self.options.band_draws)
        self._add_tables(result, best.free, free_draws=free_draws)
        return result

    def _add_tables(self, result: Estimate, free: Vector, *, free_draws: Matrix) -> None:
        """Add the papers' tables at the estimate `free` to `result`, and remark if C2 may fail.

        `free_draws` (draw, parameter) give the confidence intervals of the impulse responses.
        """
        parameters = self.parameters(free)
        self._run_filter(parameters)
        sample = FilteredSample(self.frame, parameters, self.path)

        p_values = sample.martingale_difference_tests(with_scores=self.form.student)
        if self.form.student:
            unit_root_p_value = sample.largest_unit_root_p_value()
            p_values["all"] = {"C2: largest ADF p-value": unit_root_p_value}
            if unit_root_p_value > _UNIT_ROOT_SIGNIFICANCE:
                result.remarks.append(
                    "Condition C2 may not hold: a unit root in the scores' moments is not rejected."
                )

        result.tables |= tables.descriptive_tables(self.frame)
        result.tables["components"] = sample.components_table()
        result.tables["tests"] = tables.tests_table(p_values)
        result.set_responses(
            sample.response_table([self.parameters(draw) for draw in free_draws]),
            is_dynamic=self.layout.parameters_in("phi") | self.layout.parameters_in("psi"),
        )
        result.tables["invertibility"] = sample.invertibility_table()
        if self.form.n_regimes > 1:
            result.tables["regimes"] = sample.regime_probability_table()
            result.tables["regime_components"] = sample.regime_components_table()
