"""The runs of the workflow behind the papers' results, each made when first it is asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.load import load_config
from oilcast.config.run import Config, Pools
from oilcast.config.targets import OwnSeries
from oilcast.data.archive import Archive
from oilcast.data.provenance import Provenance
from oilcast.models.studies import GIVEN_CHANGES
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.plan.tasks import study_tasks
from oilcast.report.chart import Chart
from oilcast.report.page import sections
from oilcast.report.results import Results, read_tables
from oilcast.report.study_sections import structural_section
from oilcast.run import bridge
from oilcast.run.locations import project_file
from oilcast.run.waiting import say
from oilcast.store import netcdf

Tables = dict[str, pd.DataFrame]
_POOL = {"models": ["bk_equal"], "seeds": [1]}
_IN_SAMPLE: dict[str, Any] = {"models": [], "vintages": None}
_MARKET = _IN_SAMPLE | {"studies": ["structural"], "structural.sample": "1973-02:2009-08"}
_PAPERS = ("seasonal", "switching", "breaks")
# Each run's changes to config/thesis.yaml. Its name starts with that of its data.
RUNS: dict[str, dict[str, Any]] = {
    "thesis": {"pools.density": "averaged"},
    **{
        f"thesis_{rule}": _POOL | {"real_time.revisions": rule}
        for rule in ("first", "quarter_start", "quarter_mid", "quarter_end")
    },
    **{
        f"thesis_window_{n}": _POOL | {"real_time": {"nowcast": "window", "nowcast_window": n}}
        for n in (12, 24, 60)
    },
    "thesis_iterated": _POOL
    | {
        "plugins": [Path(__file__).with_name("iterated.py")],
        "pools.members": [f"iterated_{member}" for member in Pools().members],
    },
    "structural_I": _MARKET | {"structural.specifications": ["I"]},
    "structural_II": _MARKET | {"structural.supply_bounds": [0.0258, 0.05, 0.1, 0.5]},
    **{paper: _IN_SAMPLE | {"studies": [f"{paper}_paper"]} for paper in _PAPERS},
}


class Unavailable(Exception):
    """Why a table or figure cannot be produced."""


@dataclass
class Run:
    plan: Plan
    _studies: dict[str, Tables] = field(default_factory=dict)

    @cached_property
    def results(self) -> Results:
        return Results(self.plan.config.out)

    @cached_property
    def tables(self) -> Tables:
        return self.results.tables if self.plan.fits else read_tables(self.plan.config.out)

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        parts = sections(self.results) if self.plan.fits else [structural_section(self.tables)]
        return {chart.name: chart for section in parts for chart in section.charts}

    def chart(self, name: str) -> Chart:
        """One of the run's own page."""
        if name not in self._charts:
            raise Unavailable("the run has nothing to draw")
        return self._charts[name]

    def study(self, name: str) -> Tables:
        """The tables of one in-sample fit."""
        fits = [fit for fit in self.plan.study_fits if fit.model == f"study_{name}"]
        if not fits:
            raise Unavailable(next(iter(self.plan.skipped.values())))
        if name not in self._studies:
            groups = netcdf.load(self.plan.config.out / fits[0].path).children.items()
            self._studies[name] = {table: g.to_dataset().to_pandas() for table, g in groups}
        return self._studies[name]

    @property
    def label(self) -> str:
        folder, plan = self.plan.folder, self.plan
        name = Path(str(folder.path)).resolve().name
        source = "the public record" if folder.uses_bundled_data else f"the folder {name}"
        in_sample = "in sample" + (" with stand-ins" if self._studies_use_proxies else "")
        return f"{source}, {plan.provenance.label if plan.fits else in_sample}"

    @cached_property
    def _studies_use_proxies(self) -> bool:
        tasks = study_tasks(self.plan.config)
        provenance = Provenance(self.plan.folder)
        for name, sample in self.plan.samples.items():
            provenance.count(self.plan.archive.assemble(sample.month), tasks[name].needs)
        return bool(provenance.proxies)


class Runs:
    """`runs[name]` raises Unavailable where the data cannot support that run."""

    def __init__(
        self,
        data: Path | None,
        out: Path,
        settings: Mapping[str, Any],
        cores: int,
        profile: str | None = None,
    ) -> None:
        self._data, self._out, self._settings = data, out, settings
        self._cores, self._profile = cores, profile
        self._made: dict[str, Run | str] = {}
        self.asked: list[Run] = []  # since the caller last cleared it

    def __getitem__(self, name: str) -> Run:
        if name not in self._made:
            self._made[name] = self._make(name)
        if isinstance(run := self._made[name], str):
            raise Unavailable(run)
        self.asked.append(run)
        return run

    def _make(self, name: str) -> Run | str:
        config = self._config(name)
        try:
            plan = make_plan(config)
        except InputError as error:
            say(f"Skipping {name}: {error}")
            return str(error)
        say(f"Running {name}.")
        bridge.run(plan, self._cores, profile=self._profile)
        return Run(plan)

    def _config(self, name: str) -> Config:
        own = self._data and self._data / name.partition("_")[0]
        places = {"data": own if own and own.is_dir() else self._data, "out": self._out / name}
        config = load_config(project_file("config/thesis.yaml"), self._settings, RUNS[name], places)
        return _with_given_changes(config) if name in _PAPERS else config


def _with_given_changes(config: Config) -> Config:
    """The papers' own files have growth rates, where a data folder has levels."""
    column = OwnSeries(unit="as in the paper", lag=0, price=False)
    declared = config.series | dict.fromkeys(GIVEN_CHANGES.values(), column)
    held = Archive.open(config.model_copy(update={"series": declared})).folder.series_releases
    return config.model_copy(update={"series": {n: s for n, s in declared.items() if n in held}})
