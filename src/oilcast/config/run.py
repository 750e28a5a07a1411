"""The whole config."""

import datetime as dt
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, Field, WrapValidator, model_validator

from oilcast.common.errors import suggest
from oilcast.config.addresses import Addresses
from oilcast.config.base import MonthText, Section, SpanText
from oilcast.config.cluster import Cluster
from oilcast.config.currency import is_in_us_dollars
from oilcast.config.fitting import Forecast, Likelihood, Sampler
from oilcast.config.period_text import PeriodText
from oilcast.config.prior import PriorSettings
from oilcast.config.structural import Structural
from oilcast.config.targets import (
    CRUDES,
    KNOWN_TARGETS,
    MOST_HORIZONS,
    USUAL_HORIZONS,
    OwnSeries,
    SeriesName,
    Target,
)

Item = TypeVar("Item")
# Those of a paper are its own list of fits on its own months, as `oilcast replicate` runs them.
Study = Literal[
    "structural",
    "rolling",
    "seasonal",
    "switching",
    "breaks",
    "seasonal_paper",
    "switching_paper",
    "breaks_paper",
    "breaks_paper_world_price",
]


def _distinct(values: list[Item]) -> list[Item]:
    """The list as it is, unless it repeats an item."""
    for i, value in enumerate(values):
        if value in values[:i]:
            raise ValueError(f"{value!r} is listed twice")
    return values


Distinct = Annotated[list[Item], Field(min_length=1), AfterValidator(_distinct)]


def _folder_or_false(value: Any, validate: Callable[[Any], Any]) -> Any:
    """Validate `data`, with one message in place of one for each type that it may have."""
    if value is None or value is False or isinstance(value, str | os.PathLike):
        return validate(value)
    raise ValueError(f"give a folder, or false for the bundled data alone, not {value!r}")


DataChoice = Annotated[Path | Literal[False] | None, WrapValidator(_folder_or_false)]


class RealTime(Section):
    nowcast: Literal["history", "window", "none"] = "history"
    """Extend late series by their mean change over all history, over a window, or not at all."""
    nowcast_window: int = Field(12, ge=1)
    """That window, in months."""
    revisions: Literal["all", "first", "quarter_start", "quarter_mid", "quarter_end"] = "all"
    """Which revisions a vintage takes in: all, each month's first, or one set a quarter."""
    max_delay: int = Field(3, ge=0, le=24)
    """How many months past its publication lag a series may be, and still be nowcast."""


class Pools(Section):
    lags: Distinct[Annotated[int, Field(ge=1, le=36)]] = [1, 2, 3]
    """The lag orders of `tvp_sv_smss` in `lag_pool`."""
    members: Distinct[str] = [
        "no_change",
        "var",
        "commodity",
        "futures",
        "gasoline_spread",
        "product_spread",
    ]
    """The members of `bk_equal` and `bk_inverse_mspe`."""
    density: Literal["linear", "averaged"] = "linear"
    """Their density: a mixture, or the thesis's too narrow average of one draw from each member."""
    delay: int = Field(6, ge=0, le=24)
    """Weights at a vintage use outcomes up to this many months before it."""


class Evaluation(Section):
    last_outcome: MonthText | None = None
    """Ignore outcomes after this month."""
    periods: list[SpanText] = []
    """Spans of vintages scored apart. By default, the two halves of the run."""
    density_benchmark: str = "no_change"
    """The model that densities are tested against."""
    release_day: int = Field(1, ge=1, le=28)
    """The day of the next month from which a vintage's forecasts may be traded on."""


class Paths(Section):
    dates: Annotated[list[PeriodText], Field(max_length=24)] = []
    """Months at which to give impulse responses. By default the first, the middle and the last."""
    lags: int | None = Field(None, ge=0)
    """Keep the paths of the coefficients on this many lags. By default on all, though a run then
    lists constant coefficients beyond the first lag for the last month only."""


