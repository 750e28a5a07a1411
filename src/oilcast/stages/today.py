"""The stage that makes today's headline forecast, and backtests it against EIA's."""

import hashlib
from contextlib import suppress
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.calendars import last_day
from oilcast.headline.day import Day
from oilcast.headline.forecast import HeadlineForecast, headline_forecast
from oilcast.headline.model import Outlook
from oilcast.headline.versus_steo import (
    ForecastsByTarget,
    OurForecasts,
    closing_days,
    eia_table,
    our_forecasts,
)
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map
from oilcast.store import layout
from oilcast.store.tables import write_tables


def write_today(out: Path, plan: Plan, execute: Executor) -> None:
    """Write the headline forecast's tables for every target, and eia.csv.

    The forecast is from the day of the newest data, unless the run stops at a chosen vintage or
    before the data do. Then it is from the end of the run's last month.
    """
    last_month = plan.months[-1]
    by_target = []
    for target in plan.config.targets:
        runs_to_today = (
            last_month >= plan.folder.last_month_for(target) and not plan.config.vintages
        )
        date = None if runs_to_today else last_day(last_month)
        with suppress(InputError):  # The data have no dollar price of this target.
            forecast = headline_forecast(plan.archive, plan.config, target=target, date=date)
            by_target.append(_long_tables(forecast))

    for name in layout.OUTLOOK_TABLES:
        if by_target:
            table = pd.concat([tables[name] for tables in by_target])
        else:
            table = pd.DataFrame(columns=["target", "as_of"])
        write_tables(out / layout.TABLES, {name: table}, data_label=plan.provenance.label)
    comparison, data_label = _backtest_against_eia(out, plan, execute)
    write_tables(out / layout.TABLES, {"eia": comparison}, data_label=data_label)


def _long_tables(forecast: HeadlineForecast) -> dict[str, pd.DataFrame]:
    """The forecast's tables by file name, with every row led by the target and the day."""
    parts = pd.DataFrame({"dollars": forecast.parts.stack(), "change": forecast.changes.stack()})
    tables = {
        "outlook": forecast.months.assign(eia_issue=forecast.eia_issue, curve=forecast.curve),
        "outlook_averages": forecast.averages,
        "outlook_parts": parts.rename_axis(["month", "part"]),
    }
    labels = {"target": forecast.target, "as_of": f"{forecast.as_of:%Y-%m-%d}"}
    return {
        name: pd.DataFrame(labels | dict(table.reset_index().items()))
        for name, table in tables.items()
    }


def _backtest_against_eia(out: Path, plan: Plan, execute: Executor) -> tuple[pd.DataFrame, str]:
    """`eia_table`, computing only the forecasts whose inputs have changed since the last run."""
    config = plan.config
    model_settings = Outlook("outlook", config).settings()
    settings = (model_settings, config.seeds[0], config.horizons, config.prices)
    days = {}
    inputs = {}
    for release in plan.folder.steo_releases:
        days[release] = closing_days(plan.archive, config, release)
        data = {target: _fingerprint(day) for target, day in days[release].items()}
        inputs[release] = (settings, data)
    forecasts = dict(cached_map(out, steo_day_forecasts, inputs, execute, records=[OurForecasts]))
    return eia_table(plan.archive, config, days, forecasts)


def steo_day_forecasts(out: Path, plan: Plan, release: Month) -> ForecastsByTarget:
    """Our forecasts on the day that this month's STEO closed. It runs on a worker."""
    # The worker gathers the day again: a Day refers to the whole data folder, too much to send.
    days = closing_days(plan.archive, plan.config, release)
    return our_forecasts(plan.config, release, days)


def _fingerprint(day: Day) -> tuple[object, ...]:
    """JSON-like values that change whenever a forecast from this day could."""
    price_bytes = day.prices.to_numpy().tobytes() + day.prices.index.values.tobytes()
    return (
        day.vintage.digest(),
        sorted(day.assembly.refused),
        hashlib.sha256(price_bytes).hexdigest(),
    )
