"""A fit's name: hashes of all that can change its numbers, and of nothing else."""

from collections.abc import Mapping, Set
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from oilcast.common.fingerprint import code_digest, digest
from oilcast.models import compute
from oilcast.models.base import Model, market_of
from oilcast.plan.registry import PLUGIN_FILES
from oilcast.store import rounding

_FITTING_SECTIONS = {"sampler", "forecast", "likelihood", "structural"}


@cache
def _library_versions() -> list[list[str]]:
    """The numerical libraries' major and minor versions. A patch does not change their results."""
    return [version(name).split(".")[:2] for name in ("numba", "numpy", "pandas", "scipy")]


def model_key(model: Model, *wrapped: Model) -> str:
    """The hashes of a model's settings and of its code, joined by a dash.

    A fit's name also has its vintage's digest. `wrapped` are other models whose code it runs.
    """
    settings = dict(model.settings())
    markets = [(target, market_of(model, target)) for target in model.targets]
    settings["forecasts"] = (markets, model.horizons)
    files = {Path(compute.__file__), Path(rounding.__file__)}
    for part in (model, *wrapped):
        files |= _source_files(type(part))
    if plugin := PLUGIN_FILES.get(type(model)):
        files.add(plugin)
        if _may_read_any_setting(model, plugin):
            settings |= model.config.model_dump(include=_FITTING_SECTIONS)
    code = sorted(code_digest(file) for file in files if file.is_file())
    return f"{digest(_canonical(settings))[:10]}-{digest(code, _library_versions())[:10]}"


def _canonical(value: object) -> object:
    """Settings in one spelling, so that those that are equal have equal hashes.

    Whole numbers become integers, any sequence a list, and a set a sorted list. `digest` itself
    sorts the keys of mappings, and writes a path as its text.
    """
    if isinstance(value, BaseModel):
        return _canonical(value.model_dump())
    if isinstance(value, np.ndarray | np.generic):
        return _canonical(value.tolist())
    if isinstance(value, Mapping):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, Set):
        return sorted(map(_canonical, value), key=repr)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _source_files(model_class: type[Model]) -> set[Path]:
    """The files that define the methods of a class and of its ancestors."""
    # A plugin's class has no module to look up, so files are found through the methods.
    members = [member for parent in model_class.__mro__ for member in vars(parent).values()]
    return {Path(member.__code__.co_filename) for member in members if hasattr(member, "__code__")}


def _may_read_any_setting(model: Model, plugin: Path) -> bool:
    """Whether a plugin's file mentions the config, and its model does not say which keys."""
    lists_its_settings = type(model).settings is not Model.settings
    return not lists_its_settings and plugin.is_file() and b"config" in plugin.read_bytes()
