"""What `robust_var` adds to the prior and the state of the other Bayesian VARs.

The coefficients on lags fall into groups, each with its own tightness in a Minnesota prior. Group 0
is the own lags of all equations, and group 1 + i is the lags of other series in equation i.
"""

from typing import NamedTuple

from oilcast.common.arrays import Cube, Mask, Matrix, Vector

LEAST_DEGREES_OF_FREEDOM = 2.0  # Above this, a Student t has a finite variance.


class RobustPrior(NamedTuple):
    """The hyperparameters of the Minnesota prior, the volatilities' persistence and the tails."""

    # (group, equation, column); 1 / lag^2 for the group's members, and otherwise zero. A
    # coefficient's prior variance is this times the square of its group's tightness.
    lag_decay: Cube
    # (equation); whether the series stands still for months. Its errors are then zero, and only the
    # offset in the mixture's measurements holds its volatility up. So no other step may move that.
    is_flat: Mask
    tightness_scale: float = 0.5  # Each group's tightness is half-normal.
    persistence_shapes: tuple[float, float] = (20.0, 1.5)  # (1 + persistence) / 2 is beta.
    # The degrees of freedom, less their least value, are gamma.
    degrees_of_freedom_shape: float = 2.0
    degrees_of_freedom_rate: float = 0.1


class RobustState(NamedTuple):
    """The current draw of the parameters that only `robust_var` has. It is updated in place."""

    tightness: Vector  # (group)
    level: Vector  # (equation); the mean to which the log volatility reverts
    persistence: Vector  # (equation); the log volatility's autoregressive coefficient
    degrees_of_freedom: Vector  # (equation); of the Student t errors
    weight: Matrix  # (equation, month); the gamma factor on the precision that makes an error t
