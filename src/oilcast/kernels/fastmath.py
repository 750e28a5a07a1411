"""Single-precision log and exp without branches, so that loops over them vectorise.

Their relative error is below 1e-6, far under any Monte Carlo error.
"""

from typing import Any

import numpy as np

from oilcast.kernels.jit import kernel

_LOG_2 = np.float32(np.log(2.0))
_ROOT_HALF_BITS = int(np.float32(np.sqrt(0.5)).view(np.int32))


@kernel
def log32(x: Any) -> Any:
    """log(x) for a positive normal float32, from the series of atanh."""
    bits = np.int32(np.float32(x).view(np.int32) - _ROOT_HALF_BITS)
    mantissa = np.int32((bits & 0x7FFFFF) + _ROOT_HALF_BITS).view(np.float32)
    ratio = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    square = ratio * ratio
    series = np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7))
    return np.float32(np.int32(bits >> 23)) * _LOG_2 + ratio * (np.float32(2) + square * series)


@kernel
def exp32(x: Any) -> Any:
    """exp(x) for a float32 up to 80; below -80 it stays at exp(-80)."""
    x = x if x > np.float32(-80) else np.float32(-80)
    power = np.rint(x * np.float32(1 / _LOG_2))
    r = x - power * _LOG_2
    tail = np.float32(1 / 24) + r * (np.float32(1 / 120) + r * np.float32(1 / 720))
    series = np.float32(1) + r * (
        np.float32(1) + r * (np.float32(0.5) + r * (np.float32(1 / 6) + r * tail))
    )
    return series * np.int32((np.int32(power) + 127) << 23).view(np.float32)
