"""What a run is to fit, and from which data. Light to import, as every stage reads it."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.combine.pools import Pool
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.data.provenance import Provenance
from oilcast.data.vintage import Vintage
from oilcast.plan.fits import Fit
from oilcast.store import layout


@dataclass
class Plan:
    config: Config
    archive: Archive
    months: list[Month]
    provenance: Provenance
    models: dict[str, str] = field(default_factory=dict)  # name in tables -> name in the store
    pools: dict[str, Pool] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    study_fits: list[Fit] = field(default_factory=list)
    path_fits: dict[str, Fit] = field(default_factory=dict)  # by the VAR's name in tables
    samples: dict[str, Vintage] = field(default_factory=dict)  # each study's data
    study_label: str = ""
    skipped: dict[str, str] = field(default_factory=dict)
    vintage_digests: list[str] = field(default_factory=list)

    @property
    def folder(self) -> DataFolder:
        return self.archive.folder

    @property
    def _dated_fits(self) -> list[Fit]:
        return [*self.fits, *dict.fromkeys(self.path_fits.values())]

    @property
    def all_fits(self) -> list[Fit]:
        return self.study_fits + self._dated_fits

    def blocks(self) -> dict[str, list[Fit]]:
        """Blocks follow the calendar, so that a new vintage does not shift the old ones."""
        found = defaultdict(list)
        if self.study_fits:
            found[layout.STUDIES_BLOCK] = self.study_fits
        for fit in self._dated_fits:
            found[str(fit.month - fit.month.ordinal % self.config.block_months)].append(fit)
        return dict(found)

    def chains(self, out: Path) -> dict[tuple[str, Month], list[Path]]:
        """The files of each stored model and vintage, one per seed."""
        found = defaultdict(list)
        for fit in self.fits:
            found[fit.model, fit.month].append(out / fit.path)
        return dict(found)
