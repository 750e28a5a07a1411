"""The finding of Kapetanios and Tzavalis: large oil shocks cause breaks."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.likelihood.break_studies import build_system
from oilcast.likelihood.breaks import BreakRegression
from oilcast.replication.breaks import price_studies
from oilcast.replication.claims.verdicts import TAIL, Claim, Evidence, Period, Verdict, span_of
from oilcast.replication.runs import Runs, Unavailable

# The paper's model, which is the hypothesis under test.
_THRESHOLD = 0.22
_BREAK_SD = 0.083
_LAGS = 2
_DELAY = 2
_BOOTSTRAP_SAMPLES = 1999


class BreakTest(NamedTuple):
    """How unusual the data are under each of two hypotheses."""

    breaks: int
    p_if_no_breaks: float
    p_if_breaks: float

    @property
    def verdict(self) -> Verdict:
        if self.p_if_no_breaks <= TAIL:
            return Verdict.HOLDS
        return Verdict.FAILS if self.p_if_breaks <= TAIL else Verdict.UNDECIDED


def _residuals(regressors: Matrix, values: Matrix) -> Matrix:
    return np.asarray(values - regressors @ np.linalg.lstsq(regressors, values)[0])


def bootstrap_break_test(
    regression: BreakRegression, rng: Generator, *, threshold: float, break_sd: float
) -> BreakTest:
    """Test a constant slope against normal breaks of `break_sd` after each large shock, and back.

    The statistic is the likelihood ratio of the two. Its distribution under each comes from a wild
    bootstrap, which keeps the regressors and the size of each month's error.
    """
    months = len(regression.y)
    starts = np.flatnonzero(np.abs(regression.shocks) > threshold) + regression.delay
    starts = starts[starts < months]
    if len(starts) == 0:
        raise Unavailable(f"no shock in the sample exceeds {threshold}")
    break_effects = regression.x[:, None] * (np.arange(months)[:, None] >= starts)
    regressors = regression.regressors

    all_regressors = np.hstack([regressors, break_effects])
    free_months = months - np.linalg.matrix_rank(all_regressors)
    if free_months < all_regressors.shape[1]:
        raise Unavailable(f"{months} months are too few for {len(starts)} breaks")
    errors: Vector = _residuals(all_regressors, regression.y) * np.sqrt(months / free_months)
    relative_variance = break_sd**2 / np.mean(errors**2)
    covariance = np.eye(months) + relative_variance * break_effects @ break_effects.T
    whitener = np.linalg.inv(np.linalg.cholesky(covariance))

    def statistic(samples: Matrix) -> Vector:
        """A function of the likelihood ratio that grows with the evidence for breaks."""
        constant = np.square(_residuals(regressors, samples)).sum(axis=0)
        breaking = np.square(_residuals(whitener @ regressors, whitener @ samples)).sum(axis=0)
        return np.asarray(constant / breaking)

    observed = statistic(regression.y[:, None])
    noise = errors[:, None] * rng.choice([-1.0, 1.0], (months, _BOOTSTRAP_SAMPLES))
    breaks = break_effects @ rng.normal(0, break_sd, (len(starts), _BOOTSTRAP_SAMPLES))
    as_strong = np.sum(statistic(noise) >= observed)
    as_weak = np.sum(statistic(noise + breaks) <= observed)
    p_values = ((count + 1) / (_BOOTSTRAP_SAMPLES + 1) for count in (as_strong, as_weak))
    return BreakTest(len(starts), *p_values)


def _large_shocks_cause_breaks(runs: Runs, period: Period) -> Evidence:
    studies = price_studies(runs)[0]
    run = runs[studies.run_name]
    task, data = run.study_task(studies.main)
    frame = task.frame(data)
    if period is Period.SINCE:
        frame = task.whole_frame(data)[frame.index[-1] + 1 - _LAGS :]
    if len(frame) < task.least_months():
        raise Unavailable(f"{max(len(frame) - _LAGS, 0)} months are too few for the test")
    system = build_system(frame, task.options, lags=_LAGS, delay=_DELAY, presample_months=_LAGS)
    rng = np.random.default_rng(run.plan.config.seeds[0])
    test = bootstrap_break_test(system.regression, rng, threshold=_THRESHOLD, break_sd=_BREAK_SD)
    text = (
        f"p-value {test.p_if_no_breaks:.2f} if there are no breaks, and {test.p_if_breaks:.2f} if "
        f"they have the paper's size; {test.breaks} large shocks"
    )
    return Evidence(test.verdict, text, span_of(system.frame.index))


CLAIMS = [
    Claim(
        statement="Large oil shocks cause breaks in the price's effect on US industry",
        test="A bootstrap likelihood-ratio test sets a constant slope against the paper's breaks, "
        f"which have a standard deviation of {_BREAK_SD} and follow shocks beyond {_THRESHOLD}. "
        "The finding holds if the constant slope is rejected at 5%, and fails if only the paper's "
        "breaks are.",
        judge=_large_shocks_cause_breaks,
    )
]
