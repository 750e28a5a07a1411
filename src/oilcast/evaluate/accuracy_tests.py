"""Tests that one forecast is more accurate than another, or than chance.

Each test allows for overlapping forecasts, and returns a p-value or the reason why there is none.
"""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.evaluate.cells import MIN_OUTCOMES, TOO_FEW, Statistic, Undefined
from oilcast.evaluate.overlap import Spans

IDENTICAL_LOSSES = Undefined("the losses are identical")
_MIN_EFFECTIVE_SAMPLE_SIZE = 2.5  # Below this, too little is left to estimate a variance.

# The Giacomini-White test scales loss differences by their recent size: a moving average with
# this half-life in forecasts, plus a share of the overall size that keeps it away from zero.
_SCALE_HALF_LIFE = 12
_SCALE_FLOOR_SHARE = 0.1

_ROTATIONS = 4999  # With the observed sample they make p-values multiples of 1 / 5000.
_SAME_LOSS_TOLERANCE = 1e-7  # Losses this close, relatively, differ only by rounding.
_TINY_NORM = 1e-300  # avoids 0 / 0 for a model whose loss always equals the average


def has_too_few_outcomes(spans: Spans) -> bool:
    """Say whether the sample is too small to test, by count or after allowing for overlap."""
    return len(spans) < MIN_OUTCOMES or spans.effective_sample_size < _MIN_EFFECTIVE_SAMPLE_SIZE


def undefined_if_constant(loss_difference: Vector) -> Undefined | None:
    """Return why a loss difference that never varies cannot be tested, or None if it varies."""
    if np.ptp(loss_difference) != 0:
        return None
    if loss_difference[0] == 0:
        return IDENTICAL_LOSSES
    return Undefined("the losses differ by a constant")


def _why_untestable(loss_difference: Vector, spans: Spans) -> Undefined | None:
    """Return the reason if the loss differences are too few or constant, and otherwise None."""
    if has_too_few_outcomes(spans):
        return TOO_FEW
    return undefined_if_constant(loss_difference)


def diebold_mariano(loss_difference: Vector, spans: Spans) -> Statistic:
    """Return the one-sided p-value of the Diebold-Mariano (1995) test of equal mean loss.

    `loss_difference` is the model's loss minus the benchmark's at each origin, so a small p-value
    favours the model. The variance comes from the equal-weighted cosine (EWC) estimator. Without
    overlap this is the ordinary t test.
    """
    if reason := _why_untestable(loss_difference, spans):
        return reason
    terms = spans.cosine_terms(loss_difference)
    scaled_mean = terms[0]  # sqrt(n) times the mean
    long_run_variance = np.mean(np.square(terms[1:]))
    t_statistic = scaled_mean / np.sqrt(long_run_variance)
    return float(special.stdtr(spans.degrees_of_freedom, t_statistic))


def giacomini_white(loss_difference: Vector, spans: Spans) -> Statistic:
    """Return the p-value of the Giacomini-White (2006) test of equal conditional accuracy.

    The null is that neither forecast has a lower expected loss, given which of them won at the
    last origin whose outcome was known. Each loss difference is divided by the recent size of the
    differences, as known at its origin, so that one crash cannot decide the test. The two moment
    conditions are tested by Hotelling's test on their equal-weighted cosine (EWC) terms.
    """
    later, last_known = spans.pair_with_last_known()
    tested_spans = Spans(spans.months[later], spans.horizon)
    if reason := _why_untestable(loss_difference[later], tested_spans):
        return reason
    last_winner = np.sign(loss_difference[last_known])
    if np.ptp(last_winner) == 0:
        return Undefined("the same forecast always won")
    if tested_spans.degrees_of_freedom < 2:  # one for each moment condition
        return TOO_FEW

    size = np.abs(loss_difference)
    recent_size = pd.Series(size).ewm(halflife=_SCALE_HALF_LIFE).mean().to_numpy()
    scale = recent_size[last_known] + _SCALE_FLOOR_SHARE * size.mean()
    scaled_difference = loss_difference[later] / scale

    moments = np.column_stack([scaled_difference, scaled_difference * last_winner])
    terms = tested_spans.cosine_terms(moments)
    scaled_means = terms[0]
    # A monotone function of Hotelling's statistic, which has a beta distribution under the null.
    beta_statistic = scaled_means @ np.linalg.pinv(terms.T @ terms) @ scaled_means
    second_shape = (tested_spans.degrees_of_freedom - 1) / 2
    return float(special.betaincc(1, second_shape, min(beta_statistic, 1)))


def clark_west(point: Vector, benchmark: Vector, outcome_path: Matrix, spans: Spans) -> Statistic:
    """Return the one-sided p-value of the Clark-West (2007) test against a nested benchmark.

    The null is that the benchmark is the true conditional mean. `point` and `benchmark` are the
    two forecasts at each origin, and `outcome_path` (origin, month) has the price in every month
    up to the horizon. The statistic sums (point - benchmark) * (outcome - benchmark). The second
    factor is a sum of monthly price steps, which are unpredictable under the null, so regrouping
    the terms by the calendar month of each step removes the overlap (Hodrick 1992).
    """
    if has_too_few_outcomes(spans) or not np.isfinite(outcome_path).all():
        return TOO_FEW
    predicted_change = point - benchmark
    price_steps = np.diff(outcome_path, prepend=benchmark[:, None])
    gains = predicted_change[:, None] * price_steps
    if not gains.any():
        return IDENTICAL_LOSSES

    month_of_step = spans.months[:, None] - spans.months[0] + np.arange(spans.horizon)
    monthly_gains = np.bincount(month_of_step.ravel(), weights=gains.ravel())
    # Neighbouring steps of a monthly average are correlated, so the variance includes one lag.
    variance = monthly_gains @ monthly_gains + monthly_gains[1:] @ monthly_gains[:-1]
    z_statistic = monthly_gains.sum() / np.sqrt(variance)
    return float(special.ndtr(-z_statistic))


