"""The sentences that say which futures curve a forecast used, or why it used none."""

from collections.abc import Sequence

from oilcast.config.targets import KNOWN_TARGETS
from oilcast.data.curve import Curve, Quote, QuoteSource, curve_name
from oilcast.data.vintage import Vintage
from oilcast.headline.signals import curve_for

_SOURCES_NAMED = 3  # With a file for each contract, naming them all would fill the screen.


def curve_note(vintage: Vintage, market: str, *, unused: Sequence[str]) -> str:
    """Describe the curve behind the forecast of a price that follows `market`.

    `unused` has the place and reason of each curve in the folder that was not read at all.
    """
    curve = curve_for(vintage, market)
    left_out = list(unused)
    for considered in dict.fromkeys((market, curve.market if curve else "wti")):
        left_out += vintage.curves[curve_name(considered)].left_out

    if curve:
        sentences = [_describe(curve, market)]
    elif vintage.paths:
        sentences = ["No futures curve is used, and EIA's price path takes its place."]
    else:
        sentences = ["No futures curve is used."]
    if not (curve or left_out):
        sentences.append("The data hold none; `oilcast fetch` gets EIA's newest.")
    return " ".join(sentences + [f"Not used: {reason}." for reason in left_out])


def _describe(curve: Curve, market: str) -> str:
    """Say whose curve it is, how far it reaches, and the file and day of its quotes."""
    by_source: dict[QuoteSource, list[Quote]] = {}
    for quote in curve.quotes:
        by_source.setdefault(quote.source, []).append(quote)
    origins = [_origin(source, quotes) for source, quotes in by_source.items()]
    if len(origins) > _SOURCES_NAMED:
        others = list(by_source.values())[_SOURCES_NAMED - 1 :]
        days = _days([quote for quotes in others for quote in quotes])
        origins[_SOURCES_NAMED - 1 :] = [f"{len(others)} more files (quotes of {days})"]

    whose = f"{KNOWN_TARGETS[curve.market].title}'s"
    if curve.market != market:
        whose += f" in place of {KNOWN_TARGETS[market].title}'s"
    reach = f"to the contract for {curve.quotes[-1].contract}"
    return f"The futures curve is {whose}, {reach}, from {' and '.join(origins)}."


def _origin(source: QuoteSource, quotes: list[Quote]) -> str:
    """Name one source of a curve, with the day of its quotes."""
    if source.is_monthly_mean:
        details = f"the means of {max(quote.day for quote in quotes):%Y-%m}"
    elif source.days_averaged > 1:
        details = f"the means of {source.days_averaged} trading days to {_days(quotes)}"
    else:
        details = f"quotes of {_days(quotes)}"
    if source.steo:
        details = f"the STEO of {source.steo}: {details}"
    if not source.market_is_named:
        details += "; it names no market, and its prices agree with WTI's"
    return f"{source.place} ({details})"


def _days(quotes: list[Quote]) -> str:
    """The day of some quotes, or their first and last day."""
    days = sorted(quote.day for quote in quotes)
    return " to ".join(f"{day:%Y-%m-%d}" for day in dict.fromkeys((days[0], days[-1])))
