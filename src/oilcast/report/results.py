"""An output folder, opened."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.display import Summarised, Summary
from oilcast.common.months import Month
from oilcast.config.targets import CRUDES, KNOWN_TARGETS, MARKETS, Target, shared_unit
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.store import layout
from oilcast.store.netcdf import load_backtest
from oilcast.store.tables import read_table

_LEADERS = ("outlook", "lag_pool", "bk_equal", "sv")
DESIGNED_UP_TO = 2016  # the last year whose outcomes shaped `outlook`


def _leader(models: list[str]) -> str:
    return next(model for model in [*_LEADERS, *models[::-1]] if model in models)


def read_tables(out: Path, *names: str) -> dict[str, pd.DataFrame]:
    """These tables, and those of the run's studies."""
    listing = out / layout.STUDY_TABLES
    studies = (
        listing.read_text().split()
        if listing.exists()
        else [p.stem for p in out.glob("tables/*.csv")]
    )
    return {
        name: read_table(out / layout.tables(name)[0]) for name in dict.fromkeys([*names, *studies])
    }


@dataclass(repr=False)
class Results(Summarised):
    """`forecasts` merges forecasts.nc and scores.nc; `tables` holds each CSV by its name."""

    folder: Path

    def _summary(self) -> Summary:
        record, point = self.forecasts, self.tables["point"]
        first, last = np.datetime_as_string(record["vintage"].values[[0, -1]], "M")
        rows = point[point["target"] == self.leading["target"]]
        ratios = rows.pivot(index="model", columns="horizon", values="mspe_ratio")
        ratios = ratios.reindex(
            index=record["model"].values, columns=list(summary_horizons_of(record))
        )
        return Summary(
            f"The run in {self.folder}: vintages {first} to {last}, {record.attrs['data']}",
            ratios.rename_axis(index="model", columns=None).reset_index(),
            [
                f"These are mean squared errors for {self.leading_target.title} over those of no "
                "change, by months ahead. Under 1 is better.",
                f"`forecasts` has the targets {', '.join(self.targets)}.",
                f"`tables` has {', '.join(name for name, t in self.tables.items() if len(t))}.",
            ],
        )

    @cached_property
    def forecasts(self) -> xr.Dataset:
        return load_backtest(self.folder / layout.FORECASTS, self.folder / layout.SCORES)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        names = [*layout.SCORE_TABLES, *layout.CHAIN_TABLES]
        # Not those that an earlier run left; and the first release wrote none.
        if "outlook" in self.forecasts["model"] and "newest_month" in self.notes:
            names += layout.DAY_TABLES
        return read_tables(self.folder, *names)

    @cached_property
    def notes(self) -> dict:
        return dict(json.loads(self.forecasts.attrs["notes"]))

    @cached_property
    def targets(self) -> dict[str, Target]:
        """The first release had only the crudes, and did not list them."""
        listed = {name: Target(**told) for name, told in self.notes.get("targets", {}).items()}
        return listed or {name: KNOWN_TARGETS[name] for name in CRUDES}

    @property
    def leading_target(self) -> Target:
        return self.targets[str(self.leading["target"])]

    @cached_property
    def leading(self) -> dict[str, object]:
        """What a reader sees first: the newest vintage, and the model most fit to act on."""
        forecast = self.forecasts["point"].notnull().any("horizon")
        newest = (
            forecast.where(forecast.any(["model", "target"]), drop=True)
            .isel(vintage=-1)
            .astype(bool)
        )
        models = [str(m) for m in newest["model"].values[newest.any("target").values]]
        model = _leader(models)
        served = [t for t in self.targets if newest.sel(model=model, target=t)]
        target = next(t for t in [*MARKETS, *served] if t in served)
        return {
            "target": target,
            "horizon": max(h for h in summary_horizons_of(self.forecasts) if h <= 12),
            "model": model,
            "vintage": np.datetime_as_string(newest["vintage"].values, "M").item(),
        }

    def lead_for(self, target: str, latest: Month | None = None) -> tuple[str, Month] | None:
        """A price's newest vintage up to `latest`, and the model most fit to act on there."""
        points = self.forecasts["point"].sel(target=target)
        has_forecast = points.notnull().any("horizon").to_pandas().T
        months = has_forecast.index.to_period("M")
        usable = has_forecast.any(axis=1) & (months <= (latest or months[-1]))
        if not usable.any():
            return None
        models = [model for model, has in has_forecast[usable].iloc[-1].items() if has]
        return _leader(models), months[usable][-1]

    @property
    def has_design_years(self) -> bool:
        return bool(self.forecasts["vintage"][0].dt.year <= DESIGNED_UP_TO)

    @property
    def has_dollars(self) -> bool:
        return self.dollars[0] != 1

    @property
    def has_nominal(self) -> bool:
        """The first release kept no CPI for the observed prices."""
        return "recent_cpi" in self.forecasts and self.has_dollars

    @property
    def units(self) -> dict[str, str]:
        """The kinds of dollars that prices can be shown in, each with its unit in words."""
        nominal = f"nominal dollars {shared_unit(self.targets.values())}"
        return {"real": self.dollars[1]} | ({"nominal": nominal} if self.has_nominal else {})

    @cached_property
    def dollars(self) -> tuple[float, str]:
        """The factor from real prices to the newest month's dollars, and that unit in words."""
        cpi = float(self.forecasts["cpi"].sel(vintage=f"{self.leading['vintage']}-01"))
        return (
            (cpi, f"{self.leading['vintage']} dollars {shared_unit(self.targets.values())}")
            if np.isfinite(cpi)
            else (1.0, "dollars over the CPI")
        )
