"""The series that oilcast knows: their units, publication lags and nowcasts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.targets import KNOWN_TARGETS, OwnSeries
from oilcast.data.market import MATURITIES, daily_summaries

STUDY_START = Month("1973-01", "M")
NEGATIVE_WTI_DAY = "2020-04-20"
NEVER_PUBLISHED = {"cpi": Month("2025-10", "M")}
_LAST_SLOW_RAC = Month("2005-07", "M")  # Up to this vintage, RAC came out a month later.

# The name of a market means that the series grows with that market's spot price.
NowcastMethod = Literal["change", "inflation", "mean", "hold", "wti", "brent"]


@dataclass(frozen=True)
class Series:
    """The traits of a series: how it is measured, published, nowcast and joined."""

    unit: str
    lag: int = 0  # the months between a vintage and the last month that it has a value for
    nowcast: NowcastMethod | None = None  # None if the series is of no use once it is late
    revised: bool = True
    positive: bool = True
    link: Literal["ratio", "trend"] | None = None  # how sources on another base may be joined
    patchy: bool = False  # months may be missing, as where a contract did not trade
    calendar: str = "wti"  # the market whose holidays its daily values follow
    summary_of: str = ""  # the price, other than a crude, whose daily values it summarises


_PRICE = Series("$/bbl", revised=False)
_BRENT_PRICE = replace(_PRICE, calendar="brent")
_PRODUCT = Series("$/gallon", revised=False)
_VOLATILITY = Series("daily log change", revised=False, positive=False)


def _summaries_of(name: str, price: Series) -> dict[str, Series]:
    """Return the traits of a price's month-end price and volatility, by their names."""
    month_end, volatility = daily_summaries(name)
    return {
        month_end: replace(price, nowcast=None, summary_of=name),
        volatility: replace(_VOLATILITY, calendar=price.calendar, summary_of=name),
    }


# One maturity more than the models read is kept, for the futures strategy.
_FUTURES = {
    f"{market}_futures_{maturity}": replace(price, patchy=True)
    for market, price in {"wti": _PRICE, "brent": _BRENT_PRICE, "reference": _PRICE}.items()
    for maturity in range(1, MATURITIES + 2)
}

SERIES = {
    "rac": Series("$/bbl", lag=2, nowcast="wti"),
    "wti": _PRICE,
    "brent": _BRENT_PRICE,
    "wti_month_end": _PRICE,
    "brent_month_end": _BRENT_PRICE,
    "wti_volatility": _VOLATILITY,
    "brent_volatility": replace(_VOLATILITY, calendar="brent"),
    "cpi": Series("index", lag=1, nowcast="inflation", link="ratio"),
    "production": Series("thousand b/d", lag=3, nowcast="change"),
    "rea": Series("% from trend", nowcast="hold", positive=False, link="trend"),
    "freight": Series("index", nowcast="hold", revised=False, link="ratio"),
    "us_crude_stocks": Series("million bbl", lag=1, nowcast="change"),
    "us_petroleum_stocks": Series("million bbl", lag=1, nowcast="change"),
    "oecd_petroleum_stocks": Series("million bbl", lag=3, nowcast="change"),
    "gasoline": _PRODUCT,
    "heating_oil": _PRODUCT,
    **_summaries_of("gasoline", _PRODUCT),
    **_summaries_of("heating_oil", _PRODUCT),
    "raw_materials": Series("index", nowcast="hold", revised=False, link="ratio"),
    "us_ip": Series("index", lag=1, nowcast="change", link="ratio"),
    "canada_ip": Series("index", lag=2, nowcast="change", link="ratio"),
    "crude_ppi": Series("index", lag=1, nowcast="hold", link="ratio"),
    "real_rac": Series("$/bbl over CPI", lag=2, nowcast="wti"),
    "production_growth": Series("% a month", lag=3, nowcast="mean", positive=False),
    "inventory_change": Series("million bbl a month", lag=3, nowcast="mean", positive=False),
    **_FUTURES,
}

# A derived series is computed from these inputs where it can be; `rea` only where it is not given.
INPUTS = {
    **{f"real_{name}": (name, "cpi") for name in KNOWN_TARGETS},
    "production_growth": ("production",),
    "inventory_change": ("us_crude_stocks", "oecd_petroleum_stocks", "us_petroleum_stocks"),
    "rea": ("freight", "cpi"),
}


def own_series(declared: Mapping[str, OwnSeries]) -> dict[str, Series]:
    """Return the traits of the columns that the user declared. A reserved name is an InputError.

    When such a series is late it grows with the crude that it follows, or else is held. A price
    with no publication lag also gets a month-end price and a volatility, as a crude has.
    """
    traits: dict[str, Series] = {}
    for name, column in declared.items():
        if name in SERIES or name.startswith(("real_", "eia_")) or name in ("month", "date"):
            raise InputError(f"series: the name {name!r} is taken; give your column another")
        traits[name] = Series(
            unit=column.unit,
            lag=column.lag,
            nowcast=column.follows or "hold",
            revised=column.revised,
            positive=column.price,
            calendar=column.follows or "wti",
        )
        if column.price and not column.lag:
            summaries = _summaries_of(name, traits[name])
            traits |= {key: summary for key, summary in summaries.items() if key not in declared}
    return traits


def derived_inputs(declared: Mapping[str, Series]) -> dict[str, tuple[str, ...]]:
    """Return the inputs of every derived series, with a real price for each declared price."""
    return INPUTS | {f"real_{name}": (name, "cpi") for name in own_prices(declared)}


def own_prices(declared: Mapping[str, Series]) -> list[str]:
    """Return the names of the prices that the user declared."""
    return [name for name, traits in declared.items() if traits.positive and not traits.summary_of]


def publication_lag(series: str, vintage: Month, traits: Series | None = None) -> int:
    """Return how many months before `vintage` the last published value of a series lies.

    `traits` must be given for a series of the user's own, which the catalogue lacks.
    """
    usual_lag = (traits or SERIES[series]).lag
    if series in ("rac", "real_rac") and vintage.ordinal <= _LAST_SLOW_RAC.ordinal:
        return usual_lag + 1
    return usual_lag


def family(series: str) -> str:
    """Return a name without its trailing number, so that `wti_futures_3` gives `wti_futures`."""
    return series.rstrip("0123456789").rstrip("_")
