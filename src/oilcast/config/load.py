"""From a YAML file and KEY=VALUE overrides to a checked config."""

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from oilcast.common.errors import InputError, suggest
from oilcast.common.locations import project_file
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


def load_config(file: Path | None = None, *overrides: Mapping[str, Any] | None) -> Config:
    """Read `file`, or config/config.yaml if there is one. Later overrides win.

    `file` may also be the name of a config that ships with oilcast, such as `study`.
    """
    if file:
        file = _find_file(file)
    elif DEFAULT_FILE.is_file():
        file = DEFAULT_FILE
    values = _read_file(file) if file else {}
    check_config(values, str(file))
    return configured(values, *overrides)


def shipped_configs() -> dict[str, Path]:
    """The files of the configs that ship with oilcast, by name. The defaults need no name."""
    files = sorted(project_file("config").glob("*.yaml"))
    return {file.stem: file for file in files if file.name != DEFAULT_FILE.name}


def _find_file(file_or_name: Path) -> Path:
    """The user's file of that name if there is one, or else the shipped config of that name.

    A folder does not hide a shipped config, since `study` is a likely name for one.
    """
    text = str(file_or_name)
    if file_or_name.is_file() or text != file_or_name.stem:
        return file_or_name
    shipped = shipped_configs()
    if text in shipped:
        return shipped[text]
    if file_or_name.exists():
        return file_or_name
    raise InputError(
        f"{text}: no such file, and no config of that name ships. {suggest(text, shipped)}"
    )


def configured(*layers: Mapping[str, Any] | None) -> Config:
    """The defaults, changed by each layer in turn. Keys may be dotted."""
    values: dict[str, Any] = {}
    for layer in layers:
        for key, value in _checked_layer(layer).items():
            _set_key(values, key, value)
    return check_config(values, "options")


def _checked_layer(layer: object) -> Mapping[str, Any]:
    """Settings as they are, or none for None. Anything but a mapping by name is an InputError."""
    if layer is None:
        return {}
    if not isinstance(layer, Mapping):
        raise InputError(
            f"settings: give a dict such as {{'horizons': 12}}, not {type(layer).__name__}"
        )
    for key in layer:
        if not isinstance(key, str):
            raise InputError(f"options: unknown key {key!r}")
    return layer


def _set_key(values: dict[str, Any], dotted_key: str, value: Any) -> None:
    """Set a key such as `sampler.draws` in nested `values`, in place.

    A mapping given for a top-level key is merged into what is there; any other value replaces it.
    A key deep inside a default, such as one prior, leaves the rest of that default in place.
    """
    *sections, key = dotted_key.split(".")
    parent = values
    defaults = Config().model_dump()
    for depth, section in enumerate(sections):
        defaults = defaults[section] if isinstance(defaults.get(section), dict) else {}
        if not isinstance(parent.get(section), dict):
            # pydantic fills in a top-level section's defaults itself, but not deeper ones.
            parent[section] = defaults if depth else {}
        parent = parent[section]
    if not sections and isinstance(value, dict) and isinstance(parent.get(key), dict):
        parent[key] = parent[key] | value
    else:
        parent[key] = copy.deepcopy(value)


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The values of `--set KEY=VALUE` flags by key, each read as YAML."""
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write it as KEY=VALUE")
        overrides[key.strip()] = _parse_yaml(value, f"--set {key}")
    return overrides


def check_config(values: Mapping[str, Any], source: str) -> Config:
    """Validate nested values. The first fault is an InputError that names `source` and the key."""
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
    if fault["type"] == "value_error":  # raised by one of our own validators
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        cause = fault["msg"]
    else:
        cause = f"{fault['msg']}, not {fault['input']!r}"
    key = ".".join(str(part) for part in fault["loc"])
    raise InputError(f"{source}: {key}: {cause}" if key else f"{source}: {cause}")


def _read_file(file: Path) -> dict[str, Any]:
    """The mapping in a YAML config file, not yet validated."""
    try:
        values = _parse_yaml(file.read_bytes(), str(file)) or {}
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    if not isinstance(values, dict):
        raise InputError(f"{file}: a config is a list of `key: value` lines")
    return values


def _parse_yaml(text: str | bytes, source: str) -> Any:
    """Read YAML. A syntax error becomes an InputError that names `source` and the line."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: not valid YAML: {' '.join(str(error).split())}") from None
