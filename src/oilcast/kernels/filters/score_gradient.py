"""The gradient of the score-driven filter's log likelihood, by reverse-mode differentiation.

The kernels here retrace the steps of `score_recursion`, from the last month to the first. A name
`d_x` is the derivative of the log likelihood in x. A state vector, like its derivative, holds the
levels, then the scores, then each series' twelve seasonal effects.
"""

import math

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.filters.score_recursion import Parameters, Path
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.kernels.jit import allocating_kernel, kernel

# The rows of `d_probability`, the derivatives in the regimes' two kinds of probability.
_PREDICTED = 0
_FILTERED = 1


@kernel
def _backpropagate_prediction(
    parameters: Parameters,
    next_season: int,
    t: int,
    path: Path,
    d_next_states: Matrix,
    d_states: Matrix,
    d_probability: Matrix,
    gradient: Parameters,
) -> None:
    """Carry the log likelihood's derivatives back through the step from month t to month t + 1.

    A name `d_x` is the derivative in x. This reads the derivatives in month t + 1's states and
    predicted probabilities, and overwrites those in month t's states and filtered probabilities.
    It adds the step's share of the derivatives in phi, psi, gamma and the transition matrix to
    `gradient`. Both arrays of states have a row for each regime, and a last row of work space.
    """
    n_regimes, n_series = parameters.constant.shape
    filtered = path.filtered_probability
    transition = parameters.transition
    d_states[:] = 0.0
    d_probability[_FILTERED] = 0.0
    for regime in range(n_regimes):
        mixed = path.mixed_states[t, regime]
        d_next = d_next_states[regime]
        d_mixed = d_next_states[n_regimes]

        # Seasonal effects that accumulate carry over one for one. The rest is handled below.
        for k in range(d_mixed.size):
            d_mixed[k] = d_next[k] if k >= 2 * n_series and path.seasons_accumulate else 0.0

        for i in range(n_series):
            # Through next level = phi @ level + psi @ score.
            for j in range(n_series):
                gradient.phi[regime, i, j] += d_next[i] * mixed[j]
                gradient.psi[regime, i, j] += d_next[i] * mixed[n_series + j]
                d_mixed[j] += parameters.phi[regime, i, j] * d_next[i]
                d_mixed[n_series + j] += parameters.psi[regime, i, j] * d_next[i]

            # Through offset = gamma * score / 11, which is taken from all twelve seasonal effects
            # and added twelve times to next month's, or else only added eleven times to that.
            first_effect = 2 * n_series + i * SEASONS
            d_offset = SEASONS * d_next[first_effect + next_season]
            for k in range(first_effect, first_effect + SEASONS):
                if path.seasons_accumulate or k == first_effect + next_season:
                    d_offset -= d_next[k]
            gradient.gamma[regime, i, next_season] += d_offset * mixed[n_series + i] / (SEASONS - 1)
            gamma = parameters.gamma[regime, i, next_season]
            d_mixed[n_series + i] += d_offset * gamma / (SEASONS - 1)

        # Through the average over the previous regime. Its weights are joint / probability, where
        # joint = filtered * transition, and the predicted probability is the sum of the joint ones.
        for previous in range(n_regimes):
            probability = path.predicted_probability[t + 1, regime]
            previous_states = path.states[t, previous]
            d_previous = d_states[previous]
            weight = filtered[t, previous] * transition[previous, regime] / probability
            d_weight = 0.0  # net of the fall in the other weights, since they sum to one
            for k in range(d_mixed.size):
                d_previous[k] += weight * d_mixed[k]
                d_weight += d_mixed[k] * (previous_states[k] - mixed[k])
            d_joint = d_weight / probability + d_probability[_PREDICTED, regime]
            d_probability[_FILTERED, previous] += d_joint * transition[previous, regime]
            gradient.transition[previous, regime] += d_joint * filtered[t, previous]


