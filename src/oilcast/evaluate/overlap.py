"""How much forecasts overlap, counted in months, and what that leaves to test with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from oilcast.common.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Spans:
    """Forecasts made in these months, which rise, for `horizon` months ahead."""

    months: Indices
    horizon: int

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, kept: Mask) -> "Spans":
        return Spans(self.months[kept], self.horizon)

    @cached_property
    def distances(self) -> Indices:
        return np.abs(self.months[:, None] - self.months)

    @cached_property
    def overlap(self) -> bool:
        return bool((np.diff(self.months) < self.horizon).any())

    @cached_property
    def independent(self) -> float:
        """How many forecasts that share no month these are worth."""
        shared = np.maximum(1 - self.distances / self.horizon, 0)
        return float(len(self) ** 2 / shared.sum()) if len(self) else 0.0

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
