"""Where the public series are, and what their files are called once saved."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.common.months import Month
from oilcast.data.read.release import data_files

OUTLOOK, FUTURES = "outlook.xlsx", "futures.xls"
_ISSUE_FILE = re.compile(r"outlook_[a-z]{3}\d\d\.xlsx")
_EIA = "https://www.eia.gov"


@dataclass(frozen=True)
class Download:
    name: str
    url: str
    series: str  # one that a sound reply must hold
    query: Mapping[str, str] = field(default_factory=dict)
    backs_up: str = ""  # It is asked for only if the download of this name fails or is late.
    link: str = ""  # `url` is a page, which links to the file of this name
    paged: bool = False  # EIA's API, which needs a key


def _fred(key: str, series: str, backs_up: str = "") -> Download:
    url = "https://fred.stlouisfed.org/graph/fredgraph.csv"
    return Download(f"{key}.csv", url, series, {"id": key}, backs_up)


_PRODUCTION = {"productId": "57", "activityId": "1", "countryRegionId": "WORL", "unit": "TBPD"}
_OLDEST_FIRST = {"sort[0][column]": "period", "sort[0][direction]": "asc"}
DOWNLOADS = (
    Download("spot_prices.xls", f"{_EIA}/dnav/pet/xls/PET_PRI_SPT_S1_D.xls", "wti"),
    _fred("DCOILWTICO", "wti", backs_up="spot_prices.xls"),
    _fred("DCOILBRENTEU", "brent", backs_up="spot_prices.xls"),
    Download(OUTLOOK, _EIA + "/outlooks/steo/archives/{issue}_base.xlsx", "rac"),
    Download("prices.csv", f"{_EIA}/totalenergy/data/browser/csv.php", "rac", {"tbl": "T09.01"}),
    Download("crude_stocks.xls", f"{_EIA}/dnav/pet/hist_xls/MCRSTUS1m.xls", "us_crude_stocks"),
    Download(
        "petroleum_stocks.xls", f"{_EIA}/dnav/pet/hist_xls/MTTSTUS1m.xls", "us_petroleum_stocks"
    ),
    Download(
        "production.json",
        "https://api.eia.gov/v2/international/data/",
        "production",
        {"frequency": "monthly", "data[0]": "value", **_OLDEST_FIRST}
        | {f"facets[{facet}][]": value for facet, value in _PRODUCTION.items()},
        paged=True,
    ),
    _fred("CPIAUCSL", "cpi"),
    Download(
        "cpi.json",
        "https://api.bls.gov/publicAPI/v1/timeseries/data/CUSR0000SA0",
        "cpi",
        backs_up="CPIAUCSL.csv",
    ),
    _fred("IGREA", "rea"),
    Download(
        "activity.xlsx",
        "https://www.dallasfed.org/-/media/Documents/research/igrea/igrea.xlsx",
        "rea",
        backs_up="IGREA.csv",
    ),
    Download(
        "commodities.xlsx",
        "https://www.worldbank.org/en/research/commodity-markets",
        "raw_materials",
        link="CMO-Historical-Data-Monthly.xlsx",
    ),
    _fred("INDPRO", "us_ip"),
)
# Earlier versions saved these too.
RETIRED = {
    FUTURES: "EIA stopped publishing futures prices in April 2024",
    "WPU0561.csv": "it served only to backcast 1973, which the bundled data hold",
}
_NAMES = {*RETIRED, *(item.name for item in DOWNLOADS)}


def issue_name(month: Month) -> str:
    """As in EIA's addresses, whatever the locale: jan26."""
    return "janfebmaraprmayjunjulaugsepoctnovdec"[3 * month.month - 3 :][:3] + month.strftime("%y")


def is_fetched(folder: Path) -> bool:
    """Whether a release holds only what `fetch` saved."""
    return all(f.name in _NAMES or _ISSUE_FILE.fullmatch(f.name) for f in data_files(folder))
