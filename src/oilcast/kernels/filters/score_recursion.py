"""The seasonal QVAR's filter with one or more regimes, and its gradient.

y = c + level + season + v, with v Student t (Gaussian for infinite nu). The next level and seasons
move with the score u = v / (1 + q / nu). Before they do, each regime's states are averaged over
the regime before (Klaassen 2002), so that the likelihood does not depend on the regimes' path.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel

SEASONS = 12


class Parameters(NamedTuple):
    constant: Matrix  # (regime, series)
    phi: Cube
    psi: Cube
    root: Cube  # lower Cholesky factor of the errors' scale matrix
    nu: Vector
    gamma: Cube  # (regime, series, season)
    transition: Matrix  # (from, to)


class Path(NamedTuple):
    """By month and regime. The states are the level, the score, and then each series' seasons."""

    states: Cube
    mixed: Cube  # the states averaged for the next month's regime
    error: Cube
    whitened: Cube
    predicted: Matrix
    filtered: Matrix
    relative_density: Matrix


def make_path(months: int, parameters: Parameters, first_seasons: Matrix) -> Path:
    regimes, series = parameters.constant.shape
    wide = (months + 1, regimes, (2 + SEASONS) * series)
    narrow, flat = (months, regimes, series), (months + 1, regimes)
    path = Path(*(np.zeros(shape) for shape in (wide, wide, narrow, narrow, flat, flat, flat)))
    path.states[0, :, 2 * series :] = first_seasons.ravel()
    return path


@kernel
def _mean(p: Parameters, states: Vector, r: int, i: int, season: int) -> float:
    return float(
        p.constant[r, i] + states[i] + states[2 * p.constant.shape[1] + i * SEASONS + season]
    )


@kernel
def _observe(p: Parameters, y: Vector, season: int, t: int, heights: Vector, path: Path) -> float:
    """Errors, scores and regime probabilities of one month. Returns its log likelihood."""
    (regimes, series), highest = p.constant.shape, -np.inf
    for r in range(regimes):
        states, error, white, q = path.states[t, r], path.error[t, r], path.whitened[t, r], 0.0
        for i in range(series):
            error[i] = rest = y[i] - _mean(p, states, r, i, season)
            for j in range(i):
                rest -= p.root[r, i, j] * white[j]
            white[i] = rest / p.root[r, i, i]
            q += white[i] ** 2
        nu = p.nu[r]
        for i in range(series):
            states[series + i] = error[i] / (1.0 + q / nu)
        decay = (nu + series) * math.log1p(q / nu) if nu < np.inf else q
        path.relative_density[t, r] = heights[r] - 0.5 * decay
        highest = max(highest, path.relative_density[t, r])
    mixture = 0.0
    for r in range(regimes):
        path.relative_density[t, r] = (
            math.exp(path.relative_density[t, r] - highest) if regimes > 1 else 1.0
        )
        mixture += path.predicted[t, r] * path.relative_density[t, r]
    for r in range(regimes):
        path.relative_density[t, r] /= mixture
        path.filtered[t, r] = path.predicted[t, r] * path.relative_density[t, r]
    return highest + math.log(mixture)


@kernel
def _advance(p: Parameters, season: int, t: int, path: Path) -> None:
    """From month t to the next, whose season is given. Seasons keep their sum."""
    regimes, series = p.constant.shape
    for r in range(regimes):
        mixed, after, chance = path.mixed[t, r], path.states[t + 1, r], 0.0
        for s in range(regimes):
            chance += path.filtered[t, s] * p.transition[s, r]
        path.predicted[t + 1, r] = chance
        mixed[:] = 0.0
        for s in range(regimes):
            share, before = path.filtered[t, s] * p.transition[s, r] / chance, path.states[t, s]
            for k in range(mixed.size):
                mixed[k] += share * before[k]
        for i in range(series):
            level = 0.0
            for j in range(series):
                level += p.phi[r, i, j] * mixed[j] + p.psi[r, i, j] * mixed[series + j]
            after[i], first = level, 2 * series + i * SEASONS
            push = p.gamma[r, i, season] * mixed[series + i] / (SEASONS - 1)
            for k in range(first, first + SEASONS):
                after[k] = mixed[k] - push
            after[first + season] += SEASONS * push


@allocating_kernel
def _heights(p: Parameters) -> Vector:
    """Each regime's log density at its centre."""
    series, heights = p.constant.shape[1], np.empty(p.nu.size)
    for r, nu in enumerate(p.nu):
        heights[r] = -0.5 * series * math.log(2.0 * math.pi)
        if nu < np.inf:
            heights[r] += (
                math.lgamma(0.5 * (nu + series))
                - math.lgamma(0.5 * nu)
                - 0.5 * series * math.log(0.5 * nu)
            )
        for i in range(series):
            heights[r] -= math.log(p.root[r, i, i])
    return heights


@allocating_kernel
def log_likelihood(p: Parameters, y: Matrix, first_season: int, path: Path) -> float:
    """Fill `path`, starting from the regimes' long-run shares."""
    heights, summed, leave = _heights(p), 0.0, p.transition
    path.predicted[0, 0] = 1.0
    if p.nu.size == 2:
        path.predicted[0, 0] = leave[1, 0] / (leave[0, 1] + leave[1, 0])
        path.predicted[0, 1] = 1.0 - path.predicted[0, 0]
    for t in range(y.shape[0]):
        summed += _observe(p, y[t], (first_season + t) % SEASONS, t, heights, path)
        _advance(p, (first_season + t + 1) % SEASONS, t, path)
    return summed


