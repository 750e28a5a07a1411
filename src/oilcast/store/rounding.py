"""How draws are stored. It moves what is read back, so this file enters every fit's name."""

from typing import Any

import xarray as xr

_COMPRESSED = {"zlib": True, "complevel": 4, "shuffle": True}
_WORTH_COMPRESSING = 2000


def encoding(dataset: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Draws fill the store, so they are rounded to the bits that their model says matter."""
    found = {}
    for name, values in dataset.data_vars.items():
        if values.size >= _WORTH_COMPRESSING and values.dtype.kind == "f":
            bits = values.attrs.get("significant_bits")
            rounded = {"dtype": "float32", "quantize_mode": "BitRound", "significant_digits": bits}
            found[str(name)] = _COMPRESSED | (rounded if bits else {})
    return found
