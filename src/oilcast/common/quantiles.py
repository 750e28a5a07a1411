"""Quantiles of many cells at once, in memory that does not grow with the draws."""

from collections.abc import Sequence

import numpy as np

from oilcast.common.arrays import Array

_PILOT, _BINS, _REACH = 32, 96, 4.0


class RunningQuantiles:
    """A histogram for each cell, placed by the first draws.

    Bins are even in the inverse hyperbolic sine of the standardised value: a twelfth of a
    deviation wide at the centre, and out to 27 deviations.
    """

    def __init__(self) -> None:
        self._pilot: list[Array] = []
        self._counts = np.empty((0, _BINS), np.uint32)

    def add(self, values: Array) -> None:
        if self._counts.size:
            self._count(values)
            return
        self._pilot.append(values)
        if len(self._pilot) == _PILOT:
            self._shape, self._lowest, self._highest = values.shape, values, values
            low, self._centre, high = np.quantile(self._pilot, [0.16, 0.5, 0.84], axis=0)
            self._spread = np.where(high > low, (high - low) / 2, np.std(self._pilot, axis=0))
            self._counts = np.zeros((values.size, _BINS), np.uint32)
            while self._pilot:
                self._count(self._pilot.pop())

    def _count(self, values: Array) -> None:
        place = np.arcsinh((values - self._centre) / (self._spread + 1e-100)).ravel()
        bins = ((place + _REACH) * _BINS / (2 * _REACH)).clip(0, _BINS - 1).astype(int)
        self._counts.ravel()[np.arange(0, self._counts.size, _BINS) + bins] += 1
        self._lowest = np.minimum(self._lowest, values)
        self._highest = np.maximum(self._highest, values)

    def quantiles(self, probabilities: Sequence[float]) -> Array:
        """Shaped (probability, *cells)."""
        if self._pilot:
            return np.asarray(np.quantile(self._pilot, probabilities, axis=0))
        sums, found = self._counts.cumsum(axis=1, dtype=np.uint32), []
        cells = np.arange(len(sums))
        for probability in probabilities:
            rank = probability * sums[0, -1]
            bins = (sums < rank).sum(axis=1)
            edge = bins + 1 - (sums[cells, bins] - rank) / self._counts[cells, bins]
            place = (edge * 2 * _REACH / _BINS - _REACH).reshape(self._shape)
            found.append(self._centre + self._spread * np.sinh(place))
        return np.clip(found, self._lowest, self._highest)
