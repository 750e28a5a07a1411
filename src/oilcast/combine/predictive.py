"""The predictive distribution of one model at one vintage, for every target and horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oilcast.combine.densities import ANCHOR_PROBABILITIES, LogDensity, estimate_log_density
from oilcast.common.arrays import Array, Cube, Matrix, Vector


def _weighted_quantiles(sorted_draws: Cube, weights: Cube, probabilities: Vector) -> Cube:
    """Return the quantiles (target, horizon, probability) of draws (target, horizon, draw).

    Each draw stands at the middle of its step in the cumulative weights, and quantiles are
    interpolated linearly between draws. They are NaN where the draws are.
    """
    midpoints = weights.cumsum(axis=-1) - weights / 2
    quantiles = np.full((*sorted_draws.shape[:2], len(probabilities)), np.nan)
    has_draws = np.isfinite(sorted_draws[..., 0])
    is_counted = weights > 0
    all_count = np.asarray(is_counted.all(axis=-1))
    for cell in zip(*np.nonzero(has_draws), strict=True):
        counted = slice(None) if all_count[cell] else is_counted[cell]  # A slice copies nothing.
        quantiles[cell] = np.interp(
            probabilities, midpoints[cell][counted], sorted_draws[cell][counted]
        )
    return quantiles


@dataclass(frozen=True)
class Predictive:
    """A point forecast and a weighted sample from the predictive distribution.

    `draws` (target, horizon, draw) are log real prices, sorted along the last axis, and NaN where
    there is no density forecast. `weights` has the same shape, and sums to one over the draws.
    `point` (target, horizon) is a real price, not its log, and is NaN where there is no forecast.
    """

    draws: Cube
    weights: Cube
    point: Matrix
    known_log_density: LogDensity | None = None  # if None, it is estimated from the draws

    @classmethod
    def from_draws(
        cls,
        draws: Cube,
        weights: Array,
        point: Matrix | None = None,
        *,
        known_log_density: LogDensity | None = None,
    ) -> "Predictive":
        """Build a predictive distribution from unsorted log price draws (target, horizon, draw).

        `weights` need only broadcast to the draws, and are scaled to sum to one. The default
        `point` is the median price.
        """
        order = np.argsort(draws, axis=-1)
        sorted_draws = np.take_along_axis(draws, order, axis=-1).astype(float)
        weights = np.take_along_axis(np.broadcast_to(weights, draws.shape), order, axis=-1)
        total_weight = weights.sum(axis=-1, keepdims=True)
        weights = weights / np.where(total_weight > 0, total_weight, np.nan)
        if point is None:
            log_median = _weighted_quantiles(sorted_draws, weights, np.array([0.5]))[..., 0]
            point = np.exp(log_median)
        return cls(sorted_draws, weights, point, known_log_density)

    def quantiles(self, probabilities: Vector) -> Cube:
        """Return the quantiles (target, horizon, probability) of the log real price."""
        return _weighted_quantiles(self.draws, self.weights, probabilities)

    def log_density(self, log_price: Matrix) -> Matrix:
        """Return the log density at `log_price` (target, horizon), estimating it if not known."""
        if self.known_log_density is not None:
            return self.known_log_density(log_price)
        return estimate_log_density(self.draws, self.weights, self._anchors, log_price)

    @cached_property
    def _anchors(self) -> Cube:
        """The quantiles that the density is estimated from, which every pool asks for again."""
        return self.quantiles(ANCHOR_PROBABILITIES)

    def probability_below(self, log_price: Array) -> Matrix:
        """Return the probability of a log real price below `log_price` (target, horizon).

        It is NaN where there are no draws, or where `log_price` is not finite.
        """
        is_below = self.draws < log_price[..., None]
        weight_below = np.vecdot(self.weights, is_below).clip(0, 1)
        # Summed weights miss 1 by rounding, but a certain event must get exactly 1.
        all_are_below = is_below[..., -1]
        probability = np.where(all_are_below, 1.0, weight_below)
        is_defined = np.isfinite(self.draws[..., 0]) & np.isfinite(log_price)
        return np.where(is_defined, probability, np.nan)


def linear_pool(
    members: Sequence[Predictive], member_weights: Cube, *, point: Matrix | None = None
) -> Predictive:
    """Return the linear opinion pool: the weighted mixture of the members' distributions.

    `member_weights` is (member, target, horizon), and zero where a member has no forecast. The
    default `point` is the mixture's median.
    """
    draws = np.concatenate([member.draws for member in members], axis=-1)
    scaled_weights = [
        member.weights * member_weight[..., None]
        for member, member_weight in zip(members, member_weights, strict=True)
    ]
    draw_weights = np.concatenate(scaled_weights, axis=-1)
    # An absent member's draws weigh nothing, but must still be numbers.
    largest_draw = np.fmax.reduce(draws, axis=-1, keepdims=True)
    draws = np.where(np.isnan(draws), largest_draw, draws)

    def mixture_log_density(log_price: Matrix) -> Matrix:
        """Return the log of the weighted sum of the members' densities, skipping absent ones."""
        with np.errstate(all="ignore"):
            log_densities = [member.log_density(log_price) for member in members]
            log_terms = np.where(
                member_weights > 0, np.log(member_weights) + log_densities, -np.inf
            )
            return np.asarray(np.logaddexp.reduce(log_terms))

    return Predictive.from_draws(
        draws, draw_weights, point=point, known_log_density=mixture_log_density
    )
