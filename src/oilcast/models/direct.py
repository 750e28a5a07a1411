"""Models that give a point forecast per horizon, with a density from their own past errors.

Appendix B.3 adds normal errors to the price, which can turn it negative; here they go on its log.
"""

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.data.market import HORIZONS, TARGETS
from oilcast.data.vintage import Vintage
from oilcast.models.base import REAL_PRICES, Model, forecast_tree, with_student_law

STEPS = np.arange(1, HORIZONS + 1)
_LEAST_ERRORS = 24


class DirectModel(Model):
    typical_input = ""  # named as missing where the model can forecast no target

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        """The predicted change of the log real price (month, horizon); the last row is now."""
        raise NotImplementedError

    def lacks(self, vintage: Vintage) -> str | None:
        if not any(price in vintage for price in REAL_PRICES):
            return "real_wti"
        return super().lacks(vintage) or (None if self._changes(vintage) else self.typical_input)

    def points(self, vintage: Vintage) -> dict[str, Vector]:
        return {
            t: vintage[f"real_{t}"][-1] * np.exp(c[-1]) for t, c in self._changes(vintage).items()
        }

    def _changes(self, vintage: Vintage) -> dict[str, Matrix]:
        found = {t: self.log_changes(vintage, t) for t in TARGETS if f"real_{t}" in vintage}
        return {target: changes for target, changes in found.items() if changes is not None}

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        shocks, points, draws, scales = unit_paths(self.draws, rng), self.points(vintage), {}, {}
        for target, predicted in self._changes(vintage).items():
            happened = future_changes(np.log(vintage[f"real_{target}"]))
            months = min(len(happened), len(predicted))
            errors = happened[-months:] - predicted[-months:]
            # Until a model has a record of its own, it is as uncertain as no change.
            enough = np.isfinite(errors).sum(axis=0) >= _LEAST_ERRORS
            deviation = np.where(enough, root_mean_square(errors), root_mean_square(happened))
            draws[target], scales[target] = np.log(points[target]) + deviation * shocks, deviation
        return with_student_law(forecast_tree(draws, points=points), scales, np.inf)


def future_values(values: Vector) -> Matrix:
    """values[t + h], NaN where that is still to come."""
    return np.append(values, np.full(HORIZONS, np.nan))[np.arange(len(values))[:, None] + STEPS]


def future_changes(values: Vector) -> Matrix:
    return future_values(values) - values[:, None]


def past_changes(values: Vector) -> Matrix:
    """values[t] - values[t - h]."""
    return -future_changes(values[::-1])[::-1]


def published_changes(vintage: Vintage, name: str) -> Matrix:
    """Past log changes. A series that comes out a month late gives those of the month before."""
    late = min(vintage.nowcast_months.get(name, 0), 1)
    return past_changes(np.log(vintage[name][: len(vintage[name]) - late]))


def root_mean_square(errors: Matrix) -> Vector:
    count = np.isfinite(errors).sum(axis=0)
    return np.sqrt(np.nansum(errors**2, axis=0) / np.where(count, count, np.nan))


def unit_paths(draws: int, rng: Generator) -> Matrix:
    """Standard normal at each horizon, and correlated across them as a random walk is."""
    return rng.standard_normal((draws, HORIZONS)).cumsum(axis=1) / np.sqrt(STEPS)


def spot_market(target: str) -> str:
    """RAC has no daily price or futures of its own, and takes WTI's."""
    return "brent" if target == "brent" else "wti"
