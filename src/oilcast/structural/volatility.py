"""Posterior draws of the common volatility, and the future volatilities that follow from them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector

PARAMETER_WORDS = {
    "persistence": "persistence of the volatility",
    "step_size": "step size of the volatility",
    "degrees_of_freedom": "degrees of freedom",
}


class VolatilityDraws(NamedTuple):
    """Draws of the factor on the shocks' variances, which is scaled to average 1 over the sample.

    The scaling keeps the meaning of "one standard deviation" that it has at constant variances.
    """

    variances: Matrix
    """(draw, month): the factor in each month that the regression explains."""
    mean_log_variance: Vector
    """The level to which the log of the factor's persistent part reverts."""
    last_log_variance: Vector
    persistence: Vector
    step_size: Vector
    degrees_of_freedom: Vector

    def simulate(self, rng: Generator, *, months: int, paths: int, gap: int = 0) -> Cube:
        """Simulate the factor (month, draw, path), from `gap` months after the sample's end."""
        shape = (len(self.persistence), paths)
        deviation = (self.last_log_variance - self.mean_log_variance)[:, None]
        log_variances = []
        for _ in range(gap + months):
            steps = self.step_size[:, None] * rng.standard_normal(shape)
            deviation = self.persistence[:, None] * deviation + steps
            log_variances.append(self.mean_log_variance[:, None] + deviation)
        half_freedom = self.degrees_of_freedom[:, None] / 2
        gammas = rng.gamma(half_freedom, 1 / half_freedom, (months, *shape))
        return np.asarray(np.exp(log_variances[gap:]) / gammas)
