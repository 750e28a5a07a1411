"""The months between a series' last publication and the vintage (the thesis's section 2.2.2)."""

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.config.run import RealTime
from oilcast.config.targets import MARKETS
from oilcast.data.catalogue import Series
from oilcast.data.vintage import mean_inflation


def nowcast(
    traits: Series,
    values: Vector,
    *,
    end: int,
    months: int,
    guide: Vector | None,
    settings: RealTime,
) -> Vector:
    """Return the next `months` values of a series whose `values` end at the month ordinal `end`.

    By the method in `traits`, the series grows with `guide` (a spot price that runs to the last
    month wanted), grows at its mean rate of inflation, moves by its mean change, or equals its
    mean. Means are over all of `values`, or over the window in `settings`. The last value is held
    if the method is "hold", if it lacks the data that it needs, or if nowcasts are turned off.
    """
    method = "hold" if settings.nowcast == "none" else traits.nowcast
    is_windowed = settings.nowcast == "window"
    # A window of n changes spans n + 1 values.
    sample = values[-settings.nowcast_window - 1 :] if is_windowed else values
    last_value = values[-1]
    steps = np.arange(1, months + 1)

    if method in MARKETS and guide is not None and len(guide) > months:
        guide_at_last_value = guide[-months - 1]
        return last_value * guide[-months:] / guide_at_last_value
    if method == "inflation":
        return last_value * np.exp(mean_inflation(sample, end=end) * steps)
    if method == "change" and len(sample) > 1:
        mean_change = (sample[-1] - sample[0]) / (len(sample) - 1)
        return last_value + mean_change * steps
    if method == "mean":
        averaged = sample[1:] if is_windowed else sample
        return np.full(months, np.mean(averaged))
    return np.full(months, last_value)
