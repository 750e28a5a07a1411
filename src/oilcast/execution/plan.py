"""What a run is to fit, and from which data. Light to import, as every stage reads it."""

import pickle
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.combine.pools import Pool
from oilcast.config.run import Config
from oilcast.data.assemble import assemble
from oilcast.data.folder import DataFolder
from oilcast.data.provenance import Provenance
from oilcast.data.vintage import Vintage
from oilcast.execution import layout
from oilcast.execution.fits import Fit
from oilcast.months import Month


@dataclass
class Plan:
    config: Config
    folder: DataFolder
    months: list[Month]
    provenance: Provenance
    models: dict[str, str] = field(default_factory=dict)  # name in tables -> name in the store
    pools: dict[str, Pool] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    study_fits: list[Fit] = field(default_factory=list)
    samples: dict[str, Vintage] = field(default_factory=dict)  # each study's data
    study_label: str = ""
    skipped: dict[str, str] = field(default_factory=dict)
    vintage_digests: list[str] = field(default_factory=list)

    def vintage(self, month: Month) -> Vintage:
        return assemble(self.folder, month, self.config.real_time).vintage

    @property
    def all_fits(self) -> list[Fit]:
        return self.study_fits + self.fits

    def blocks(self) -> dict[str, list[Fit]]:
        """Blocks follow the calendar, so that a new vintage does not shift the old ones."""
        found = defaultdict(
            list, {layout.STUDIES_BLOCK: self.study_fits} if self.study_fits else {}
        )
        for fit in self.fits:
            found[str(fit.month - fit.month.ordinal % self.config.block_months)].append(fit)
        return dict(found)

    def chains(self) -> dict[tuple[str, Month], list[Path]]:
        """The files of each stored model and vintage, one per seed."""
        found = defaultdict(list)
        for fit in self.fits:
            found[fit.model, fit.month].append(self.config.out / fit.path)
        return dict(found)


def load_plan(out: Path) -> Plan:
    """The plan that the running session left for its jobs."""
    plan: Plan = pickle.loads((out / layout.PLAN).read_bytes())
    return plan
