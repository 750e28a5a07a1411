"""The rule by which a finding holds, fails or is undecided, and the intervals that it rests on."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Vector
from oilcast.evaluate.accuracy_tests import has_too_few_outcomes
from oilcast.evaluate.overlap import Spans
from oilcast.replication.runs import Runs, Unavailable

TAIL = 0.05  # on each side of an interval, so that either verdict is a one-sided test at 5%


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"


class Period(StrEnum):
    PAPER = "the paper's years"
    SINCE = "the years since"


class Interval(NamedTuple):
    """An estimate, and the ends of its 90% confidence or credible interval."""

    estimate: float
    low: float
    high: float


class Evidence(NamedTuple):
    """What one period's data say of a finding."""

    verdict: Verdict
    text: str  # the figure and its uncertainty, or why there is none
    sample: str = ""  # the months that it covers, as FROM:TO
    interval: Interval = Interval(np.nan, np.nan, np.nan)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One of a paper's findings, and its test."""

    statement: str
    test: str
    """What is measured, and on which side the finding says that it lies."""
    judge: Callable[[Runs, Period], Evidence]
    """It raises Unavailable if that period's data cannot test the finding."""


def judge_interval(
    interval: Interval,
    *,
    claimed: Literal["above", "below"],
    neutral: float,
    figure: str,
    months: pd.PeriodIndex,
) -> Evidence:
    """A finding holds if the whole interval is on its side of `neutral`, and fails if on the other.

    `figure` names the estimate in the evidence's text, and `months` are those that it covers.
    """
    if not np.isfinite(interval).all():
        raise Unavailable(f"the {figure} has no interval")
    side = "above" if interval.low > neutral else "below" if interval.high < neutral else None
    if side is None:
        verdict = Verdict.UNDECIDED
    else:
        verdict = Verdict.HOLDS if side == claimed else Verdict.FAILS
    decimals = int(np.clip(1 - np.floor(np.log10(interval.high - interval.low + 1e-9)), 0, 4))
    if neutral in np.round([interval.low, interval.high], decimals):
        decimals += 1  # The verdict turns on which side that end lies.
    estimate, low, high = (f"{value:z.{decimals}f}" for value in interval)
    return Evidence(verdict, f"{figure} {estimate} ({low} to {high})", span_of(months), interval)


def span_of(months: pd.PeriodIndex) -> str:
    return f"{months[0]}:{months[-1]}"


class Mean(NamedTuple):
    """An estimate whose error, over its standard error, has a Student t distribution."""

    value: float
    variance: float
    degrees_of_freedom: float

    def less(self, other: "Mean") -> "Mean":
        """The difference from an independent mean, with Welch's degrees of freedom."""
        variance = self.variance + other.variance
        spread = sum(mean.variance**2 / mean.degrees_of_freedom for mean in (self, other))
        return Mean(self.value - other.value, variance, variance**2 / spread)

    @property
    def interval(self) -> Interval:
        half_width = special.stdtrit(self.degrees_of_freedom, 1 - TAIL) * np.sqrt(self.variance)
        return Interval(self.value, self.value - half_width, self.value + half_width)


def mean_of(values: pd.Series, *, overlap: int) -> Mean:
    """The mean of monthly values that may be dependent over `overlap` months.

    Its variance is the equal-weighted cosine (EWC) estimator's, as in the Diebold-Mariano test.
    Raises Unavailable if there are too few values for that.
    """
    spans = Spans(values.index.asi8, overlap)
    if has_too_few_outcomes(spans):
        raise Unavailable(f"{len(values)} months are too few")
    terms = spans.cosine_terms(values.to_numpy())
    return Mean(values.mean(), np.mean(terms[1:] ** 2) / len(values), spans.degrees_of_freedom)


def credible_interval(draws: Vector) -> Interval:
    return Interval(*np.quantile(draws, [0.5, TAIL, 1 - TAIL]).tolist())
