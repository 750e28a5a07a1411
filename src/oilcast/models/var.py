"""The oil market VAR by least squares, and what all the VARs share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix, Vector
from oilcast.config.run import Config
from oilcast.data.market import HORIZONS, MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.state import make_data, used_columns
from oilcast.models.base import Model, forecast_tree, spread_to_targets

PRICE = MARKET_VARIABLES.index("real_rac")


@dataclass
class Simulation:
    paths: Cube  # (draw, horizon, series), in the units of the data
    posterior: xr.Dataset | None = None
    mean_path: Matrix | None = None
    weight: Matrix | None = None
    kept: Mask | None = None


def least_months(series: int, lags: int) -> int:
    """The lags themselves, a month for each coefficient of the longest equation, and a year."""
    return lags + series * (lags + 1) + 12


def market_frame(vintage: Vintage) -> pd.DataFrame:
    values = vintage.matrix(*MARKET_VARIABLES)
    values[:, PRICE] = np.log(values[:, PRICE])
    return pd.DataFrame(values, columns=MARKET_VARIABLES)


def briefly(config: Config) -> Config:
    """The same with the shortest chains, which is enough to compile a sampler."""
    lengths = {"burn_in": 0, "draws": 8, "thin": 1, "target_ess": None, "converge": False}
    return config.model_copy(update={"sampler": config.sampler.model_copy(update=lengths)})


class Var(Model):
    """Kilian and Murphy's oil market VAR, by least squares.

        y[t] = c + A1 y[t-1] + ... + Ap y[t-p] + e[t],    e[t] ~ N(0, S)

    y holds production growth (% a month), activity (% from trend), the log of real RAC and the
    change in inventories (million barrels). The point forecast is the iterated mean.

    Example: oilcast.fit("var-6", vintage)
    """

    needs = MARKET_VARIABLES
    default_lags = 12

    def least_months(self) -> int:
        return least_months(len(MARKET_VARIABLES), self.lags)

    def compile(self) -> None:
        rng = np.random.default_rng(0)
        frame = pd.DataFrame(rng.normal(size=(self.least_months(), len(MARKET_VARIABLES))))
        type(self)(self.name, briefly(self.config), self.lags).simulate(frame, rng)

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        result = self.simulate(market_frame(vintage), rng, focus=PRICE)
        points = None
        if result.mean_path is not None:
            means = spread_to_targets(vintage, result.mean_path[:, PRICE])
            points = {target: np.exp(mean) for target, mean in means.items()}
        return forecast_tree(
            spread_to_targets(vintage, result.paths[..., PRICE]),
            points=points,
            weight=result.weight,
            kept=result.kept,
            posterior=result.posterior,
        )

    def simulate(self, frame: pd.DataFrame, rng: Generator, focus: int | None = None) -> Simulation:
        """Fit any monthly series and simulate them. Trimming watches `focus`, or else all."""
        values = frame.to_numpy()
        centre, spread = self._centre_and_spread(values)
        result = self._simulate((values - centre) / spread, list(frame.columns), focus, rng)
        result.paths = centre + spread * result.paths
        if result.mean_path is not None:
            result.mean_path = centre + spread * result.mean_path
        return result

    def _centre_and_spread(self, values: Matrix) -> tuple[Vector, Vector]:
        return values.mean(axis=0), values.std(axis=0)

    def _simulate(
        self, values: Matrix, names: list[str], focus: int | None, rng: Generator
    ) -> Simulation:
        data = make_data(values, self.lags)
        coefficient, log_variance = np.zeros(used_columns(data).shape), np.empty(data.series)
        for i in range(data.series):
            design, target = data.rows[:, : data.shared + i], data.rows[:, data.shared + i]
            coefficient[i, : data.shared + i] = fitted = np.linalg.lstsq(design, target)[0]
            squares = np.sum((target - design @ fitted) ** 2)
            log_variance[i] = np.log(squares / (len(target) - data.shared))
        # One more path than asked for, without shocks, is the mean.
        count = self.draws + 1
        log_variances = np.tile(log_variance, (count, 1))
        log_variances[0] = -np.inf
        coefficients = np.tile(coefficient, (count, 1, 1))
        still = np.zeros_like(coefficients), np.zeros((count, data.series, data.series))
        recent = np.ascontiguousarray(values[-self.lags :])
        paths = simulate_paths(
            recent, coefficients, still[0], log_variances, still[1], HORIZONS, rng
        )
        return Simulation(paths[1:], mean_path=paths[0])