class Config(Section):
    data: DataChoice = None
    """The data folder. By default `data/`. With `false`, only the bundled data are read."""
    public_record: bool | None = None
    """Whether the bundled data fill in for absent series. By default, if no file is your own."""
    vouch_for: list[str] = []
    """Series to take as they are, with no check of their unit or base."""
    series: dict[SeriesName, OwnSeries] = {}
    """Columns of your own, as in `dubai: {unit: $/bbl, lag: 1, follows: brent}`."""
    curve_date: dt.date | None = None
    """The day, as YYYY-MM-DD, of any futures curve whose file does not give one."""
    addresses: Addresses = {}
    """Where to download a file that has moved, as in `{INDPRO.csv: "https://..."}`."""
    targets: Distinct[str] = list(CRUDES)
    """The prices to forecast. There are also gasoline, heating_oil and the prices in `series`."""
    horizons: int = Field(USUAL_HORIZONS, ge=1, le=MOST_HORIZONS)
    """The longest horizon, in months."""
    out: Path = Path("results")
    """The output folder."""
    issued: Path | None = None
    """The folder of saved forecasts. By default `issued/`, beside the data folder."""
    vintages: SpanText | None = None
    """The vintages to forecast from, as FROM:TO."""
    recent_vintages: int | None = Field(None, ge=1)
    """Without `vintages`: the last 120 of your main files or 84 bundled, and all later ones."""
    models: Annotated[list[str], AfterValidator(_distinct)] = [
        "outlook",
        "robust_var",
        "no_change",
        "month_end",
        "var",
        "sv",
        "lag_pool",
    ]
    """Models and pools. A pool brings its members: add `bk_equal` for Baumeister and Kilian's."""
    var_variables: Annotated[Distinct[str], Field(max_length=20)] | None = None
    """The VARs' series, in order. By default the oil market's four, and other targets' prices."""
    studies: list[Study] = ["structural", "switching", "breaks"]
    """In-sample studies, each run where its series are present. Also `seasonal` and `rolling`."""
    studies_every: int = Field(12, ge=1, le=120)
    """Months between the studies' vintages: 12 is each December, 3 each quarter, 1 the newest."""
    plugins: list[Path] = []
    """Python files that register models of your own."""
    seeds: Distinct[Annotated[int, Field(ge=0, lt=2**63)]] = [1, 2]
    """Each seed is a chain; their draws are pooled and compared."""
    block_months: int = Field(12, ge=1)
    """Vintages in one job, under a profile that submits jobs, such as `slurm`."""
    real_time: RealTime = RealTime()
    prior: PriorSettings = PriorSettings()
    sampler: Sampler = Sampler()
    forecast: Forecast = Forecast()
    paths: Paths = Paths()
    pools: Pools = Pools()
    evaluation: Evaluation = Evaluation()
    likelihood: Likelihood = Likelihood()
    structural: Structural = Structural()
    cluster: Cluster = Cluster()

    @model_validator(mode="after")
    def _targets_are_prices(self) -> "Config":
        for name in self.targets:
            if name not in self.prices:
                raise ValueError(
                    f"targets: no price {name!r}; declare one of your own under `series`. "
                    + suggest(name, self.prices)
                )
            if reason := self.why_not_in_dollars(name):
                raise ValueError(f"targets: {reason}")
        return self

    @model_validator(mode="after")
    def _has_data(self) -> "Config":
        if self.data is False and self.public_record is False:
            raise ValueError("data and public_record are both false, which leaves no data")
        return self

    @property
    def prices(self) -> dict[str, Target]:
        """Every price that could be a target: the known ones, and those declared in `series`."""
        own = {
            name: Target(title=name, unit=series.unit, market=series.follows)
            for name, series in self.series.items()
            if series.price
        }
        return KNOWN_TARGETS | own

    def why_not_in_dollars(self, name: str) -> str | None:
        """Why a declared price cannot be a target, if its unit is not one of US dollars."""
        if name not in self.series or is_in_us_dollars(self.series[name].unit):
            return None
        return (
            f"{name} is in {self.series[name].unit}, but a target must be in US dollars, since "
            "oilcast deflates it by the US CPI and prints dollars. Convert its prices to US "
            "dollars, and declare a unit such as $/bbl or USD/MWh"
        )

    @property
    def trims(self) -> bool:
        """Whether the Bayesian VARs' outlying paths are dropped."""
        chosen = self.forecast.trimming
        return self.prior.preset == "thesis" if chosen is None else chosen
