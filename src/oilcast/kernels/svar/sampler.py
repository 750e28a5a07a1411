"""Admissible draws: by Metropolis-Hastings, and by Kilian and Murphy's accept-reject."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Indices, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar import restrictions
from oilcast.kernels.svar.metropolis import Chain, sweep
from oilcast.kernels.svar.posterior import Posterior, Restrictions
from oilcast.kernels.svar.restrictions import MET, check_dynamic
from oilcast.kernels.svar.rotations import draw_rotation
from oilcast.kernels.variates import fill_normal


class Sample(NamedTuple):
    impact: Cube
    deviation: Matrix
    coefficients: Cube  # of every `spacing`-th admissible draw, while there is room
    rejected: Indices


@kernel
def _draw_coefficients(
    posterior: Posterior, impact: Matrix, noise: Vector, out: Matrix, rng: Generator
) -> None:
    """The reduced form given the impact per standard deviation: matrix normal."""
    n, size = out.shape
    fill_normal(noise, rng)
    for i in range(n):
        row = out[i]
        for k in range(size):
            row[k] = posterior.mean[i, k]
        for k in range(size):
            mixed, tail, rest = 0.0, posterior.root[k, k:], row[k:]
            for j in range(n):
                mixed += impact[i, j] * noise[k * n + j]
            for m in range(tail.size):
                rest[m] += mixed * tail[m]


@allocating_kernel
def _longest_response(rules: Restrictions, n: int) -> Matrix:
    months = 0
    for rule in rules.dynamic:
        months = max(months, rule[3])
    return np.empty((months + 1, n))


@kernel
def burn_in(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    chain: Chain,
    sweeps: int,
    rng: Generator,
) -> None:
    for done in range(sweeps):
        sweep(posterior, rules, floor, chain, 2.0 / math.sqrt(done + 10.0), rng)


@allocating_kernel
def collect(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    chain: Chain,
    tries: int,
    thin: int,
    spacing: int,
    out: Sample,
    rng: Generator,
) -> int:
    """Try a draw every `thin` sweeps; fill `out` with the admissible, and return their number."""
    n, kept = chain.variance.size, 0
    coefficients, noise = np.empty_like(posterior.mean), np.empty(posterior.mean.size)
    sized, response = np.empty((n, n)), _longest_response(rules, n)
    circle = restrictions.unit_circle(n * rules.lags)
    for _ in range(tries):
        for _ in range(thin):
            sweep(posterior, rules, floor, chain, 0.0, rng)
        for j in range(n):
            out.deviation[kept, j] = math.sqrt(chain.variance[j])
            for i in range(n):
                out.impact[kept, i, j] = chain.impact[i, j]
                sized[i, j] = chain.impact[i, j] * out.deviation[kept, j]
        _draw_coefficients(posterior, sized, noise, coefficients, rng)
        broken, least = (
            check_dynamic(rules, coefficients, sized, response),
            rules.least_log_likelihood,
        )
        if (
            broken == MET
            and least > -np.inf
            and restrictions.log_likelihood(rules, posterior.months, coefficients, sized) < least
        ):
            broken = restrictions.LIKELIHOOD
        if (
            broken == MET
            and rules.stable
            and not restrictions.is_stable(coefficients, rules.lags, circle)
        ):
            broken = restrictions.STABILITY
        if broken != MET:
            out.rejected[broken] += 1
            continue
        if kept % spacing == 0:
            for i in range(n):
                for k in range(coefficients.shape[1]):
                    out.coefficients[kept // spacing, i, k] = coefficients[i, k]
        kept += 1
    return kept


@allocating_kernel
def accept_reject(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    root: Matrix,
    tries: int,
    out: Cube,
    rng: Generator,
) -> int:
    """Rotate the least-squares Cholesky factor, and keep what is admissible while there is room."""
    n, kept = root.shape[0], 0
    work, response = np.empty((3, n, n)), _longest_response(rules, n)
    for _ in range(tries):
        impact = out[kept]
        if draw_rotation(posterior, rules, floor, root, work, impact, rng) == MET:
            kept += check_dynamic(rules, rules.least_squares, impact, response) == MET
        if kept == out.shape[0]:
            break
    return kept
