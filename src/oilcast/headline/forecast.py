"""The outlook as of a day, in tables: by month, by quarter and year, and split into its parts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.display import Summarised, Summary
from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month, month_at
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES, MARKETS, summary_horizons
from oilcast.data.archive import Archive
from oilcast.data.calendars import last_day
from oilcast.data.provenance import Provenance
from oilcast.headline.any_day import Paths, forecast_day
from oilcast.headline.day import Day, known_on, last_priced_day
from oilcast.headline.model import Outlook
from oilcast.models.base import market_of

QUANTILES = {"q05": 0.05, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q95": 0.95}


@dataclass(frozen=True, repr=False)
class Briefing(Summarised):
    """Prices are dollars of the month that they are for, at mean inflation."""

    target: str
    as_of: pd.Timestamp
    vintage: Month
    """The last whole month."""
    months: pd.DataFrame
    """`point`, quantiles and EIA's forecast; over `inflation` they are dollars of `vintage`."""
    averages: pd.DataFrame
    """The same for calendar quarters and years, months gone by included."""
    parts: pd.DataFrame
    """What `point` is made of."""
    changes: pd.DataFrame
    """How far each part has moved since the previous month's last day."""
    draws: pd.DataFrame
    """Joint paths, month by draw."""
    history: pd.Series
    """Monthly means up to `vintage`."""
    notes: list[str]
    """What it starts from and went without, and what kind of data it rests on."""
    per: str = "a barrel"
    """What a price is for."""
    eia_issue: Month | None = None
    """The month in which EIA's forecast came out."""

    def _summary(self) -> Summary:
        shown = [horizon - 1 for horizon in summary_horizons(len(self.months))]
        table = self.months.iloc[shown][[*QUANTILES, "eia"]].dropna(axis=1, how="all")
        title = f"outlook for {self.target} as of {self.as_of:%Y-%m-%d}, in nominal dollars"
        tables = "Its tables are months, averages, parts, changes and draws."
        return Summary(f"{title} {self.per}", table.reset_index(), [*self.notes, tables])


def brief(
    archive: Archive,
    config: Config,
    target: str | None = None,
    date: pd.Timestamp | None = None,
    quote: float | None = None,
) -> Briefing:
    if target and target not in config.prices:
        raise InputError(f"no target {target!r}. {suggest(target, config.prices)}")
    held = [t for t in MARKETS if t in archive.folder.series_releases and t in config.targets]
    target = target or [*held, *config.targets][0]
    model = Outlook("outlook", config.model_copy(update={"targets": [target]}))
    if not date and target not in CRUDES:
        date = _day_it_ran_out(archive, target)
    if market := market_of(model, target):
        date = date or last_priced_day(archive.folder, market)
    date = date or last_day(archive.folder.last_month)
    if not market and (quote or not date.is_month_end):
        raise InputError(
            f"{target} follows no crude, so it is forecast only from a month's last day"
        )
    day = known_on(archive, date, market or target, quote)
    paths = checked_paths(model, day, target)
    vintage = day.vintage
    shown = slice(day.first_month, max(vintage.month + config.horizons, day.first_month))
    history = vintage.select([f"real_{target}", "cpi"]).to_frame().dropna().prod(axis=1)
    parts, eia = (
        paths.parts[shown],
        day.steo.series(target) if day.steo and target in CRUDES else history.iloc[:0],
    )
    months = _quantiles(paths.draws[shown], parts.sum(axis=1))
    months = months.assign(eia=eia, inflation=paths.cpi / vintage["cpi"][-1])
    changes = _changes(archive, model, day, target, parts)
    averages = _averages(paths.draws[: shown.stop], history, day.first_month)
    return Briefing(
        target=target,
        as_of=date,
        vintage=vintage.month,
        months=months,
        averages=averages.assign(eia=_calendar_means(eia.to_frame("eia"))["eia"]),
        parts=parts,
        changes=changes,
        draws=paths.draws[shown],
        history=history,
        notes=_notes(model, day, target),
        per=config.prices[target].per,
        eia_issue=day.steo.month if day.steo and len(eia) else None,
    )


def _day_it_ran_out(archive: Archive, target: str) -> pd.Timestamp | None:
    """The end of a price's last month, if the newest vintage no longer has it."""
    folder = archive.folder
    if target in folder.series_releases and target in archive.assemble(folder.last_month).late:
        return last_day(month_at(folder.newest(target).end))
    return None


def checked_paths(model: Outlook, day: Day, target: str) -> Paths:
    assembly, vintage, real = day.assembly, day.vintage, f"real_{target}"
    for name in model.reads:
        assembly.refuse_gaps(name)
    for name in (real, "cpi"):
        if name not in vintage:
            raise InputError(f"{assembly.why_missing(name)}, so there is no dollar price")
    if len(vintage[real]) < model.least_months():
        raise InputError(
            f"{assembly.folder}: {day.date:%Y-%m-%d} is too early: it has {len(vintage[real])} "
            f"months of {target}, and a forecast needs {model.least_months()}"
        )
    return forecast_day(model, day, target, model.config.seeds[0])


def _quantiles(draws: pd.DataFrame, point: pd.Series | None = None) -> pd.DataFrame:
    levels = list(QUANTILES.values())
    quantiles = np.exp(np.quantile(np.log(draws), levels, axis=1, method="hazen")).T
    table = pd.DataFrame(quantiles, draws.index, list(QUANTILES))
    table.insert(0, "point", table["q50"] if point is None else point)
    return table


def _calendar_means(months: pd.DataFrame, first: Month | None = None) -> pd.DataFrame:
    """Of the quarters, and then the years, that are whole and do not end before `first`."""
    tables = []
    for frequency, length in (("Q", 3), ("Y", 12)):
        periods = months.groupby(months.index.asfreq(frequency))
        means = periods.mean()[periods.size() == length]
        tables.append(means[first.asfreq(frequency) if first else None :].rename(index=str))
    return pd.concat(tables).rename_axis("period")


def _averages(draws: pd.DataFrame, history: pd.Series, first: Month) -> pd.DataFrame:
    past = pd.DataFrame(dict.fromkeys(draws.columns, history.iloc[-12:]))
    return _quantiles(_calendar_means(pd.concat([past, draws]), first))


def _changes(
    archive: Archive, model: Outlook, day: Day, target: str, parts: pd.DataFrame
) -> pd.DataFrame:
    """Empty where the month before had no forecast."""
    before = last_day(min(Month(day.date, "M") - 1, day.vintage.month))
    try:
        market = market_of(model, target) or target
        earlier = checked_paths(model, known_on(archive, before, market), target)
    except InputError:
        return parts.iloc[:0]
    return (parts - earlier.parts).dropna()


def _notes(model: Outlook, day: Day, target: str) -> list[str]:
    vintage, notes = day.vintage, []
    if not day.prices.empty:
        price, priced = day.prices.iloc[-1], day.prices.index[-1]
        market = market_of(model, target)
        notes.append(f"It starts from {market} at ${price:.2f} on {priced:%Y-%m-%d}.")
    if day.steo and market_of(model, target):
        notes.append(f"EIA's forecast is that of its outlook of {day.steo.month}.")
    if without := model.went_without(vintage, target, has_curve=day.curve is not None):
        notes.append(f"It went without {', '.join(without)}.")
    provenance = Provenance(day.assembly.folder)
    provenance.count(day.assembly, model.reads)
    return notes + provenance.caveats().sentences()
