"""Models that give a point forecast per horizon, with a density from their own past errors.

Appendix B.3 adds normal errors to the price, which can turn it negative; here they go on its log.
"""

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model, forecast_tree, market_of, priced_targets, with_student_law

_LEAST_ERRORS = 24


class DirectModel(Model):
    typical_input = ""  # named as missing where the model can forecast no target

    def serves(self, target: str) -> bool:
        return market_of(self, target) is not None

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        """The predicted change of the log real price (month, horizon); the last row is now."""
        raise NotImplementedError

    def lacks(self, vintage: Vintage) -> str | None:
        if not priced_targets(self, vintage):
            return "real_wti" if "wti" in self.targets else f"real_{self.config.targets[0]}"
        return super().lacks(vintage) or (None if self._changes(vintage) else self.typical_input)

    def points(self, vintage: Vintage) -> dict[str, Vector]:
        return {
            t: vintage[f"real_{t}"][-1] * np.exp(c[-1]) for t, c in self._changes(vintage).items()
        }

    def _changes(self, vintage: Vintage) -> dict[str, Matrix]:
        found = {t: self.log_changes(vintage, t) for t in priced_targets(self, vintage)}
        return {target: changes for target, changes in found.items() if changes is not None}

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        shocks, points = unit_paths(self.draws, self.horizons, rng), self.points(vintage)
        draws, scales = {}, {}
        for target, predicted in self._changes(vintage).items():
            happened = future_changes(np.log(vintage[f"real_{target}"]), self.horizons)
            months = min(len(happened), len(predicted))
            errors = happened[-months:] - predicted[-months:]
            # Until a model has a record of its own, it is as uncertain as no change.
            enough = np.isfinite(errors).sum(axis=0) >= _LEAST_ERRORS
            deviation = np.where(enough, root_mean_square(errors), root_mean_square(happened))
            draws[target], scales[target] = np.log(points[target]) + deviation * shocks, deviation
        return with_student_law(forecast_tree(draws, points=points), scales, np.inf)


def steps(horizons: int) -> Indices:
    return np.arange(1, horizons + 1)


def future_values(values: Vector, horizons: int) -> Matrix:
    """values[t + h], NaN where that is still to come."""
    padded = np.append(values, np.full(horizons, np.nan))
    return padded[np.arange(len(values))[:, None] + steps(horizons)]


def future_changes(values: Vector, horizons: int) -> Matrix:
    return future_values(values, horizons) - values[:, None]


def past_changes(values: Vector, horizons: int) -> Matrix:
    """values[t] - values[t - h]."""
    return -future_changes(values[::-1], horizons)[::-1]


def published_changes(vintage: Vintage, name: str, horizons: int) -> Matrix:
    """Past log changes. A series that comes out a month late gives those of the month before."""
    late = min(vintage.nowcast_months.get(name, 0), 1)
    return past_changes(np.log(vintage[name][: len(vintage[name]) - late]), horizons)


def root_mean_square(errors: Matrix) -> Vector:
    count = np.isfinite(errors).sum(axis=0)
    return np.sqrt(np.nansum(errors**2, axis=0) / np.where(count, count, np.nan))


def unit_paths(draws: int, horizons: int, rng: Generator) -> Matrix:
    """Standard normal at each horizon, and correlated across them as a random walk is."""
    return rng.standard_normal((draws, horizons)).cumsum(axis=1) / np.sqrt(steps(horizons))
