"""Seeded multi-start maximum likelihood, and standard errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import optimize

from oilcast.common.arrays import Matrix, Vector
from oilcast.likelihood.parameters import Layout

# The mean log likelihood at the free parameters, and its gradient.
Objective = Callable[[Vector], tuple[float, Vector]]
_TOLERANCE = 1e-4
_WORST = -1e10


@dataclass(frozen=True)
class Maximum:
    free: Vector
    value: float
    converged: bool
    regular: bool  # meets the model's conditions


def by_differences(function: Callable[[Vector], float]) -> Objective:
    def objective(free: Vector) -> tuple[float, Vector]:
        value, step = function(free), 1e-7
        return value, np.array(
            [function(free + step * unit) - value for unit in np.eye(len(free))]
        ) / step

    return objective


def climb(
    objective: Objective, start: Vector, is_regular: Callable[[Vector], bool], steps: int
) -> Maximum:
    def loss(free: Vector) -> tuple[float, Vector]:
        with np.errstate(all="ignore"):
            value, gradient = objective(free)
        usable = value > _WORST and np.abs(gradient).max() < 1e100
        return (-value, -gradient) if usable else (-_WORST, np.zeros(len(free)))

    # Seasonal likelihoods have ridges too narrow for a limited-memory method.
    options = {"maxiter": steps, "gtol": _TOLERANCE / 10}
    found = optimize.minimize(loss, start, jac=True, method="BFGS", options=options)
    finite = bool(found.fun < -_WORST)
    converged = finite and bool(np.abs(found.jac).max() < _TOLERANCE)
    return Maximum(found.x, float(-found.fun), converged, finite and is_regular(found.x))


def maximise(
    objective: Objective,
    layout: Layout,
    is_regular: Callable[[Vector], bool],
    starts: int,
    steps: int,
    rng: Generator,
) -> Maximum:
    """The highest maximum that converged and meets the conditions; failing that, the next best."""
    points = layout.start + layout.scatter * rng.standard_normal((starts, len(layout.start)))
    points[0] = layout.start
    found = [climb(objective, point, is_regular, steps) for point in points]
    return max(found, key=lambda m: (m.converged and m.regular, m.converged, m.regular, m.value))


def covariance(objective: Objective, free: Vector, months: int, step: float = 1e-4) -> Matrix:
    """The inverse of the observed information. NaN for parameters in which it is flat."""
    units = np.eye(len(free))
    information = np.array(
        [objective(free - step * u)[1] - objective(free + step * u)[1] for u in units]
    ) / (2 * step)
    information = np.nan_to_num(months * (information + information.T) / 2)
    sizes, directions = np.linalg.eigh(information)
    curved = sizes > 1e-2
    inverse = (directions[:, curved] / sizes[curved]) @ directions[:, curved].T
    flat = (directions[:, ~curved] ** 2).sum(axis=1) > 0.01
    inverse[flat] = inverse[:, flat] = np.nan
    return np.asarray(inverse)


def nearby(free: Vector, covariance: Matrix, count: int, rng: Generator) -> Matrix:
    """Draws from the estimate's large-sample normal, for bands."""
    return rng.multivariate_normal(
        free, np.nan_to_num(covariance), count, method="eigh", check_valid="ignore"
    )
