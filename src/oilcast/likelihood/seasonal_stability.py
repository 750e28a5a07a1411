"""A penalty on score-driven filters whose level and seasons together amplify an error."""

from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.filters.score_recursion import Parameters
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.likelihood.score_moments import jacobian_moment_derivatives, jacobian_moments
from oilcast.likelihood.stability import PENALTY_WEIGHT

# One year's transition is squared this often, which gives 32 years: about the length of a sample.
_SQUARINGS = 5
# The amplifications over that time at which the penalty begins, and at which it is infinite.
_PENALISED_AMPLIFICATION = 3.0
_MAX_AMPLIFICATION = 10.0


class _Propagation(NamedTuple):
    """The matrices that carry an error in the states (levels, then seasonal effects) forward."""

    score_loadings: Cube  # (season, state, series): next month's states' response to the score
    monthly_steps: Cube  # (season, state, state): from that calendar month to the next
    year_to_date: list[Matrix]  # from January to the start of each calendar month
    yearly_powers: list[Matrix]  # over 1, 2, 4, 8, 16 and 32 years


class SeasonalStability:
    """Measures how a seasonal score-driven filter amplifies an error in its states over 32 years.

    A month's seasonal effect moves with the score of the month before, so an error travels round
    the year and never fades. The most that can be asked is that it grows little over a long sample.
    The filter is linearised at the score's mean Jacobian, and each series' states are measured in
    its standard deviation, `series_sd`.
    """

    def __init__(self, series_sd: Vector, *, seasons_accumulate: bool = True) -> None:
        self._n_series = len(series_sd)
        self._seasons_accumulate = seasons_accumulate
        # Multiplying phi or psi by this, element by element, gives that of standardised series.
        self._standardiser = series_sd / series_sd[:, None]

        identity = np.eye(self._n_series)
        observation_matrices = []
        seasonal_weights = []
        for season_dummy in np.eye(SEASONS):
            # A series' mean is its level plus the current month's seasonal effect.
            observation_matrices.append(np.hstack([identity, np.kron(identity, season_dummy)]))
            # The score moves next month's effect with weight 1, and the other eleven with -1/11.
            # Effects that do not accumulate have only the first of these weights.
            weights = np.roll(season_dummy, 1)
            if seasons_accumulate:
                weights = (SEASONS * weights - 1) / (SEASONS - 1)
            seasonal_weights.append(np.kron(identity, weights[:, None]))
        self._observation_matrices = np.array(observation_matrices)  # (season, series, state)
        self._seasonal_weights = np.array(seasonal_weights)  # (season, effect, series)

    def _propagate(self, parameters: Parameters, regime: int) -> _Propagation:
        """Build each calendar month's transition of a state error, and chain them over 32 years."""
        n_series = self._n_series
        n_states = n_series * (1 + SEASONS)

        next_month_gamma = np.roll(parameters.gamma[regime].T, -1, axis=0)  # (season, series)
        score_loadings = np.empty((SEASONS, n_states, n_series))
        score_loadings[:, :n_series] = parameters.psi[regime] * self._standardiser
        score_loadings[:, n_series:] = self._seasonal_weights * next_month_gamma[:, None]

        # An error persists by phi in the levels and in full in the seasonal effects. It also
        # raises the predicted mean, which lowers the score and so feeds back on the states.
        persistence = (
            np.eye(n_states) if self._seasons_accumulate else np.zeros((n_states, n_states))
        )
        persistence[:n_series, :n_series] = parameters.phi[regime] * self._standardiser
        mean_jacobian = jacobian_moments(parameters.nu[regime], n_series).mean
        monthly_steps = persistence - mean_jacobian * score_loadings @ self._observation_matrices

        year_to_date = []
        product = np.eye(n_states)
        for step in monthly_steps:
            year_to_date.append(product)
            product = step @ product
        yearly_powers = [product]
        for _ in range(_SQUARINGS):
            yearly_powers.append(yearly_powers[-1] @ yearly_powers[-1])
        return _Propagation(score_loadings, monthly_steps, year_to_date, yearly_powers)

    def _amplification(self, propagation: _Propagation) -> float:
        """Return the Frobenius norm of the 32-year transition, scaled by the number of effects.

        It is 1 for a filter that forgets errors in its levels and keeps those in its seasonal
        effects as they are.
        """
        long_run = propagation.yearly_powers[-1]
        n_effects = SEASONS * self._n_series
        return float(np.sqrt(np.vdot(long_run, long_run) / n_effects))

    def condition(self, parameters: Parameters, regime: int) -> float:
        """Return a regime's amplification over the largest allowed, which must be below one."""
        return self._amplification(self._propagate(parameters, regime)) / _MAX_AMPLIFICATION

    def penalty(self, parameters: Parameters, regime: int, gradient: Parameters) -> float:
        """Return a regime's barrier penalty for amplifying errors in its states.

        It is zero up to `_PENALISED_AMPLIFICATION`, and rises to infinity at `_MAX_AMPLIFICATION`.
        The derivatives of a finite penalty are added to `gradient`.
        """
        propagation = self._propagate(parameters, regime)
        amplification = self._amplification(propagation)
        if np.isnan(amplification) or amplification >= _MAX_AMPLIFICATION:
            return np.inf
        if amplification <= _PENALISED_AMPLIFICATION:
            return 0.0
        log_excess = np.log(amplification / _PENALISED_AMPLIFICATION)
        log_margin = np.log(_MAX_AMPLIFICATION / amplification)
        penalty = PENALTY_WEIGHT * log_excess**2 / log_margin
        # The penalty's derivative in the log of the amplification.
        slope = PENALTY_WEIGHT * log_excess * (2 * log_margin + log_excess) / log_margin**2
        d_steps = _monthly_step_derivatives(propagation, d_log_amplification=slope)
        self._add_gradient(parameters, regime, propagation, d_steps=d_steps, gradient=gradient)
        return float(penalty)

    def _add_gradient(
        self,
        parameters: Parameters,
        regime: int,
        propagation: _Propagation,
        *,
        d_steps: Cube,
        gradient: Parameters,
    ) -> None:
        """Add the penalty's derivatives in phi, psi, gamma and nu to `gradient`, by the chain rule.

        `d_steps` holds its derivatives in the monthly steps, each of which is
        persistence - feedback @ observation matrix, with feedback = mean Jacobian * score loadings.
        """
        n_series = self._n_series
        nu = parameters.nu[regime]
        mean_jacobian = jacobian_moments(nu, n_series).mean
        d_feedback = -d_steps @ self._observation_matrices.mT

        d_persistence = d_steps[:, :n_series, :n_series].sum(axis=0)
        gradient.phi[regime] += d_persistence * self._standardiser

        d_level_feedback = d_feedback[:, :n_series].sum(axis=0)
        gradient.psi[regime] += mean_jacobian * d_level_feedback * self._standardiser

        # Each month's step uses the following month's gamma, hence the roll.
        d_seasonal_feedback = (d_feedback[:, n_series:] * self._seasonal_weights).sum(axis=1)
        gradient.gamma[regime] += mean_jacobian * np.roll(d_seasonal_feedback, 1, axis=0).T

        d_mean_jacobian = np.vdot(d_feedback, propagation.score_loadings)
        gradient.nu[regime] += d_mean_jacobian * jacobian_moment_derivatives(nu, n_series)[0]


def _monthly_step_derivatives(propagation: _Propagation, *, d_log_amplification: float) -> Cube:
    """Return the penalty's derivatives in the twelve monthly steps, as (season, state, state).

    This is reverse-mode differentiation from its derivative in the log amplification: back through
    the norm of the 32-year transition, the repeated squaring, and the product over one year.
    """
    *shorter_powers, long_run = propagation.yearly_powers
    d_product = d_log_amplification * long_run / np.vdot(long_run, long_run)
    for power in reversed(shorter_powers):
        d_product = d_product @ power.T + power.T @ d_product

    d_steps = np.empty_like(propagation.monthly_steps)
    for season in reversed(range(SEASONS)):
        d_steps[season] = d_product @ propagation.year_to_date[season].T
        d_product = propagation.monthly_steps[season].T @ d_product
    return d_steps
