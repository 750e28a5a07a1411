"""What `robust_var` adds to the prior and the state of the other Bayesian VARs."""

from typing import NamedTuple

from oilcast.common.arrays import Cube, Matrix, Vector


class RobustPrior(NamedTuple):
    decay: Cube  # (group, equation, column); 1 / lag^2 within the group, else zero
    tightness_scale: float = 0.5  # each group's tightness is half-normal
    persistence_shapes: tuple[float, float] = (20.0, 1.5)  # (1 + persistence) / 2 is beta
    freedom_shape: float = 2.0  # the degrees of freedom, less two, are gamma
    freedom_rate: float = 0.1


class RobustState(NamedTuple):
    tightness: Vector  # by group: all own lags, then each equation's other lags
    level: Vector  # by equation; the mean to which the log variance reverts
    persistence: Vector
    freedom: Vector
    weight: Matrix  # (equation, month); the gamma factor on the precision that makes a t
