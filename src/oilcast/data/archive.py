"""The one source of vintages: a data folder, read under the rules of real time."""

import datetime as dt
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month
from oilcast.config.run import Config, RealTime
from oilcast.config.targets import OwnSeries
from oilcast.data.account import unused_warning
from oilcast.data.assemble import Assembly, assemble
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage

DEFAULT_FOLDER = Path("data")


def open_folder(
    path: Path | Literal[False] | None,
    *,
    public_record: bool | None = None,
    vouch_for: Sequence[str] = (),
    series: Mapping[str, OwnSeries] | None = None,
    curve_date: dt.date | None = None,
) -> DataFolder:
    """Read a data folder. Without a path, read `data/` if it exists, and otherwise no folder.

    With False, no folder is read in any case. The other arguments are those of `DataFolder`.
    If the folder has tables or columns that went unused, one warning names them.
    """
    if path is None and DEFAULT_FOLDER.is_dir():
        path = DEFAULT_FOLDER
    folder = DataFolder(
        path or None,
        public_record=public_record,
        vouch_for=vouch_for,
        series=series,
        curve_date=curve_date,
    )
    if warning := unused_warning(folder):
        warnings.warn(warning, stacklevel=2)
    return folder


@dataclass(frozen=True)
class Archive:
    """A data folder together with the rules (on nowcasts and revisions) that make its vintages."""

    folder: DataFolder
    rules: RealTime

    @classmethod
    def open(cls, config: Config) -> "Archive":
        """Read the data folder that a config names, and take the config's rules of real time."""
        folder = open_folder(
            config.data,
            public_record=config.public_record,
            vouch_for=config.vouch_for,
            series=config.series,
            curve_date=config.curve_date,
        )
        return cls(folder, config.real_time)

    def assemble(self, month: Month) -> Assembly:
        """Return a month's vintage, with its sources and the reasons for what it lacks."""
        return assemble(self.folder, month, self.rules)

    def vintage(self, month: Month) -> Vintage:
        """Return the data as known at the end of a month."""
        return self.assemble(month).vintage

    def assemble_named(self, text: str | None, names: Sequence[str] = ()) -> Assembly:
        """Assemble the vintage that a user names as YYYY-MM, or the newest if `text` is empty.

        Raises InputError if there is no such vintage, or if one of the series `names` (by default,
        any series) was left out of it for a gap or a validation error.
        """
        newest = self.folder.last_month
        month = parse_month(text) if text else newest
        assembly = self.assemble(month)
        for name in names or assembly.refused:
            assembly.raise_if_refused(name)
        if month > self.folder.last_vintage or not assembly.vintage.series:
            raise InputError(f"{self.folder}: there is no vintage {month}; the newest is {newest}")
        return assembly
