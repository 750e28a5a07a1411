"""What a run is to fit, and from which data. Light to import, as every stage reads it."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from oilcast.combine.pools import Pool
from oilcast.common.files import wait_for_files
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
    """The fits that a config asks for on its data, and what later stages need to know of them."""

    config: Config
    archive: Archive
    months: list[Month]
    provenance: Provenance  # of the data behind the forecasts
    study_provenance: Provenance  # of those behind the in-sample studies
    models: dict[str, str] = field(default_factory=dict)  # name in tables -> name in the store
    pools: dict[str, Pool] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    study_fits: list[Fit] = field(default_factory=list)
    path_fits: dict[str, Fit] = field(default_factory=dict)  # by the VAR's name in tables
    samples: dict[str, Vintage] = field(default_factory=dict)  # each study's data
    study_vintages: dict[str, Month] = field(default_factory=dict)  # when those were known
    windows: dict[Month, Vintage] = field(default_factory=dict)  # of `rolling`, by last month
    skipped: dict[str, str] = field(default_factory=dict)  # the reason, by model, pool or study
    vintage_digests: list[str] = field(default_factory=list)  # one for each of `months`
    # For each target, the vintages (YYYY-MM) in which its last price is a nowcast.
    estimated: dict[str, list[str]] = field(default_factory=dict)
    # Each month's real prices as they stood in the first vintage that may learn from them.
    settled: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def folder(self) -> DataFolder:
        return self.archive.folder

    @property
    def study_label(self) -> str:
        """The kind of data behind the studies, as their tables state it."""
        return f"in sample; {self.study_provenance.label}"

    @property
    def _dated_fits(self) -> list[Fit]:
        """The fits that belong to a vintage of the run: forecasts, and the VARs' paths."""
        return [*self.fits, *dict.fromkeys(self.path_fits.values())]

    @property
    def all_fits(self) -> list[Fit]:
        return self.study_fits + self._dated_fits

    def blocks(self, *, by_calendar: bool) -> dict[str, list[Fit]]:
        """The fits of each Snakemake job, by the block's name. The studies are one block.

        The others are one block too, since a shared cluster's scheduler divides the work. With
        `by_calendar` they are cut every `block_months` calendar months, so that a new vintage
        does not shift the old blocks.
        """
        found = defaultdict(list)
        if self.study_fits:
            found[layout.STUDIES_BLOCK] = self.study_fits
        names = {
            month: str(month - month.ordinal % self.config.block_months) for month in self.months
        }
        for fit in self._dated_fits:
            found[names[fit.month] if by_calendar else layout.VINTAGES_BLOCK].append(fit)
        return dict(found)

    @cached_property
    def _fits_by_month(self) -> dict[Month, list[Fit]]:
        found = defaultdict(list)
        for fit in self.fits:
            found[fit.month].append(fit)
        return dict(found)

    def fits_at(self, month: Month) -> list[Fit]:
        return self._fits_by_month.get(month, [])

    def chains(self, out: Path, month: Month) -> dict[str, list[Path]]:
        """The files of each model that ran at this vintage, one per seed, by its name in tables."""
        found = defaultdict(list)
        for fit in self.fits_at(month):
            found[fit.model].append(out / fit.path)
        wait_for_files(file for files in found.values() for file in files)
        return {name: found[stored] for name, stored in self.models.items() if stored in found}
