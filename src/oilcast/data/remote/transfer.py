"""One try at an HTTP download, which can be given up at any moment.

A socket's timeout does not cover a name lookup, starts anew for each address of a host and with
each byte, and on Windows is deaf to Ctrl-C. So the request has a thread of its own, which is
watched from outside.
"""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import requests

from oilcast.data.read.grids import MAX_FILE_BYTES
from oilcast.data.remote.faults import DownloadError, Stalled, connection_fault, status_fault

POLL_SECONDS = 0.1  # A thread is waited for in such steps, so that Ctrl-C is always heard.
PROGRESS_SECONDS = 10  # between lines on one long wait
_CHUNK_BYTES = 1024


@dataclass(frozen=True)
class RetryPolicy:
    """How often a download is tried, and how long it may take."""

    tries: int = 4
    stalled_tries: int = 2  # how many of them may time out
    silence_seconds: float = 18  # the longest that a server may send nothing
    least_bytes_per_second: float = 5000  # on average, once `silence_seconds` have passed
    whole_seconds: float = 300  # the longest that one reply may take
    first_wait_seconds: float = 1  # before the second try; each later wait is twice as long
    longest_wait_seconds: float = 120  # If a server asks for a longer wait, we give up.


class Transfer:
    """One GET request."""

    def __init__(self, url: str, query: Mapping[str, str], policy: RetryPolicy) -> None:
        self._url = url
        self._query = query
        self._policy = policy
        self._body = bytearray()
        self._error: Exception | None = None
        self._is_abandoned = False

    def run(self, progress: Callable[[str], None]) -> bytes:
        """Return the reply's body or raise DownloadError, and report now and then on a long one."""
        thread = threading.Thread(target=self._receive_or_note_error, daemon=True)
        started = time.monotonic()
        next_report = PROGRESS_SECONDS
        thread.start()
        try:
            while thread.is_alive():
                elapsed = time.monotonic() - started
                if elapsed > self._seconds_allowed():
                    raise Stalled(self._url)
                if elapsed > next_report:
                    progress(f"  {len(self._body) // 1000:,} kB after {elapsed:.0f} s")
                    next_report += PROGRESS_SECONDS
                thread.join(POLL_SECONDS)
        finally:
            self._is_abandoned = True
        if self._error:
            raise self._error
        return bytes(self._body)

    def _seconds_allowed(self) -> float:
        """Return the time limit, which grows as data arrive: a slow line passes, a trickle not."""
        earned = len(self._body) / self._policy.least_bytes_per_second
        return min(self._policy.silence_seconds + earned, self._policy.whole_seconds)

    def _receive_or_note_error(self) -> None:
        try:
            self._receive()
        except Exception as error:  # `run` raises it in the caller's thread.
            self._error = error

    def _receive(self) -> None:
        """Send the request, and read the reply into `_body`."""
        timeout = self._policy.silence_seconds
        try:
            reply = requests.get(self._url, self._query, timeout=timeout, stream=True)
        except (OSError, ValueError) as error:
            raise connection_fault(self._url, error) from None
        with reply:
            if reply.status_code != HTTPStatus.OK:
                wait_seconds = _retry_after_seconds(reply.headers.get("Retry-After", ""))
                raise status_fault(self._url, reply.status_code, wait_seconds=wait_seconds)
            self._read_body(reply)

    def _read_body(self, reply: requests.Response) -> None:
        try:
            for chunk in reply.iter_content(_CHUNK_BYTES):
                if self._is_abandoned:
                    return
                self._body += chunk
                if len(self._body) > MAX_FILE_BYTES:
                    cause = f"the reply is over the limit of {MAX_FILE_BYTES:,} bytes"
                    raise DownloadError(self._url, cause)
        except requests.ConnectionError:  # which is how a timeout in the body is reported
            raise Stalled(self._url) from None
        except requests.RequestException as error:
            cause = f"the reply was cut off ({type(error).__name__})"
            raise DownloadError(self._url, cause, may_pass=True) from None


def _retry_after_seconds(header: str) -> float:
    """Return the wait that a Retry-After header asks for, as seconds or a date; 0 if unreadable."""
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0
