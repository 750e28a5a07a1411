"""The runs of the workflow behind the papers' results, each made when it is first needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.locations import project_file
from oilcast.common.months import Month
from oilcast.config.load import configured, load_config
from oilcast.config.run import Config, Pools
from oilcast.config.targets import OwnSeries
from oilcast.data.archive import Archive
from oilcast.data.ex_post import fixed_sample
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage
from oilcast.models.studies import TRANSFORMED_NAMES, LikelihoodStudy
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.plan.tasks import study_tasks
from oilcast.replication import world_price_data
from oilcast.replication.seeds import tables_by_seed
from oilcast.report.chart import Chart
from oilcast.report.page import sections
from oilcast.report.results import Results, read_tables
from oilcast.report.structural_section import structural_section
from oilcast.run import bridge
from oilcast.run.waiting import tell_user
from oilcast.store import netcdf
from oilcast.structural.task import StructuralChain

Tables = dict[str, pd.DataFrame]


class RunRecipe(NamedTuple):
    """How to set up one of the replication's runs."""

    data_subfolder: str  # used in place of the user's data folder, if that has one of this name
    settings: dict[str, Any]  # its changes to config/thesis.yaml
    accepts_transformed_series: bool = False  # whether the data may hold growth rates, not levels
    defaults: Mapping[str, Any] = {}  # changes that the user's settings may change again
    settings_from_data: Callable[[DataFolder], dict[str, Any]] | None = None


SUPPLY_BOUNDS = [0.0258, 0.05, 0.1, 0.5]  # the thesis's upper bounds on the elasticity of supply
_POOL_ONLY = {"models": ["bk_equal"], "seeds": [1]}
_NO_BACKTEST: dict[str, Any] = {"models": [], "vintages": None}
_STRUCTURAL = _NO_BACKTEST | {"studies": ["structural"], "structural.sample": "1973-02:2009-08"}
# Each is the first month after the thesis's own.
_FIRST_VINTAGE_SINCE = Month("2016-12", "M")
_FIRST_STRUCTURAL_MONTH_SINCE = Month("2009-09", "M")
_STRUCTURAL_LAGS = 24


def _vintages_since(folder: DataFolder) -> dict[str, Any]:
    """The setting for all vintages after the thesis's. Raises InputError if there is none."""
    if folder.last_month < _FIRST_VINTAGE_SINCE:
        raise InputError(f"the data end in {folder.last_month}")
    return {"vintages": f"{_FIRST_VINTAGE_SINCE}:{folder.last_month}"}


def _structural_sample_since(folder: DataFolder) -> dict[str, Any]:
    """The setting for all months after the thesis's, with the earlier ones only as their lags."""
    last_month = fixed_sample(folder, StructuralChain.needs, None).month
    if last_month < _FIRST_STRUCTURAL_MONTH_SINCE:
        raise InputError(f"the data end in {last_month}")
    return {"structural.sample": f"{_FIRST_STRUCTURAL_MONTH_SINCE - _STRUCTURAL_LAGS}:{last_month}"}


def _pool_recipe(settings: dict[str, Any]) -> RunRecipe:
    """Return the recipe of a backtest of the equal-weight pool alone, with these settings."""
    return RunRecipe("thesis", _POOL_ONLY | settings)


def _paper_recipe(paper: str) -> RunRecipe:
    """Return the recipe of a run of one paper's in-sample studies, with no backtest."""
    settings = _NO_BACKTEST | {"studies": [f"{paper}_paper"]}
    return RunRecipe(paper, settings, accepts_transformed_series=True)


