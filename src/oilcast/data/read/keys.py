"""The keys that publishers give the series, and the order in which sources count."""

from dataclasses import dataclass
from enum import IntEnum

from oilcast.data.catalogue import SERIES
from oilcast.data.market import MATURITIES


class Source(IntEnum):
    """The rank of a source. Where sources overlap, the one with the lowest number decides."""

    USER_TABLE = 0
    USER_DAILY = 1
    ORIGINAL_PUBLISHER = 2
    FRED = 3
    REPLICATION_SET = 4
    ELLWANGER_SNUDDEN = 5
    STEO = 6
    WORLD_BANK = 7


@dataclass(frozen=True)
class Key:
    """What a header or a publisher's code stands for."""

    series: str
    factor: float = 1.0  # to the series' unit
    delay: int = 0  # months by which this publisher is later than the series' usual lag


# Keys are compared as `cells.label` writes them: lower case, with `_` for anything else.
OWN_KEYS = {name: Key(name) for name in SERIES} | dict(
    bdi=Key("freight"), bdiy=Key("freight"), baltic_dry=Key("freight")
)
EIA_KEYS = dict(
    rwtc=Key("wti"),
    rbrte=Key("brent"),
    eer_epmru_pf4_y35ny_dpg=Key("gasoline"),
    eer_epd2f_pf4_y35ny_dpg=Key("heating_oil"),
    r1300_3=Key("rac"),
    raimuus=Key("rac"),
    paprpwo=Key("production"),
    intl_57_1_worl_tbpd_m=Key("production"),
    mcrstus1=Key("us_crude_stocks", factor=1e-3),
    mttstus1=Key("us_petroleum_stocks", factor=1e-3),
    crude_oil_stocks_total=Key("us_crude_stocks"),
    total_petroleum_stocks=Key("us_petroleum_stocks"),
) | {f"rclc{n}": Key(f"wti_futures_{n}") for n in range(1, 5)}
FRED_KEYS = dict(
    cpiaucsl=Key("cpi"),
    dcoilwtico=Key("wti"),
    mcoilwtico=Key("wti"),
    wtisplc=Key("wti"),
    dcoilbrenteu=Key("brent"),
    mcoilbrenteu=Key("brent"),
    dgasnyh=Key("gasoline"),
    dhoilnyh=Key("heating_oil"),
    igrea=Key("rea", delay=1),
    indpro=Key("us_ip"),
    canproindmismei=Key("canada_ip"),
    wpu0561=Key("crude_ppi"),
)
PHILADELPHIA_KEYS = dict(pcpi=Key("cpi"), ipt=Key("us_ip"))
BLS_KEYS = dict(cusr0000sa0=Key("cpi"))
WORLD_BANK_KEYS = dict(crude_oil_wti=Key("wti"), crude_oil_brent=Key("brent"))
ELLWANGER_SNUDDEN_KEYS = dict(
    cpi_us=Key("cpi"),
    wti=Key("wti"),
    wti_lastday=Key("wti_month_end"),
    brent=Key("brent"),
    brent_lastday=Key("brent_month_end"),
    rac=Key("rac"),
)
GARRATT_VAHEY_ZHANG_KEYS = dict(
    wti=Key("wti"),
    world_oil_prod=Key("production"),
    cpi_us=Key("cpi"),
    oecd_pet_inv=Key("oecd_petroleum_stocks"),
    world_rea_index=Key("rea"),
    us_pet_inv=Key("us_petroleum_stocks"),
    us_crude_inv=Key("us_crude_stocks"),
) | {f"cl{n}": Key(f"wti_futures_{n}") for n in range(1, MATURITIES + 1)}
ANY_KEY = GARRATT_VAHEY_ZHANG_KEYS | PHILADELPHIA_KEYS | FRED_KEYS | EIA_KEYS | OWN_KEYS
