"""Single-precision log and exp without branches, so that loops over them vectorise.

Their relative error is about 1e-6, far below any Monte Carlo error. Every literal is wrapped in
float32, because a plain Python number would turn the arithmetic into double precision.
"""

from typing import Any

import numpy as np

from oilcast.kernels.jit import kernel

# A float32 is a sign bit, eight bits of biased exponent, and 23 bits of mantissa.
_MANTISSA_BITS = 23
_MANTISSA_MASK = (1 << _MANTISSA_BITS) - 1
_EXPONENT_BIAS = 127

_LOG_2 = np.float32(np.log(2.0))
_BITS_OF_ROOT_HALF = int(np.float32(np.sqrt(0.5)).view(np.int32))
# The exponential of this is still a normal float32; the smallest is about exp(-87).
_LOWEST_ARGUMENT = np.float32(-80)


@kernel
def log32(x: Any) -> Any:
    """Return the natural log of a positive, normal (not subnormal) float32.

    The bits of x split it into mantissa * 2^exponent, with the mantissa between sqrt(1/2) and
    sqrt(2). Then log(mantissa) = 2 atanh(ratio), where ratio = (mantissa - 1) / (mantissa + 1),
    and four terms of the series of atanh are enough.
    """
    shifted_bits = np.int32(np.float32(x).view(np.int32) - _BITS_OF_ROOT_HALF)
    mantissa = np.int32((shifted_bits & _MANTISSA_MASK) + _BITS_OF_ROOT_HALF).view(np.float32)
    ratio = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    square = ratio * ratio
    higher_terms = np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7))
    exponent = np.float32(np.int32(shifted_bits >> _MANTISSA_BITS))
    return exponent * _LOG_2 + ratio * (np.float32(2) + square * higher_terms)


@kernel
def exp32(x: Any) -> Any:
    """Return exp(x) for a float32 of at most 80. Below -80, and for NaN, it returns exp(-80).

    With x = exponent * log(2) + remainder for a whole exponent, exp(x) is 2^exponent times
    exp(remainder). The first factor is built from its bits, and the second from Taylor's series to
    the sixth power.
    """
    x = x if x > _LOWEST_ARGUMENT else _LOWEST_ARGUMENT
    exponent = np.rint(x * np.float32(1 / _LOG_2))
    remainder = x - exponent * _LOG_2
    # Horner's rule, from the highest power down.
    series = np.float32(1 / 120) + remainder * np.float32(1 / 720)
    series = np.float32(1 / 24) + remainder * series
    series = np.float32(1 / 6) + remainder * series
    series = np.float32(0.5) + remainder * series
    series = np.float32(1) + remainder * series
    series = np.float32(1) + remainder * series
    biased_exponent = np.int32(exponent) + _EXPONENT_BIAS
    power_of_two = np.int32(biased_exponent << _MANTISSA_BITS).view(np.float32)
    return series * power_of_two
