"""Getting one download whole, and reading it before it is believed."""

import html
import json
import os
import re
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from oilcast.common.errors import InputError, RunError
from oilcast.data.curve import curve_name
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import decode, is_workbook
from oilcast.data.read.layouts import read_file
from oilcast.data.remote.download import Downloader
from oilcast.data.remote.faults import Blocked
from oilcast.data.remote.sources import Download

KEY_VARIABLE = "EIA_API_KEY"
_ROWS_PER_PAGE = 5000  # the most that EIA's API gives at once
_MAX_PAGES = 100  # far more than any series needs, so that a faulty server cannot keep us forever
_SAMPLED_BYTES = 2000
_WEB_PAGE = re.compile(r"(?is)\s*(?=<).*?<(!doctype\s+html|html|head|body|title|script)\b")


def download_and_read(item: Download, downloader: Downloader) -> tuple[bytes, Contents]:
    """Download a file, and return its bytes and what they hold. Any failure is a RunError."""
    if item.paged:
        body = _download_all_pages(item, downloader)
    else:
        body = downloader.get(item.url, item.query, name=item.name)
    if item.link and not is_workbook(body):  # The user's own address may be that of the file.
        body = downloader.get(_find_link(item, page=body), {}, name=item.link)
    return body, read_reply(item, body)


def read_reply(item: Download, body: bytes) -> Contents:
    """Return what a downloaded file holds.

    It is a RunError if the file cannot be read, lacks the expected series, or is a cut-off CSV.
    """
    _refuse_web_page(item, body)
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


def is_web_page(body: bytes) -> bool:
    """Say whether a file is HTML."""
    return bool(_WEB_PAGE.match(decode(body[:_SAMPLED_BYTES])))


def _refuse_web_page(item: Download, body: bytes) -> None:
    if is_web_page(body):
        raise Blocked(
            item.url,
            "a web page came back in place of the file",
            advice="A web page may be your network's sign-in page, or a publisher's notice.",
        )


def _find_link(item: Download, *, page: bytes) -> str:
    """Return the address to which the page at `item.url` links for the file `item.link`.

    Only a link within the publisher's own domain counts. If there is none, that is a RunError.
    """
    domain = str(urlsplit(item.url).hostname).removeprefix("www.")
    for word in re.split(r"[\s\"'<>]", page.decode(errors="replace")):
        if word.endswith(item.link):
            url = urljoin(item.url, html.unescape(word))
            host = str(urlsplit(url).hostname)
            if host == domain or host.endswith(f".{domain}"):
                return url
    raise Blocked(item.url, f"the web page has no link to {item.link}")


def _download_all_pages(item: Download, downloader: Downloader) -> bytes:
    """Download every page of a query to EIA's API, and return all their rows as one JSON reply.

    The API echoes the request, which holds the user's key. No trace of that is in the result.
    """
    api_key = os.environ[KEY_VARIABLE].strip()
    rows: list[object] = []
    for _ in range(_MAX_PAGES):
        paging = {"api_key": api_key, "offset": str(len(rows)), "length": str(_ROWS_PER_PAGE)}
        page = downloader.get(item.url, {**item.query, **paging}, name=item.name)
        _refuse_web_page(item, page)
        try:
            response = json.loads(page.replace(api_key.encode(), b""))["response"]
            total = int(response["total"])
            frequency = response["frequency"]
            new_rows = list(response["data"])
        except (ValueError, KeyError, TypeError):
            raise RunError(f"{item.url}: the reply is not one of EIA's API") from None
        rows += new_rows
        if len(rows) >= total:
            whole = {"response": {"total": total, "frequency": frequency, "data": rows}}
            return json.dumps(whole).encode()
        if not new_rows:
            break
    raise RunError(f"{item.url}: the pages gave {len(rows):,} of {total:,} rows")
