"""A regression whose slope breaks after shocks that pass a threshold, found by grid search."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import threshold as filters
from oilcast.likelihood.maximise import Maximum, Objective, by_differences, climb
from oilcast.likelihood.parameters import Layout

_MOST_THRESHOLDS = 12
_REFITS = 5


@dataclass(frozen=True)
class BreakFit:
    best: Maximum
    threshold: float
    shocks: Vector


class BreakRegression:
    """y on `x`, whose slope breaks, and on `others`. Without `shocks`, its errors cause breaks."""

    def __init__(
        self,
        y: Vector,
        x: Vector,
        others: pd.DataFrame,
        shocks: Vector | None,
        delay: int,
        options: Likelihood,
    ) -> None:
        self.y, self.x, self.others = np.array(y, float), np.array(x, float), others.to_numpy(float)
        self.own, self.delay, self.options = shocks is None, delay, options
        self.regressors = design = np.column_stack([self.x, self.others])
        fitted = np.linalg.lstsq(design, self.y)[0]
        errors = self.y - design @ fitted
        self.shocks = errors if shocks is None else np.array(shocks, float)
        self.constant_slope_loglik = -0.5 * (np.log(2 * np.pi * errors.var()) + 1)
        units = errors.std() / np.sqrt(np.mean(design**2, axis=0))
        self.layout = layout = Layout(linear=np.zeros(design.shape[1]), other=np.zeros(3))
        for i, name in enumerate(["first slope", *others]):
            layout.add(
                name, [("linear", (i,))], start=fitted[i] / units[i], scatter=0, unit=units[i]
            )
        layout.add(
            "error sd", [("other", (0,))], start=0, scatter=0, domain="positive", unit=errors.std()
        )
        layout.add(
            "break sd", [("other", (1,))], start=-1.5, scatter=0, domain="positive", unit=units[0]
        )
        if options.persistent_breaks:
            layout.add("rho", [("other", (2,))], start=0, scatter=0, domain="correlation")
        if self.own:
            # Least-squares errors are mostly the breaks themselves. A slope that may always
            # move leaves errors of about the right size to choose thresholds from.
            free = climb(
                self.objective(-1.0, errors), layout.start, lambda _: True, options.max_steps
            ).free
            self.filter(free, -1.0, self.shocks, own=True)
            layout.start[: design.shape[1] + 1] = free[: design.shape[1] + 1]

    def parameters(self, free: Vector, threshold: float) -> tuple[filters.Parameters, Vector]:
        arrays = self.layout.arrays(self.layout.values(free)[0])
        error_sd, size_sd, rho = arrays["other"]
        bound = self.options.slope_bound or np.inf
        return filters.Parameters(
            arrays["linear"][0], error_sd, size_sd, rho, threshold, self.delay, bound
        ), arrays["linear"][1:]

    def filter(
        self, free: Vector, threshold: float, shocks: Vector, own: bool = False
    ) -> tuple[float, Matrix]:
        (p, linear), record = self.parameters(free, threshold), np.empty((len(self.y), 8))
        return filters.log_likelihood(
            p, self.y - self.others @ linear, self.x, shocks, own, record
        ) / len(self.y), record

    def objective(self, threshold: float, shocks: Vector) -> Objective:
        return by_differences(lambda free: self.filter(free, threshold, shocks)[0])

    def thresholds(self) -> Vector:
        """Between neighbouring shocks, so that from one of them to a tenth count as large."""
        sizes = np.sort(np.abs(self.shocks))[::-1]
        counts = np.unique(
            np.geomspace(1, max(2, len(sizes) // 10), _MOST_THRESHOLDS).round().astype(int)
        )
        return np.asarray((sizes[counts - 1] + sizes[counts]) / 2)

    def fit_at(self, threshold: float) -> BreakFit:
        """Own shocks move with the parameters, and the likelihood jumps when one crosses the
        threshold. So they are held during a climb, and the climb repeats until they settle."""
        shocks, start = self.shocks.copy(), self.layout.start
        for _ in range(_REFITS):
            best = climb(
                self.objective(threshold, shocks), start, lambda _: True, self.options.max_steps
            )
            large, start = np.abs(shocks) > threshold, best.free
            value = self.filter(best.free, threshold, shocks, self.own)[0]
            if settled := bool(np.array_equal(large, np.abs(shocks) > threshold)):
                break
        return BreakFit(
            Maximum(best.free, value, best.converged and settled, True), threshold, shocks
        )

    def search(self) -> tuple[BreakFit, pd.DataFrame]:
        thresholds = [self.options.threshold] if self.options.threshold else self.thresholds()
        fits = [self.fit_at(float(threshold)) for threshold in thresholds]
        grid = pd.DataFrame(
            {
                "threshold": [f.threshold for f in fits],
                "loglik_per_obs": [f.best.value for f in fits],
            }
        )
        return max(fits, key=lambda fit: fit.best.value), grid


def slope_estimates(rho: float, x: Vector, record: Matrix) -> dict[str, tuple[Vector, Vector]]:
    """The slope's mean and variance before each month, after it, and given all months."""
    slope, spread = record[:, filters.SLOPE], record[:, filters.P11]
    gain, smoothed = spread * x / record[:, filters.VARIANCE], filters.smooth(rho, x, record)
    return {
        "predicted": (slope, spread),
        "filtered": (slope + gain * record[:, filters.ERROR], spread * (1 - gain * x)),
        "smoothed": (smoothed[:, 0], smoothed[:, 1]),
    }


def slope_bands(estimates: dict[str, tuple[Vector, Vector]], columns: dict) -> pd.DataFrame:
    """With their 90% bands, the best informed first. `columns` are by month."""
    parts = []
    for kind, (mean, variance) in reversed(estimates.items()):
        reach = 1.645 * np.sqrt(variance)
        band = {"estimate": kind, "slope": mean, "q05": mean - reach, "q95": mean + reach}
        parts.append(pd.DataFrame(columns | band))
    return pd.concat(parts)
