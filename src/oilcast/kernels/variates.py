"""Random numbers in bulk, and the scalar draws that Generator lacks.

A bulk fill takes one key from the Generator and hashes a counter with SplitMix64 (Steele, Lea
and Flood 2014), which has no serial dependency and so runs in vector registers.
"""

import math
from typing import Any

import numpy as np
from numba import float32, int32, uint64
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Vector
from oilcast.kernels.fastmath import log32
from oilcast.kernels.jit import kernel

_TO_UNIT = np.float32(2.0**-31)


@kernel
def _key(rng: Generator) -> Any:
    return uint64(rng.random() * 2.0**53)


@kernel
def _hash(key: Any, counter: int) -> Any:
    z = key + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@kernel
def _unit(bits: Any) -> Any:
    return (float32(int32(bits >> uint64(33))) + float32(0.5)) * _TO_UNIT


@kernel
def fill_uniform(out: AnyArray, rng: Generator) -> None:
    key = _key(rng)
    for i in range(out.size):
        out[i] = _unit(_hash(key, i))


@kernel
def fill_normal(out: Vector, rng: Generator) -> None:
    """Standard normals by Box-Muller in single precision: the tails end at 6.6 deviations."""
    key = _key(rng)
    half = out.size // 2
    first, second = out[:half], out[half:]
    for i in range(half):
        bits = _hash(key, i)
        radius = np.sqrt(np.abs(float32(-2) * log32(_unit(bits))))
        radius = -radius if bits & uint64(1 << 32) else radius
        # A quarter turn either way, doubled below; the radius's sign gives the other half circle.
        angle = float32(int32(bits)) * float32(math.pi / 4 * 2.0**-31)
        square = angle * angle
        series = float32(1 / 120) - square * float32(1 / 5040)
        sine = angle * (float32(1) + square * (square * series - float32(1 / 6)))
        series = float32(1 / 24) + square * (square * float32(1 / 40320) - float32(1 / 720))
        cosine = float32(1) + square * (square * series - float32(0.5))
        first[i] = radius * float32(2) * sine * cosine
        second[i] = radius * (cosine - sine) * (cosine + sine)
    if out.size % 2:
        out[-1] = rng.standard_normal()


@kernel
def positive_normal(mean: float, deviation: float, rng: Generator) -> float:
    """A normal truncated to positive values; in the tail, by Robert's (1995) exponential."""
    bound = -mean / deviation
    rate = 0.5 * (bound + math.sqrt(bound * bound + 4.0))
    while True:
        if bound < 0.3:
            excess = rng.standard_normal() - bound
            accepted = not excess <= 0.0
        else:
            excess = rng.standard_exponential() / rate
            accepted = not rng.standard_exponential() < 0.5 * (bound + excess - rate) ** 2
        if accepted:  # Written so that NaN ends the loop too.
            return deviation * excess


@kernel
def lasso_variance(value: float, shrinkage: float, rng: Generator) -> float:
    """The normal variance behind a Laplace value: one over an inverse Gaussian.

    This form of Michael, Schucany and Haas (1976) stays exact as the value goes to zero.
    """
    size = abs(value) / shrinkage
    half = 0.5 * (rng.standard_normal() / shrinkage) ** 2
    larger = size + half + math.sqrt(half * (half + 2.0 * size))
    return larger if rng.random() * (larger + size) <= larger else size * size / larger


@kernel
def _cumulate(log_weights: Vector) -> float:
    """Turn log weights into running sums of weights, and return the last. NaN weighs nothing."""
    highest = -np.inf
    for weight in log_weights:
        highest = weight if weight > highest else highest
    running = 0.0
    for i in range(log_weights.size):
        if log_weights[i] > highest - 40.0:
            running += math.exp(log_weights[i] - highest)
        log_weights[i] = running
    return running


@kernel
def _first_above(sums: Vector, threshold: float) -> int:
    for i in range(sums.size):
        if threshold < sums[i]:
            return i
    return 0


@kernel
def choose(log_weights: Vector, rng: Generator) -> int:
    """An index drawn in proportion to exp(log_weights), which it overwrites."""
    return _first_above(log_weights, rng.random() * _cumulate(log_weights))


@kernel
def choose_opposite(log_weights: Vector, current: int, rng: Generator) -> int:
    """From `current` to the mirrored quantile: that keeps the law, and outruns a random walk."""
    whole = _cumulate(log_weights)
    below = log_weights[current - 1] if current else 0.0
    share = (below + rng.random() * (log_weights[current] - below)) / whole
    return _first_above(log_weights, whole * min(1.0 - share, 1.0 - 1e-15))
