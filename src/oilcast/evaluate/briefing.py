"""The outlook as of a day, in tables: by month, by quarter and year, and split into its parts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.calendars import last_day
from oilcast.data.day import Day, known_on, last_priced_day
from oilcast.data.market import TARGETS
from oilcast.data.provenance import Provenance
from oilcast.models.direct import spot_market
from oilcast.models.outlook import Outlook
from oilcast.models.outlook_day import Paths, forecast_day

QUANTILES = {"q05": 0.05, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q95": 0.95}


@dataclass(frozen=True)
class Briefing:
    """Prices are dollars a barrel of the month that they are for, at mean inflation."""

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


def brief(
    archive: Archive,
    config: Config,
    target: str | None = None,
    date: pd.Timestamp | None = None,
    quote: float | None = None,
) -> Briefing:
    if target and target not in TARGETS:
        raise InputError(f"no target {target!r}. {suggest(target, TARGETS)}")
    held = archive.folder.editions
    target = target or next((t for t in ("wti", "brent") if t in held), "rac")
    model, market = Outlook("outlook", config), spot_market(target)
    date = date or last_priced_day(archive.folder, market)
    day = known_on(archive, date, market, quote)
    paths = checked_paths(model, day, target)
    shown, vintage = slice(day.first_month, None), day.vintage
    history = vintage.select([f"real_{target}", "cpi"]).to_frame().dropna().prod(axis=1)
    parts, eia = (
        paths.parts[shown],
        day.issue.series(target) if day.issue else pd.Series(dtype=float),
    )
    months = _summary(paths.draws[shown], parts.sum(axis=1))
    months = months.assign(eia=eia, inflation=paths.cpi / vintage["cpi"][-1])
    changes = _changes(archive, model, day, target, parts)
    averages, notes = _averages(paths, history, day.first_month), _notes(model, day, target)
    draws = paths.draws[shown]
    return Briefing(
        target, date, vintage.month, months, averages, parts, changes, draws, history, notes
    )


def checked_paths(model: Outlook, day: Day, target: str) -> Paths:
    assembly, vintage, real = day.assembly, day.vintage, f"real_{target}"
    for name in model.uses:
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


def _summary(draws: pd.DataFrame, point: pd.Series | None = None) -> pd.DataFrame:
    levels = list(QUANTILES.values())
    quantiles = np.exp(np.quantile(np.log(draws), levels, axis=1, method="hazen")).T
    table = pd.DataFrame(quantiles, draws.index, list(QUANTILES))
    table.insert(0, "point", table["q50"] if point is None else point)
    return table


def _averages(paths: Paths, history: pd.Series, first: Month) -> pd.DataFrame:
    past = pd.DataFrame(dict.fromkeys(paths.draws.columns, history.iloc[-12:]))
    whole, tables = pd.concat([past, paths.draws]), []
    for frequency, length in (("Q", 3), ("Y", 12)):
        periods = whole.groupby(whole.index.asfreq(frequency))
        means = periods.mean()[periods.size() == length][first.asfreq(frequency) :]
        tables.append(_summary(means).rename(index=str))
    return pd.concat(tables).rename_axis("period")


def _changes(
    archive: Archive, model: Outlook, day: Day, target: str, parts: pd.DataFrame
) -> pd.DataFrame:
    """Empty where the month before had no forecast."""
    before = last_day(min(Month(day.date, "M") - 1, day.vintage.month))
    try:
        earlier = checked_paths(model, known_on(archive, before, spot_market(target)), target)
    except InputError:
        return parts.iloc[:0]
    return (parts - earlier.parts).dropna()


def _notes(model: Outlook, day: Day, target: str) -> list[str]:
    vintage, notes = day.vintage, []
    if not day.prices.empty:
        price, priced = day.prices.iloc[-1], day.prices.index[-1]
        notes.append(f"It starts from {spot_market(target)} at ${price:.2f} on {priced:%Y-%m-%d}.")
    if day.issue:
        notes.append(f"EIA's forecast is that of its outlook of {day.issue.month}.")
    if without := model.went_without(vintage, target, has_curve=day.curve is not None):
        notes.append(f"It went without {', '.join(without)}.")
    provenance = Provenance(day.assembly.folder)
    provenance.count(day.assembly, model.uses)
    return notes + provenance.remarks()
