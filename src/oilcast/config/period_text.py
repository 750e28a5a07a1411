"""The type of a setting that is a month or, for a quarterly table, a quarter."""

from typing import Annotated

from pydantic import AfterValidator

from oilcast.common.periods import parse_period

PeriodText = Annotated[str, AfterValidator(lambda text: str(parse_period(text)))]
