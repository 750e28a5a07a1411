"""One entry of the log: what a saved forecast holds, and its text as a JSON file."""

import datetime as dt
import json
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from oilcast.common.errors import InputError
from oilcast.common.fingerprint import digest
from oilcast.common.months import Month
from oilcast.config.base import MonthText
from oilcast.config.targets import SeriesName

FORMAT = "oilcast issued forecast"
FORMAT_VERSION = 1
_ABOUT = [
    "Prices are monthly averages in nominal dollars. `point` is the median forecast, `q05` to "
    "`q95` are percentiles, and a month's `parts` add up to its `point`.",
    "`eia` is the forecast of the STEO release `eia_release`. `no_change` and `last_price` carry "
    "the last whole month's average and the last daily price forward at expected inflation.",
    "That average, in `no_change` or as the `starting_price`, is an estimate if `notes` say so.",
    "Only a forecast whose `status` is `issued` is scored. One for a `past_day` or a `future_day` "
    "was not made on the day of `as_of`.",
]
_FIRST_YEAR = 1800
_LAST_YEAR = 2199


def _plausible_day(day: dt.date) -> dt.date:
    """The day or time as it is, if its year is one that oilcast's months can have."""
    if not _FIRST_YEAR <= day.year <= _LAST_YEAR:
        raise ValueError(f"the year {day.year} is out of range")
    return day


class Status(StrEnum):
    """Whether a forecast was made when it says, so that it may be scored."""

    ISSUED = "issued"
    PAST_DAY = "past_day"
    FUTURE_DAY = "future_day"


class _Fields(BaseModel):
    """Part of an entry. Unknown keys are ignored, so that a later oilcast may add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class MonthForecast(_Fields):
    """The forecasts of one month's average price, in nominal dollars."""

    month: MonthText
    point: float
    # A horizon that is too long for the history has no percentiles.
    q05: float | None
    q16: float | None
    q50: float | None
    q84: float | None
    q95: float | None
    eia: float | None
    no_change: float
    last_price: float
    expected_cpi: float | None  # None if the data had no CPI


class StartingPrice(_Fields):
    """The price that a forecast starts from. Without a `day` it is the vintage's monthly mean."""

    series: str
    price: float
    day: dt.date | None


class Inputs(_Fields):
    """What a forecast was made from."""

    starting_price: StartingPrice
    quoted_price: float | None  # the user's own, from --price
    vintage: MonthText
    data_digest: str
    notes: list[str]
    settings: dict[str, Any]


class IssuedForecast(_Fields):
    """A headline forecast as it was saved."""

    target: SeriesName
    unit: str
    as_of: Annotated[dt.date, AfterValidator(_plausible_day)]
    saved: Annotated[AwareDatetime, AfterValidator(_plausible_day)]  # in the saver's time zone
    status: Status
    oilcast_version: str
    eia_release: MonthText | None
    inputs: Inputs
    months: list[MonthForecast] = Field(min_length=1)
    parts: dict[MonthText, dict[str, float]]  # dollars, by month and part

    @model_validator(mode="after")
    def _has_each_month_once(self) -> Self:
        if sorted(row.month for row in self.months) != sorted(self.parts):
            raise ValueError("`months` and `parts` must list the same months, once each")
        return self

    @property
    def month_of_issue(self) -> Month:
        """The calendar month in which it was saved, which is horizon 1."""
        return Month(self.saved.date(), "M")

    def figures_digest(self) -> str:
        """A hash that two entries share if they are the same forecast, whenever each was saved."""
        return digest(self.model_dump(include={"target", "as_of", "months", "parts"}))


def entry_text(forecast: IssuedForecast) -> str:
    """The text of a forecast's file: JSON, with a line for each month."""
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "about": _ABOUT}
    return _json_text(header | forecast.model_dump(), levels=2) + "\n"


def _json_text(value: object, *, levels: int, indent: str = "") -> str:
    """JSON with a line for each item of the outer `levels`. Deeper ones stay on their line."""
    if not levels or not value or not isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=lambda day: day.isoformat())
    deeper = indent + "  "
    if isinstance(value, dict):
        opening, closing = "{}"
        labelled = [(f"{json.dumps(key)}: ", item) for key, item in value.items()]
    else:
        opening, closing = "[]"
        labelled = [("", item) for item in value]
    lines = [
        deeper + label + _json_text(item, levels=levels - 1, indent=deeper)
        for label, item in labelled
    ]
    return f"{opening}\n" + ",\n".join(lines) + f"\n{indent}{closing}"


def parse_entry(content: bytes) -> IssuedForecast:
    """Read a file's bytes, with any line endings and with or without a byte order mark.

    Raises InputError, with the cause alone, unless they are a whole forecast in a known format.
    """
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError("it is damaged, or is not a forecast that oilcast saved") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError("it is not a forecast that oilcast saved")
    if fields.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"its format is {fields.get('format_version')!r}, and this oilcast reads only "
            f"format {FORMAT_VERSION}"
        )
    try:
        return IssuedForecast.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
    place = ".".join(str(part) for part in fault["loc"]) or "months"
    raise InputError(f"it is damaged at {place!r}: {fault['msg']}")
