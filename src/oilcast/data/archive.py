"""The one source of vintages: a data folder, read under the rules of real time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month
from oilcast.config.run import Config, RealTime
from oilcast.data.assemble import Assembly, assemble
from oilcast.data.folder import DataFolder
from oilcast.data.read.release import RELEASES, data_files
from oilcast.data.remote.starter import starter_folder
from oilcast.data.vintage import Vintage


def open_folder(path: Path | None) -> DataFolder:
    if path is None:
        own = Path("data")
        path = own if data_files(own) or (own / RELEASES).is_dir() else starter_folder()
    return DataFolder(path)


@dataclass(frozen=True)
class Archive:
    folder: DataFolder
    rules: RealTime

    @classmethod
    def open(cls, config: Config) -> "Archive":
        return cls(open_folder(config.data), config.real_time)

    def assemble(self, month: Month) -> Assembly:
        return assemble(self.folder, month, self.rules)

    def vintage(self, month: Month) -> Vintage:
        return self.assemble(month).vintage

    def named(self, text: str | None, names: Sequence[str] = ()) -> Assembly:
        """The vintage that a user names, or the newest. A gap in `names` (or any) is an error."""
        path, newest = self.folder.path, self.folder.last_month
        month = parse_month(text) if text else newest
        assembly = self.assemble(month)
        for name in names or assembly.gaps:
            assembly.refuse_gaps(name)
        if month > self.folder.last_vintage or not assembly.vintage.series:
            raise InputError(f"{path}: there is no vintage {month}; the newest is {newest}")
        return assembly
