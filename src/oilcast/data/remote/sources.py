"""Where the public series are, and what their files are called once saved."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from urllib.parse import urlencode, urlsplit

from oilcast.common.months import Month
from oilcast.config.addresses import STEO_DOWNLOAD, STEO_TAG
from oilcast.data.curve import curve_name
from oilcast.data.read.keys import Source

CURVE_DOWNLOAD = "chart-gallery.xlsx"  # the data behind the newest STEO's charts
FETCH_DAY_FILE = "first_fetched.csv"  # written if a STEO is found before its scheduled day
_SAVED_STEO = re.compile(r"outlook_[a-z]{3}\d\d\.xlsx")
_MONTH_TAGS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EIA = "https://www.eia.gov"


@dataclass(frozen=True)
class Download:
    """One file that `oilcast fetch` gets."""

    name: str
    url: str
    series: str  # one that a sound reply must hold, or the name of a futures curve
    query: Mapping[str, str] = field(default_factory=dict)
    backs_up: str = ""  # It is asked for only if the download of this name fails or is late.
    link: str = ""  # `url` is a page, which links to the file of this name
    paged: bool = False  # EIA's API, which needs a key
    source: Source = Source.ORIGINAL_PUBLISHER  # what tells a saved file from others of its series

    @property
    def address(self) -> str:
        """The address with its query, as a browser needs it. It never holds the API key."""
        return f"{self.url}?{urlencode(self.query)}" if self.query else self.url


def _fred_download(key: str, *, series: str, backs_up: str = "") -> Download:
    """Describe the download of the series that FRED calls `key`, as a CSV file of that name."""
    url = "https://fred.stlouisfed.org/graph/fredgraph.csv"
    return Download(
        f"{key}.csv", url, series=series, query={"id": key}, backs_up=backs_up, source=Source.FRED
    )


_WORLD_PRODUCTION_QUERY = {
    "frequency": "monthly",
    "data[0]": "value",
    "sort[0][column]": "period",
    "sort[0][direction]": "asc",
    "facets[productId][]": "57",
    "facets[activityId][]": "1",
    "facets[countryRegionId][]": "WORL",
    "facets[unit][]": "TBPD",
}
# A backup must come after the download that it backs up.
DOWNLOADS = (
    Download("spot_prices.xls", f"{_EIA}/dnav/pet/xls/PET_PRI_SPT_S1_D.xls", series="wti"),
    _fred_download("DCOILWTICO", series="wti", backs_up="spot_prices.xls"),
    _fred_download("DCOILBRENTEU", series="brent", backs_up="spot_prices.xls"),
    Download(STEO_DOWNLOAD, _EIA + "/outlooks/steo/archives/{tag}_base.xlsx", series="rac"),
    Download(
        CURVE_DOWNLOAD, f"{_EIA}/outlooks/steo/xls/{CURVE_DOWNLOAD}", series=curve_name("wti")
    ),
    Download(
        "prices.csv",
        f"{_EIA}/totalenergy/data/browser/csv.php",
        series="rac",
        query={"tbl": "T09.01"},
    ),
    Download(
        "crude_stocks.xls", f"{_EIA}/dnav/pet/hist_xls/MCRSTUS1m.xls", series="us_crude_stocks"
    ),
    Download(
        "petroleum_stocks.xls",
        f"{_EIA}/dnav/pet/hist_xls/MTTSTUS1m.xls",
        series="us_petroleum_stocks",
    ),
    Download(
        "production.json",
        "https://api.eia.gov/v2/international/data/",
        series="production",
        query=_WORLD_PRODUCTION_QUERY,
        paged=True,
    ),
    _fred_download("CPIAUCSL", series="cpi"),
    Download(
        "cpi.json",
        "https://api.bls.gov/publicAPI/v1/timeseries/data/CUSR0000SA0",
        series="cpi",
        backs_up="CPIAUCSL.csv",
    ),
    _fred_download("IGREA", series="rea"),
    Download(
        "activity.xlsx",
        "https://www.dallasfed.org/-/media/Documents/research/igrea/igrea.xlsx",
        series="rea",
        backs_up="IGREA.csv",
    ),
    Download(
        "commodities.xlsx",
        "https://www.worldbank.org/en/research/commodity-markets",
        series="raw_materials",
        link="CMO-Historical-Data-Monthly.xlsx",
        source=Source.WORLD_BANK,
    ),
    _fred_download("INDPRO", series="us_ip"),
)
# Users' folders and commands may still name these, so each has the reason why it is not fetched.
RETIRED = {
    "futures.xls": "EIA stopped publishing futures prices in April 2024",
    "WPU0561.csv": "it served only to backcast 1973, which the bundled data hold",
}
DOWNLOAD_NAMES = {*RETIRED, *(item.name for item in DOWNLOADS)}


def downloads_at(addresses: Mapping[str, str]) -> list[Download]:
    """Return all downloads, with the user's `addresses` by name in place of the usual ones.

    A download keeps its usual query unless its new address has one.
    """
    downloads = []
    for item in DOWNLOADS:
        url = addresses.get(item.name, item.url)
        downloads.append(replace(item, url=url, query={} if urlsplit(url).query else item.query))
    return downloads


def steo_of(item: Download, month: Month) -> Download:
    """Return the download of one month's STEO, from that of the STEO in general."""
    return replace(item, url=item.url.replace(STEO_TAG, steo_tag(month)))


def steo_tag(month: Month) -> str:
    """Return a STEO release's name in EIA's addresses, such as jan26, whatever the locale."""
    return _MONTH_TAGS[month.month - 1] + month.strftime("%y")


def steo_file_name(month: Month) -> str:
    """Return the name under which a month's STEO workbook is saved."""
    return f"outlook_{steo_tag(month)}.xlsx"


def is_download_name(name: str) -> bool:
    """Say whether `fetch` gives this name to a file."""
    return name in DOWNLOAD_NAMES or name == FETCH_DAY_FILE or bool(_SAVED_STEO.fullmatch(name))
