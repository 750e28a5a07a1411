"""One HTTP download, with retries and limits on time and size."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import requests

from oilcast.common.errors import RunError
from oilcast.data.read.grids import MAX_FILE_BYTES

_WORTH_RETRYING = {
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.TOO_EARLY,
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
}
_CHUNK_BYTES = 1024  # small, so that the deadline is checked even if a server only trickles


class NotFound(RunError):
    """The server has no such file."""


class Unreachable(RunError):
    """No server answered."""


@dataclass(frozen=True)
class RetryPolicy:
    """How often a download is tried, and how long it may take."""

    tries: int = 4
    silence_seconds: float = 30  # the longest that a server may send nothing
    whole_seconds: float = 300  # the longest that one reply may take
    first_wait_seconds: float = 1  # before the second try; each later wait is twice as long
    longest_wait_seconds: float = 120  # If a server asks for a longer wait, we give up.


def download(url: str, query: Mapping[str, str], policy: RetryPolicy) -> bytes:
    """Return the body of a GET request, retrying passing faults with exponential backoff.

    Raises NotFound for HTTP 404, Unreachable if the last try got no answer, and RunError for any
    other failure. Messages never quote the query or the library's errors, as both may hold a key.
    """
    for attempt in range(policy.tries):
        wait_seconds = policy.first_wait_seconds * 2**attempt
        was_answered = False
        try:
            with requests.get(url, query, timeout=policy.silence_seconds, stream=True) as reply:
                was_answered = True
                if reply.status_code == HTTPStatus.OK:
                    return _read_body(reply, url, max_seconds=policy.whole_seconds)
                cause = f"HTTP {reply.status_code}"
                if reply.status_code == HTTPStatus.NOT_FOUND:
                    raise NotFound(f"{url}: {cause}")
                if reply.status_code not in _WORTH_RETRYING:
                    raise RunError(f"{url}: {cause}")
                asked_seconds = _retry_after_seconds(reply.headers.get("Retry-After", ""))
                wait_seconds = max(wait_seconds, asked_seconds)
        except requests.Timeout:
            cause = "timed out"
        except requests.RequestException as error:
            cause = f"the connection failed or was cut off ({type(error).__name__})"
        if wait_seconds > policy.longest_wait_seconds:
            raise RunError(
                f"{url}: {cause}, and the server asks to wait {wait_seconds:.0f} s; try again then"
            )
        if attempt + 1 < policy.tries:
            time.sleep(wait_seconds)

    message = f"{url}: {cause}"
    if policy.tries > 1:
        message += f", on the last of {policy.tries} tries"
    if was_answered:
        raise RunError(message)
    raise Unreachable(message)


def _read_body(reply: requests.Response, url: str, *, max_seconds: float) -> bytes:
    """Read a streamed reply. One that is too large is a RunError, and a slow one times out."""
    body = bytearray()
    deadline = time.monotonic() + max_seconds
    for chunk in reply.iter_content(_CHUNK_BYTES):
        body += chunk
        if len(body) > MAX_FILE_BYTES:
            raise RunError(f"{url}: the reply is over the limit of {MAX_FILE_BYTES:,} bytes")
        if time.monotonic() > deadline:
            raise requests.Timeout
    return bytes(body)


def _retry_after_seconds(header: str) -> float:
    """Return the wait that a Retry-After header asks for, as seconds or a date; 0 if unreadable."""
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0
