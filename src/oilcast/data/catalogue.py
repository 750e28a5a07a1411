"""The series that oilcast knows: their units, publication lags and nowcasts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.targets import KNOWN_TARGETS, OwnSeries
from oilcast.data.market import MATURITIES

STUDY_START = Month("1973-01", "M")
NEGATIVE_WTI_DAY = "2020-04-20"
NEVER_PUBLISHED = {"cpi": Month("2025-10", "M")}
_LAST_SLOW_RAC = Month("2005-07", "M")


@dataclass(frozen=True)
class Series:
    unit: str
    lag: int = 0
    nowcast: str | None = None  # change, inflation, mean, hold, or the market that it grows with
    revised: bool = True
    positive: bool = True
    link: Literal["ratio", "trend"] | None = None  # how sources on another base may be joined
    patchy: bool = False  # months may be missing, as where a contract did not trade
    calendar: str = "wti"  # the market whose holidays its daily values follow


_PRICE = Series("$/bbl", revised=False)
_BRENT_PRICE = Series("$/bbl", revised=False, calendar="brent")
_PRODUCT = Series("$/gallon", revised=False)
_VOLATILITY = Series("daily log change", revised=False, positive=False)

SERIES = {
    "rac": Series("$/bbl", 2, "wti"),
    "wti": _PRICE,
    "brent": _BRENT_PRICE,
    "wti_month_end": _PRICE,
    "brent_month_end": _BRENT_PRICE,
    "wti_volatility": _VOLATILITY,
    "brent_volatility": replace(_VOLATILITY, calendar="brent"),
    "cpi": Series("index", 1, "inflation", link="ratio"),
    "production": Series("thousand b/d", 3, "change"),
    "rea": Series("% from trend", 0, "hold", positive=False, link="trend"),
    "freight": Series("index", 0, "hold", revised=False, link="ratio"),
    "us_crude_stocks": Series("million bbl", 1, "change"),
    "us_petroleum_stocks": Series("million bbl", 1, "change"),
    "oecd_petroleum_stocks": Series("million bbl", 3, "change"),
    "gasoline": _PRODUCT,
    "heating_oil": _PRODUCT,
    "raw_materials": Series("index", 0, "hold", revised=False, link="ratio"),
    "us_ip": Series("index", 1, "change", link="ratio"),
    "canada_ip": Series("index", 2, "change", link="ratio"),
    "crude_ppi": Series("index", 1, "hold", link="ratio"),
    "real_rac": Series("$/bbl over CPI", 2, "wti"),
    "production_growth": Series("% a month", 3, "mean", positive=False),
    "inventory_change": Series("million bbl a month", 3, "mean", positive=False),
} | {
    f"{market}_futures_{maturity}": replace(spot, patchy=True)
    for market, spot in {"wti": _PRICE, "brent": _BRENT_PRICE, "reference": _PRICE}.items()
    for maturity in range(1, MATURITIES + 2)
}

# A derived series is computed from these inputs where it can be; `rea` only where it is not given.
INPUTS = {
    **{f"real_{name}": (name, "cpi") for name in KNOWN_TARGETS},
    "production_growth": ("production",),
    "inventory_change": ("us_crude_stocks", "oecd_petroleum_stocks", "us_petroleum_stocks"),
    "rea": ("freight", "cpi"),
}


def own_series(declared: Mapping[str, OwnSeries]) -> dict[str, Series]:
    """The user's columns. A late price grows with the crude that it follows, or is held."""
    for name in declared:
        if name in SERIES or name.startswith(("real_", "eia_")) or name in ("month", "date"):
            raise InputError(f"series: the name {name!r} is taken; give your column another")
    return {
        name: Series(s.unit, s.lag, s.follows or "hold", revised=s.revised, positive=s.price)
        for name, s in declared.items()
    }


def publication_lag(series: str, vintage: Month, traits: Series | None = None) -> int:
    """`traits` are needed for a series of the user's own."""
    slow = series in ("rac", "real_rac") and vintage.ordinal <= _LAST_SLOW_RAC.ordinal
    return (traits or SERIES[series]).lag + slow


def family(series: str) -> str:
    """`wti_futures` for each of its maturities; any other series' own name."""
    return series.rstrip("0123456789").rstrip("_")
