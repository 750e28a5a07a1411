"""The results of a finished run, read from its output folder."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.display import Summarised, Summary
from oilcast.common.months import Month
from oilcast.config.targets import CRUDES, KNOWN_TARGETS, MARKETS, Target, shared_unit
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.labels import parse_model_name
from oilcast.store import layout
from oilcast.store.netcdf import load_backtest
from oilcast.store.tables import read_table

DESIGNED_UP_TO = 2016  # the last year whose outcomes shaped the headline forecast, `outlook`
YEAR_AHEAD = 12  # the horizon that the report speaks of first, in months
SIGNIFICANCE_LEVEL = 0.05  # The report calls a result significant if its p-value is lower.
# The report leads with the first of these that has a forecast, at any lag order. The first two are
# the most accurate in the long backtests. A run's own few vintages would rank them less reliably.
_PREFERRED_MODELS = ("outlook", "robust_var", "lag_pool", "bk_equal", "sv")


class Lead(NamedTuple):
    """The model and the vintage whose forecast the report shows first."""

    model: str
    vintage: Month


class RealDollars(NamedTuple):
    """The unit in which the report shows real prices."""

    factor: float  # what to multiply a stored price, in dollars over the CPI, by
    unit: str  # such as "2026-04 dollars a barrel"


def read_tables(out: Path, *names: str) -> dict[str, pd.DataFrame]:
    """Read the named tables from the output folder `out`, and the tables of the run's studies.

    A run lists its studies' tables in a working file. If that is gone, every table is read.
    """
    listing = out / layout.STUDY_TABLES
    if listing.exists():
        study_names = listing.read_text(encoding="utf-8").split()
    else:
        study_names = [path.stem for path in out.glob("tables/*.csv")]
    tables = {}
    for name in dict.fromkeys([*names, *study_names]):
        (relative_path,) = layout.table_paths(name)
        tables[name] = read_table(out / relative_path)
    return tables


def _find_lead(points: xr.DataArray, *, latest: Month | None = None) -> Lead | None:
    """Find the newest vintage that has any point forecast, and the preferred model there.

    `points` has the dimensions model and vintage among others, and is NaN where no forecast was
    made. Vintages after `latest` are ignored. If none of the preferred models has a forecast at
    that vintage, the last model that has one is taken. Returns None if there is no forecast.
    """
    other_dimensions = [name for name in points.dims if name not in ("vintage", "model")]
    has_forecast = points.notnull().any(other_dimensions).transpose("vintage", "model").to_pandas()
    has_forecast = has_forecast.to_period("M")
    if latest is not None:
        has_forecast = has_forecast[has_forecast.index <= latest]
    vintages = has_forecast.index[has_forecast.any(axis=1)]
    if vintages.empty:
        return None

    newest_vintage = vintages[-1]
    models = [str(model) for model in has_forecast.columns[has_forecast.loc[newest_vintage]]]
    preferred = [
        model
        for family in _PREFERRED_MODELS
        for model in models
        if parse_model_name(model).family == family
    ]
    return Lead(model=preferred[0] if preferred else models[-1], vintage=newest_vintage)


@dataclass(repr=False)
class Results(Summarised):
    """A run's output folder, whose files are read when they are first needed."""

    folder: Path

    def _summary(self) -> Summary:
        """Tabulate each model's MSPE ratio for the leading target, and list the contents."""
        backtest = self.forecasts
        first, last = np.datetime_as_string(backtest["vintage"].values[[0, -1]], "M")
        scores = self.tables["point"]
        scores = scores[scores["target"] == self.leading["target"]]
        ratios = scores.pivot(index="model", columns="horizon", values="mspe_ratio")
        ratios = ratios.reindex(
            index=backtest["model"].values, columns=list(summary_horizons_of(backtest))
        )
        filled_tables = [name for name, table in self.tables.items() if len(table)]
        return Summary(
            title=f"The run in {self.folder}: vintages {first} to {last}, {self.data_label}",
            table=ratios.rename_axis(index="model", columns=None).reset_index(),
            notes=[
                f"Each figure is a model's mean squared error for {self.leading_target.title} "
                "divided by the no-change forecast's, by months ahead. Under 1 is better.",
                f"`forecasts` has the targets {', '.join(self.targets)}.",
                f"`tables` has {', '.join(filled_tables)}.",
            ],
        )

    @cached_property
    def forecasts(self) -> xr.Dataset:
        """The backtest: forecasts.nc merged with scores.nc."""
        return load_backtest(self.folder / layout.FORECASTS, self.folder / layout.SCORES)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The run's CSV tables, by name."""
        names = [*layout.SCORE_TABLES, *layout.CHAIN_TABLES]
        # Without the model, any tables of the headline forecast are left from an earlier run.
        # The first release wrote none, and did not store `newest_month` either.
        if "outlook" in self.forecasts["model"] and "newest_month" in self.notes:
            names += layout.DAY_TABLES
        return read_tables(self.folder, *names) | self.issued_tables

    @cached_property
    def issued_tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the log of issued forecasts, or none if the folder lacks any of them.

        An older release did not write them, and a run writes them while it makes the exports.
        """
        paths = zip(layout.ISSUED_TABLES, layout.table_paths(*layout.ISSUED_TABLES), strict=True)
        try:
            return {name: read_table(self.folder / path) for name, path in paths}
        except FileNotFoundError:
            return {}

    @cached_property
    def notes(self) -> dict:
        """The facts that the run stored for the report, such as its targets and caveats."""
        return dict(json.loads(self.forecasts.attrs["notes"]))

    @property
    def data_label(self) -> str:
        """The kind of data that the run used, such as "pseudo real time with proxies"."""
        return str(self.forecasts.attrs["data"])

    @cached_property
    def targets(self) -> dict[str, Target]:
        """The prices that the run forecast, by name."""
        stored = self.notes.get("targets")
        if not stored:  # The first release forecast only the crudes, and did not list them.
            return {name: KNOWN_TARGETS[name] for name in CRUDES}
        return {name: Target(**fields) for name, fields in stored.items()}

    @cached_property
    def leading(self) -> dict[str, object]:
        """The target, horizon, model and vintage (YYYY-MM) that the report opens with.

        These are the newest vintage, its preferred model, the summary horizon nearest to a year
        but not beyond it, and WTI or Brent if that model forecasts them, else its first target.
        """
        points = self.forecasts["point"]
        lead = _find_lead(points)
        assert lead is not None, "a finished run has at least one forecast"
        lead_points = points.sel(model=lead.model, vintage=lead.vintage.start_time)
        targets = [name for name in self.targets if lead_points.sel(target=name).notnull().any()]
        market_targets = [name for name in MARKETS if name in targets]
        horizons = summary_horizons_of(self.forecasts)
        return {
            "target": market_targets[0] if market_targets else targets[0],
            "horizon": max(horizon for horizon in horizons if horizon <= YEAR_AHEAD),
            "model": lead.model,
            "vintage": str(lead.vintage),
        }

    @property
    def leading_target(self) -> Target:
        return self.targets[str(self.leading["target"])]

    @property
    def newest_vintage(self) -> Month:
        """The last vintage at which any model made a forecast."""
        return Month(self.leading["vintage"], "M")

    def lead_for(self, target: str, latest: Month | None = None) -> Lead | None:
        """The newest vintage up to `latest` with a forecast of `target`, and the model to show."""
        return _find_lead(self.forecasts["point"].sel(target=target), latest=latest)

    @property
    def has_design_years(self) -> bool:
        """Whether the backtest includes years that were used to design the headline forecast."""
        first_year = self.forecasts["vintage"][0].dt.year
        return bool(first_year <= DESIGNED_UP_TO)

    @cached_property
    def dollars(self) -> RealDollars:
        """Dollars of the newest vintage's month or, without a CPI, the unit of the stored data."""
        cpi = float(self.forecasts["cpi"].sel(vintage=self.newest_vintage.start_time))
        if not np.isfinite(cpi):
            return RealDollars(factor=1.0, unit="dollars over the CPI")
        per_volume = shared_unit(self.targets.values())
        return RealDollars(factor=cpi, unit=f"{self.newest_vintage} dollars {per_volume}")

    @property
    def has_dollars(self) -> bool:
        """Whether the run had the CPI, which turns its real prices into dollars."""
        return self.dollars.factor != 1

    @property
    def has_nominal(self) -> bool:
        """Whether prices can be shown in nominal dollars.

        That takes the CPI of the observed months too, which the first release did not store.
        """
        return "recent_cpi" in self.forecasts and self.has_dollars

    @property
    def units(self) -> dict[str, str]:
        """The kinds of dollars that prices can be shown in, real first, with each unit in words."""
        units = {"real": self.dollars.unit}
        if self.has_nominal:
            units["nominal"] = f"nominal dollars {shared_unit(self.targets.values())}"
        return units
