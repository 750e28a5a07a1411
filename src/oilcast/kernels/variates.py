"""Random numbers in bulk, and the scalar draws that NumPy's Generator lacks.

A bulk fill takes one key from the Generator and hashes a counter with SplitMix64 (Steele, Lea
and Flood 2014). No number depends on the one before, so the loop runs in vector registers.
"""

import math
from typing import Any

import numpy as np
from numba import float32, int32, uint64
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Vector
from oilcast.kernels.fastmath import log32
from oilcast.kernels.jit import kernel

# Of 64 random bits, the top 31 make a uniform, the next is a sign, and the low 32 make an angle.
_UNIFORM_SHIFT = np.uint64(33)
_UNIFORM_SPACING = np.float32(2.0**-31)
_SIGN_BIT = np.uint64(1 << 32)
_HALF_ANGLE_SPACING = np.float32(math.pi / 4 * 2.0**-31)

_LEAST_ROOT = np.float32(1e-10)  # Keeps the log of a gamma proposal finite.

# From this many standard deviations above the mean, most plain normal draws would be rejected.
_TAIL_FROM = 0.3
# A weight below exp(-40) of the largest is lost in the rounding of their sum.
_NEGLIGIBLE_LOG_RATIO = 40.0
# A quantile of exactly one would lie past the last index.
_HIGHEST_QUANTILE = 1.0 - 1e-15


@kernel
def _draw_key(rng: Generator) -> Any:
    """Draw a random 53-bit integer, which seeds one bulk fill."""
    return uint64(rng.random() * 2.0**53)


@kernel
def _splitmix64(key: Any, counter: int) -> Any:
    """Return the 64 random bits at position `counter` of the SplitMix64 stream seeded by `key`.

    The multipliers and shifts are the generator's standard constants.
    """
    bits = key + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@kernel
def _uniform_from_bits(bits: Any) -> Any:
    """Turn the top 31 of 64 random bits into a float32 that is uniform on (0, 1]."""
    whole_number = float32(int32(bits >> _UNIFORM_SHIFT))
    return (whole_number + float32(0.5)) * _UNIFORM_SPACING


@kernel
def fill_uniform(out: AnyArray, rng: Generator) -> None:
    """Fill a vector with independent uniforms on (0, 1], of single precision."""
    key = _draw_key(rng)
    for i in range(out.size):
        out[i] = _uniform_from_bits(_splitmix64(key, i))


@kernel
def fill_normal(out: Vector, rng: Generator) -> None:
    """Fill a vector with independent standard normals, by the Box-Muller transform.

    A random radius and angle give two normals, radius * sin(angle) and radius * cos(angle). The
    arithmetic is in single precision, so the tails end at 6.6 standard deviations.
    """
    key = _draw_key(rng)
    pairs = out.size // 2
    first_half = out[:pairs]
    second_half = out[pairs:]
    for i in range(pairs):
        bits = _splitmix64(key, i)
        radius = np.sqrt(np.abs(float32(-2) * log32(_uniform_from_bits(bits))))
        # The angle covers half of the circle, and a random sign on the radius gives the other.
        radius = -radius if bits & _SIGN_BIT else radius
        # Half of the angle is within pi / 4 of zero, where short Taylor series are accurate.
        half_angle = float32(int32(bits)) * _HALF_ANGLE_SPACING
        square = half_angle * half_angle
        sine_terms = float32(1 / 120) - square * float32(1 / 5040)
        sine = half_angle * (float32(1) + square * (square * sine_terms - float32(1 / 6)))
        cosine_terms = float32(1 / 24) + square * (square * float32(1 / 40320) - float32(1 / 720))
        cosine = float32(1) + square * (square * cosine_terms - float32(0.5))
        # The double-angle formulas give the sine and cosine of the whole angle.
        first_half[i] = radius * float32(2) * sine * cosine
        second_half[i] = radius * (cosine - sine) * (cosine + sine)
    if out.size % 2 == 1:
        out[-1] = rng.standard_normal()


