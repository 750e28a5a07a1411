"""The oil market VAR by least squares, and what all the VARs share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix, Vector
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.state import Data, make_data, used_columns
from oilcast.models.base import Model, extend_to_targets, forecast_tree, market_of
from oilcast.models.var_forms import ReducedForm

PRICE = MARKET_VARIABLES.index("real_rac")


@dataclass
class Simulation:
    paths: Cube  # (draw, horizon, series), in the units of the data
    history: Iterator[ReducedForm]  # more draws, each made when it is asked for
    estimate: ReducedForm | None = None  # by least squares
    posterior: xr.Dataset | None = None
    mean_path: Matrix | None = None
    weight: Matrix | None = None
    kept: Mask | None = None


def least_months(series: int, lags: int) -> int:
    """The lags themselves, a month for each coefficient of the longest equation, and a year."""
    return lags + series * (lags + 1) + 12


def market_frame(vintage: Vintage, names: tuple[str, ...] = MARKET_VARIABLES) -> pd.DataFrame:
    """Real prices are in logs."""
    values, is_price = vintage.matrix(*names), [name.startswith("real_") for name in names]
    values[:, is_price] = np.log(values[:, is_price])
    return pd.DataFrame(values, pd.period_range(end=vintage.month, periods=len(values)), names)


def _variables(config: Config) -> tuple[str, ...]:
    """A price stands for its real price."""
    usual = [*MARKET_VARIABLES, *(target for target in config.targets if target not in CRUDES)]
    names = (f"real_{n}" if n in config.prices else n for n in config.var_variables or usual)
    return tuple(dict.fromkeys(names))


def with_few_draws(config: Config) -> Config:
    """The same with the shortest chains, which is enough to compile a sampler."""
    lengths = {"burn_in": 0, "draws": 8, "thin": 1, "target_ess": None, "converge": False}
    return config.model_copy(update={"sampler": config.sampler.model_copy(update=lengths)})


class Var(Model):
    """Kilian and Murphy's oil market VAR, by least squares.

        y[t] = c + A1 y[t-1] + ... + Ap y[t-p] + e[t],    e[t] ~ N(0, S)

    y holds production growth (% a month), activity (% from trend), the log of real RAC and the
    change in inventories (million barrels), or the config's `var_variables`.
    The point forecast is the iterated mean.

    Example: oilcast.fit("var-6", vintage)
    """

    default_lags = 12

    def __init__(self, name: str, config: Config, lags: int = 0) -> None:
        super().__init__(name, config, lags)
        self.needs = _variables(config)
        self._prices = {
            name.removeprefix("real_"): i
            for i, name in enumerate(self.needs)
            if name.startswith("real_")
        }

    @property
    def varies(self) -> bool:
        """Whether coefficients or volatilities change over time."""
        return False

    @property
    def focus(self) -> int:
        """The place of the first price, which trimming and the diagnostics watch."""
        return min(self._prices.values(), default=0)

    def serves(self, target: str) -> bool:
        has_crude = not self._prices.keys().isdisjoint(CRUDES)
        return target in self._prices or (has_crude and market_of(self, target) is not None)

    def settings(self) -> Mapping[str, Any]:
        return {**super().settings(), "variables": self.needs}

    def least_months(self) -> int:
        return least_months(len(self.needs), self.lags)

    def compile(self) -> None:
        rng = np.random.default_rng(0)
        frame = pd.DataFrame(rng.normal(size=(self.least_months(), len(self.needs))))
        type(self)(self.name, with_few_draws(self.config), self.lags).simulate(frame, rng)

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        return market_frame(vintage, self.needs)

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        def by_target(paths: Cube) -> dict[str, Matrix]:
            prices = {name: paths[..., i] for name, i in self._prices.items()}
            return extend_to_targets(self, vintage, prices)

        result, points = self.simulate(self.frame(vintage), rng, self.focus), None
        if result.mean_path is not None:
            points = {target: np.exp(mean) for target, mean in by_target(result.mean_path).items()}
        return forecast_tree(
            by_target(result.paths),
            points=points,
            weight=result.weight,
            kept=result.kept,
            posterior=result.posterior,
        )

    def simulate(self, frame: pd.DataFrame, rng: Generator, focus: int | None = None) -> Simulation:
        """Fit any monthly series and simulate them. Trimming watches `focus`, or else all."""
        values = frame.to_numpy()
        centre, spread = self._centre_and_spread(values)
        scaled = pd.DataFrame((values - centre) / spread, columns=frame.columns)
        scaled.attrs["spread"] = spread
        result = self._simulate(scaled, focus, rng)
        result.history = (form.in_units(centre, spread) for form in result.history)
        result.estimate = result.estimate and result.estimate.in_units(centre, spread)
        result.paths = centre + spread * result.paths
        if result.mean_path is not None:
            result.mean_path = centre + spread * result.mean_path
        return result

    def _centre_and_spread(self, values: Matrix) -> tuple[Vector, Vector]:
        return values.mean(axis=0), values.std(axis=0)

    def _simulate(self, frame: pd.DataFrame, focus: int | None, rng: Generator) -> Simulation:
        values = frame.to_numpy()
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
            recent, coefficients, still[0], log_variances, still[1], self.horizons, rng
        )
        estimate = ReducedForm.of(coefficient[None], log_variance[None], data.shared)
        history = _flat_prior_draws(data, self.draws, rng)
        return Simulation(paths[1:], history, estimate, mean_path=paths[0])


def _flat_prior_draws(data: Data, count: int, rng: Generator) -> Iterator[ReducedForm]:
    """The posterior around least squares, which gives its bands."""
    upper = np.linalg.qr(data.rows[:, : data.shared + data.series]).R
    sizes = data.shared + np.arange(data.series)
    inverses = [np.linalg.pinv(upper[:size, :size]) for size in sizes]
    for _ in range(count):
        variance = upper[sizes, sizes] ** 2 / rng.chisquare(len(data.rows) - sizes)
        coefficient = np.zeros((data.series, len(upper)))
        for i, size in enumerate(sizes):
            noise = rng.normal(0, np.sqrt(variance[i]), size)
            coefficient[i, :size] = inverses[i] @ (upper[:size, size] + noise)
        yield ReducedForm.of(coefficient[None], np.log(variance)[None], data.shared)