@allocating_kernel
def simulate(
    p: Parameters, start: int, first_season: int, path: Path, out: Cube, rng: Generator
) -> None:
    """Fill (draw, month, series) with what may follow a path filtered up to `start`."""
    heights, shock = _heights(p), np.empty(out.shape[2])
    for draw in out:
        for h, y in enumerate(draw):
            t, season = start + h, (first_season + start + h) % SEASONS
            r = int(p.nu.size == 2 and rng.random() > path.predicted[t, 0])
            size = (
                math.sqrt(0.5 * p.nu[r] / rng.standard_gamma(0.5 * p.nu[r]))
                if p.nu[r] < np.inf
                else 1.0
            )
            for i in range(y.size):
                shock[i], y[i] = (
                    size * rng.standard_normal(),
                    _mean(p, path.states[t, r], r, i, season),
                )
                for j in range(i + 1):
                    y[i] += p.root[r, i, j] * shock[j]
            _observe(p, y, season, t, heights, path)
            _advance(p, (season + 1) % SEASONS, t, path)


@kernel
def _advance_back(
    p: Parameters,
    season: int,
    t: int,
    path: Path,
    later: Array,
    now: Array,
    chances: Matrix,
    g: Parameters,
) -> None:
    """Carry the next month's state and probability derivatives back through `_advance`."""
    regimes, series = p.constant.shape
    now[:] = 0.0
    chances[1] = 0.0
    for r in range(regimes):
        mixed, back, pull = path.mixed[t, r], later[r], later[regimes]
        for k in range(pull.size):
            pull[k] = back[k] if k >= 2 * series else 0.0
        for i in range(series):
            for j in range(series):
                g.phi[r, i, j] += back[i] * mixed[j]
                g.psi[r, i, j] += back[i] * mixed[series + j]
                pull[j] += p.phi[r, i, j] * back[i]
                pull[series + j] += p.psi[r, i, j] * back[i]
            first = 2 * series + i * SEASONS
            push = SEASONS * back[first + season]
            for k in range(first, first + SEASONS):
                push -= back[k]
            g.gamma[r, i, season] += push * mixed[series + i] / (SEASONS - 1)
            pull[series + i] += push * p.gamma[r, i, season] / (SEASONS - 1)
        for s in range(regimes):
            chance, before, into, joint = path.predicted[t + 1, r], path.states[t, s], now[s], 0.0
            share = path.filtered[t, s] * p.transition[s, r] / chance
            for k in range(pull.size):
                into[k] += share * pull[k]
                joint += pull[k] * (before[k] - mixed[k])
            joint = joint / chance + chances[0, r]
            chances[1, s] += joint * p.transition[s, r]
            g.transition[s, r] += joint * path.filtered[t, s]


@kernel
def _observe_back(
    p: Parameters,
    season: int,
    t: int,
    path: Path,
    now: Array,
    chances: Matrix,
    g: Parameters,
    weights: Vector,
) -> None:
    regimes, series = p.constant.shape
    expected, spare = 0.0, now[regimes]
    for r in range(regimes):
        expected += chances[1, r] * path.filtered[t, r]
    for r in range(regimes):
        factor = 1.0 + chances[1, r] - expected
        chances[0, r], weight = factor * path.relative_density[t, r], factor * path.filtered[t, r]
        weights[r] += weight
        back, error, white, nu, q, along = (
            now[r],
            path.error[t, r],
            path.whitened[t, r],
            p.nu[r],
            0.0,
            0.0,
        )
        for i in range(series):
            q, along = q + white[i] ** 2, along + back[series + i] * error[i]
        damping = 1.0 / (1.0 + q / nu)
        by_q = -0.5 * weight * damping * (1.0 + series / nu) - along * damping**2 / nu
        if nu < np.inf:
            g.nu[r] -= 0.5 * weight * math.log1p(q / nu) + by_q * q / nu
        for i in range(series - 1, -1, -1):
            rest = 2.0 * by_q * white[i]
            for j in range(i + 1, series):
                rest -= p.root[r, j, i] * spare[j]
            spare[i] = rest / p.root[r, i, i]
            for j in range(i + 1):
                g.root[r, i, j] -= spare[i] * white[j]
            by_error = spare[i] + damping * back[series + i]
            g.constant[r, i] -= by_error
            back[i] -= by_error
            back[2 * series + i * SEASONS + season] -= by_error


@allocating_kernel
def add_gradient(
    p: Parameters, months: int, first_season: int, path: Path, g: Parameters
) -> Vector:
    """Reverse-mode derivatives, after `log_likelihood`.

    Returns each regime's weight on its height, whose derivative in nu needs the digamma function.
    """
    (regimes, series), leave = p.constant.shape, p.transition
    later, now = (
        np.zeros((regimes + 1, path.states.shape[2])),
        np.zeros((regimes + 1, path.states.shape[2])),
    )
    chances, weights = np.zeros((2, regimes)), np.zeros(regimes)  # predicted, then filtered
    for t in range(months - 1, -1, -1):
        _advance_back(p, (first_season + t + 1) % SEASONS, t, path, later, now, chances, g)
        _observe_back(p, (first_season + t) % SEASONS, t, path, now, chances, g, weights)
        later, now = now, later
    for r in range(regimes):
        for i in range(series):
            g.root[r, i, i] -= weights[r] / p.root[r, i, i]
    if regimes == 2:
        start = (chances[0, 0] - chances[0, 1]) / (leave[0, 1] + leave[1, 0]) ** 2
        g.transition[0, 1] -= start * leave[1, 0]
        g.transition[1, 0] += start * leave[0, 1]
    return weights
