"""The three papers' in-sample studies, on the newest release, as fits in the store."""

from collections.abc import Mapping
from itertools import product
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
    "seasonal": [
        *product(["activity"], ["qvar", "varma"]),
        *product(["activity", "us", "canada", "us_canada"], _SEASONAL),
    ],
    "switching": [("us", "ms_seasonal_qvar")],
    "breaks": [("oil_price", "threshold_breaks")],
}
_BREAK_OPTIONS = {"max_steps", "threshold", "slope_bound", "persistent_breaks"}
_BREAK_OPTIONS |= {"break_system", "break_lags", "break_delay"}


class LikelihoodStudy(Model):
    """One of the papers' models, fitted in sample to a pair of series. It gives tables.

    Industrial production enters as growth in percent, activity as its change, and real WTI in
    logs. The equations are those of the forecasting model of the same name.

    Example: oilcast run --set "studies=[switching]"
    """

    uses = ()

    def __init__(self, pair: str, model: str, config: Config) -> None:
        super().__init__(f"study_{pair}.{model}", config)
        self.model, self.needs = model, _PAIRS[pair]

    @property
    def title(self) -> str:
        return f"the study of {' and '.join(self.needs)} by {self.model}"

    def settings(self) -> Mapping[str, Any]:
        read = {"starts", "band_draws", *fit.filter_options(self.model)}
        is_filter = self.model in fit.FILTERS
        return self.config.likelihood.model_dump(include=read if is_filter else _BREAK_OPTIONS)

    def least_months(self) -> int:
        return fit.least_months(self.model, 2, self.config.likelihood) + 1

    def seconds(self, months: int) -> float:
        return 1 + 6e-4 * months * self.config.likelihood.starts * fit.regimes(self.model) ** 2

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        frame = vintage.to_frame()
        for name in self.needs:
            values = frame.pop(name)
            if name in ("us_ip", "canada_ip"):
                frame[f"{name}_growth"] = 100 * np.log(values).diff()
            elif name == "rea":
                frame["rea_change"] = values.diff()
            elif name == "real_wti":
                frame["log_real_wti"] = np.log(values)
            else:
                frame[name] = values
        estimate = fit.estimate(self.model, frame.dropna(), self.config.likelihood, rng, self.title)
        if self.model == "threshold_breaks":
            estimate.tables["monte_carlo"] = monte_carlo(rng)
        return estimate.to_tree()
