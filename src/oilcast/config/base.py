"""What all sections of the config share."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from oilcast.common.errors import suggest
from oilcast.common.months import parse_month, parse_span


def _checked_span(text: str) -> str:
    """A span of months in its full form FROM:TO, even if one month was given."""
    first, last = parse_span(text)
    return f"{first}:{last}"


MonthText = Annotated[str, AfterValidator(lambda text: str(parse_month(text)))]
SpanText = Annotated[str, AfterValidator(_checked_span)]


class Section(BaseModel):
    """A part of the config. It cannot be changed, and its fields' docstrings are its comments."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
        validate_default=True,  # so that a default equals the same value from a file, in type too
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        """Refuse an unknown key, and suggest the nearest known one."""
        if isinstance(values, dict):
            for key in values:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}. {suggest(str(key), cls.model_fields)}")
        return values
