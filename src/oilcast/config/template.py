"""The default config as commented YAML, made from the models so that it cannot drift."""

import textwrap
from collections.abc import Iterator

import yaml

from oilcast.config.base import Section
from oilcast.config.run import Config

_HEADER = "# Every key, at its default. Override one with `oilcast run --set sampler.draws=1000`.\n"


def _yaml(value: object, indent: str) -> str:
    """On one line where it fits, and otherwise an item a line."""
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10_000).strip()[
        1:-1
    ]
    if len(text) < 86 or not isinstance(value, dict | list):
        return f" {text}"
    items = (
        [(f"{k}:", v) for k, v in value.items()]
        if isinstance(value, dict)
        else [("-", v) for v in value]
    )
    return "".join(f"\n{indent}  {head}{_yaml(item, indent + '  ')}" for head, item in items)


def _lines(section: Section, indent: str) -> Iterator[str]:
    plain = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        if not indent and isinstance(value := getattr(section, name), Section):
            yield from ("", f"{name}:", *_lines(value, indent + "  "))
        else:
            yield from (f"{indent}# {line}" for line in textwrap.wrap(field.description or "", 94))
            yield f"{indent}{name}:" + _yaml(plain[name], indent)


def default_config_text() -> str:
    return "\n".join([_HEADER, *_lines(Config(), "")]) + "\n"