def _direction_autocorrelation(horizon: int) -> Vector:
    """Return the correlation of the signs of two `horizon`-month changes, at lags 0 to `horizon`.

    The changes are those of the monthly averages of a Gaussian random walk.
    """
    lags = np.arange(horizon + 1)
    covariance = (horizon - lags).astype(float)  # the months that the two changes share
    # Averaging within months changes the first and the last of these.
    covariance[0] = horizon - 1 / 3
    covariance[horizon] = 1 / 6
    # The arcsine law gives the correlation of the signs of two normal variables.
    return np.asarray(2 / np.pi * np.arcsin(covariance / covariance[0]))


def pesaran_timmermann(predicted_rise: Mask, actual_rise: Mask, spans: Spans) -> Statistic:
    """Return the one-sided p-value of a Pesaran-Timmermann test of directional accuracy.

    A small p-value says that predicted and actual rises go together. The variance is computed
    under the null, from the directions of a random walk. Each prediction is centred on the mean of
    the predictions before it, because later ones depend on its outcome.
    """
    if has_too_few_outcomes(spans):
        return TOO_FEW
    if predicted_rise.all() or not predicted_rise.any():
        return Undefined("the predicted direction never changes")

    prediction = predicted_rise.astype(int)
    earlier_rises = np.cumsum(prediction) - prediction
    earlier_count = np.arange(len(prediction))
    # One imaginary prediction of one half gives the first forecast a mean too.
    earlier_mean = (earlier_rises + 0.5) / (earlier_count + 1)
    centred_prediction = prediction - earlier_mean

    actual_sign = np.where(actual_rise, 1, -1)
    score = centred_prediction @ actual_sign
    autocorrelation = _direction_autocorrelation(spans.horizon)
    variance = spans.weighted_pair_sum(centred_prediction, autocorrelation)
    return float(special.ndtr(-score / np.sqrt(variance)))


def model_confidence_set(losses: pd.DataFrame, spans: Spans) -> dict[str, Statistic]:
    """Return each model's p-value in the model confidence set of Hansen, Lunde and Nason (2011).

    `losses` has a row for each origin and a column for each model. The 90% set holds the models
    whose p-value is at least 0.1. Models with the same losses count as one, and share a p-value.

    The paper's block bootstrap understates the variance of overlapping losses, so the null
    distribution here comes from random rotations of the losses' cosine terms.
    """
    if has_too_few_outcomes(spans):
        return dict.fromkeys(losses, TOO_FEW)
    representatives = _first_model_with_same_losses(losses)
    remaining = list(dict.fromkeys(representatives.values()))
    if len(remaining) < 2:
        return dict.fromkeys(losses, Undefined("there is no other forecast to compare"))

    terms = pd.DataFrame(spans.cosine_terms(losses[remaining].to_numpy()), columns=remaining)
    p_values = {}
    largest_p_value = 0.0
    while len(remaining) > 1:
        worst, p_value = _test_worst_model(terms[remaining].to_numpy())
        # A model leaves the set only if all the earlier tests rejected too.
        largest_p_value = max(largest_p_value, p_value)
        eliminated = remaining.pop(worst)
        p_values[eliminated] = largest_p_value
    p_values[remaining[0]] = 1.0
    return {model: p_values[first] for model, first in representatives.items()}


def _first_model_with_same_losses(losses: pd.DataFrame) -> dict[str, str]:
    """Map each column of `losses` to the first that equals it up to rounding, perhaps itself."""
    losses_by_model = losses.to_numpy().T
    first_models = {}
    for model, own_losses in zip(losses.columns, losses_by_model, strict=True):
        is_close = np.isclose(own_losses, losses_by_model, rtol=_SAME_LOSS_TOLERANCE, atol=0)
        first_models[model] = losses.columns[is_close.all(axis=1)][0]
    return first_models


def _test_worst_model(terms: Matrix) -> tuple[int, float]:
    """Return the column of the worst model, and the p-value that all models are equally accurate.

    `terms` (term, model) are the cosine terms of the losses, with the scaled means in row 0. The
    statistic is the largest studentised excess of a model's mean loss over the models' average.
    Under the null the rows are independent and alike, so any unit combination of them is
    distributed as row 0 is; random combinations give the null distribution.
    """
    excess = terms - terms.mean(axis=1, keepdims=True)
    excess /= np.maximum(np.linalg.norm(excess, axis=0), _TINY_NORM)
    observed = excess[0]
    simulated_maxima = (_random_unit_vectors(len(terms)) @ excess).max(axis=1)
    exceedances = np.sum(simulated_maxima >= observed.max())
    p_value = (exceedances + 1) / (_ROTATIONS + 1)
    return int(observed.argmax()), float(p_value)


@lru_cache(maxsize=16)
def _random_unit_vectors(dimension: int) -> Matrix:
    """Return points (rotation, dimension) uniform on the unit sphere, the same in every run."""
    normal = np.random.default_rng(0).standard_normal((_ROTATIONS, dimension))
    return np.asarray(normal / np.linalg.norm(normal, axis=1, keepdims=True))
