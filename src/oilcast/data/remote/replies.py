"""Getting one download whole, and reading it before it is believed."""

import html
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from oilcast.common.errors import InputError, RunError
from oilcast.data.curve import curve_name
from oilcast.data.read.contents import Contents
from oilcast.data.read.layouts import read_file
from oilcast.data.remote.download import RetryPolicy, download
from oilcast.data.remote.sources import Download

KEY_VARIABLE = "EIA_API_KEY"
_ROWS_PER_PAGE = 5000  # the most that EIA's API gives at once
_MAX_PAGES = 100  # far more than any series needs, so that a faulty server cannot keep us forever


def download_and_read(item: Download, policy: RetryPolicy) -> tuple[bytes, Contents]:
    """Download a file, and return its bytes and what they hold. Any failure is a RunError."""
    if item.paged:
        body = _download_all_pages(item.url, item.query, policy)
    else:
        url = _find_linked_file(item, policy) if item.link else item.url
        body = download(url, item.query, policy)
    return body, read_reply(item, body)


def read_reply(item: Download, body: bytes) -> Contents:
    """Return what a downloaded file holds.

    It is a RunError if the file cannot be read, lacks the expected series, or is a cut-off CSV.
    """
    path = Path(item.name)
    contents = Contents()
    try:
        read_file(path, into=contents, content=body)
    except InputError as error:
        raise RunError(f"{item.url}: the reply is not sound data ({error})") from None
    held = {found.series for found in contents.monthly}
    held |= {curve_name(table.market) for table in contents.quote_tables if table.steo}
    if item.series not in held:
        details = "".join(f" ({reason})" for reason in contents.unused_curves)
        raise RunError(f"{item.url}: the reply does not hold {item.series}{details}")
    # With no length announced, a cut-off text can still parse, its last number short of digits.
    if path.suffix == ".csv" and not body.endswith((b"\n", b'"')):
        raise RunError(f"{item.url}: the reply stops in the middle of a line")
    return contents


def _find_linked_file(item: Download, policy: RetryPolicy) -> str:
    """Download the page at `item.url`, and return the address of its link to the file `item.link`.

    Only a link within the publisher's own domain counts. If there is none, that is a RunError.
    """
    page = download(item.url, query={}, policy=policy).decode(errors="replace")
    domain = str(urlsplit(item.url).hostname).removeprefix("www.")
    for word in re.split(r"[\s\"'<>]", page):
        if word.endswith(item.link):
            url = urljoin(item.url, html.unescape(word))
            host = str(urlsplit(url).hostname)
            if host == domain or host.endswith(f".{domain}"):
                return url
    raise RunError(f"{item.url}: the page has no link to {item.link}")


def _download_all_pages(url: str, query: Mapping[str, str], policy: RetryPolicy) -> bytes:
    """Download every page of a query to EIA's API, and return all their rows as one JSON reply.

    The API echoes the request, which holds the user's key. No trace of that is in the result.
    """
    api_key = os.environ[KEY_VARIABLE].strip()
    rows: list[object] = []
    for _ in range(_MAX_PAGES):
        paging = {"api_key": api_key, "offset": str(len(rows)), "length": str(_ROWS_PER_PAGE)}
        page = download(url, {**query, **paging}, policy)
        try:
            response = json.loads(page.replace(api_key.encode(), b""))["response"]
            total = int(response["total"])
            frequency = response["frequency"]
            new_rows = list(response["data"])
        except (ValueError, KeyError, TypeError):
            raise RunError(f"{url}: the reply is not one of EIA's API") from None
        rows += new_rows
        if len(rows) >= total:
            whole = {"response": {"total": total, "frequency": frequency, "data": rows}}
            return json.dumps(whole).encode()
        if not new_rows:
            break
    raise RunError(f"{url}: the pages gave {len(rows):,} of {total:,} rows")
