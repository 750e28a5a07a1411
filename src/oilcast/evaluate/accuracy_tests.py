"""Tests that one forecast is better than another, or than chance. Each returns a p-value."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.evaluate.cells import LEAST_OUTCOMES, TOO_FEW, Figure, Undefined
from oilcast.evaluate.overlap import Spans

_IDENTICAL = Undefined("the losses are identical")
_LEAST_INDEPENDENT, _ROTATIONS = 2.5, 4999
_HALF_LIFE, _LEAST_SIZE = 12, 0.1


def too_few(spans: Spans) -> bool:
    return len(spans) < LEAST_OUTCOMES or spans.independent < _LEAST_INDEPENDENT


def _unusable(difference: Vector, spans: Spans) -> Undefined | None:
    if too_few(spans):
        return TOO_FEW
    if np.ptp(difference) == 0:
        return Undefined("the losses differ by a constant") if difference[0] else _IDENTICAL
    return None


def diebold_mariano(difference: Vector, spans: Spans) -> Figure:
    """One-sided, against a negative mean loss difference. Without overlap it is the t test."""
    if problem := _unusable(difference, spans):
        return problem
    mean, *others = spans.waves(difference)
    return float(special.stdtr(len(others), mean / np.sqrt(np.mean(np.square(others)))))


def giacomini_white(difference: Vector, spans: Spans) -> Figure:
    """Equal conditional ability, given which forecast had last been seen to win.

    Differences are divided by their recent size, as then known, so that no crash decides alone.
    """
    later, known = spans.earlier(spans.horizon)
    spans, winner = Spans(spans.months[later], spans.horizon), np.sign(difference[known])
    if problem := _unusable(difference[later], spans):
        return problem
    if np.ptp(winner) == 0:
        return Undefined("the same forecast always won")
    if spans.freedom < 2:
        return TOO_FEW
    size = pd.Series(np.abs(difference)).ewm(halflife=_HALF_LIFE).mean().to_numpy()[known]
    scaled = difference[later] / (size + _LEAST_SIZE * np.abs(difference).mean())
    waves = spans.waves(np.column_stack([scaled, scaled * winner]))
    share = waves[0] @ np.linalg.pinv(waves.T @ waves) @ waves[0]  # Hotelling's, as a beta
    return float(special.betaincc(1, (spans.freedom - 1) / 2, min(share, 1)))


def clark_west(point: Vector, benchmark: Vector, path: Matrix, spans: Spans) -> Figure:
    """One-sided, against the null that the benchmark, which the model nests, is the true mean.

    `path` has the outcomes of each month up to the horizon. Under the null their steps cannot be
    foreseen, so the sum is regrouped by the month of each step, which removes the overlap
    (Hodrick 1992).
    """
    if too_few(spans) or not np.isfinite(path).all():
        return TOO_FEW
    gains = (point - benchmark)[:, None] * np.diff(path, prepend=benchmark[:, None])
    if not gains.any():
        return _IDENTICAL
    months = spans.months[:, None] - spans.months[0] + np.arange(spans.horizon)
    by_month = np.bincount(months.ravel(), gains.ravel())
    # Neighbouring steps of a monthly mean are correlated.
    variance = by_month @ by_month + by_month[1:] @ by_month[:-1]
    return float(special.ndtr(-by_month.sum() / np.sqrt(variance)))


def pesaran_timmermann(predicted: Mask, happened: Mask, spans: Spans) -> Figure:
    """One-sided test that predicted and actual directions covary, with the null imposed.

    A prediction is measured from the mean of those before it, as later ones have seen its outcome.
    The variance is that of the directions of a random walk's monthly means.
    """
    if too_few(spans):
        return TOO_FEW
    if predicted.all() or not predicted.any():
        return Undefined("the predicted direction never changes")
    count = np.arange(len(predicted))
    leaning = predicted - (np.cumsum(predicted) - predicted + 0.5) / (count + 1)
    h, apart = spans.horizon, np.arange(spans.horizon + 1)
    shared = np.where(apart == 0, h - 1 / 3, h - apart + (apart == h) / 6)
    correlation = 2 / np.pi * np.arcsin(shared / (h - 1 / 3))
    score = leaning @ np.where(happened, 1, -1)
    return float(special.ndtr(-score / np.sqrt(spans.sum_over_pairs(leaning, correlation))))


@lru_cache(maxsize=16)
def _directions(size: int) -> Matrix:
    normal = np.random.default_rng(0).standard_normal((_ROTATIONS, size))
    return np.asarray(normal / np.linalg.norm(normal, axis=1, keepdims=True))


def confidence_set(losses: pd.DataFrame, spans: Spans) -> dict[str, Figure]:
    """Each model's p-value in Hansen, Lunde and Nason's set. Those with equal losses share one.

    Their block bootstrap understates the variance of overlapping losses. Here the null
    distribution comes from rotating the waves of the loss differences at random.
    """
    if too_few(spans):
        return dict.fromkeys(losses, TOO_FEW)
    values, names = losses.to_numpy().T, losses.columns
    same = {
        name: names[np.isclose(own, values, 1e-7, 0).all(axis=1)]
        for name, own in zip(names, values, strict=True)
    }
    left = list(dict.fromkeys(twins[0] for twins in same.values()))
    if len(left) < 2:
        return dict.fromkeys(losses, Undefined("there is no other forecast to compare"))
    waves = pd.DataFrame(spans.waves(losses[left].to_numpy()), columns=left)
    turns, found, p_value = _directions(len(waves)), {}, 0.0
    while len(left) > 1:
        excess = waves[left].to_numpy() - waves[left].to_numpy().mean(axis=1, keepdims=True)
        excess /= np.maximum(np.linalg.norm(excess, axis=0), 1e-300)
        larger = np.sum((turns @ excess).max(axis=1) >= excess[0].max())
        p_value = max(p_value, (larger + 1) / (_ROTATIONS + 1))
        found[left.pop(int(excess[0].argmax()))] = p_value
    return {name: float(found.get(twins[0], 1.0)) for name, twins in same.items()}
