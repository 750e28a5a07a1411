"""How much forecasts overlap, counted in months, and what that leaves to test with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from oilcast.common.arrays import Array, Indices, Mask, Vector


@dataclass(frozen=True)
class Spans:
    """Forecasts made in these months, which rise, for `horizon` months ahead."""

    months: Indices
    horizon: int

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, kept: Mask) -> "Spans":
        return Spans(self.months[kept], self.horizon)

    def sum_over_pairs(self, values: Vector, weights: Vector) -> float:
        """Of the products of two forecasts' values, each times `weights[months between them]`."""
        by_month = np.bincount(self.months - self.months[0], values)
        ahead = np.correlate(np.append(by_month, np.zeros(len(weights) - 1)), by_month)
        return float(2 * ahead @ weights - ahead[0] * weights[0])

    @cached_property
    def overlap(self) -> bool:
        return bool((np.diff(self.months) < self.horizon).any())

    @cached_property
    def independent(self) -> float:
        """How many forecasts that share no month these are worth."""
        if not len(self):
            return 0.0
        shared_months = self.horizon - np.arange(self.horizon, dtype=float)
        return (
            len(self) ** 2 * self.horizon / self.sum_over_pairs(np.ones(len(self)), shared_months)
        )

    @cached_property
    def freedom(self) -> int:
        """The slowest cosine waves that overlap leaves about as variable as the mean."""
        return max(int(2 / 3 * self.independent), 1) if self.overlap else len(self) - 1

    def waves(self, values: Array) -> Array:
        """The mean, then `freedom` cosine averages, along the first axis and on one scale.

        If the true mean is zero they are nearly independent and alike, so the others measure
        the first one's variance (Lazarus, Lewis, Stock and Watson 2018). It cannot be negative.
        """
        return np.asarray(fft.dct(values, norm="ortho", axis=0)[: self.freedom + 1])

    def earlier(self, months: int) -> tuple[Indices, Indices]:
        """The forecasts that have one at least this many months older, and the newest such."""
        older = np.searchsorted(self.months, self.months - months, side="right") - 1
        return np.flatnonzero(older >= 0), older[older >= 0]
