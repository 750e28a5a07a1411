"""Seeded multi-start maximum likelihood, and standard errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import optimize

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.likelihood.parameters import Layout

# The mean log likelihood at the free parameters, and its gradient.
Objective = Callable[[Vector], tuple[float, Vector]]
_TOLERANCE = 1e-4
_WORST = -1e10
_SAME = 1e-5  # Maxima this close in mean log likelihood are one.
_ENOUGH_FINDS, _HOPS_A_START = 5, 3


@dataclass(frozen=True)
class Maximum:
    free: Vector
    value: float
    converged: bool
    regular: bool  # meets the model's conditions
    starts: int = 1
    reached_by: int = 1  # of those starts, by themselves

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        return self.converged and self.regular, self.converged, self.regular, self.value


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
    blocks: Sequence[Mask] = (),
) -> Maximum:
    """The highest maximum that converged and meets the conditions; failing that, the next best.

    `blocks` of parameters have maxima of their own, and few starts are lucky in all at once. So
    unless many agree, further starts are the best so far, with one block drawn anew or borrowed.
    """

    def scattered() -> Vector:
        return layout.start + layout.scatter * rng.standard_normal(len(layout.start))

    def climb_from(point: Vector, anchor: Vector) -> Maximum:
        for _ in range(30):  # towards the anchor, until there is a likelihood
            if objective(point)[0] > _WORST:
                break
            point = anchor + 0.8 * (point - anchor)
        return climb(objective, point, is_regular, steps)

    def best() -> Maximum:
        top = max(found, key=lambda maximum: maximum.rank)
        reached_by = sum(abs(maximum.value - top.value) < _SAME for maximum in found[:starts])
        return replace(top, starts=starts, reached_by=reached_by)

    points = [layout.start, *(scattered() for _ in range(starts - 1))]
    found = [climb_from(point, layout.start) for point in points]
    if blocks and best().reached_by < _ENOUGH_FINDS:
        for hop in range(_HOPS_A_START * starts):
            block, kept = blocks[hop % len(blocks)], best().free
            borrows = hop // len(blocks) % 2 == 0
            source = found[rng.integers(starts)].free if borrows else scattered()
            found.append(climb_from(np.where(block, source, kept), kept))
    return best()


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
