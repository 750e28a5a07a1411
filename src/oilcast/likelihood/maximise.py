"""Maximum likelihood from seeded starting points, and the covariance of the estimate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import optimize

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.likelihood.parameters import Layout

# Takes the free (unconstrained) parameters; returns the mean log likelihood and its gradient.
Objective = Callable[[Vector], tuple[float, Vector]]
# Takes the free parameters; says whether the model's stability conditions hold there.
ConditionCheck = Callable[[Vector], bool]

# A search has converged if every element of the gradient is smaller than this.
_GRADIENT_TOLERANCE = 1e-4
# A mean log likelihood at or below this, or a gradient at or above that, counts as undefined.
_LOGLIK_FLOOR = -1e10
_GRADIENT_CEILING = 1e100
# Near the square root of machine precision, which balances truncation against rounding.
_FORWARD_DIFFERENCE_STEP = 1e-7
# Maxima this close in mean log likelihood count as the same one.
_SAME_MAXIMUM = 1e-5
# If this many starts reach the best maximum, the search ends. Otherwise it restarts by blocks.
_ENOUGH_STARTS_AT_BEST = 5
_RESTARTS_PER_START = 3
# An infeasible start shrinks towards a feasible point, at most to a thousandth of its distance.
_SHRINK_FACTOR = 0.8
_MAX_SHRINKS = 30
# The likelihood is flat in a direction whose information is no more than this, which is a
# standard error of 10 on the free scale.
_MIN_INFORMATION = 1e-2
# A parameter has no standard error if more than this share of it lies in flat directions.
_MAX_FLAT_SHARE = 0.01


@dataclass(frozen=True)
class Maximum:
    """The point at which a search of the likelihood ended."""

    free: Vector  # the parameters, on the optimiser's unconstrained scale
    loglik_per_obs: float
    converged: bool
    meets_conditions: bool  # the model's stability conditions
    starts: int = 1
    starts_at_best: int = 1  # how many of the starts reached this maximum, restarts aside

    @property
    def preference(self) -> tuple[bool, bool, bool, float]:
        """A sort key: convergence and the conditions count before a higher likelihood."""
        is_sound = self.converged and self.meets_conditions
        return is_sound, self.converged, self.meets_conditions, self.loglik_per_obs


def with_numerical_gradient(function: Callable[[Vector], float]) -> Objective:
    """Wrap a function so that it returns its value and its forward-difference gradient."""

    def objective(free: Vector) -> tuple[float, Vector]:
        value = function(free)
        steps = _FORWARD_DIFFERENCE_STEP * np.eye(len(free))
        differences = np.array([function(free + step) - value for step in steps])
        return value, differences / _FORWARD_DIFFERENCE_STEP

    return objective


def maximise_locally(
    objective: Objective,
    start: Vector,
    *,
    max_steps: int,
    meets_conditions: ConditionCheck | None = None,
) -> Maximum:
    """Maximise the objective by BFGS from one starting point.

    `meets_conditions` does not constrain the search. It is checked at the end point only.
    """

    def loss(free: Vector) -> tuple[float, Vector]:
        """Negate the objective. Where it is undefined, a huge loss turns the line search back."""
        with np.errstate(all="ignore"):
            value, gradient = objective(free)
        if value > _LOGLIK_FLOOR and np.abs(gradient).max() < _GRADIENT_CEILING:
            return -value, -gradient
        return -_LOGLIK_FLOOR, np.zeros(len(free))

    # Seasonal likelihoods have ridges too narrow for a limited-memory method.
    options = {"maxiter": max_steps, "gtol": _GRADIENT_TOLERANCE / 10}
    result = optimize.minimize(loss, start, jac=True, method="BFGS", options=options)
    loglik_per_obs = float(-result.fun)
    if loglik_per_obs > _LOGLIK_FLOOR:
        converged = bool(np.abs(result.jac).max() < _GRADIENT_TOLERANCE)
        conditions_hold = meets_conditions is None or meets_conditions(result.x)
    else:
        converged = False
        conditions_hold = False
    return Maximum(result.x, loglik_per_obs, converged=converged, meets_conditions=conditions_hold)


def _random_start(layout: Layout, rng: Generator) -> Vector:
    return layout.start + layout.start_sd * rng.standard_normal(len(layout.start))


def _shrink_until_feasible(objective: Objective, point: Vector, *, towards: Vector) -> Vector:
    """Move `point` towards another until the likelihood is defined there, or the tries run out."""
    for _ in range(_MAX_SHRINKS):
        value, _gradient = objective(point)
        if value > _LOGLIK_FLOOR:
            break
        point = towards + _SHRINK_FACTOR * (point - towards)
    return point


def _best_maximum(maxima: Sequence[Maximum], *, starts: int) -> Maximum:
    """Return the preferred maximum, with a count of how many of the first `starts` reached it."""
    best = max(maxima, key=lambda maximum: maximum.preference)
    gaps = [abs(maximum.loglik_per_obs - best.loglik_per_obs) for maximum in maxima[:starts]]
    starts_at_best = len([gap for gap in gaps if gap < _SAME_MAXIMUM])
    return replace(best, starts=starts, starts_at_best=starts_at_best)


def maximise_from_many_starts(
    objective: Objective,
    layout: Layout,
    rng: Generator,
    *,
    starts: int,
    max_steps: int,
    meets_conditions: ConditionCheck,
    blocks: Sequence[Mask] = (),
) -> Maximum:
    """Return the highest maximum that converged and meets the conditions, or else the next best.

    The first start is the layout's own, and the others are drawn at random around it.

    `blocks` are masks of parameters that have local maxima of their own, so that few starts find
    the best of every block at once. Unless enough starts agree, the search therefore restarts
    from the best point so far, with one block at a time replaced. Passes over the blocks alternate
    between borrowing the block from a random start's maximum and drawing it anew.
    """

    def search_from(point: Vector, *, feasible_point: Vector) -> Maximum:
        start = _shrink_until_feasible(objective, point, towards=feasible_point)
        return maximise_locally(
            objective, start, max_steps=max_steps, meets_conditions=meets_conditions
        )

    random_points = [_random_start(layout, rng) for _ in range(starts - 1)]
    points = [layout.start, *random_points]
    maxima = [search_from(point, feasible_point=layout.start) for point in points]
    best = _best_maximum(maxima, starts=starts)
    if not blocks or best.starts_at_best >= _ENOUGH_STARTS_AT_BEST:
        return best

    for restart in range(_RESTARTS_PER_START * starts):
        pass_number, block_number = divmod(restart, len(blocks))
        if pass_number % 2 == 0:
            donor = maxima[rng.integers(starts)].free
        else:
            donor = _random_start(layout, rng)
        point = np.where(blocks[block_number], donor, best.free)
        maxima.append(search_from(point, feasible_point=best.free))
        best = _best_maximum(maxima, starts=starts)
    return best


def asymptotic_covariance(
    objective: Objective, free: Vector, *, n_months: int, step: float = 1e-4
) -> Matrix:
    """Return the covariance of the free parameters: the inverse of the observed information.

    The information is `n_months` times minus the Hessian of the mean log likelihood, by central
    differences of the gradient. It is inverted only in the directions in which the likelihood
    curves downwards. A parameter that lies partly in the others has NaN in its row and column.
    """
    gradient_falls = []
    for direction in np.eye(len(free)):
        _, gradient_below = objective(free - step * direction)
        _, gradient_above = objective(free + step * direction)
        gradient_falls.append(gradient_below - gradient_above)
    curvature = np.array(gradient_falls) / (2 * step)
    information = np.nan_to_num(n_months * (curvature + curvature.T) / 2)

    eigenvalues, eigenvectors = np.linalg.eigh(information)
    is_curved = eigenvalues > _MIN_INFORMATION
    curved_directions = eigenvectors[:, is_curved]
    covariance = (curved_directions / eigenvalues[is_curved]) @ curved_directions.T

    flat_share = (eigenvectors[:, ~is_curved] ** 2).sum(axis=1)
    is_unidentified = flat_share > _MAX_FLAT_SHARE
    covariance[is_unidentified] = np.nan
    covariance[:, is_unidentified] = np.nan
    return np.asarray(covariance)


def draw_normal(mean: Vector, covariance: Matrix, rng: Generator, *, draws: int) -> Matrix:
    """Draw rows from a multivariate normal. The covariance may be singular; NaN counts as zero."""
    return rng.multivariate_normal(
        mean, np.nan_to_num(covariance), draws, method="eigh", check_valid="ignore"
    )