RECIPES = {
    "thesis": RunRecipe("thesis", {"pools.density": "averaged"}, defaults={"sampler.draws": 1000}),
    "thesis_since": RunRecipe(
        "thesis",
        {
            "models": ["var", "sv", "tvp_sv_smss-12", "bk_equal", "bk_inverse_mspe"],
            "evaluation.last_outcome": None,
            "evaluation.periods": [],
        },
        settings_from_data=_vintages_since,
    ),
    "thesis_one_month_variance": _pool_recipe(
        {
            "plugins": [Path(__file__).with_name("one_month_variance.py")],
            "models": ["var_one_month_variance"],
        }
    ),
    "thesis_first": _pool_recipe({"real_time.revisions": "first"}),
    "thesis_quarter_start": _pool_recipe({"real_time.revisions": "quarter_start"}),
    "thesis_quarter_mid": _pool_recipe({"real_time.revisions": "quarter_mid"}),
    "thesis_quarter_end": _pool_recipe({"real_time.revisions": "quarter_end"}),
    "thesis_window_12": _pool_recipe({"real_time": {"nowcast": "window", "nowcast_window": 12}}),
    "thesis_window_24": _pool_recipe({"real_time": {"nowcast": "window", "nowcast_window": 24}}),
    "thesis_window_60": _pool_recipe({"real_time": {"nowcast": "window", "nowcast_window": 60}}),
    "thesis_iterated": _pool_recipe(
        {
            "plugins": [Path(__file__).with_name("iterated.py")],
            "pools.members": [f"iterated_{member}" for member in Pools().members],
        }
    ),
    "structural_I": RunRecipe("structural", _STRUCTURAL | {"structural.specifications": ["I"]}),
    "structural_II": RunRecipe(
        "structural", _STRUCTURAL | {"structural.supply_bounds": SUPPLY_BOUNDS}
    ),
    "structural_since": RunRecipe(
        "structural",
        _STRUCTURAL | {"structural.supply_bounds": [min(SUPPLY_BOUNDS), max(SUPPLY_BOUNDS)]},
        # In these years only about one draw in a thousand meets the signs in later months.
        defaults={"structural.draws": 1000, "structural.most_tries": 5000},
        settings_from_data=_structural_sample_since,
    ),
    "seasonal": _paper_recipe("seasonal"),
    "switching": _paper_recipe("switching"),
    "breaks": _paper_recipe("breaks"),
    "breaks_world_price": RunRecipe(
        "breaks",
        _NO_BACKTEST
        | {
            "data": world_price_data.FOLDER,
            "public_record": False,
            "series": {"world_oil": {"unit": "$/bbl", "lag": 0}},
            "studies": ["breaks_paper_world_price"],
        },
    ),
}


class Unavailable(Exception):
    """A table or figure cannot be produced from these data. The message says why."""


@dataclass
class Run:
    """A finished run, whose results are read from its output folder as they are needed."""

    plan: Plan
    _tables_by_study: dict[str, Tables] = field(default_factory=dict)
    _seed_tables: dict[tuple[str, ...], list[Tables]] = field(default_factory=dict)

    @property
    def has_backtest(self) -> bool:
        """Whether the run made forecasts at past vintages, and not only in-sample studies."""
        return bool(self.plan.fits)

    @cached_property
    def results(self) -> Results:
        return Results(self.plan.config.out)

    @cached_property
    def tables(self) -> Tables:
        """The run's CSV tables, by name."""
        return self.results.tables if self.has_backtest else read_tables(self.plan.config.out)

    def tables_by_seed(self, models: list[str]) -> list[Tables]:
        """The tables of accuracy of those `models` that have chains, from each seed alone."""
        key = tuple(models)
        if key not in self._seed_tables:
            self._seed_tables[key] = tables_by_seed(self.plan, models)
        return self._seed_tables[key]

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        """The charts of the run's report by name: with no backtest, the structural VAR's alone."""
        if self.has_backtest:
            report_sections = sections(self.results)
        else:
            report_sections = [structural_section(self.tables)]
        return {chart.name: chart for section in report_sections for chart in section.charts}

    def chart(self, name: str) -> Chart:
        """Return the named chart of the run's report, or raise Unavailable if it has none."""
        if name not in self._charts:
            raise Unavailable("the run has nothing to draw")
        return self._charts[name]

    def study_task(self, name: str) -> tuple[LikelihoodStudy, Vintage]:
        """Return a study, such as `us.seasonal_qvar`, and its data, or raise Unavailable."""
        task = study_tasks(self.plan.config)[f"study_{name}"]
        assert isinstance(task, LikelihoodStudy)
        if task.name not in self.plan.samples:
            raise Unavailable(self.plan.skipped[task.title])
        return task, self.plan.samples[task.name]

    def study(self, name: str) -> Tables:
        """Return the tables of an in-sample study, such as `us.seasonal_qvar`, from its fit's file.

        If the study was skipped, this raises Unavailable with the plan's reason.
        """
        task, _ = self.study_task(name)
        fits = [fit for fit in self.plan.study_fits if fit.model == task.name]
        if name not in self._tables_by_study:
            tree = netcdf.load(self.plan.config.out / fits[0].path)
            self._tables_by_study[name] = {
                table_name: group.to_dataset().to_pandas()
                for table_name, group in tree.children.items()
            }
        return self._tables_by_study[name]

    @property
    def data_label(self) -> str:
        """The run's data in words, such as "the folder thesis, pseudo real time"."""
        folder = self.plan.folder
        if folder.uses_bundled_data:
            source = "the bundled data"
        elif folder.path == world_price_data.FOLDER:
            source = "the World Bank's average price"
        else:
            source = f"the folder {Path(str(folder.path)).resolve().name}"
        if self.has_backtest:
            return f"{source}, {self.plan.provenance.label}"
        if self.plan.study_provenance.proxies:
            return f"{source}, in sample with proxies"
        return f"{source}, in sample"


