"""The overlap of multi-step forecasts, and the variance estimator that allows for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from oilcast.common.arrays import Array, Indices, Mask, Vector

# Overlap leaves only the lowest frequencies about as variable as the mean, so the variance is
# estimated from two cosine terms for every three effectively independent forecasts.
_TERMS_PER_INDEPENDENT_FORECAST = 2 / 3


class ForecastPairs(NamedTuple):
    """Positions of forecasts in a sample: `later[i]` is paired with the older `earlier[i]`."""

    later: Indices
    earlier: Indices


@dataclass(frozen=True)
class Spans:
    """The stretches of time that a sample of forecasts covers, each from origin to outcome.

    `months` are the origins as increasing month ordinals, and may have gaps. Every forecast is for
    `horizon` months ahead, so two of them overlap, and have correlated errors, if their origins
    are less than `horizon` months apart. Indexing with a mask selects forecasts.
    """

    months: Indices
    horizon: int

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, kept: Mask) -> "Spans":
        return Spans(self.months[kept], self.horizon)

    def weighted_pair_sum(self, values: Vector, lag_weights: Vector) -> float:
        """Return the sum over all forecasts i and j of values[i] * values[j] * lag_weights[lag].

        `lag` is the number of months between the two origins. Pairs that are further apart than
        `lag_weights` reaches count as zero.
        """
        by_month = np.bincount(self.months - self.months[0], weights=values)  # zero in the gaps
        padded = np.append(by_month, np.zeros(len(lag_weights) - 1))
        products_by_lag = np.correlate(padded, by_month)
        # Each pair counts in both orders, except a forecast paired with itself.
        return float(2 * products_by_lag @ lag_weights - products_by_lag[0] * lag_weights[0])

    @cached_property
    def has_overlap(self) -> bool:
        return bool((np.diff(self.months) < self.horizon).any())

    @cached_property
    def effective_sample_size(self) -> float:
        """The number of non-overlapping forecasts whose mean error would be as precise as these.

        The covariance of two errors is taken to be proportional to the months that they share.
        """
        count = len(self)
        if count == 0:
            return 0.0
        shared_months_by_lag = self.horizon - np.arange(self.horizon, dtype=float)
        variance_of_sum = self.weighted_pair_sum(np.ones(count), shared_months_by_lag)
        return count**2 * self.horizon / variance_of_sum

    @cached_property
    def degrees_of_freedom(self) -> int:
        """The number of terms in the equal-weighted cosine (EWC) variance estimator.

        Without overlap it is all n - 1 of them, which gives the ordinary sample variance.
        """
        if not self.has_overlap:
            return len(self) - 1
        return max(int(_TERMS_PER_INDEPENDENT_FORECAST * self.effective_sample_size), 1)

    def cosine_terms(self, values: Array) -> Array:
        """Return the terms of the equal-weighted cosine (EWC) variance estimator.

        `values` has a row for each forecast, and the result has the first `degrees_of_freedom` + 1
        rows of its orthonormal cosine transform. Row 0 is sqrt(n) times the mean. The other rows
        are nearly independent, with mean zero and the variance of row 0, so their mean square
        estimates the long-run variance (Lazarus, Lewis, Stock and Watson 2018).
        """
        transform = fft.dct(values, norm="ortho", axis=0)
        return np.asarray(transform[: self.degrees_of_freedom + 1])

    def pair_with_last_known(self) -> ForecastPairs:
        """Pair each forecast with the newest one whose outcome was known when it was made.

        That is the newest one made at least `horizon` months before. The first forecasts have
        none, and are left out of `later`.
        """
        last_known = np.searchsorted(self.months, self.months - self.horizon, side="right") - 1
        has_one = last_known >= 0
        return ForecastPairs(later=np.flatnonzero(has_one), earlier=last_known[has_one])
