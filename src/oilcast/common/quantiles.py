"""Quantiles of many cells at once, in memory that does not grow with the draws."""

from collections.abc import Sequence

import numpy as np

from oilcast.common.arrays import Array

_PILOT_DRAWS = 32  # kept whole, to find each cell's centre and scale
_BINS = 96
_HALF_WIDTH = 4.0  # of a histogram, in arcsinh units


class RunningQuantiles:
    """Approximate quantiles from a histogram for each cell, which the first draws place.

    Bins are even in the inverse hyperbolic sine of the standardised value. So they are a twelfth
    of a standard deviation wide at the centre, and reach out to 27 standard deviations.
    """

    def __init__(self) -> None:
        self._pilot: list[Array] = []
        self._counts = np.empty((0, _BINS), np.uint32)  # (cell, bin)

    def add(self, values: Array) -> None:
        """Take in one draw of every cell. All draws have the same shape."""
        if self._counts.size:
            self._count(values)
            return
        self._pilot.append(values)
        if len(self._pilot) == _PILOT_DRAWS:
            self._start_histograms()

    def _start_histograms(self) -> None:
        """Centre and scale each cell's histogram on the pilot draws, and move those into it."""
        example = self._pilot[-1]
        self._shape = example.shape
        self._lowest = self._highest = example
        low, self._centre, high = np.quantile(self._pilot, [0.16, 0.5, 0.84], axis=0)
        self._scale = np.where(high > low, (high - low) / 2, np.std(self._pilot, axis=0))
        self._counts = np.zeros((example.size, _BINS), np.uint32)
        while self._pilot:
            self._count(self._pilot.pop())

    def _count(self, values: Array) -> None:
        """Add one draw to every cell's histogram, and update each cell's extremes."""
        standardised = (values - self._centre) / (self._scale + 1e-100)
        position = np.arcsinh(standardised).ravel()
        bins = ((position + _HALF_WIDTH) * _BINS / (2 * _HALF_WIDTH)).clip(0, _BINS - 1).astype(int)
        first_bins = np.arange(0, self._counts.size, _BINS)
        self._counts.ravel()[first_bins + bins] += 1
        self._lowest = np.minimum(self._lowest, values)
        self._highest = np.maximum(self._highest, values)

    def quantiles(self, probabilities: Sequence[float]) -> Array:
        """Each cell's quantiles, shaped (probability, *cells).

        They are exact while there are only pilot draws. After that they are interpolated inside
        the bin that holds the quantile's rank, and never lie beyond the draws seen.
        """
        if self._pilot:
            return np.asarray(np.quantile(self._pilot, probabilities, axis=0))
        cumulative = self._counts.cumsum(axis=1, dtype=np.uint32)
        draw_count = cumulative[0, -1]
        cells = np.arange(len(cumulative))
        quantiles = []
        for probability in probabilities:
            rank = probability * draw_count
            bins = (cumulative < rank).sum(axis=1)
            share_of_bin_above = (cumulative[cells, bins] - rank) / self._counts[cells, bins]
            bins_below = bins + 1 - share_of_bin_above
            position = (bins_below * 2 * _HALF_WIDTH / _BINS - _HALF_WIDTH).reshape(self._shape)
            quantiles.append(self._centre + self._scale * np.sinh(position))
        return np.clip(quantiles, self._lowest, self._highest)
