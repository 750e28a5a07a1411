"""Values computed from published ones, in the same way for a vintage and for outcomes."""

from dataclasses import replace

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.data.catalogue import NEVER_PUBLISHED
from oilcast.data.series_releases import History


def derive(name: str, inputs: Matrix) -> Vector:
    """Compute a derived series from `inputs`, shaped (series, months) in the order of `INPUTS`.

    Production growth (percent) and the change in inventories (million barrels) are differences, and
    so lose the first month. `rea` is not yet detrended. Any other name is a real price.
    """
    if name == "production_growth":
        production = inputs[0]
        return 100 * np.diff(np.log(production))
    if name == "inventory_change":
        us_crude, oecd_petroleum, us_petroleum = inputs
        world_crude_stocks = us_crude * oecd_petroleum / us_petroleum
        return np.diff(world_crude_stocks)
    nominal, cpi = inputs
    real = nominal / cpi
    return 100 * np.log(real) if name == "rea" else real


def detrend(values: Vector) -> Vector:
    """Return the residuals of a least-squares regression on a constant and a linear trend."""
    centred_time = np.arange(len(values)) - (len(values) - 1) / 2
    centred_values = values - values.mean()
    cross_product = np.sum(centred_time * centred_values)
    time_sum_of_squares = np.sum(centred_time**2) or 1.0  # It is zero for a single month.
    return centred_values - centred_time * cross_product / time_sum_of_squares


def interpolate_unpublished(name: str, history: History) -> History:
    """Fill a month that the publisher skipped with the geometric mean of its two neighbours.

    The series is returned as it is if it has no such month, or does not yet run past it.
    """
    if name not in NEVER_PUBLISHED:
        return history
    position = NEVER_PUBLISHED[name].ordinal - history.start
    is_inside = 0 < position < len(history.values)
    if not is_inside or not np.isnan(history.values[position]):
        return history
    values = history.values.copy()
    values[position] = np.sqrt(values[position - 1] * values[position + 1])
    return replace(history, values=values)
