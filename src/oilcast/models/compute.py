"""Computing one fit: a pure function of its data, settings, seed and code."""

import hashlib

import numpy as np
import xarray as xr

from oilcast.common.months import Month
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model


def visible_data(model: Model, vintage: Vintage) -> Vintage:
    """The vintage, cut to the series that the model says it reads."""
    return vintage.select(model.reads)


def random_stream(seed: int, model: str, month: Month) -> np.random.Generator:
    """A generator that depends on the seed, the model's name and the vintage, and nothing else."""
    fit_number = int.from_bytes(hashlib.sha256(f"{model} {month}".encode()).digest()[:16])
    return np.random.default_rng([fit_number, seed])


def compute(model: Model, vintage: Vintage, seed: int) -> xr.DataTree:
    """Fit a model on the series that it may see, with its own random stream."""
    rng = random_stream(seed, model.name, vintage.month)
    return model.fit(visible_data(model, vintage), rng)
