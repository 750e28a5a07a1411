"""A plugin: the pool's members with no nowcast, for Table 2.10 of the thesis.

Each is fitted up to the last month that all the market's series have, and forecasts on from there.
"""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.random import Generator

from oilcast.config.run import Config, Pools
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.compute import visible
from oilcast.plan.registry import build_model, register


def published_part(vintage: Vintage) -> Vintage:
    late = max(vintage.nowcast_months.get(name, 0) for name in MARKET_VARIABLES)
    series = {n: v[: len(v) - late] for n, v in vintage.series.items() if len(v) > late}
    return Vintage(vintage.month - late, series)


class Iterated(Model):
    def __init__(self, name: str, config: Config, lags: int = 0) -> None:
        super().__init__(name, config, lags)
        self._member = self._member_for(self.horizons)
        self.needs, self.uses = self._member.needs, (*self._member.uses, *MARKET_VARIABLES)

    def _member_for(self, horizons: int) -> Model:
        config = self.config.model_copy(update={"horizons": horizons, "plugins": []})
        return build_model(self.name.removeprefix("iterated_"), config)

    def settings(self) -> Mapping[str, Any]:
        return self._member.settings()

    def lacks(self, vintage: Vintage) -> str | None:
        return self._member.lacks(published_part(vintage))

    def least_months(self) -> int:
        return self._member.least_months() + 12

    def seconds(self, months: int) -> float:
        return self._member.seconds(months)

    def compile(self) -> None:
        self._member.compile()

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        known = published_part(vintage)
        late = (vintage.month - known.month).n
        member = self._member_for(self.horizons + late)
        forecast = member.fit(visible(member, known), rng)["forecast"].to_dataset()
        ahead = forecast.isel(horizon=slice(late, None))
        return xr.DataTree.from_dict(
            {"forecast": ahead.assign_coords(horizon=ahead.horizon - late)}
        )


for _name in Pools().members:
    register(f"iterated_{_name}")(Iterated)
