"""EIA's price forecasts, as a model may see them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month
from oilcast.config.targets import MARKETS, USUAL_HORIZONS
from oilcast.data.read.steo import SteoRelease

_MAX_AGE_MONTHS = 3  # An older forecast is too stale to use.


def newest_steo(steo_releases: Mapping[Month, SteoRelease], month: Month) -> SteoRelease | None:
    """Return the STEO release of `month`, else the newest of the few months before, else None."""
    for age in range(_MAX_AGE_MONTHS + 1):
        if month - age in steo_releases:
            return steo_releases[month - age]
    return None


def expected_changes(steo: SteoRelease | None, month: Month) -> dict[str, Vector]:
    """Return EIA's forecast of the change in each log real spot price, 1 to 24 months on.

    Changes are from EIA's own figure for `month`, and stay flat beyond the release's last month.
    The keys are `eia_wti` and `eia_brent`; one is absent if there is no such figure for `month`.
    """
    if steo is None:
        return {}
    changes = {}
    for market in MARKETS:
        log_prices = np.log(steo.real_prices(market, first=month, months=USUAL_HORIZONS + 1))
        if np.isfinite(log_prices[0]):
            held_flat = pd.Series(log_prices).ffill().to_numpy()
            changes[f"eia_{market}"] = held_flat[1:] - log_prices[0]
    return changes
