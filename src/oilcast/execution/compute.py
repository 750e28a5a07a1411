"""Computing one fit: a pure function of its data, settings, seed and code."""

import hashlib
from pathlib import Path

import numpy as np
import xarray as xr

from oilcast.data.vintage import Vintage
from oilcast.execution import store
from oilcast.execution.fits import Fit
from oilcast.fingerprint import code_digest, digest
from oilcast.models.base import Model
from oilcast.months import Month


def visible(model: Model, vintage: Vintage) -> Vintage:
    return vintage.select((*model.needs, *model.uses))


def model_key(model: Model) -> str:
    """The settings' and the code's part of a fit's name."""
    # A plugin's class has no module to look up, so files are found through the methods.
    methods = (value for kind in type(model).__mro__ for value in vars(kind).values())
    files = {Path(method.__code__.co_filename) for method in methods if hasattr(method, "__code__")}
    code = sorted(code_digest(file) for file in files if file.is_file())
    return f"{digest(dict(model.settings()))[:10]}-{digest(code)[:10]}"


def random_stream(seed: int, model: str, month: Month) -> np.random.Generator:
    name = int.from_bytes(hashlib.sha256(f"{model} {month}".encode()).digest()[:16])
    return np.random.default_rng([name, seed])


def compute(model: Model, vintage: Vintage, seed: int) -> xr.DataTree:
    return model.fit(visible(model, vintage), random_stream(seed, model.name, vintage.month))


def compute_and_store(fit: Fit, model: Model, vintage: Vintage, out: Path) -> None:
    attrs = {
        "model": fit.model,
        "vintage": str(fit.month),
        "seed": fit.seed,
        "settings": dict(model.settings()),
    }
    store.write(out / fit.path, compute(model, vintage, fit.seed), attrs)
