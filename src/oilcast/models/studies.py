"""The three papers' in-sample studies, on the newest release, as fits in the store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.likelihood import fit
from oilcast.likelihood.break_studies import monte_carlo
from oilcast.models.base import Model

_PAIRS = {
    "activity": ("production_growth", "rea"),
    "us": ("production_growth", "us_ip"),
    "canada": ("production_growth", "canada_ip"),
    "us_canada": ("us_ip", "canada_ip"),
    "oil_price": ("us_ip", "real_wti"),
}
_SEASONAL = ("seasonal_qvar", "seasonal_varma", "basic_structural")
STUDIES = {
    "seasonal": [f"study_activity.{model}" for model in ("qvar", "varma")]
    + [
        f"study_{pair}.{model}"
        for pair in ("activity", "us", "canada", "us_canada")
        for model in _SEASONAL
    ],
    "switching": ["study_us.ms_seasonal_qvar"],
    "breaks": ["study_oil_price.threshold_breaks"],
}


class LikelihoodStudy(Model):
    uses = ()

    def __init__(self, name: str, config: Config) -> None:
        super().__init__(name, config)
        pair, self.model = name.removeprefix("study_").split(".")
        self.needs = _PAIRS[pair]

    def settings(self) -> Mapping[str, Any]:
        return self.config.likelihood.model_dump(exclude={"forecast_starts"})

    def least_months(self) -> int:
        return fit.least_months(self.model, 2) + 1 + 3 * self.config.likelihood.break_lags

    def seconds(self, months: int) -> float:
        return 1 + 6e-4 * months * self.config.likelihood.starts * (
            3 if self.model.startswith("ms") else 1
        )

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        frame = vintage.to_frame()
        for name in self.needs:
            values = frame.pop(name)
            if name.endswith("_ip"):
                frame[f"{name}_growth"] = 100 * np.log(values).diff()
            elif name == "rea":
                frame["rea_change"] = values.diff()
            else:
                frame["log_real_wti" if name == "real_wti" else name] = (
                    np.log(values) if name == "real_wti" else values
                )
        estimate = fit.estimate(self.model, frame.dropna(), self.config.likelihood, rng, self.name)
        if self.model == "threshold_breaks":
            estimate.tables["monte_carlo"] = monte_carlo(rng)
        return estimate.to_tree()
