"""A plugin for Table 2.10 of the thesis: the pool's members without a nowcast.

For each member it registers the model `iterated_MEMBER`, which is fitted up to the last month for
which all of the oil market's series were published, and forecasts on from there.
"""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.random import Generator

from oilcast.config.run import Config, Pools
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.compute import visible_data
from oilcast.plan.registry import build_model, register

_PREFIX = "iterated_"
_MONTHS_ALLOWED_FOR_DELAY = 12  # The sample loses its nowcast months, and must still be enough.


def without_nowcasts(vintage: Vintage) -> Vintage:
    """Cut a vintage back to the last month for which none of the oil market's series is a nowcast.

    Every series loses the same number of months, and one with nothing left is dropped.
    """
    delay = max(vintage.nowcast_months.get(name, 0) for name in MARKET_VARIABLES)
    series = {}
    for name, values in vintage.series.items():
        months_left = len(values) - delay
        if months_left > 0:
            series[name] = values[:months_left]
    return Vintage(vintage.month - delay, series)


class Iterated(Model):
    """Wraps a member of the pool, so that it forecasts across the months that are not published.

    The model `iterated_var` wraps `var`, and so on. The other models start from a nowcast instead.
    """

    def __init__(self, name: str, config: Config, lags: int = 0) -> None:
        super().__init__(name, config, lags)
        self._member = self._build_member(horizons=self.horizons)
        self.needs = self._member.needs
        # The market's series tell how many months to cut, even if the member does not use them.
        self.uses = (*self._member.uses, *MARKET_VARIABLES)

    def _build_member(self, *, horizons: int) -> Model:
        """Build the wrapped built-in model, set to forecast this many months ahead."""
        config = self.config.model_copy(update={"horizons": horizons, "plugins": []})
        return build_model(self.name.removeprefix(_PREFIX), config)

    def settings(self) -> Mapping[str, Any]:
        return self._member.settings()

    def lacks(self, vintage: Vintage) -> str | None:
        """Name a series that the wrapped model lacks once the nowcast months are cut, if any."""
        return self._member.lacks(without_nowcasts(vintage))

    def least_months(self) -> int:
        """Return the shortest history that will do: the wrapped model's, plus room for the cut."""
        return self._member.least_months() + _MONTHS_ALLOWED_FOR_DELAY

    def seconds(self, months: int) -> float:
        return self._member.seconds(months)

    def compile(self) -> None:
        self._member.compile()

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit the wrapped model to the published months alone, and return its forecast.

        It forecasts further by the number of months that were cut. Those months are then dropped,
        so that horizon 1 is the month after `vintage`, as for any other model.
        """
        published = without_nowcasts(vintage)
        delay = (vintage.month - published.month).n
        member = self._build_member(horizons=self.horizons + delay)
        fitted = member.fit(visible_data(member, published), rng)
        forecast = fitted["forecast"].to_dataset().isel(horizon=slice(delay, None))
        forecast = forecast.assign_coords(horizon=forecast["horizon"] - delay)
        return xr.DataTree.from_dict({"forecast": forecast})


for _member_name in Pools().members:
    register(_PREFIX + _member_name)(Iterated)
