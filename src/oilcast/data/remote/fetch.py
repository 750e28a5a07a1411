"""The public series, saved as the release of the last finished month."""

import datetime as dt
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.common.errors import InputError, RunError, suggest
from oilcast.common.files import atomic
from oilcast.common.months import Month
from oilcast.data.read.layouts import read_file
from oilcast.data.read.reading import Contents
from oilcast.data.read.release import RELEASES
from oilcast.data.remote.download import Patience, download

KEY_VARIABLE = "EIA_API_KEY"
_MOST_PAGES = 100


@dataclass(frozen=True)
class Download:
    name: str
    url: str  # {issue} becomes this month as in jan26
    series: str  # one that a sound reply must hold
    query: Mapping[str, str] = field(default_factory=dict)
    paged: bool = False  # EIA's API, which needs a key


def _fred(key: str, series: str) -> Download:
    return Download(
        f"{key}.csv", "https://fred.stlouisfed.org/graph/fredgraph.csv", series, {"id": key}
    )


_PRODUCTION = {"productId": "57", "activityId": "1", "countryRegionId": "WORL", "unit": "TBPD"}
DOWNLOADS = (
    Download("spot_prices.xls", "https://www.eia.gov/dnav/pet/xls/PET_PRI_SPT_S1_D.xls", "wti"),
    Download(
        "futures.xls", "https://www.eia.gov/dnav/pet/xls/PET_PRI_FUT_S1_D.xls", "wti_futures_1"
    ),
    Download(
        "crude_stocks.xls", "https://www.eia.gov/dnav/pet/hist_xls/MCRSTUS1m.xls", "us_crude_stocks"
    ),
    Download(
        "petroleum_stocks.xls",
        "https://www.eia.gov/dnav/pet/hist_xls/MTTSTUS1m.xls",
        "us_petroleum_stocks",
    ),
    Download(
        "prices.csv",
        "https://www.eia.gov/totalenergy/data/browser/csv.php",
        "rac",
        {"tbl": "T09.01"},
    ),
    Download(
        "outlook.xlsx",
        "https://www.eia.gov/outlooks/steo/archives/{issue}_base.xlsx",
        "oecd_petroleum_stocks",
    ),
    Download(
        "production.json",
        "https://api.eia.gov/v2/international/data/",
        "production",
        {
            "frequency": "monthly",
            "data[0]": "value",
            "sort[0][column]": "period",
            "sort[0][direction]": "asc",
        }
        | {f"facets[{facet}][]": value for facet, value in _PRODUCTION.items()},
        paged=True,
    ),
    _fred("CPIAUCSL", "cpi"),
    _fred("IGREA", "rea"),
    _fred("INDPRO", "us_ip"),
    _fred("WPU0561", "crude_ppi"),
)


def fetch_release(
    data: Path,
    today: dt.date,
    *,
    only: Sequence[str] = (),
    refresh: bool = False,
    downloads: Sequence[Download] = DOWNLOADS,
    patience: Patience = Patience(),  # noqa: B008 (it is frozen)
) -> Iterator[str]:
    """A line on each file as it is done. A failure stops no other, and is raised last."""
    names = [item.name for item in downloads]
    if unknown := [name for name in only if name not in names]:
        raise InputError(f"--only: no download {unknown[0]!r}. {suggest(unknown[0], names)}")
    folder, failures = data / RELEASES / str(Month(today, "M") - 1), []
    issue = "janfebmaraprmayjunjulaugsepoctnovdec"[3 * today.month - 3 :][:3] + f"{today:%y}"
    for item in (item for item in downloads if item.name in (only or names)):
        path = folder / item.name
        if path.exists() and not refresh:
            yield f"kept {path}"
        elif item.paged and not os.environ.get(KEY_VARIABLE):
            yield f"skipped {item.name}: set {KEY_VARIABLE} to a key from eia.gov/opendata"
        else:
            try:
                _save(item, item.url.replace("{issue}", issue), path, patience)
                yield f"saved {path}"
            except RunError as error:
                failures.append(f"{item.name}: {error}")
    if failures:
        raise RunError(
            "\n".join(
                ["some downloads failed; the same command tries just those again.", *failures]
            )
        )


def _save(item: Download, url: str, path: Path, patience: Patience) -> None:
    body = (
        _all_pages(url, item.query, patience) if item.paged else download(url, item.query, patience)
    )
    found = Contents()
    try:
        read_file(Path(item.name), found, body)
    except InputError as error:
        raise RunError(f"{url}: the reply is not sound data ({error})") from None
    if item.series not in {reading.series for reading in found.readings}:
        raise RunError(f"{url}: the reply does not hold {item.series}")
    # With no length announced, a cut-off text can still parse, its last number short of digits.
    if path.suffix == ".csv" and not body.endswith((b"\n", b'"')):
        raise RunError(f"{url}: the reply stops in the middle of a line")
    with atomic(path) as temporary:
        temporary.write_bytes(body)


def _all_pages(url: str, query: Mapping[str, str], patience: Patience) -> bytes:
    """One reply with every page's rows, less the echo of the request, which holds the key."""
    key = os.environ[KEY_VARIABLE].strip()
    rows: list[object] = []
    for _ in range(_MOST_PAGES):
        page = download(
            url, {**query, "api_key": key, "offset": str(len(rows)), "length": "5000"}, patience
        )
        try:
            reply = json.loads(page.replace(key.encode(), b""))["response"]
            total, frequency, more = int(reply["total"]), reply["frequency"], list(reply["data"])
        except (ValueError, KeyError, TypeError):
            raise RunError(f"{url}: the reply is not one of EIA's API") from None
        rows += more
        if len(rows) >= total:
            return json.dumps(
                {"response": {"total": total, "frequency": frequency, "data": rows}}
            ).encode()
        if not more:
            break
    raise RunError(f"{url}: the pages gave {len(rows):,} of {total:,} rows")
