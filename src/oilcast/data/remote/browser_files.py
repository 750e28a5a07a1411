"""Files that the user saved from a browser into downloads/, in place of a fetch.

They are never read as data where they lie, nor changed. A fetch identifies each by its content,
and saves a copy under releases/. A hidden list remembers that it did, so that a file which is left
in the folder does not pass for a new release in every later month.
"""

import hashlib
import json
from pathlib import Path

from oilcast.common.errors import InputError
from oilcast.common.files import write_text
from oilcast.config.targets import MARKETS
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import is_workbook, read_bytes
from oilcast.data.read.inventory import Inventory, Use
from oilcast.data.read.keys import Source
from oilcast.data.read.layouts import read_file
from oilcast.data.read.release import BROWSER_FOLDER, data_files, is_browser_folder
from oilcast.data.remote import sources
from oilcast.data.remote.sources import CURVE_DOWNLOAD, STEO_DOWNLOAD, Download

_FILED_LIST = ".filed.json"


class BrowserFiles:
    """The files in a data folder's downloads/, and which of them a fetch has dealt with."""

    def __init__(self, data: Path) -> None:
        self._data = data
        folders = sorted(path for path in data.glob("*") if is_browser_folder(path.name))
        self.paths = [path for folder in folders for path in data_files(folder)]
        self.folder = folders[0] if folders else data / BROWSER_FOLDER
        try:  # By the hash of each file, the path within `data` of what stands for it.
            self._filed = dict(json.loads((self.folder / _FILED_LIST).read_bytes()))
        except (OSError, ValueError, TypeError):
            self._filed = {}

    def is_filed(self, path: Path) -> bool:
        """Say whether a fetch has dealt with a file, and what stands for it is still there."""
        try:
            copy = self._filed.get(_content_hash(read_bytes(path)))
        except InputError:
            return False
        return isinstance(copy, str) and (self._data / copy).exists()

    def note_filed(self, body: bytes, *, copy: Path | None) -> None:
        """Record that `copy` stands for a file with this content; None for the bundled data."""
        self._filed[_content_hash(body)] = (copy or self._data).relative_to(self._data).as_posix()
        write_text(self.folder / _FILED_LIST, json.dumps(self._filed, indent=1))

    def account_for(self, inventory: Inventory) -> None:
        """List every file in `inventory`, as unused unless a fetch has dealt with it."""
        for path in self.paths:
            if self.is_filed(path):
                inventory.add_file(path, Use.NOT_NEEDED, "`oilcast fetch` has dealt with it")
            else:
                reason = (
                    f"a publisher's file in {BROWSER_FOLDER}/ counts once `oilcast fetch` has "
                    "identified it, and files of your own belong outside that folder"
                )
                inventory.add_file(path, Use.UNUSED, reason)


def _content_hash(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()


def identify(path: Path, body: bytes) -> tuple[Download, Contents] | None:
    """Return the download that a file is, with what it holds, or None if it is no download.

    A file that cannot be read is an InputError.
    """
    contents = Contents()
    read_file(path, into=contents, content=body)
    for item in sources.DOWNLOADS:
        if _is_download(item, body, contents):
            return item, contents
    return None


def _is_download(item: Download, body: bytes, contents: Contents) -> bool:
    """Say whether a file has a download's format, and its series from the same publisher."""
    if item.paged:  # A reply of EIA's API repeats the user's key, so it must not be copied.
        return False
    if is_workbook(body) != item.name.endswith((".xls", ".xlsx")):
        return False
    if item.name == STEO_DOWNLOAD:
        return len(contents.steo_releases) == 1
    if item.name == CURVE_DOWNLOAD:
        return any(table.steo for table in contents.quote_tables)

    is_spot_price = item.series in MARKETS
    found = contents.daily if is_spot_price else contents.monthly
    held = {series.series for series in found if series.source == item.source}
    if is_spot_price and item.source != Source.FRED:  # EIA's one file has both markets.
        return held >= set(MARKETS)
    return item.series in held
