"""The three papers' in-sample studies, on the newest release, as fits in the store."""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.likelihood import fit
from oilcast.likelihood.break_simulation import monte_carlo
from oilcast.models.base import Model

_PAIRS = {
    "activity": ("production_growth", "rea"),
    "us": ("production_growth", "us_ip"),
    "canada": ("production_growth", "canada_ip"),
    "us_canada": ("us_ip", "canada_ip"),
    "oil_price": ("us_ip", "real_wti"),
}
# A series that the config declares under the second name is taken in place of the first's change.
GIVEN_CHANGES = {
    "rea": "rea_change",
    "us_ip": "us_ip_growth",
    "canada_ip": "canada_ip_growth",
    "real_wti": "log_real_wti",
}
_SEASONAL = ("seasonal_qvar", "seasonal_varma", "basic_structural")
_INDUSTRY = ("us", "canada", "us_canada")
_KILIAN, _TO_2018, _TO_2019 = "1973-03:2007-12", "1973-03:2018-02", "1973-03:2019-04"
_SYSTEM = "oil_price", "threshold_breaks", "1957-02:2002-12"


class Case(NamedTuple):
    pair: str
    model: str
    sample: str = ":"  # as much of it as the data have
    options: Mapping[str, Any] = {}
    name: str = ""  # if not the model's
    with_monte_carlo: bool = False


STUDIES = {
    "seasonal": [
        *(Case("activity", model) for model in ("qvar", "varma")),
        *(Case(*both) for both in product(["activity", *_INDUSTRY], _SEASONAL)),
    ],
    "switching": [Case("us", "ms_seasonal_qvar")],
    "breaks": [Case("oil_price", "threshold_breaks", with_monte_carlo=True)],
    "seasonal_paper": [
        *(Case("activity", model, _KILIAN) for model in ("qvar", "varma", *_SEASONAL)),
        Case("activity", "qvar", _KILIAN, {"psi": "diagonal"}, "qvar_diagonal"),
        *(Case(*both, _TO_2018) for both in product(_INDUSTRY, _SEASONAL)),
    ],
    "switching_paper": [
        *(Case("us", model, _TO_2019) for model in _SEASONAL),
        *(
            Case("us", "ms_seasonal_qvar", _TO_2019, {"switching": kind}, f"switching_{kind}")
            for kind in ("level", "mean")
        ),
    ],
    "breaks_paper": [
        Case(*_SYSTEM, with_monte_carlo=True),
        Case(*_SYSTEM, {"break_lags": "bic"}, "lags_by_bic"),
        Case(*_SYSTEM, {"break_price_rises": True}, "with_price_rises"),
    ],
}
_BREAK_OPTIONS = {"max_steps", "threshold", "slope_bound", "persistent_breaks"}
_BREAK_OPTIONS |= {"break_system", "break_lags", "break_delay", "break_price_rises"}


class LikelihoodStudy(Model):
    """One of the papers' models, fitted in sample to a pair of series. It gives tables.

    Industrial production enters as growth in percent, activity as its change, and real WTI in
    logs. The equations are those of the forecasting model of the same name.

    Example: oilcast run --set "studies=[switching]"
    """

    uses = ()

    def __init__(self, case: Case, config: Config) -> None:
        super().__init__(f"study_{case.pair}.{case.name or case.model}", config)
        self.case, self.model = case, case.model
        self.options = config.likelihood.model_copy(update=dict(case.options))
        given = {name: change for name, change in GIVEN_CHANGES.items() if change in config.series}
        self.needs = tuple(given.get(name, name) for name in _PAIRS[case.pair])

    @property
    def title(self) -> str:
        return f"the study of {' and '.join(self.needs)} by {self.model}"

    def settings(self) -> Mapping[str, Any]:
        read = {"starts", "band_draws", *fit.filter_options(self.model)}
        is_filter = self.model in fit.FILTERS
        options = self.options.model_dump(include=read if is_filter else _BREAK_OPTIONS)
        return options | {"sample": self.case.sample}

    def least_months(self) -> int:
        return fit.least_months(self.model, 2, self.options) + 1

    def seconds(self, months: int) -> float:
        return 1 + 6e-4 * months * self.config.likelihood.starts * fit.regimes(self.model) ** 2

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        frame = vintage.to_frame()
        for name in self.needs:
            values = frame.pop(name)
            if name in ("us_ip", "canada_ip"):
                values = 100 * np.log(values).diff()
            elif name == "rea":
                values = values.diff()
            elif name == "real_wti":
                values = np.log(values)
            frame[GIVEN_CHANGES.get(name, name)] = values
        first, last = self.case.sample.split(":")
        return frame.dropna()[first or None : last or None]

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        estimate = fit.estimate(self.model, self.frame(vintage), self.options, rng, self.title)
        if self.case.with_monte_carlo:
            estimate.tables |= monte_carlo(rng)
        return estimate.to_tree()
