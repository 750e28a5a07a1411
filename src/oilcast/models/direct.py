"""Models that give a point forecast per horizon, with a density from their own past errors.

Appendix B.3 adds normal errors to the price, which can turn it negative; here they go on its log.
"""

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model, forecast_tree, market_of, priced_targets, with_student_t

_LEAST_ERRORS = 24  # With fewer past errors, a model is taken to be as uncertain as no change.


class DirectModel(Model):
    """A direct forecast: a subclass gives `log_changes`, and gets a normal density in logs."""

    typical_input = ""
    """The series that is named as missing where the model can forecast no target."""

    def serves(self, target: str) -> bool:
        return market_of(self, target) is not None

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        """The change in the log real price that it forecasts from each month, or None.

        The result is shaped (origin, horizon), and its last row is the vintage's own month.
        """
        raise NotImplementedError

    def lacks(self, vintage: Vintage) -> str | None:
        if not priced_targets(self, vintage):
            return "real_wti" if "wti" in self.targets else f"real_{self.config.targets[0]}"
        if needed := super().lacks(vintage):
            return needed
        return None if self._changes_by_target(vintage) else self.typical_input

    def points(self, vintage: Vintage) -> dict[str, Vector]:
        """Each target's point forecasts of the real price, by horizon."""
        return {
            target: vintage[f"real_{target}"][-1] * np.exp(changes[-1])
            for target, changes in self._changes_by_target(vintage).items()
        }

    def _changes_by_target(self, vintage: Vintage) -> dict[str, Matrix]:
        """`log_changes` for each target that has a price in the vintage, and gets a forecast."""
        found = {t: self.log_changes(vintage, t) for t in priced_targets(self, vintage)}
        return {target: changes for target, changes in found.items() if changes is not None}

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Normal draws about each log point forecast, as wide as the model's past errors."""
        shocks = standard_normal_paths(self.draws, self.horizons, rng)
        points = self.points(vintage)
        draws = {}
        scales = {}
        for target, predicted in self._changes_by_target(vintage).items():
            realised = future_changes(np.log(vintage[f"real_{target}"]), self.horizons)
            months = min(len(realised), len(predicted))
            errors = realised[-months:] - predicted[-months:]
            has_enough = np.isfinite(errors).sum(axis=0) >= _LEAST_ERRORS
            scale = np.where(has_enough, root_mean_square(errors), root_mean_square(realised))
            draws[target] = np.log(points[target]) + scale * shocks
            scales[target] = scale
        tree = forecast_tree(draws, points=points)
        return with_student_t(tree, scales, degrees_of_freedom=np.inf)


def horizon_numbers(horizons: int) -> Indices:
    """1, 2, ..., horizons."""
    return np.arange(1, horizons + 1)


def future_values(values: Vector, horizons: int) -> Matrix:
    """values[t + h], shaped (month t, horizon h), with NaN where that is still to come."""
    padded = np.append(values, np.full(horizons, np.nan))
    months = np.arange(len(values))
    return padded[months[:, None] + horizon_numbers(horizons)]


def future_changes(values: Vector, horizons: int) -> Matrix:
    """values[t + h] - values[t], shaped (month t, horizon h), with NaN past the end."""
    return future_values(values, horizons) - values[:, None]


def past_changes(values: Vector, horizons: int) -> Matrix:
    """values[t] - values[t - h], shaped (month t, horizon h), with NaN before the start."""
    backward_changes = future_changes(values[::-1], horizons)
    return -backward_changes[::-1]


def published_changes(vintage: Vintage, name: str, horizons: int) -> Matrix:
    """A series' log changes over the past h months, shaped (month, h).

    If its last month is a nowcast, that month is dropped, so that the last row holds the changes
    up to the month before.
    """
    values = vintage[name]
    if vintage.nowcast_months.get(name, 0):
        values = values[:-1]
    return past_changes(np.log(values), horizons)


def last_months(values: Matrix, months: int) -> Matrix:
    """The last `months` rows, with zero for NaN, and rows of zeros first if there are too few."""
    rows_lacking = max(months - len(values), 0)
    return np.pad(np.nan_to_num(values[-months:]), ((rows_lacking, 0), (0, 0)))


def root_mean_square(errors: Matrix) -> Vector:
    """Each column's root mean square, ignoring NaN. A column with no number gives NaN."""
    count = np.isfinite(errors).sum(axis=0)
    return np.sqrt(np.nansum(errors**2, axis=0) / np.where(count, count, np.nan))


def standard_normal_paths(draws: int, horizons: int, rng: Generator) -> Matrix:
    """Random walks, shaped (draw, horizon), rescaled to be standard normal at every horizon."""
    walks = rng.standard_normal((draws, horizons)).cumsum(axis=1)
    return walks / np.sqrt(horizon_numbers(horizons))