@kernel
def fill_gamma(
    out: Vector, shape: float, normals: Vector, uniforms: AnyArray, rng: Generator
) -> None:
    """Fill a vector with independent gammas of unit rate, for a `shape` of at least one.

    This is the method of Marsaglia and Tsang (2000), which accepts most cubes of shifted normals.
    All are tested in one loop that runs in vector registers, and those that it rejects are drawn
    again one by one. `normals`, and `uniforms` in single precision, are scratch at least as long.
    """
    fill_normal(normals, rng)
    fill_uniform(uniforms, rng)
    offset_shape = shape - 1.0 / 3.0
    slope = float32(1.0 / math.sqrt(9.0 * offset_shape))
    for i in range(out.size):
        normal = float32(normals[i])
        root = float32(1) + slope * normal
        cube = root * root * root
        log_cube = float32(3) * log32(max(root, _LEAST_ROOT))
        log_ratio = float32(offset_shape) * (float32(1) - cube + log_cube)
        is_accepted = log32(uniforms[i]) < float32(0.5) * normal * normal + log_ratio
        out[i] = offset_shape * cube if is_accepted else -1.0
    for i in range(out.size):
        if not out[i] > 0.0:
            out[i] = rng.standard_gamma(shape)


@kernel
def draw_positive_normal(mean: float, deviation: float, rng: Generator) -> float:
    """Draw from N(mean, deviation^2) truncated to positive values, by rejection sampling.

    Where zero lies in the upper tail, the proposal is the exponential of Robert (1995).
    """
    bound = -mean / deviation  # Zero, in standard units.
    best_rate = 0.5 * (bound + math.sqrt(bound * bound + 4.0))
    while True:
        if bound < _TAIL_FROM:
            excess = rng.standard_normal() - bound
            rejected = excess <= 0.0
        else:
            excess = rng.standard_exponential() / best_rate
            rejected = rng.standard_exponential() < 0.5 * (bound + excess - best_rate) ** 2
        if not rejected:  # NaN is never rejected, so it cannot make the loop endless.
            return deviation * excess


@kernel
def draw_lasso_variance(value: float, shrinkage: float, rng: Generator) -> float:
    """Draw a coefficient's prior variance in the Bayesian lasso (Park and Casella 2008).

    A Laplace distribution with rate `shrinkage` is a mixture of normals over their variance. Given
    the coefficient's `value`, one over that variance is inverse Gaussian. The method of Michael,
    Schucany and Haas (1976) draws it by solving a quadratic and picking one of the two roots at
    random. This form of it stays accurate as the value goes to zero.
    """
    geometric_mean = abs(value) / shrinkage  # of the two roots
    half_chi_square = 0.5 * (rng.standard_normal() / shrinkage) ** 2
    half_gap = math.sqrt(half_chi_square * (half_chi_square + 2.0 * geometric_mean))
    larger_root = geometric_mean + half_chi_square + half_gap
    if rng.random() * (larger_root + geometric_mean) <= larger_root:
        return larger_root
    return geometric_mean * geometric_mean / larger_root


@kernel
def _accumulate_weights(log_weights: Vector) -> float:
    """Overwrite log weights with the cumulative sums of the weights, and return their total.

    The weights are scaled so that the largest is one. A NaN gets no weight.
    """
    highest = -np.inf
    for log_weight in log_weights:
        if log_weight > highest:
            highest = log_weight
    cumulative = 0.0
    for i in range(log_weights.size):
        if log_weights[i] > highest - _NEGLIGIBLE_LOG_RATIO:
            cumulative += math.exp(log_weights[i] - highest)
        log_weights[i] = cumulative
    return cumulative


@kernel
def _first_index_above(values: Vector, threshold: float) -> int:
    """Return the index of the first value above the threshold, or 0 if there is none."""
    for i in range(values.size):
        if threshold < values[i]:
            return i
    return 0


@kernel
def draw_index(log_weights: Vector, rng: Generator) -> int:
    """Draw an index with a probability proportional to exp(log_weights), which is overwritten."""
    total_weight = _accumulate_weights(log_weights)
    cumulative = log_weights
    return _first_index_above(cumulative, rng.random() * total_weight)


@kernel
def draw_antithetic_index(log_weights: Vector, current: int, rng: Generator) -> int:
    """Move a Markov chain from the index `current` to the index at the opposite quantile.

    The probabilities are proportional to exp(log_weights), which is overwritten. A quantile u is
    drawn among those that belong to `current`, and the index at 1 - u is returned. That leaves the
    distribution invariant, and explores it faster than a random walk would.
    """
    total_weight = _accumulate_weights(log_weights)
    cumulative = log_weights
    weight_below = cumulative[current - 1] if current > 0 else 0.0
    quantile = (weight_below + rng.random() * (cumulative[current] - weight_below)) / total_weight
    opposite_quantile = min(1.0 - quantile, _HIGHEST_QUANTILE)
    return _first_index_above(cumulative, total_weight * opposite_quantile)
