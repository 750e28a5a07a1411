"""The ways in which a download fails, and what the user can do about each.

No message quotes a library's error, as that may hold the API key or a proxy's password.
"""

import os
import re
import ssl
from collections.abc import Iterator
from http import HTTPStatus

import requests

from oilcast.common.errors import RunError

_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # in the order that requests reads
# Python's HTTP client gives a proxy's answer to CONNECT in no other form than this.
_TUNNEL_STATUS = re.compile(r"Tunnel connection failed: (\d{3})")
_WORTH_RETRYING = {
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.TOO_EARLY,
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
}

_MOVED = "If a publisher has moved a file, give its new address under `addresses` in the config."
_NO_CONNECTION = (
    "If your network reaches the internet through a proxy, set HTTPS_PROXY to its address."
)
_UNTRUSTED = (
    "An office proxy that inspects traffic shows a certificate of its own. Ask your IT department "
    "for it as a PEM file, and set REQUESTS_CA_BUNDLE to that file's path. If the proxy has an "
    "address, set HTTPS_PROXY to it."
)
_PROXY_PASSWORD = (
    "Set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT, with your own name and password."
)
_PROXY_ADDRESS = "Check that HTTPS_PROXY is your proxy's address, written as http://HOST:PORT."


class DownloadError(RunError):
    """A download failed. The message names the address, and then the `cause`.

    `advice` is a sentence for the user, and `may_pass` says that another try could succeed.
    `wait_seconds` is how long the server asked us to wait before that.
    """

    def __init__(
        self,
        url: str,
        cause: str,
        *,
        advice: str = "",
        may_pass: bool = False,
        wait_seconds: float = 0,
    ) -> None:
        super().__init__(f"{url}: {cause}")
        self.cause = cause
        self.advice = advice
        self.may_pass = may_pass
        self.wait_seconds = wait_seconds


class Blocked(DownloadError):
    """oilcast did not get through to the file, though a browser might."""


class Unreachable(Blocked):
    """oilcast did not get through to the host, so its other files would fail too."""


class Stalled(Unreachable):
    """The host sent nothing for too long, or next to nothing."""

    def __init__(self, url: str) -> None:
        super().__init__(url, "timed out", advice=_NO_CONNECTION, may_pass=True)


def status_fault(url: str, status: int, *, wait_seconds: float) -> DownloadError:
    """Return the fault that an HTTP status other than 200 stands for."""
    cause = f"HTTP {status}"
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        return _proxy_refusal(url, status)
    if status == HTTPStatus.FORBIDDEN:
        return Blocked(url, cause)
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return DownloadError(url, cause, advice=_MOVED)
    return DownloadError(url, cause, may_pass=status in _WORTH_RETRYING, wait_seconds=wait_seconds)


def connection_fault(url: str, error: Exception) -> Unreachable:
    """Return the fault behind an error that requests raised before any reply came."""
    causes = list(_causes(error))
    if url.lower().startswith("https:") and (variable := _unusable_bundle_variable()):
        return Unreachable(
            url,
            f"{variable} names {os.environ[variable]}, which is missing or holds no certificate",
            advice=f"Set {variable} to the full path of a certificate in PEM format, or unset it.",
        )
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        return Unreachable(url, "the certificate is not trusted", advice=_UNTRUSTED)
    for cause in causes:
        if tunnel := _TUNNEL_STATUS.match(str(cause)):
            return _proxy_refusal(url, int(tunnel[1]))
    if isinstance(error, requests.exceptions.ProxyError):
        return Unreachable(url, "the proxy cannot be reached", advice=_PROXY_ADDRESS, may_pass=True)
    if isinstance(error, requests.Timeout):
        return Stalled(url)
    if isinstance(error, ValueError):  # as are requests' errors for a malformed address
        return Unreachable(url, "the address or the proxy's is not valid", advice=_PROXY_ADDRESS)
    cause_text = f"the connection failed ({type(error).__name__})"
    return Unreachable(url, cause_text, advice=_NO_CONNECTION, may_pass=True)


def _proxy_refusal(url: str, status: int) -> Unreachable:
    """Return the fault of a proxy that answered with this status, and passed nothing on."""
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        cause = "the proxy wants a name and password, or refused those given (HTTP 407)"
        return Unreachable(url, cause, advice=_PROXY_PASSWORD)
    cause = f"the proxy did not connect to the publisher (HTTP {status})"
    return Unreachable(url, cause, may_pass=status in _WORTH_RETRYING)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Yield an error and all those that it wraps, which urllib3 keeps in several places."""
    yield error
    for wrapped in (*error.args, getattr(error, "reason", None)):
        if isinstance(wrapped, BaseException):
            yield from _causes(wrapped)


def _unusable_bundle_variable() -> str | None:
    """Return the variable that names the certificates to trust, if they cannot be loaded."""
    variable = next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)
    if variable is None or os.path.isdir(os.environ[variable]):
        return None
    try:
        ssl.create_default_context(cafile=os.environ[variable])
    except OSError:
        return variable
    return None
