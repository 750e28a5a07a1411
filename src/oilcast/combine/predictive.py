"""One model's forecast at one vintage, for every target and horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oilcast.combine.densities import ANCHORS, Density, estimated
from oilcast.common.arrays import Array, Cube, Matrix, Vector


@dataclass(frozen=True)
class Predictive:
    """Sorted draws of the log real price (target, horizon, draw), with weights that sum to one.

    `point` is a real price, NaN where there is no forecast; `draws` are NaN where no density.
    """

    draws: Cube
    weights: Cube
    point: Matrix
    density: Density | None = None  # where it is known

    @classmethod
    def of(
        cls,
        draws: Cube,
        weights: Array,
        point: Matrix | None = None,
        density: Density | None = None,
    ) -> "Predictive":
        order = np.argsort(draws, axis=-1)
        weights = np.take_along_axis(np.broadcast_to(weights, draws.shape), order, axis=-1)
        draws = np.take_along_axis(draws, order, axis=-1).astype(float)
        sums = weights.sum(axis=-1, keepdims=True)
        weights = weights / np.where(sums > 0, sums, np.nan)
        if point is None:
            point = np.exp(cls(draws, weights, draws[..., 0]).quantiles(np.array([0.5]))[..., 0])
        return cls(draws, weights, point, density)

    def quantiles(self, probabilities: Vector) -> Cube:
        """Of the log price, interpolated between the draws at the middle of their weights."""
        middles = self.weights.cumsum(axis=-1) - self.weights / 2
        found = np.full((*self.draws.shape[:2], len(probabilities)), np.nan)
        for cell in zip(*np.nonzero(np.isfinite(self.draws[..., 0])), strict=True):
            real = self.weights[cell] > 0
            found[cell] = np.interp(probabilities, middles[cell][real], self.draws[cell][real])
        return found

    def log_density(self, log_price: Matrix) -> Matrix:
        if self.density:
            return self.density(log_price)
        return estimated(self.draws, self.weights, self.quantiles(ANCHORS), log_price)

    def below(self, log_price: Array) -> Matrix:
        """The probability of a log price under this one."""
        under = self.draws < log_price[..., None]
        # Summed weights miss 1 by rounding, and a certain event must be seen as one.
        share = np.where(under[..., -1], 1.0, np.vecdot(self.weights, under).clip(0, 1))
        return np.where(np.isfinite(self.draws[..., 0] + log_price), share, np.nan)


def mixture(members: Sequence[Predictive], shares: Cube, point: Matrix | None = None) -> Predictive:
    """The linear pool. `shares` is (member, target, horizon), zero for an absent member."""
    draws = np.concatenate([member.draws for member in members], axis=-1)
    weights = np.concatenate(
        [m.weights * s[..., None] for m, s in zip(members, shares, strict=True)], axis=-1
    )
    # An absent member's draws weigh nothing, but must still be numbers.
    filler = np.fmax.reduce(draws, axis=-1, keepdims=True)

    def density(log_price: Matrix) -> Matrix:
        with np.errstate(all="ignore"):
            logs = np.log(shares) + [member.log_density(log_price) for member in members]
            return np.asarray(np.logaddexp.reduce(np.where(shares > 0, logs, -np.inf)))

    return Predictive.of(np.where(np.isnan(draws), filler, draws), weights, point, density)
