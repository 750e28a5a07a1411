"""Turning what callers pass to the public functions into a config and data, or an InputError."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from oilcast.common.errors import InputError
from oilcast.config.load import configured, load_config
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage

PathText: TypeAlias = str | Path


def wrong_type(name: str, value: object, *, wanted: str) -> InputError:
    """The error for an argument of a type that cannot be used."""
    return InputError(f"{name}: give {wanted}, not {type(value).__name__}")


def as_path(name: str, value: object, *, wanted: str) -> Path:
    """The argument `name` as a path. If it is none, the error says what is `wanted`."""
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, value, wanted=wanted)
    return Path(value)


def config_for(
    data: object, *settings: Mapping[str, Any] | None, file: PathText | None = None
) -> Config:
    """The config of a call: the defaults or a `file`, the series of `data`, and then `settings`.

    Loaded data and their vintages know the series that were declared for them. Unlike the command
    line, this reads no config file unless it is given one.
    """
    declared = data.declared if isinstance(data, DataFolder | Vintage) else {}
    own_series = {"series": {name: series.model_dump() for name, series in declared.items()}}
    layers = [own_series if declared else None, *settings]
    if file is None:
        return configured(*layers)
    return load_config(as_path("config", file, wanted="the path of a config file"), *layers)


def open_data(
    data: DataFolder | PathText | None,
    settings: Mapping[str, Any] | None,
    *,
    file: PathText | None,
) -> tuple[Archive, Config]:
    """Return a call's data and its config. `data` is loaded, a folder, or None for the config's."""
    if isinstance(data, DataFolder):
        config = config_for(data, settings, file=file)
        return Archive(data, config.real_time), config
    folder = {}
    if data is not None:
        folder["data"] = as_path("data", data, wanted="a folder, or what load_data returns")
    config = config_for(None, settings, folder, file=file)
    return Archive.open(config), config
