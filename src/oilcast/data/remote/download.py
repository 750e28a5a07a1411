"""One HTTP download, with bounded patience."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import requests

from oilcast.common.errors import RunError
from oilcast.data.read.grids import MAX_FILE_BYTES

_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}


class NotFound(RunError):
    """The server has no such file."""


class Unreachable(RunError):
    """No server answered."""


@dataclass(frozen=True)
class Patience:
    tries: int = 4
    silence_seconds: float = 30
    whole_seconds: float = 300
    first_wait_seconds: float = 1
    longest_wait_seconds: float = 120


def download(url: str, query: Mapping[str, str], patience: Patience) -> bytes:
    """Messages never quote the query or the library's own errors: both may hold a key."""
    for attempt in range(patience.tries):
        wait, answered = patience.first_wait_seconds * 2**attempt, False
        try:
            with requests.get(url, query, timeout=patience.silence_seconds, stream=True) as reply:
                answered = True
                if reply.status_code == 200:
                    return _body(reply, url, patience)
                cause = f"HTTP {reply.status_code}"
                if reply.status_code not in _WORTH_RETRYING:
                    raise (NotFound if reply.status_code == 404 else RunError)(f"{url}: {cause}")
                wait = max(wait, _asked_wait(reply.headers.get("Retry-After", "")))
        except requests.Timeout:
            cause = "timed out"
        except requests.RequestException as error:
            cause = f"the connection failed or was cut off ({type(error).__name__})"
        if wait > patience.longest_wait_seconds:
            raise RunError(
                f"{url}: {cause}, and the server asks to wait {wait:.0f} s; try again then"
            )
        if attempt + 1 < patience.tries:
            time.sleep(wait)
    tries = f", on the last of {patience.tries} tries" if patience.tries > 1 else ""
    raise (RunError if answered else Unreachable)(f"{url}: {cause}{tries}")


def _body(reply: requests.Response, url: str, patience: Patience) -> bytes:
    body, deadline = bytearray(), time.monotonic() + patience.whole_seconds
    for chunk in reply.iter_content(1024):
        body += chunk
        if len(body) > MAX_FILE_BYTES:
            raise RunError(f"{url}: the reply is over the limit of {MAX_FILE_BYTES:,} bytes")
        if time.monotonic() > deadline:
            raise requests.Timeout
    return bytes(body)


def _asked_wait(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0
