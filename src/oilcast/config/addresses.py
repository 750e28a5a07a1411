"""The user's own addresses for the files that `oilcast fetch` downloads."""

from typing import Annotated, Any
from urllib.parse import parse_qs, urlsplit

from pydantic import AfterValidator, BeforeValidator

from oilcast.common.errors import suggest

STEO_DOWNLOAD = "outlook.xlsx"  # what users call it in --only; each release is saved under its tag
STEO_TAG = "{tag}"  # stands in the STEO's address for a release's month, such as jan26
# The downloads that `data.remote.sources` describes, which a config is checked without.
ADDRESS_NAMES = (
    "spot_prices.xls",
    "DCOILWTICO.csv",
    "DCOILBRENTEU.csv",
    STEO_DOWNLOAD,
    "chart-gallery.xlsx",
    "prices.csv",
    "crude_stocks.xls",
    "petroleum_stocks.xls",
    "production.json",
    "CPIAUCSL.csv",
    "cpi.json",
    "IGREA.csv",
    "activity.xlsx",
    "commodities.xlsx",
    "INDPRO.csv",
)


def _rejoin_names(addresses: Any) -> Any:
    """Undo the split that `--set addresses.INDPRO.csv=URL` makes at the dot in a file's name."""
    if not isinstance(addresses, dict):
        return addresses
    rejoined: dict[str, Any] = {}
    for name, value in addresses.items():
        if isinstance(value, dict):
            rejoined |= {f"{name}.{suffix}": url for suffix, url in value.items()}
        else:
            rejoined[name] = value
    return rejoined


def _check_addresses(addresses: dict[str, str]) -> dict[str, str]:
    """Refuse unknown names and unusable addresses. No message quotes one, as it may be secret."""
    for name, url in addresses.items():
        if name not in ADDRESS_NAMES:
            raise ValueError(f"no download {name!r}. {suggest(name, ADDRESS_NAMES)}")
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(f"{name}: give a whole address, which starts with https:// or http://")
        if "@" in parts.netloc or "api_key" in parse_qs(parts.query.lower()):
            raise ValueError(
                f"{name}: an address may hold no password or key, since it is printed and is "
                "saved with the results. EIA's key belongs in the variable EIA_API_KEY"
            )
        if name == STEO_DOWNLOAD and STEO_TAG not in url:
            raise ValueError(f"{name}: write {STEO_TAG} where the address has a month, like jan26")
    return addresses


Addresses = Annotated[
    dict[str, str], BeforeValidator(_rejoin_names), AfterValidator(_check_addresses)
]
