"""EIA's price forecasts, as a model may see them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month
from oilcast.config.targets import MARKETS, USUAL_HORIZONS
from oilcast.data.read.steo import SteoRelease

_OLDEST_MONTHS = 3


def newest_steo(steo_releases: Mapping[Month, SteoRelease], month: Month) -> SteoRelease | None:
    """That of this month, or of the few before."""
    recent = (month - age for age in range(_OLDEST_MONTHS + 1))
    return next((steo_releases[made] for made in recent if made in steo_releases), None)


def expected_changes(steo: SteoRelease | None, month: Month) -> dict[str, Vector]:
    """Of the log real price, from this month on; flat beyond the issue's last month."""
    found = {}
    for market in MARKETS:
        path = np.log(steo.real_prices(market, month, USUAL_HORIZONS + 1)) if steo else [np.nan]
        if np.isfinite(path[0]):
            found[f"eia_{market}"] = pd.Series(path).ffill().to_numpy()[1:] - path[0]
    return found
