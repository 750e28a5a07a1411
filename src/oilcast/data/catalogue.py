"""The series that oilcast knows: their units, publication lags and nowcasts."""

from dataclasses import dataclass
from typing import Literal

from oilcast.common.months import Month
from oilcast.data.market import HORIZONS

STUDY_START = Month("1973-01", "M")
NEGATIVE_WTI_DAY = "2020-04-20"
NEVER_PUBLISHED = {"cpi": Month("2025-10", "M")}
_LAST_SLOW_RAC = Month("2005-07", "M")


@dataclass(frozen=True)
class Series:
    unit: str
    lag: int = 0
    nowcast: Literal["wti", "change", "inflation", "mean", "hold"] | None = None
    revised: bool = True
    positive: bool = True
    link: Literal["ratio", "trend"] | None = None  # how sources on another base may be joined
    patchy: bool = False  # months may be missing, as where a contract did not trade


_PRICE = Series("$/bbl", revised=False)
_PRODUCT = Series("$/gallon", revised=False)
_VOLATILITY = Series("daily log change", revised=False, positive=False)

SERIES = {
    "rac": Series("$/bbl", 2, "wti"),
    "wti": _PRICE,
    "brent": _PRICE,
    "wti_month_end": _PRICE,
    "brent_month_end": _PRICE,
    "wti_volatility": _VOLATILITY,
    "brent_volatility": _VOLATILITY,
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
    f"{market}_futures_{maturity}": Series("$/bbl", revised=False, patchy=True)
    for market in ("wti", "brent", "reference")
    for maturity in range(1, HORIZONS + 2)
}

# A derived series is computed from these inputs where it can be; `rea` only where it is not given.
INPUTS = {
    "real_rac": ("rac", "cpi"),
    "real_wti": ("wti", "cpi"),
    "real_brent": ("brent", "cpi"),
    "production_growth": ("production",),
    "inventory_change": ("us_crude_stocks", "oecd_petroleum_stocks", "us_petroleum_stocks"),
    "rea": ("freight", "cpi"),
}


def publication_lag(series: str, vintage: Month) -> int:
    slow = series in ("rac", "real_rac") and vintage.ordinal <= _LAST_SLOW_RAC.ordinal
    return SERIES[series].lag + slow


def family(series: str) -> str:
    """`wti_futures` for each of its maturities; any other series' own name."""
    return series.rstrip("0123456789").rstrip("_")
