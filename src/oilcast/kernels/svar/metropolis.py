"""Metropolis-Hastings on the impact matrix, inside its sign and elasticity restrictions.

The data pin the matrix down to a thin, curved set: the rotations and rescalings of one root of the
residual covariance. A random walk crosses that slowly, so most moves slide along it. Step sizes
adapt during burn-in only.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.kernels.cholesky import lower_cholesky
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.posterior import (
    KAPPA,
    Posterior,
    Restrictions,
    log_posterior,
    quadratic,
)
from oilcast.kernels.svar.restrictions import MET, check_impact
from oilcast.kernels.svar.rotations import draw_rotation

ROTATE, SHEAR, RESCALE = range(3)
_ACCEPTANCE = 0.35


class Chain(NamedTuple):
    impact: Matrix
    inverse: Matrix
    variance: Vector  # of the shocks
    trial: Matrix
    trial_inverse: Matrix
    log_steps: Matrix  # (kind of move, pair of shocks)
    density: Vector  # one value


@allocating_kernel
def make_chain(n: int) -> Chain:
    square, steps = np.zeros((n, n)), np.full((3, n * n), -2.0)
    return Chain(
        square, square.copy(), np.ones(n), square.copy(), square.copy(), steps, np.zeros(1)
    )


@allocating_kernel
def find_start(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    chain: Chain,
    tries: int,
    rejected: Indices,
    rng: Generator,
) -> bool:
    """The first rotation that meets the restrictions on impact, sized as its prior expects."""
    n, root = chain.impact.shape[0], posterior.scatter / (0.5 * posterior.months)
    lower_cholesky(root)
    work = np.empty((3, n, n))
    for _ in range(tries):
        broken = draw_rotation(posterior, rules, floor, root, work, chain.impact, rng)
        if broken != MET:
            rejected[broken] += 1
            continue
        for j in range(n):
            wanted, found = 0.0, 0.0
            for i in range(n):
                wanted += (
                    posterior.impact_prior[i, j, 0] ** 2 + posterior.impact_prior[i, j, 1] ** 2
                )
                found += chain.impact[i, j] ** 2
            for i in range(n):
                chain.impact[i, j] *= math.sqrt(wanted / found)
        chain.density[0] = log_posterior(posterior, chain.impact, chain.inverse)
        if chain.density[0] > -np.inf:
            return True
    return False


@kernel
def draw_variances(posterior: Posterior, chain: Chain, rng: Generator) -> None:
    for i in range(chain.variance.size):
        shape = KAPPA + 0.5 * posterior.months
        chain.variance[i] = quadratic(chain.inverse[i], posterior.scatter) / rng.standard_gamma(
            shape
        )


@kernel
def _log_variance_density(
    posterior: Posterior, inverse: Matrix, variance: Vector, j: int, k: int
) -> float:
    """Of two shocks' variances given the matrix: a rotation holds them fixed, so it counts."""
    first, second = (
        quadratic(inverse[j], posterior.scatter),
        quadratic(inverse[k], posterior.scatter),
    )
    return (
        (KAPPA + 0.5 * posterior.months) * math.log(first * second)
        - first / variance[j]
        - second / variance[k]
    )


@kernel
def _move(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    chain: Chain,
    kind: int,
    j: int,
    k: int,
    rng: Generator,
) -> bool:
    """Change columns j and k. A fifth of the steps are much longer, to reach other modes."""
    impact, trial, n = chain.impact, chain.trial, chain.variance.size
    step = math.exp(chain.log_steps[kind, j * n + k]) * rng.standard_normal()
    step *= 6.0 if rng.random() < 0.2 else 1.0
    for a in range(n):
        for b in range(n):
            trial[a, b] = impact[a, b]
    if kind == ROTATE:
        ratio, cosine, sine = (
            math.sqrt(chain.variance[k] / chain.variance[j]),
            math.cos(step),
            math.sin(step),
        )
        for i in range(n):
            trial[i, j] = cosine * impact[i, j] + sine * ratio * impact[i, k]
            trial[i, k] = cosine * impact[i, k] - sine / ratio * impact[i, j]
    else:
        kept, added = (1.0, step) if kind == SHEAR else (math.exp(step), 0.0)
        for i in range(n):
            trial[i, j] = kept * impact[i, j] + added * impact[i, k]
    if check_impact(posterior, rules, floor, trial) != MET:
        return False
    density = log_posterior(posterior, trial, chain.trial_inverse)
    gain = density - chain.density[0] + (n * step if kind == RESCALE else 0.0)
    if kind == ROTATE:
        gain += _log_variance_density(posterior, chain.trial_inverse, chain.variance, j, k)
        gain -= _log_variance_density(posterior, chain.inverse, chain.variance, j, k)
    if not rng.standard_exponential() > -gain:
        return False
    chain.density[0] = density
    for a in range(n):
        for b in range(n):
            impact[a, b], chain.inverse[a, b] = trial[a, b], chain.trial_inverse[a, b]
    return True


@kernel
def sweep(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    chain: Chain,
    adaptation: float,
    rng: Generator,
) -> None:
    n = chain.variance.size
    for kind in (SHEAR, RESCALE, ROTATE):
        if kind == ROTATE:
            draw_variances(posterior, chain, rng)
        for j in range(n):
            for k in range(n):
                if (j == k) == (kind == RESCALE):
                    accepted = _move(posterior, rules, floor, chain, kind, j, k, rng)
                    step = chain.log_steps[kind, j * n + k] + adaptation * (accepted - _ACCEPTANCE)
                    chain.log_steps[kind, j * n + k] = min(step, 0.0)
