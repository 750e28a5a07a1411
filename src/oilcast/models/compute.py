"""Computing one fit: a pure function of its data, settings, seed and code."""

import hashlib

import numpy as np
import xarray as xr

from oilcast.common.months import Month
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model


def visible(model: Model, vintage: Vintage) -> Vintage:
    return vintage.select(model.reads)


def random_stream(seed: int, model: str, month: Month) -> np.random.Generator:
    name = int.from_bytes(hashlib.sha256(f"{model} {month}".encode()).digest()[:16])
    return np.random.default_rng([name, seed])


def compute(model: Model, vintage: Vintage, seed: int) -> xr.DataTree:
    return model.fit(visible(model, vintage), random_stream(seed, model.name, vintage.month))
