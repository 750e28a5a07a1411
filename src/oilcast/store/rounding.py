"""How arrays are compressed and rounded on disk.

Rounding changes what is read back, so a hash of this file's code is part of every fit's name.
"""

from typing import Any

import numpy as np
import xarray as xr

from oilcast.common.arrays import AnyArray

_COMPRESSION = {"zlib": True, "complevel": 4, "shuffle": True}
_MIN_COMPRESSED_SIZE = 200  # Arrays with fewer elements are not worth compressing.
_MIN_ROUNDED_SIZE = 2000
# Draws that ask for no more bits than this are coefficients, which fill half of a study's disk.
_COARSE_BITS = 7
_MIN_STEPS_BETWEEN_QUARTILES = 10


def encoding(dataset: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return the NetCDF encoding that compresses each of the dataset's numeric variables.

    Draws take up most of the disk. So a float variable with the attribute `significant_bits` is
    also stored in single precision and, if it is large, rounded to that many bits.
    """
    encodings = {}
    for name, variable in dataset.variables.items():
        if variable.size < _MIN_COMPRESSED_SIZE or variable.dtype.kind not in "fib":
            continue
        options: dict[str, Any] = dict(_COMPRESSION)
        if bits := _significant_bits(variable):
            options["dtype"] = "float32"
            if variable.size >= _MIN_ROUNDED_SIZE:
                # In this mode, netCDF4's "digits" are bits.
                options |= {"quantize_mode": "BitRound", "significant_digits": bits}
        encodings[str(name)] = options
    return encodings


def _significant_bits(variable: xr.Variable) -> int | None:
    return variable.attrs.get("significant_bits") if variable.dtype.kind == "f" else None


def stored_values(variable: xr.Variable) -> AnyArray:
    """Return the values to write: for many coarse draws, without digits that are only noise."""
    bits = _significant_bits(variable)
    is_coarse = bits is not None and bits <= _COARSE_BITS
    if is_coarse and "draw" in variable.dims and variable.size >= _MIN_ROUNDED_SIZE:
        return _round_to_scale(variable.values, axis=variable.get_axis_num("draw"))
    return variable.values


def _round_to_scale(draws: AnyArray, *, axis: int) -> AnyArray:
    """Round each parameter's draws along `axis` to at most a tenth of their interquartile range.

    The step is a power of two, which leaves zero bits to compress. For a normal posterior it adds
    at most 0.08% to the standard deviation. A small draw becomes a quarter of a step and not
    zero, which would say that a coefficient does not drift. A parameter whose quartiles are equal
    is left as it is.
    """
    ordered = np.sort(draws, axis=axis)
    last = draws.shape[axis] - 1
    lower_quartile = ordered.take([last - 3 * last // 4], axis=axis)
    upper_quartile = ordered.take([3 * last // 4], axis=axis)
    largest_step = (upper_quartile - lower_quartile) / _MIN_STEPS_BETWEEN_QUARTILES
    with np.errstate(all="ignore"):
        step = 2 ** np.floor(np.log2(largest_step))
        rounded = np.round(draws / step) * step
        rounded = np.where(rounded == 0, np.sign(draws) * step / 4, rounded)
    return np.where(np.isfinite(rounded), rounded, draws)
