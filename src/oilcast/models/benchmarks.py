"""The two forecasts of no change that every other is judged against."""

import numpy as np

from oilcast.common.arrays import Matrix
from oilcast.config.targets import MARKETS
from oilcast.data.vintage import Vintage
from oilcast.models.base import REAL_PRICES, market_of
from oilcast.models.direct import DirectModel


class NoChange(DirectModel):
    """The last month's mean real price.

        p[t+h] = p[t]

    p is dollars a barrel over the CPI. The density is normal in logs, as wide as past errors.

    Example: oilcast.fit("no_change", vintage)
    """

    def serves(self, target: str) -> bool:
        return True

    def log_changes(self, vintage: Vintage, target: str) -> Matrix:
        return np.zeros((len(vintage[f"real_{target}"]), self.horizons))


class MonthEnd(DirectModel):
    """The last month's last daily price (Ellwanger and Snudden).

        p[t+h] = p[t] last[t] / mean[t]

    p is the real price; `last` and `mean` are the month's dollar prices. A price
    without daily data takes the ratio of the crude that it follows.

    Example: oilcast.fit("month_end", vintage)
    """

    uses = (*REAL_PRICES, *MARKETS, *(f"{market}_month_end" for market in MARKETS))
    typical_input = "wti_month_end"

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        """The log of each month's last price over its mean, repeated for every horizon."""
        market = market_of(self, target)
        if not market or market not in vintage or f"{market}_month_end" not in vintage:
            return None
        last_price, mean_price = vintage.matrix(f"{market}_month_end", market).T
        return np.tile(np.log(last_price / mean_price)[:, None], self.horizons)
