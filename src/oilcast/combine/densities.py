"""Log densities of the log price: exact where a model states its law, else estimated from draws."""

from collections.abc import Callable

import numpy as np
from scipy import special

from oilcast.common.arrays import Array, Cube, Matrix

Density = Callable[[Matrix], Matrix]
# The draws shape the density between the second and the last but one; fitted tails go beyond.
ANCHORS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
_FREEDOMS = np.geomspace(30, 1, 60)
_REACHES = special.stdtrit(_FREEDOMS, 0.99) / special.stdtrit(_FREEDOMS, 0.75)


def student(centre: Matrix, scale: Matrix, freedom: Array | float) -> Density:
    """With infinite `freedom`, a normal."""

    def density(outcome: Matrix) -> Matrix:
        with np.errstate(all="ignore"):
            squares = ((outcome - centre) / scale) ** 2
            if np.all(np.isinf(freedom)):
                return np.asarray(-0.5 * (squares + np.log(2 * np.pi)) - np.log(scale))
            height = -special.betaln(0.5, freedom / 2) - 0.5 * np.log(freedom) - np.log(scale)
            return np.asarray(height - (freedom + 1) / 2 * np.log1p(squares / freedom))

    return density


def estimated(draws: Cube, weights: Cube, anchors: Cube, outcome: Matrix) -> Matrix:
    """A normal kernel in the middle, and on each side a Student tail through that side's quantiles.

    The bandwidth is Silverman's on the interquartile range, which exploding tails leave alone.
    """
    median = anchors[..., 3]
    side = np.where((outcome > median)[..., None], anchors[..., 4:], anchors[..., 2::-1])
    quartile, edge, far = np.moveaxis(np.abs(side - median[..., None]), -1, 0)
    with np.errstate(all="ignore"):
        freedom = np.interp(far / quartile, _REACHES, _FREEDOMS)
        tail = student(median, edge / special.stdtrit(freedom, 0.95), freedom)(outcome)
        deviation = (anchors[..., 4] - anchors[..., 2]) / 1.349
        width = 0.9 * deviation * (weights**2).sum(axis=-1) ** 0.2
        kernel = np.exp(-0.5 * np.square((draws - outcome[..., None]) / width[..., None]))
        middle = np.log((np.vecdot(weights, kernel) + 1e-12) / (width * np.sqrt(2 * np.pi)))
        return np.where(np.abs(outcome - median) > edge, tail, middle)
