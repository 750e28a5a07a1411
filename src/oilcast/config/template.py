"""The default config as commented YAML, made from the models so that it cannot drift."""

import textwrap
from collections.abc import Iterator

import yaml

from oilcast.config.base import Section
from oilcast.config.run import Config

_HEADER = "# Every key, at its default. Override one with `oilcast run --set sampler.draws=1000`.\n"


_LONGEST_INLINE_VALUE = 85  # characters
_COMMENT_WIDTH = 94


def default_config_text() -> str:
    """Every config key at its default, each under its docstring as a comment."""
    return "\n".join([_HEADER, *_section_lines(Config(), indent="")]) + "\n"


def _section_lines(section: Section, *, indent: str) -> Iterator[str]:
    """The YAML lines of one section. Only sections at the top level get a commented block."""
    plain_values = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section) and not indent:
            yield ""
            yield f"{name}:"
            yield from _section_lines(value, indent="  ")
        else:
            for line in textwrap.wrap(field.description or "", _COMMENT_WIDTH):
                yield f"{indent}# {line}"
            yield f"{indent}{name}:" + _yaml_value(plain_values[name], indent=indent)


def _yaml_value(value: object, *, indent: str) -> str:
    """The YAML that follows a key's colon: on the same line if it fits, or else an item a line."""
    # Dumped inside a list, a scalar gets no end-of-document marker. The brackets are cut off.
    in_list = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10_000)
    inline = in_list.strip()[1:-1]
    if len(inline) <= _LONGEST_INLINE_VALUE or not isinstance(value, dict | list):
        return f" {inline}"
    if isinstance(value, dict):
        items = [(f"{key}:", item) for key, item in value.items()]
    else:
        items = [("-", item) for item in value]
    deeper = indent + "  "
    return "".join(f"\n{deeper}{head}{_yaml_value(item, indent=deeper)}" for head, item in items)
