"""The months between a series' last publication and the vintage (section 2.2.2)."""

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.config.run import RealTime
from oilcast.config.targets import MARKETS
from oilcast.data.catalogue import Series
from oilcast.data.vintage import mean_inflation


def nowcast(
    series: Series, values: Vector, end: int, months: int, guide: Vector | None, settings: RealTime
) -> Vector:
    """The next `months` values after the month `end`. `guide` is a price that it grows with."""
    method = series.nowcast if settings.nowcast != "none" else "hold"
    steps = np.arange(1, months + 1)
    past = values[-settings.nowcast_window - 1 :] if settings.nowcast == "window" else values
    if method in MARKETS and guide is not None and len(guide) > months:
        return values[-1] * guide[-months:] / guide[-months - 1]
    if method == "inflation":
        return values[-1] * np.exp(mean_inflation(past, end) * steps)
    if method == "change" and len(past) > 1:
        return values[-1] + (past[-1] - past[0]) / (len(past) - 1) * steps
    if method == "mean":
        return np.full(months, np.mean(past[1:] if settings.nowcast == "window" else past))
    return np.full(months, values[-1])
