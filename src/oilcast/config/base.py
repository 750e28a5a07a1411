"""What all sections of the config share."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from oilcast.common.errors import suggest
from oilcast.common.months import parse_month, parse_span


def _checked_span(text: str) -> str:
    return "{}:{}".format(*parse_span(text))


MonthText = Annotated[str, AfterValidator(lambda text: str(parse_month(text)))]
SpanText = Annotated[str, AfterValidator(_checked_span)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and (
            unknown := [k for k in values if k not in cls.model_fields]
        ):
            key = unknown[0]
            raise ValueError(f"unknown key {key!r}. {suggest(str(key), cls.model_fields)}")
        return values
