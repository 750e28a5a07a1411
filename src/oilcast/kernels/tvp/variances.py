"""The errors' variances: their precisions given the log volatilities, and constant variances."""

import math

from numba import float32
from numpy.random import Generator

from oilcast.kernels.fastmath import exp32
from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp.state import Prior, State


@kernel
def update_precisions(state: State) -> None:
    """Set `state.precision` to exp(-log volatility) for each equation and month."""
    months = state.log_volatility.shape[0] - 1
    for equation in range(state.precision.shape[0]):
        precision = state.precision[equation]
        # The copy has a loop of its own, so that the exponentials read adjacent values in SIMD.
        for t in range(months):
            precision[t] = -state.log_volatility[t + 1, equation]
        for t in range(months):
            precision[t] = exp32(float32(precision[t]))


@kernel
def draw_homoskedastic_variances(prior: Prior, state: State, rng: Generator) -> None:
    """Draw each equation's constant error variance from its inverse gamma posterior.

    The draw is written to every month of `state.precision` and `state.log_volatility`.
    """
    months = state.log_volatility.shape[0] - 1
    for equation in range(state.residual.shape[0]):
        rate = prior.variance_scale
        for t in range(months):
            rate += 0.5 * state.residual[equation, t] ** 2
        precision = rng.standard_gamma(prior.variance_shape + 0.5 * months) / rate
        state.precision[equation, :months] = precision
        state.log_volatility[:, equation] = -math.log(precision)
