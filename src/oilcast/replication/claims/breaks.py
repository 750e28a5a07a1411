"""The finding of Kapetanios and Tzavalis: large oil shocks cause breaks."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.config.fitting import Likelihood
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


def _sums_of_squares(columns: Cube) -> Vector:
    """Regress the last of `columns` (sample, month, column) on the others, in each sample."""
    triangular_factors = np.asarray(np.linalg.qr(columns, mode="r"))
    return triangular_factors[:, -1, -1] ** 2


def _simulate(regression: BreakRegression, coefficients: Vector, errors: Matrix) -> Cube:
    """Build samples (sample, month, column) of the regressors and y, from `errors` (sample, month).

    The last regressors are y's own lags, which start from their observed values.
    """
    exogenous = regression.regressors[:, :-_LAGS]
    inputs = exogenous @ coefficients[:-_LAGS] + errors
    samples = np.empty((*errors.shape, len(coefficients) + 1))
    samples[..., : exogenous.shape[1]] = exogenous
    lags = np.tile(regression.regressors[0, -_LAGS:], (len(errors), 1))
    for month in range(errors.shape[1]):
        y = inputs[:, month] + lags @ coefficients[-_LAGS:]
        samples[:, month, -_LAGS - 1 : -1] = lags
        samples[:, month, -1] = y
        lags = np.column_stack([y, lags[:, :-1]])
    return samples


def bootstrap_break_test(
    regression: BreakRegression, rng: Generator, *, threshold: float, break_sd: float
) -> BreakTest:
    """Test a constant slope against normal breaks of `break_sd` after each large shock, and back.

    The statistic is the likelihood ratio of the two. Its distribution under each comes from a wild
    bootstrap, which keeps the price and the size of each month's error, and simulates the rest.
    """
    months = len(regression.y)
    starts = np.flatnonzero(np.abs(regression.shocks) > threshold) + regression.delay
    starts = starts[starts < months]
    if len(starts) == 0:
        raise Unavailable(f"no shock in the sample exceeds {threshold}")
    break_effects = regression.x[:, None] * (np.arange(months)[:, None] >= starts)
    regressors = regression.regressors
    observed = np.column_stack([regressors, regression.y])

    # Each hypothesis is simulated at its own estimates, with its own residuals.
    constant_coefficients = np.linalg.lstsq(regressors, regression.y)[0]
    constant_errors = regression.y - regressors @ constant_coefficients
    relative_variance = break_sd**2 / np.mean(constant_errors**2)
    covariance = np.eye(months) + relative_variance * break_effects @ break_effects.T
    whitener = np.linalg.inv(np.linalg.cholesky(covariance))
    breaking_coefficients = np.linalg.lstsq(whitener @ regressors, whitener @ regression.y)[0]
    with_breaks = regression.y - regressors @ breaking_coefficients
    breaking_errors = np.linalg.solve(covariance, with_breaks)  # less the breaks' expected effect

    def statistic(samples: Cube) -> Vector:
        """A function of the likelihood ratio that grows with the evidence for breaks."""
        return _sums_of_squares(samples) / _sums_of_squares(whitener @ samples)

    signs = rng.choice([-1.0, 1.0], (_BOOTSTRAP_SAMPLES, months))
    breaks = rng.normal(0, break_sd, (_BOOTSTRAP_SAMPLES, len(starts))) @ break_effects.T
    if_constant = _simulate(regression, constant_coefficients, signs * constant_errors)
    if_breaking = _simulate(regression, breaking_coefficients, signs * breaking_errors + breaks)
    ours = statistic(observed[None])
    counts = (np.sum(statistic(if_constant) >= ours), np.sum(statistic(if_breaking) <= ours))
    return BreakTest(len(starts), *((count + 1) / (_BOOTSTRAP_SAMPLES + 1) for count in counts))


def _large_shocks_cause_breaks(runs: Runs, period: Period) -> Evidence:
    studies = price_studies(runs)[0]
    run = runs[studies.run_name]
    task, data = run.study_task(studies.main)
    frame = task.frame(data)
    if period is Period.SINCE:
        frame = task.whole_frame(data)[frame.index[-1] + 1 - _LAGS :]
    if len(frame) < task.least_months():
        raise Unavailable(f"{max(len(frame) - _LAGS, 0)} months are too few")
    system = build_system(frame, Likelihood(), lags=_LAGS, delay=_DELAY, presample_months=_LAGS)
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
