"""The one message that ends a fetch in which downloads failed."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from oilcast.common.errors import RunError
from oilcast.data.remote.download import host_of
from oilcast.data.remote.faults import Blocked, DownloadError, Unreachable
from oilcast.data.remote.sources import Download


class Failure(NamedTuple):
    """A download that failed. A STEO release has the address of its own month."""

    item: Download
    error: RunError


def describe_failures(failures: Sequence[Failure], *, browser_folder: Path) -> str:
    """Say what failed and what to do. A cause that hosts share, and any advice, are given once."""
    lines = ["some downloads failed; fetch again to get them."]
    hosts_by_cause = defaultdict(list)
    for item, error in failures:
        if isinstance(error, Unreachable):
            hosts_by_cause[error.cause].append(host_of(item.url))
        else:
            lines.append(f"{item.name}: {error}")
    for cause, hosts in hosts_by_cause.items():
        lines.append(f"No connection to {', '.join(dict.fromkeys(hosts))}: {cause}.")

    errors = [error for _, error in failures if isinstance(error, DownloadError)]
    lines += dict.fromkeys(error.advice for error in errors if error.advice)

    if items := files_for_a_browser(failures):
        lines.append(
            "You can also open these addresses in a browser. Save the files, under any names, in "
            f"{browser_folder.absolute()}, and give the same command again."
        )
        for item in items:
            lines.append(f"  {item.address}")
            if item.link:
                lines.append(f"    (if that is a page, follow its link to {item.link})")
    return "\n".join(lines)


def files_for_a_browser(failures: Sequence[Failure]) -> list[Download]:
    """Return the downloads that a browser might get, less the backups of those listed.

    EIA's API is left out, since both its address and its reply would hold the user's key.
    """
    blocked = [item for item, error in failures if isinstance(error, Blocked) and not item.paged]
    names = {item.name for item in blocked}
    return [item for item in blocked if item.backs_up not in names]
