"""The default config as commented YAML, made from the models so that it cannot drift."""

import json
import textwrap
from collections.abc import Iterator

from oilcast.config.base import Section
from oilcast.config.run import Config

_HEADER = "# Every key, at its default. Override one with `oilcast run --set sampler.draws=1000`.\n"


def _lines(section: Section, indent: str) -> Iterator[str]:
    plain = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), Section):
            yield from ("", f"{name}:", *_lines(value, indent + "  "))
        else:
            yield from (f"{indent}# {line}" for line in textwrap.wrap(field.description or "", 94))
            yield f"{indent}{name}: " + json.dumps(plain[name]).replace('"', "")


def default_config_text() -> str:
    return "\n".join([_HEADER, *_lines(Config(), "")]) + "\n"
