"""The two forecasts of no change that every other is judged against."""

from functools import cached_property

import numpy as np

from oilcast.common.arrays import Matrix
from oilcast.config.targets import CRUDES, MARKETS
from oilcast.data.market import daily_summaries
from oilcast.data.vintage import Vintage
from oilcast.models.base import REAL_PRICES, Model, market_of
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

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return (*super().reads, *own_daily_series(self))

    def serves(self, target: str) -> bool:
        declared = self.config.series.get(target)
        return super().serves(target) or (declared is not None and not declared.lag)

    def lacks(self, vintage: Vintage) -> str | None:
        lacking = super().lacks(vintage)
        follows_a_crude = any(market_of(self, target) for target in self.targets)
        if lacking == self.typical_input and not follows_a_crude:
            return f"{self.targets[0]}_month_end"
        return lacking

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        """The log of each month's last price over its mean, repeated for every horizon."""
        source = month_end_source(self, vintage, target)
        if source is None:
            return None
        last_price, mean_price = vintage.matrix(f"{source}_month_end", source).T
        return np.tile(np.log(last_price / mean_price)[:, None], self.horizons)


def month_end_source(model: Model, vintage: Vintage, target: str) -> str | None:
    """The target if the vintage has its month-end price, else its crude if it has that's."""
    for name in (target, market_of(model, target)):
        if name and name in vintage and f"{name}_month_end" in vintage:
            return name
    return None


def own_daily_series(model: Model) -> list[str]:
    """The nominal mean, month-end price and volatility of each target that is not a crude."""
    others = [target for target in model.targets if target not in CRUDES]
    return [name for target in others for name in (target, *daily_summaries(target))]
