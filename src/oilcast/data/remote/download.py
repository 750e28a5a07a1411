"""The downloads of one fetch: retrying passing faults, and giving up on hosts that are down.

Files are downloaded one at a time. As soon as one host fails to answer, all the others are checked
at once in the background. A network that reaches nothing therefore costs about three timeouts,
however many hosts there are.
"""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from oilcast.data.remote.faults import DownloadError, Stalled, Unreachable
from oilcast.data.remote.transfer import POLL_SECONDS, PROGRESS_SECONDS, RetryPolicy, Transfer

Progress = Callable[[str], None]  # takes a line for the user


def no_progress(_line: str) -> None:
    """Report nothing."""


def host_of(url: str) -> str:
    return urlsplit(url).netloc


class Downloader:
    """Downloads files, and remembers how each host has fared.

    `expected_urls` are the addresses that may be asked for. They hold no key.
    """

    def __init__(
        self, policy: RetryPolicy, *, expected_urls: Iterable[str], progress: Progress
    ) -> None:
        self._policy = policy
        self._progress = progress
        self._untried: dict[str, str] = {}  # an address on each host that has not been asked yet
        for url in expected_urls:
            self._untried.setdefault(host_of(url), url)
        self._checks: dict[str, threading.Thread] = {}
        self._working: set[str] = set()  # hosts that sent the last file that they were asked for
        self._failing: set[str] = set()  # hosts on which a file has used up its tries
        self._given_up: dict[str, Unreachable] = {}

    def get(self, url: str, query: Mapping[str, str], *, name: str) -> bytes:
        """Return the body of a GET request, or raise DownloadError. `name` is for progress lines.

        A host that cannot be reached is not asked again, unless it had just sent another file.
        """
        host = host_of(url)
        self._untried.pop(host, None)
        self._wait_for_check(host)
        if fault := self._given_up.get(host):
            raise Unreachable(url, fault.cause, advice=fault.advice)

        self._progress(f"downloading {name} from {host}")
        try:
            body = _download(
                url,
                query,
                self._policy_for(host),
                progress=self._progress,
                on_no_answer=self._check_untried_hosts,
            )
        except DownloadError as error:
            self._note_failure(host, error)
            raise
        self._working.add(host)
        return body

    def _policy_for(self, host: str) -> RetryPolicy:
        """Return the usual policy, or one quick retry for a host that has been failing."""
        if host not in self._failing:
            return self._policy
        return replace(
            self._policy,
            tries=min(self._policy.tries, 2),
            longest_wait_seconds=self._policy.first_wait_seconds,
        )

    def _note_failure(self, host: str, error: DownloadError) -> None:
        if isinstance(error, Unreachable) and host not in self._working:
            self._given_up[host] = error
            self._progress(f"  {error.cause}; giving up on {host}")
        if error.may_pass:
            self._failing.add(host)
        self._working.discard(host)

    def _check_untried_hosts(self) -> None:
        """Start to find out, in the background, which of the other hosts can be reached."""
        for host, url in self._untried.items():
            self._checks[host] = threading.Thread(target=self._check, args=(url,), daemon=True)
            self._checks[host].start()
        self._untried.clear()

    def _check(self, url: str) -> None:
        """Give up on an address's host if it cannot be reached. Any answer will do."""
        policy = replace(self._policy, longest_wait_seconds=self._policy.silence_seconds)
        with suppress(DownloadError):
            try:
                _download(url, {}, policy, progress=no_progress, on_no_answer=lambda: None)
            except Unreachable as error:
                self._given_up[host_of(url)] = error

    def _wait_for_check(self, host: str) -> None:
        check = self._checks.get(host)
        next_report = time.monotonic()
        while check and check.is_alive():
            if time.monotonic() >= next_report:
                self._progress(f"waiting for {host} to answer")
                next_report += PROGRESS_SECONDS
            check.join(POLL_SECONDS)


def _download(
    url: str,
    query: Mapping[str, str],
    policy: RetryPolicy,
    *,
    progress: Progress,
    on_no_answer: Callable[[], None],
) -> bytes:
    """Return the body of a GET request, retrying passing faults with exponential backoff.

    `on_no_answer` is called before a host that could not be reached is tried again.
    """
    tries = 0
    stalls = 0
    while True:
        try:
            return Transfer(url, query, policy).run(progress)
        except DownloadError as error:
            fault = error
        if not fault.may_pass:
            raise fault
        tries += 1
        stalls += isinstance(fault, Stalled)
        if fault.wait_seconds > policy.longest_wait_seconds:
            request = f"the server asks to wait {fault.wait_seconds:.0f} s; try again then"
            raise DownloadError(url, f"{fault.cause}, and {request}", may_pass=True)
        if tries >= policy.tries or stalls >= policy.stalled_tries:
            kind = Unreachable if isinstance(fault, Unreachable) else DownloadError
            cause = f"{fault.cause}, on the last of {tries} tries" if tries > 1 else fault.cause
            raise kind(url, cause, advice=fault.advice, may_pass=True)

        if isinstance(fault, Unreachable):
            on_no_answer()
        wait_seconds = max(policy.first_wait_seconds * 2 ** (tries - 1), fault.wait_seconds)
        progress(f"  {fault.cause}; trying again in {wait_seconds:.0f} s")
        time.sleep(wait_seconds)
