"""An output folder, opened."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.config.targets import CRUDES, KNOWN_TARGETS, MARKETS, Target, shared_unit
from oilcast.evaluate.cells import headline
from oilcast.store import layout
from oilcast.store.netcdf import load_record
from oilcast.store.tables import read_table

_LEADERS = ("outlook", "lag_pool", "bk_equal", "sv")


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


@dataclass
class Results:
    """`forecasts` merges forecasts.nc and scores.nc; `tables` holds each CSV by its name."""

    folder: Path

    @cached_property
    def forecasts(self) -> xr.Dataset:
        return load_record(self.folder / layout.FORECASTS, self.folder / layout.SCORES)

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
        model = next(m for m in [*_LEADERS, *models[::-1]] if m in models)
        served = [t for t in self.targets if newest.sel(model=model, target=t)]
        target = next(t for t in [*MARKETS, *served] if t in served)
        return {
            "target": target,
            "horizon": max(h for h in headline(self.forecasts) if h <= 12),
            "model": model,
            "vintage": np.datetime_as_string(newest["vintage"].values, "M").item(),
        }

    @cached_property
    def dollars(self) -> tuple[float, str]:
        """The factor from real prices to the newest month's dollars, and that unit in words."""
        cpi = float(self.forecasts["cpi"].sel(vintage=f"{self.leading['vintage']}-01"))
        return (
            (cpi, f"{self.leading['vintage']} dollars {shared_unit(self.targets.values())}")
            if np.isfinite(cpi)
            else (1.0, "dollars over the CPI")
        )
