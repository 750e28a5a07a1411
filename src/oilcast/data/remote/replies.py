"""Getting one download whole, and reading it before it is believed."""

import html
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from oilcast.common.errors import InputError, RunError
from oilcast.data.read.contents import Contents
from oilcast.data.read.layouts import read_file
from oilcast.data.remote.download import Patience, download
from oilcast.data.remote.sources import Download

KEY_VARIABLE = "EIA_API_KEY"
_MOST_PAGES = 100


def get(item: Download, patience: Patience) -> tuple[bytes, Contents]:
    if item.paged:
        body = _all_pages(item.url, item.query, patience)
    else:
        body = download(_linked(item, patience) if item.link else item.url, item.query, patience)
    return body, checked(item, body)


def checked(item: Download, body: bytes) -> Contents:
    found = Contents()
    try:
        read_file(Path(item.name), found, body)
    except InputError as error:
        raise RunError(f"{item.url}: the reply is not sound data ({error})") from None
    if item.series not in {reading.series for reading in found.monthly}:
        raise RunError(f"{item.url}: the reply does not hold {item.series}")
    # With no length announced, a cut-off text can still parse, its last number short of digits.
    if item.name.endswith(".csv") and not body.endswith((b"\n", b'"')):
        raise RunError(f"{item.url}: the reply stops in the middle of a line")
    return found


def _linked(item: Download, patience: Patience) -> str:
    """The file's address changes, so it is read off the publisher's page. It must be their own."""
    page = download(item.url, {}, patience).decode(errors="replace")
    site = str(urlsplit(item.url).hostname).removeprefix("www.")
    for word in re.split(r"[\s\"'<>]", page):
        if word.endswith(item.link):
            url = urljoin(item.url, html.unescape(word))
            if f".{urlsplit(url).hostname}".endswith(f".{site}"):
                return url
    raise RunError(f"{item.url}: the page has no link to {item.link}")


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
