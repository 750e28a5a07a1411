"""The headline forecast as of a day, in tables: by month, by quarter and year, and by part."""

from dataclasses import dataclass, field

import pandas as pd

from oilcast.common.display import Summarised, Summary
from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES, MARKETS, summary_horizons
from oilcast.data.archive import Archive
from oilcast.data.calendars import last_day
from oilcast.headline.any_day import forecast_on_day
from oilcast.headline.averages import QUANTILES, average_paths, calendar_means, quantile_table
from oilcast.headline.curve_note import curve_note
from oilcast.headline.daily_prices import has_recent_price
from oilcast.headline.day import Day, default_day, known_on
from oilcast.headline.model import Outlook
from oilcast.headline.notes import forecast_notes
from oilcast.headline.rule import months_nowcast
from oilcast.headline.signals import curve_for
from oilcast.models.base import market_of


@dataclass(frozen=True, repr=False)
class HeadlineForecast(Summarised):
    """What `oilcast.outlook` returns. Prices are nominal dollars, at mean inflation."""

    target: str
    as_of: pd.Timestamp
    vintage: Month
    """The last whole month."""
    months: pd.DataFrame
    """`point`, quantiles, `eia` and `futures`. Over `inflation` they are dollars of `vintage`."""
    averages: pd.DataFrame
    """The same for calendar quarters and years, months gone by included."""
    parts: pd.DataFrame
    """What `point` is made of."""
    changes: pd.DataFrame
    """How far each part has moved since the previous month's last day."""
    draws: pd.DataFrame
    """Joint paths, with a row for each month and a column for each draw."""
    history: pd.Series
    """Monthly mean prices up to `vintage`."""
    notes: list[str]
    """What it starts from and went without, and what kind of data it rests on."""
    per: str = "a barrel"
    """What a price is for."""
    eia_issue: Month | None = None
    """The month of the STEO release that EIA's forecast is from."""
    curve: str = ""
    """The one of its notes that says which futures curve it used, or why it used none."""
    months_estimated: int = 0
    """How many of the last months of `history` are estimates, as they were not yet published."""
    has_cpi: bool = True
    """If not, it assumes no inflation, and `inflation` is 1."""
    average_draws: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The same paths as `draws`, averaged over each period of `averages`."""

    def _summary(self) -> Summary:
        rows = [horizon - 1 for horizon in summary_horizons(len(self.months))]
        table = self.months.iloc[rows][[*QUANTILES, "eia"]].dropna(axis=1, how="all")
        title = f"outlook for {self.target} as of {self.as_of:%Y-%m-%d}, in nominal dollars"
        contents = "Its tables are months, averages, parts, changes and draws."
        return Summary(f"{title} {self.per}", table.reset_index(), [*self.notes, contents])


def headline_forecast(
    archive: Archive,
    config: Config,
    *,
    target: str | None = None,
    date: pd.Timestamp | None = None,
    quote: float | None = None,
) -> HeadlineForecast:
    """Forecast one target's nominal price from what was published by `date`, and tabulate it.

    By default `date` is the day of the newest data. `quote` is the user's own price for that day,
    as `known_on` takes it. Raises InputError if the data cannot support it.
    """
    target = _choose_target(archive, config, target)
    model = Outlook("outlook", config.model_copy(update={"targets": [target]}))
    market = market_of(model, target)
    date = date or _default_date(archive, target, market)
    day = known_on(archive, date, target, quote=quote)
    paths = forecast_on_day(model, day, target)

    vintage = day.vintage
    last_month = max(day.origin + config.horizons, day.first_month)
    parts = paths.parts[day.first_month : last_month]
    draws = paths.draws[day.first_month : last_month]
    real_price_and_cpi = vintage.select([f"real_{target}", "cpi"]).to_frame().dropna()
    history = real_price_and_cpi.prod(axis=1)
    steo_prices = day.steo.series(target) if day.steo and target in CRUDES else history.iloc[:0]

    months = quantile_table(draws, point=parts.sum(axis=1))
    months = months.assign(eia=steo_prices, inflation=paths.cpi / vintage["cpi"][-1])
    months["futures"] = _own_futures(day, target)
    curve = curve_note(vintage, market, unused=archive.folder.unused_curves) if market else ""
    known_history = _known_history(day, target, history)
    average_draws = average_paths(paths.draws[:last_month], known_history, day.first_month)
    averages = quantile_table(average_draws)
    averages = averages.assign(eia=calendar_means(steo_prices.to_frame("eia"))["eia"])
    return HeadlineForecast(
        target=target,
        as_of=date,
        vintage=vintage.month,
        months=months,
        averages=averages,
        parts=parts,
        changes=_changes_since_last_month(archive, model, day, target, parts),
        draws=draws,
        average_draws=average_draws,
        history=history,
        notes=forecast_notes(model, day, target, curve=curve),
        per=config.prices[target].per,
        eia_issue=day.steo.month if day.steo and len(steo_prices) else None,
        curve=curve,
        months_estimated=months_nowcast(vintage, target),
        has_cpi=day.has_cpi,
    )


def _own_futures(day: Day, target: str) -> pd.Series:
    """The target's own curve by contract month, carried to the day. It is empty if it has none."""
    curve = curve_for(day.vintage, target)
    if curve is None or curve.market != target:
        return pd.Series(dtype=float)
    return curve.carried_prices()


def _known_history(day: Day, target: str, history: pd.Series) -> pd.Series:
    """The months that calendar averages may take as given: not those of an overdue price."""
    if target in CRUDES or target not in day.assembly.overdue:
        return history
    return history[: day.assembly.overdue[target]]


def _choose_target(archive: Archive, config: Config, asked: str | None) -> str:
    """The target asked for. By default it is WTI, else Brent, else the config's first target."""
    folder = archive.folder
    markets = [
        name for name in MARKETS if name in config.targets and name in folder.series_releases
    ]
    target = asked or [*markets, *config.targets][0]
    if target not in config.prices:
        raise InputError(f"no target {target!r}. {suggest(target, config.prices)}")
    if reason := config.why_not_in_dollars(target):
        raise InputError(reason)
    if target not in folder.prices:
        raise InputError(f"{folder}: no series {target}; declare it when the data are loaded")
    return target


def _default_date(archive: Archive, target: str, market: str | None) -> pd.Timestamp:
    """The last day from which this target can be forecast.

    For a crude, that is the day of the newest data. Any other price is forecast from its own last
    day or month, unless a nowcast, or its crude's daily prices, can carry it to a later one.
    """
    folder = archive.folder
    market_day = default_day(folder, market) if market else last_day(folder.last_month)
    if target in CRUDES or target not in folder.series_releases:
        return market_day
    own_day = default_day(folder, target)
    last_needed = max(own_day, market_day) if market else own_day
    if has_recent_price(folder, target, last_needed):
        return own_day
    is_too_old = target in archive.assemble(folder.last_month).late
    return own_day if is_too_old else max(own_day, market_day)


def _changes_since_last_month(
    archive: Archive, model: Outlook, day: Day, target: str, parts: pd.DataFrame
) -> pd.DataFrame:
    """Today's `parts` less those of the forecast made at the end of the month before, in dollars.

    It covers the months that both forecast, and is empty if there was no such forecast.
    """
    if day.months_skipped:
        return parts.iloc[:0]
    month_before = min(Month(day.date, "M") - 1, day.vintage.month)
    try:
        earlier_day = known_on(archive, last_day(month_before), target)
        earlier = forecast_on_day(model, earlier_day, target)
    except InputError:
        return parts.iloc[:0]
    return (parts - earlier.parts).dropna()
