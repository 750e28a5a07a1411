"""The sentences that say what a headline forecast starts from, and what it lacks."""

from oilcast.common.months import Month
from oilcast.config.targets import CRUDES
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE
from oilcast.data.provenance import Provenance
from oilcast.headline.current_month import LEAST_PRICES
from oilcast.headline.daily_prices import has_recent_price, prices_up_to
from oilcast.headline.day import Day
from oilcast.headline.model import Outlook
from oilcast.headline.rule import months_nowcast
from oilcast.models.base import market_of


def forecast_notes(model: Outlook, day: Day, target: str, *, curve: str) -> list[str]:
    """Sentences on the starting price, the STEO, the `curve`, missing inputs and caveats."""
    notes = [*_on_daily_prices(day), *_on_estimates(day, target), *_on_unused_prices(day, target)]
    if day.steo and market_of(model, target):
        notes.append(
            f"EIA's forecast is from the Short-Term Energy Outlook (STEO) of {day.steo.month}."
        )
    if curve:
        notes.append(curve)
    if missing := model.went_without(day.vintage, target):
        notes.append(f"It went without {', '.join(missing)}.")
    provenance = Provenance(day.assembly.folder)
    # A price that follows no crude gets no signal, so the signals' series do not concern it.
    used = model.reads if market_of(model, target) else (f"real_{target}", target)
    provenance.count(day.assembly, [name for name in used if name in day.vintage])
    return notes + _on_cpi(day) + provenance.caveats().sentences()


def _on_daily_prices(day: Day) -> list[str]:
    """The starting price, and the days and months before it that have no price."""
    if day.prices.empty:
        return []
    notes = [
        f"It starts from {day.source} at ${day.prices.iloc[-1]:.2f} on "
        f"{day.prices.index[-1]:%Y-%m-%d}."
    ]
    for gap in day.gaps:
        notes.append(
            f"There are no daily {day.source} prices from {gap.days[0]:%Y-%m-%d} to "
            f"{gap.days[-1]:%Y-%m-%d}. The prediction intervals allow for the days not seen."
        )
    if day.months_skipped:
        notes.append(
            f"Its monthly data end in {day.vintage.month}, so it gives no average for a quarter or "
            f"year that includes {_span(day.vintage.month + 1, day.origin)}."
        )
    if len(day.prices) < LEAST_PRICES:
        notes.append(
            f"With fewer than {LEAST_PRICES} daily prices, the current month's interval rests on "
            "the volatility of the monthly ones."
        )
    return notes


def _on_estimates(day: Day, target: str) -> list[str]:
    """The months whose mean price is a nowcast."""
    count = months_nowcast(day.vintage, target)
    if not count:
        return []
    last = day.vintage.month
    return [
        f"The price of {target} for {_span(last - count + 1, last)} is an estimate; the last one "
        f"published by then is for {last - count}."
    ]


def _on_unused_prices(day: Day, target: str) -> list[str]:
    """Why a target's own daily prices, or its last months, are in the data and not used."""
    folder = day.assembly.folder
    if target in CRUDES:
        return []
    if lag := folder.catalogue[target].lag:
        notes = []
        if folder.daily(target) is not None:
            notes.append(
                f"The daily prices of {target} give only its monthly means, as it is declared with "
                f"lag {lag}. If each is known on its day, declare lag 0 to start from the last."
            )
        last_month = folder.newest_sources[target].last_month
        if day.vintage.month == last_month:
            notes.append(
                f"With lag {lag}, the price in the data for {last_month} counts only from vintage "
                f"{last_month + lag}."
            )
        return notes
    prices = prices_up_to(folder, target, day.date)
    if prices.empty or has_recent_price(folder, target, day.date) or day.source == target:
        return []
    return [
        f"The daily prices of {target} end on {prices.index[-1]:%Y-%m-%d}, over "
        f"{MAX_DAILY_PRICE_AGE.days} days earlier, so it keeps its last monthly ratio to "
        f"{day.source}."
    ]


def _on_cpi(day: Day) -> list[str]:
    """What takes the place of a CPI that is absent or old."""
    if not day.has_cpi:
        return [
            "The data have no CPI, or too little of it, so it assumes no inflation and gives no "
            "real prices."
        ]
    if "cpi" in day.assembly.overdue or day.months_skipped:
        last_published = day.vintage.month - day.vintage.nowcast_months["cpi"]
        return [f"The CPI that it uses ends in {last_published}, and is extended from there."]
    return []


def _span(first: Month, last: Month) -> str:
    return str(first) if first == last else f"{first} to {last}"
