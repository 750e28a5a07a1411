"""The one source of vintages: a data folder, read under the rules of real time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month
from oilcast.config.run import Config, RealTime
from oilcast.config.targets import OwnSeries
from oilcast.data.assemble import Assembly, assemble
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage

DEFAULT_FOLDER = Path("data")


def open_folder(
    path: Path | None,
    public_record: bool | None = None,
    vouch_for: Sequence[str] = (),
    series: Mapping[str, OwnSeries] | None = None,
) -> DataFolder:
    """By default `data/`, which need not exist."""
    return DataFolder(
        path or (DEFAULT_FOLDER if DEFAULT_FOLDER.is_dir() else None),
        public_record,
        vouch_for,
        series,
    )


@dataclass(frozen=True)
class Archive:
    folder: DataFolder
    rules: RealTime

    @classmethod
    def open(cls, config: Config) -> "Archive":
        return cls(
            open_folder(config.data, config.public_record, config.vouch_for, config.series),
            config.real_time,
        )

    def assemble(self, month: Month) -> Assembly:
        return assemble(self.folder, month, self.rules)

    def vintage(self, month: Month) -> Vintage:
        return self.assemble(month).vintage

    def named(self, text: str | None, names: Sequence[str] = ()) -> Assembly:
        """The vintage that a user names, or the newest. A gap in `names` (or any) is an error."""
        newest = self.folder.last_month
        month = parse_month(text) if text else newest
        assembly = self.assemble(month)
        for name in names or assembly.gaps:
            assembly.refuse_gaps(name)
        if month > self.folder.last_vintage or not assembly.vintage.series:
            raise InputError(f"{self.folder}: there is no vintage {month}; the newest is {newest}")
        return assembly
