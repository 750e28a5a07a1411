"""A fit's name: hashes of all that can change its numbers, and of nothing else."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from oilcast.common.fingerprint import code_digest, digest
from oilcast.models import compute
from oilcast.models.base import Model, market_of
from oilcast.plan.registry import PLUGIN_FILES
from oilcast.store import rounding

_FITTING_SECTIONS = {"sampler", "forecast", "likelihood", "structural"}


@cache
def _libraries() -> list[list[str]]:
    """Random streams and numerical methods may change with a minor version, but not a patch."""
    return [version(name).split(".")[:2] for name in ("numba", "numpy", "pandas", "scipy")]


def model_key(model: Model, *wrapped: Model) -> str:
    """The settings' and the code's parts. The data's part is the vintage's own digest.

    `wrapped` are other models whose code it runs.
    """
    kind, settings = type(model), dict(model.settings())
    settings["forecasts"] = [(t, market_of(model, t)) for t in model.targets], model.horizons
    # A plugin's class has no module to look up, so files are found through the methods.
    parents = [parent for part in (model, *wrapped) for parent in type(part).__mro__]
    methods = (value for parent in parents for value in vars(parent).values())
    files = {Path(method.__code__.co_filename) for method in methods if hasattr(method, "__code__")}
    files |= {Path(compute.__file__), Path(rounding.__file__)}
    if plugin := PLUGIN_FILES.get(kind):
        files.add(plugin)
        # A plugin that reads the config, and does not say which keys, may depend on any.
        if (
            kind.settings is Model.settings
            and plugin.is_file()
            and b"config" in plugin.read_bytes()
        ):
            settings |= model.config.model_dump(include=_FITTING_SECTIONS)
    code = sorted(code_digest(file) for file in files if file.is_file())
    return f"{digest(settings)[:10]}-{digest(code, _libraries())[:10]}"
