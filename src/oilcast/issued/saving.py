"""From a headline forecast to an entry in the log."""

import datetime as dt
import math
from collections.abc import Callable
from importlib.metadata import version

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE, last_day
from oilcast.headline.averages import QUANTILES
from oilcast.headline.day import Day, known_on
from oilcast.headline.forecast import HeadlineForecast, headline_forecast
from oilcast.headline.model import Outlook
from oilcast.headline.parts import NO_CHANGE_PARTS
from oilcast.issued.entry import Inputs, IssuedForecast, StartingPrice, Status
from oilcast.issued.location import log_folder
from oilcast.issued.log import Saved, add_to_log
from oilcast.models.benchmarks import month_end_source

_SIGNIFICANT_DIGITS = 10
# The config keys on which the headline forecast depends.
_SETTINGS = {"horizons", "seeds", "real_time", "public_record", "vouch_for", "series", "curve_date"}
_REMARKS = {
    Status.ISSUED: "",
    Status.PAST_DAY: " It is marked as a forecast for a past day, and will not be scored.",
    Status.FUTURE_DAY: " It is marked as a forecast for a future day, and will not be scored.",
}


def save_forecast(
    forecast: HeadlineForecast,
    archive: Archive,
    config: Config,
    *,
    now: dt.datetime | dt.date,
    day_was_chosen: bool = False,
    quote: float | None = None,
) -> Saved:
    """Add a forecast that was made from `archive` and `config` to that config's log.

    `now` is the time of saving, local unless it has a zone; a date alone takes the clock's time of
    day. `day_was_chosen` says that the user named the forecast's day, and `quote` is the price that
    they gave for it.
    """
    saved = _with_time_and_zone(now)
    day = known_on(archive, forecast.as_of, forecast.target, quote=quote)
    inputs = Inputs(
        starting_price=_starting_price(forecast, day, config),
        quoted_price=quote,
        vintage=str(forecast.vintage),
        data_digest=archive.folder.digest(),
        notes=forecast.notes,
        settings=config.model_dump(mode="json", include=_SETTINGS)
        | {"sampler": {"draws": config.sampler.draws}},
    )
    last_cpi = day.vintage["cpi"][-1] if day.has_cpi else math.nan
    months = _rows_by_month(_months_table(forecast, last_cpi=last_cpi))
    entry = IssuedForecast(
        target=forecast.target,
        unit=f"nominal dollars {forecast.per}",
        as_of=forecast.as_of.date(),
        saved=saved,
        status=status_on(saved.date(), as_of=forecast.as_of.date(), day_was_chosen=day_was_chosen),
        oilcast_version=version("oilcast"),
        eia_release=str(forecast.eia_issue) if forecast.eia_issue else None,
        inputs=inputs,
        months=[{"month": month} | row for month, row in months.items()],
        parts=_rows_by_month(forecast.parts),
    )
    return add_to_log(log_folder(config), entry)


def save_every_target(
    archive: Archive, config: Config, *, now: dt.date, report: Callable[[str], None]
) -> dict[str, HeadlineForecast]:
    """Save each target's forecast from the day of its newest data, and `report` a line on each.

    A target that cannot be forecast or saved gets a warning, and does not stop the others. Returns
    the forecasts by target, including any that could not be saved.
    """
    forecasts = {}
    for target in config.targets:
        try:
            forecasts[target] = headline_forecast(archive, config, target=target)
            report(describe(save_forecast(forecasts[target], archive, config, now=now)))
        except (InputError, OSError) as error:
            report(f"Warning: no forecast of {target} was saved: {error}")
    return forecasts


def describe(saved: Saved) -> str:
    """Tell the user where a forecast went, and if it will not be scored."""
    if saved.is_new:
        return f"Saved the forecast as {saved.path}.{_REMARKS[saved.status]}"
    return f"Nothing added: the same forecast is already in {saved.path}.{_REMARKS[saved.status]}"


def status_on(today: dt.date, *, as_of: dt.date, day_was_chosen: bool) -> Status:
    """Whether a forecast from the day `as_of` is really issued if it is saved `today`.

    Published prices are always some days old, so the default day may lie a little before
    today. A day that the user chose may not, since they could choose it knowing what followed.
    """
    if as_of > today:
        return Status.FUTURE_DAY
    days_allowed = 0 if day_was_chosen else MAX_DAILY_PRICE_AGE.days
    return Status.PAST_DAY if (today - as_of).days > days_allowed else Status.ISSUED


def _with_time_and_zone(now: dt.datetime | dt.date) -> dt.datetime:
    if not isinstance(now, dt.datetime):
        now = dt.datetime.combine(now, dt.datetime.now().time())
    return now if now.tzinfo else now.astimezone()


def _starting_price(forecast: HeadlineForecast, day: Day, config: Config) -> StartingPrice:
    """The last daily price, else the month-end price, else the target's last monthly mean.

    The first two are the target's own, or those of the crude that it follows.
    """
    if not day.prices.empty:
        price_day = day.prices.index[-1]
        return StartingPrice(series=day.source, price=day.prices.iloc[-1], day=price_day.date())
    source = month_end_source(Outlook("outlook", config), day.vintage, forecast.target)
    if source is None:
        return StartingPrice(series=forecast.target, price=forecast.history.iloc[-1], day=None)

    price_day = last_day(forecast.vintage)
    daily_prices = day.assembly.folder.daily(source)
    if daily_prices is not None:
        price_day = max(
            daily_prices[forecast.vintage.start_time : price_day].index, default=price_day
        )
    price = day.vintage[f"{source}_month_end"][-1]
    return StartingPrice(series=source, price=price, day=price_day.date())


def _months_table(forecast: HeadlineForecast, *, last_cpi: float) -> pd.DataFrame:
    """The columns of `MonthForecast`. The benchmarks are kept too, as their inputs get revised."""
    inflation = forecast.months["inflation"]
    return forecast.months[["point", *QUANTILES, "eia"]].assign(
        no_change=forecast.history.iloc[-1] * inflation,
        last_price=forecast.parts[list(NO_CHANGE_PARTS)].sum(axis=1),
        expected_cpi=last_cpi * inflation,
    )


def _rows_by_month(table: pd.DataFrame) -> dict[str, dict[str, float | None]]:
    """A table's rows by YYYY-MM, with rounded numbers, and None for those that are missing."""
    return {
        str(month): {name: _rounded(value) for name, value in row.items()}
        for month, row in table.to_dict("index").items()
    }


def _rounded(value: float) -> float | None:
    # Adding zero turns -0.0 into 0.0.
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}") + 0.0 if math.isfinite(value) else None
