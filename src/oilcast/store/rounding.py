"""How arrays are compressed and rounded on disk.

Rounding changes what is read back, so a hash of this file's code is part of every fit's name.
"""

from typing import Any

import xarray as xr

_COMPRESSION = {"zlib": True, "complevel": 4, "shuffle": True}
_MIN_COMPRESSED_SIZE = 2000  # Arrays with fewer elements are not worth compressing.


def encoding(dataset: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return the NetCDF encoding that compresses each of the dataset's large float variables.

    Draws take up most of the disk. So such a variable with the attribute `significant_bits` is
    also stored in single precision, and rounded to that many bits.
    """
    encodings = {}
    for name, variable in dataset.data_vars.items():
        if variable.size < _MIN_COMPRESSED_SIZE or variable.dtype.kind != "f":
            continue
        options: dict[str, Any] = dict(_COMPRESSION)
        if bits := variable.attrs.get("significant_bits"):
            # In this mode, netCDF4's "digits" are bits.
            options |= {"dtype": "float32", "quantize_mode": "BitRound", "significant_digits": bits}
        encodings[str(name)] = options
    return encodings
