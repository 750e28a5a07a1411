"""The series that oilcast knows, and the keys that publishers give them."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from oilcast.months import Month

TARGETS = ("rac", "wti", "brent")
HORIZONS = 24
GALLONS_PER_BARREL = 42
MARKET_VARIABLES = ("production_growth", "rea", "real_rac", "inventory_change")
STUDY_START = Month("1973-01", "M")
INFLATION_START = Month("1986-07", "M")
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
    f"{market}_futures_{maturity}": _PRICE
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


def futures_curve(market: str) -> tuple[str, ...]:
    return tuple(f"{market}_futures_{maturity}" for maturity in range(1, HORIZONS + 1))


class Source(IntEnum):
    """Where sources overlap, the first of these decides; then the one that runs later."""

    USER_TABLE = 0
    USER_DAILY = 1
    ORIGINAL_PUBLISHER = 2
    FRED = 3
    REPLICATION_SET = 4
    ELLWANGER_SNUDDEN = 5
    ENERGY_OUTLOOK = 6
    WORLD_BANK = 7


@dataclass(frozen=True)
class Key:
    series: str
    factor: float = 1.0  # to the series' unit


def _keys(**keys: Key) -> dict[str, Key]:
    return keys


# Keys are compared as `cells.label` writes them: lower case, with `_` for anything else.
OWN_KEYS = {name: Key(name) for name in SERIES} | _keys(
    bdi=Key("freight"), bdiy=Key("freight"), baltic_dry=Key("freight")
)
EIA_KEYS = _keys(
    rwtc=Key("wti"),
    rbrte=Key("brent"),
    eer_epmru_pf4_y35ny_dpg=Key("gasoline"),
    eer_epd2f_pf4_y35ny_dpg=Key("heating_oil"),
    r1300_3=Key("rac"),
    raimuus=Key("rac"),
    paprpwo=Key("production"),
    intl_57_1_worl_tbpd_m=Key("production"),
    mcrstus1=Key("us_crude_stocks", 1e-3),
    mttstus1=Key("us_petroleum_stocks", 1e-3),
    crude_oil_stocks_total=Key("us_crude_stocks"),
    total_petroleum_stocks=Key("us_petroleum_stocks"),
) | {f"rclc{n}": Key(f"wti_futures_{n}") for n in range(1, 5)}
FRED_KEYS = _keys(
    cpiaucsl=Key("cpi"),
    dcoilwtico=Key("wti"),
    mcoilwtico=Key("wti"),
    wtisplc=Key("wti"),
    dcoilbrenteu=Key("brent"),
    mcoilbrenteu=Key("brent"),
    dgasnyh=Key("gasoline"),
    dhoilnyh=Key("heating_oil"),
    igrea=Key("rea"),
    indpro=Key("us_ip"),
    canproindmismei=Key("canada_ip"),
    wpu0561=Key("crude_ppi"),
)
PHILADELPHIA_KEYS = _keys(pcpi=Key("cpi"), ipt=Key("us_ip"))
OUTLOOK_KEYS = _keys(
    raimuus=Key("rac"),
    wtipuus=Key("wti"),
    brepuus=Key("brent"),
    cicpius=Key("cpi", 100.0),
    copr_world=Key("production", 1e3),
    zotoius=Key("us_ip"),
    # Commercial stocks: the reader adds the strategic reserve to these three.
    cosxpus=Key("us_crude_stocks"),
    pasxpus=Key("us_petroleum_stocks"),
    pasc_oecd_t3=Key("oecd_petroleum_stocks"),
)
WORLD_BANK_KEYS = _keys(crude_oil_wti=Key("wti"), crude_oil_brent=Key("brent"))
ELLWANGER_SNUDDEN_KEYS = _keys(
    cpi_us=Key("cpi"),
    wti=Key("wti"),
    wti_lastday=Key("wti_month_end"),
    brent=Key("brent"),
    brent_lastday=Key("brent_month_end"),
    rac=Key("rac"),
)
GARRATT_VAHEY_ZHANG_KEYS = _keys(
    wti=Key("wti"),
    world_oil_prod=Key("production"),
    cpi_us=Key("cpi"),
    oecd_pet_inv=Key("oecd_petroleum_stocks"),
    world_rea_index=Key("rea"),
    us_pet_inv=Key("us_petroleum_stocks"),
    us_crude_inv=Key("us_crude_stocks"),
) | {f"cl{n}": Key(f"wti_futures_{n}") for n in range(1, HORIZONS + 1)}
ANY_KEY = GARRATT_VAHEY_ZHANG_KEYS | PHILADELPHIA_KEYS | FRED_KEYS | EIA_KEYS | OWN_KEYS
