"""What changes when a VAR is fitted to quarters: its default lags, and its priors on drift."""

import math
from typing import Any

from oilcast.common.periods import MONTHS_PER_QUARTER, QUARTERS_PER_YEAR
from oilcast.config.prior import PriorSettings
from oilcast.config.run import Config

QUARTERLY_LAGS = QUARTERS_PER_YEAR  # a year of lags, as for monthly data
_STEP_DEVIATIONS = ("volatility_step", "largest_drift", "largest_drift_without_sv")


class _QuarterlyPrior(PriorSettings):
    """The `prior` settings, which describe monthly steps, restated for quarterly ones."""

    def resolved(self) -> dict[str, Any]:
        """Triple the variance of each random walk's step, so that a year's drift is the same."""
        settings = super().resolved()
        for name in _STEP_DEVIATIONS:
            if name in settings:
                settings[name] *= math.sqrt(MONTHS_PER_QUARTER)
        shape, rate = settings[
            "drift_shrinkage"
        ]  # The steps' variance is proportional to the rate.
        settings["drift_shrinkage"] = (shape, rate * MONTHS_PER_QUARTER)
        return settings


def with_quarterly_prior(config: Config) -> Config:
    """Return a copy of the config whose priors on drift and volatility are per quarter."""
    return config.model_copy(update={"prior": _QuarterlyPrior(**config.prior.model_dump())})