class Runs:
    """The replication's runs by name. `runs[name]` runs the workflow the first time it is used.

    Each run has its own folder under `out`. `settings` are the user's changes to the config, over
    which a run's own recipe takes precedence.
    """

    def __init__(
        self,
        *,
        data: Path | None,
        out: Path,
        settings: Mapping[str, Any],
        cores: int,
        profile: str | None = None,
    ) -> None:
        self._data = data
        self._out = out
        self._settings = settings
        self._cores = cores
        self._profile = profile
        self._finished: dict[str, Run] = {}
        self._skip_reasons: dict[str, str] = {}
        self.requested: list[Run] = []  # the runs returned since the caller last cleared this list

    @property
    def has_own_data(self) -> bool:
        """Whether the user named a data folder."""
        return self._data is not None

    def __getitem__(self, name: str) -> Run:
        """Return the named run, making it first if need be, and add it to `requested`.

        Raises Unavailable if the data cannot support it.
        """
        if name not in self._finished and name not in self._skip_reasons:
            self._run_or_skip(name)
        if name in self._skip_reasons:
            raise Unavailable(self._skip_reasons[name])
        run = self._finished[name]
        self.requested.append(run)
        return run

    def _run_or_skip(self, name: str) -> None:
        """Plan the named run and run its workflow, or record why it cannot be planned."""
        config = self._load_config(name)
        try:
            plan = make_plan(_with_settings_from_data(config, RECIPES[name]))
        except InputError as error:
            tell_user(f"Skipping {name}: {error}")
            self._skip_reasons[name] = str(error)
            return
        tell_user(f"Running {name}.")
        try:
            bridge.run_workflow(plan, cores=self._cores, profile=self._profile)
        except InputError as error:
            if RECIPES[name].settings_from_data is None:
                raise
            # Later years may not meet the paper's restrictions, which is no mistake of the user's.
            self._skip_reasons[name] = str(error)
            return
        self._finished[name] = Run(plan)

    def _load_config(self, name: str) -> Config:
        """Return config/thesis.yaml as changed by the user, then by the named run's recipe."""
        recipe = RECIPES[name]
        data = self._data
        if data is not None and (data / recipe.data_subfolder).is_dir():
            data = data / recipe.data_subfolder
        folders = {"data": data, "out": self._out / name}
        thesis_file = project_file("config/thesis.yaml")
        config = load_config(thesis_file, recipe.defaults, self._settings, folders, recipe.settings)
        if recipe.accepts_transformed_series:
            return _declare_transformed_series(config)
        return config


def _with_settings_from_data(config: Config, recipe: RunRecipe) -> Config:
    """Apply those of a recipe's settings that depend on how far the data run."""
    if recipe.settings_from_data is None:
        return config
    settings = recipe.settings_from_data(Archive.open(config).folder)
    return configured(config.model_dump(), settings)


def _declare_transformed_series(config: Config) -> Config:
    """Copy the config, declaring those of the papers' transformed series that its data hold.

    The papers' own files have growth rates and logs, such as `us_ip_growth`, where a data folder
    usually has levels. A study uses such a series as it is, but only if the config declares it.
    """
    as_in_paper = OwnSeries(unit="as in the paper", lag=0, price=False)
    candidates = config.series | dict.fromkeys(TRANSFORMED_NAMES.values(), as_in_paper)
    trial_config = config.model_copy(update={"series": candidates})
    series_in_data = Archive.open(trial_config).folder.series_releases
    declared = {name: series for name, series in candidates.items() if name in series_in_data}
    return config.model_copy(update={"series": declared})
