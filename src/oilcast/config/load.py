"""From a YAML file and KEY=VALUE overrides to a checked config."""

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from oilcast.common.errors import InputError
from oilcast.config.run import Config

DEFAULT_FILE = Path("config/config.yaml")


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would resolve by dropping the first."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for i, (key, _) in enumerate(node.value):
            if key.value in keys[:i]:
                problem = f"the key {key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def load_config(file: Path | None = None, *overrides: Mapping[str, Any]) -> Config:
    """Read `file`, or config/config.yaml if there is one. Later overrides win."""
    file = file or (DEFAULT_FILE if DEFAULT_FILE.is_file() else None)
    values = _read(file) if file else {}
    check_config(values, str(file))
    return configured(values, *overrides)


def configured(*layers: Mapping[str, Any] | None) -> Config:
    """The defaults, changed by each layer in turn. Keys may be dotted."""
    values: dict[str, Any] = {}
    for key, value in (item for layer in layers for item in (layer or {}).items()):
        path = key.split(".")
        # A key deep inside a default, such as one prior, leaves the rest of that default in place.
        place, default = values, Config().model_dump()
        for depth, section in enumerate(path[:-1]):
            default = default[section] if isinstance(default.get(section), dict) else {}
            if not isinstance(place.get(section), dict):
                place[section] = default if depth else {}
            place = place[section]
        merged = isinstance(value, dict) and len(path) == 1 and isinstance(place.get(key), dict)
        place[path[-1]] = place[key] | value if merged else copy.deepcopy(value)
    return check_config(values, "options")


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write it as KEY=VALUE")
        overrides[key.strip()] = _parse(value, f"--set {key}")
    return overrides


def check_config(values: Mapping[str, Any], source: str) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] not in ("value_error", "missing"):
            cause += f", not {first['input']!r}"
        raise InputError(f"{source}: {place + ': ' if place else ''}{cause}") from None


def _read(file: Path) -> dict[str, Any]:
    try:
        values = _parse(file.read_bytes(), str(file)) or {}
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    if not isinstance(values, dict):
        raise InputError(f"{file}: a config is a list of `key: value` lines")
    return values


def _parse(text: str | bytes, source: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: not valid YAML: {' '.join(str(error).split())}") from None