@kernel
def _backpropagate_update(
    parameters: Parameters,
    season: int,
    t: int,
    path: Path,
    d_states: Matrix,
    d_probability: Matrix,
    gradient: Parameters,
    d_log_constants: Vector,
) -> None:
    """Carry the log likelihood's derivatives back through the observation of month t.

    A name `d_x` is the derivative in x. This reads the derivatives in the month's scores and
    filtered probabilities, adds to those in its levels and seasonal effects, and overwrites those
    in its predicted probabilities. It adds the month's share of the derivatives in the constant,
    root and nu to `gradient`, and of those in the densities' log normalising constants to
    `d_log_constants`. `d_states` has a row for each regime, and a last row of work space.
    """
    n_regimes, n_series = parameters.constant.shape
    filtered = path.filtered_probability
    root = parameters.root
    d_error_via_distance = d_states[n_regimes]

    mean_d_filtered = 0.0
    for regime in range(n_regimes):
        mean_d_filtered += d_probability[_FILTERED, regime] * filtered[t, regime]

    for regime in range(n_regimes):
        # Through Bayes' rule. The 1 comes from the month's own term of the log likelihood.
        sensitivity = 1.0 + d_probability[_FILTERED, regime] - mean_d_filtered
        d_log_density = sensitivity * filtered[t, regime]
        d_probability[_PREDICTED, regime] = sensitivity * path.relative_density[t, regime]
        d_log_constants[regime] += d_log_density

        d_state = d_states[regime]
        error = path.error[t, regime]
        whitened = path.whitened_error[t, regime]
        nu = parameters.nu[regime]

        # The squared distance enters the log density, and also score = damping * error.
        squared_distance = 0.0
        d_damping = 0.0
        for i in range(n_series):
            squared_distance += whitened[i] ** 2
            d_damping += d_state[n_series + i] * error[i]
        damping = 1.0 / (1.0 + squared_distance / nu)
        through_density = -0.5 * d_log_density * damping * (1.0 + n_series / nu)
        d_squared_distance = through_density - d_damping * damping**2 / nu
        if nu < np.inf:
            gradient.nu[regime] -= (
                0.5 * d_log_density * math.log1p(squared_distance / nu)
                + d_squared_distance * squared_distance / nu
            )

        # Through root @ whitened = error, by back substitution with the transpose of root.
        for i in range(n_series - 1, -1, -1):
            remainder = 2.0 * d_squared_distance * whitened[i]
            for j in range(i + 1, n_series):
                remainder -= root[regime, j, i] * d_error_via_distance[j]
            d_error_via_distance[i] = remainder / root[regime, i, i]
            for j in range(i + 1):
                gradient.root[regime, i, j] -= d_error_via_distance[i] * whitened[j]

            # Through error = observation - constant - level - seasonal effect.
            d_error = d_error_via_distance[i] + damping * d_state[n_series + i]
            gradient.constant[regime, i] -= d_error
            d_state[i] -= d_error
            d_state[2 * n_series + i * SEASONS + season] -= d_error


@allocating_kernel
def add_gradient(
    parameters: Parameters, n_months: int, first_season: int, path: Path, gradient: Parameters
) -> Vector:
    """Add the log likelihood's derivatives in the parameters to `gradient`, by a backward pass.

    `score_recursion.log_likelihood` must have filled `path` at the same parameters. Every entry of
    the transition matrix is treated as a separate parameter.

    One term is left to the caller, because it needs the digamma function: the effect of nu on the
    error density's normalising constant. For that term, the result is the log likelihood's
    derivative in each regime's log normalising constant.
    """
    n_regimes, n_series = parameters.constant.shape
    n_states = path.states.shape[2]
    # A name d_x is the log likelihood's derivative in x. The states' last row is work space.
    d_next_states = np.zeros((n_regimes + 1, n_states))
    d_states = np.zeros((n_regimes + 1, n_states))
    d_probability = np.zeros((2, n_regimes))
    d_log_constants = np.zeros(n_regimes)

    for t in range(n_months - 1, -1, -1):
        season = (first_season + t) % SEASONS
        next_season = (first_season + t + 1) % SEASONS
        _backpropagate_prediction(
            parameters, next_season, t, path, d_next_states, d_states, d_probability, gradient
        )
        _backpropagate_update(
            parameters, season, t, path, d_states, d_probability, gradient, d_log_constants
        )
        # The two buffers trade places for the month before.
        spent = d_next_states
        d_next_states = d_states
        d_states = spent

    # Each log normalising constant includes -sum(log(diagonal of root)).
    for regime in range(n_regimes):
        for i in range(n_series):
            gradient.root[regime, i, i] -= d_log_constants[regime] / parameters.root[regime, i, i]

    # The first month's probabilities are the stationary ones, which the transition matrix sets.
    if n_regimes == 2:
        leave_first = parameters.transition[0, 1]
        leave_second = parameters.transition[1, 0]
        d_first_probability = d_probability[_PREDICTED, 0] - d_probability[_PREDICTED, 1]
        common_factor = d_first_probability / (leave_first + leave_second) ** 2
        gradient.transition[0, 1] -= common_factor * leave_second
        gradient.transition[1, 0] += common_factor * leave_first
    return d_log_constants
