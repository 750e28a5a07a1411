"""A model of your own. Run it with:

oilcast run --models no_change,mean_reversion --set plugins=[examples/mean_reversion.py]
"""

import numpy as np
import xarray as xr

import oilcast


@oilcast.register("mean_reversion")
class MeanReversion(oilcast.Model):
    """The log real price of WTI as an AR(1)."""

    needs = ("real_wti",)

    def serves(self, target: str) -> bool:
        return target == "wti"

    def fit(self, vintage: oilcast.Vintage, rng: np.random.Generator) -> xr.DataTree:
        price = np.log(vintage["real_wti"])
        slope, intercept = np.polyfit(price[:-1], price[1:], 1)
        deviation = np.std(price[1:] - intercept - slope * price[:-1])

        paths = np.empty((self.draws, self.horizons))
        level = np.full(self.draws, price[-1])
        for month in range(self.horizons):
            level = intercept + slope * level + rng.normal(0, deviation, self.draws)
            paths[:, month] = level
        return oilcast.forecast_tree({"wti": paths})
