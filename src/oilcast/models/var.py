"""The oil market VAR by least squares, which is also the base class of the other VARs."""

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
from oilcast.kernels.tvp.state import make_data
from oilcast.models.base import Model, extend_to_targets, forecast_tree, market_of
from oilcast.models.var_forms import ReducedForm
from oilcast.models.var_least_squares import fit_least_squares, flat_prior_draws

PRICE_POSITION = MARKET_VARIABLES.index(
    "real_rac"
)  # the oil price's position among the market variables
_REAL_PREFIX = "real_"  # The real price of the target "wti" is the series "real_wti".
_SPARE_MONTHS = 12  # The shortest sample leaves a year of degrees of freedom.


@dataclass
class Simulation:
    """A VAR that has been fitted, with its simulated future."""

    paths: Cube  # (draw, horizon, series), in the units of the data
    # Further posterior draws of the parameters over the sample, each made when it is asked for.
    history: Iterator[ReducedForm]
    estimate: ReducedForm | None = None  # the least-squares estimate
    posterior: xr.Dataset | None = None  # a Bayesian VAR's parameter draws
    mean_path: Matrix | None = None  # (horizon, series); the least-squares point forecast
    weight: Vector | None = None  # (draw); None if the draws have equal weights
    kept: Mask | None = None  # (draw); those that trimming keeps, or None without trimming


def least_months(series: int, lags: int) -> int:
    """Return the length of the shortest sample on which a VAR of this size is fitted."""
    most_regressors = series * (lags + 1)  # those of the last equation
    return lags + most_regressors + _SPARE_MONTHS


def market_frame(vintage: Vintage, names: tuple[str, ...] = MARKET_VARIABLES) -> pd.DataFrame:
    """Return the named series over the months that all of them cover, with real prices in logs."""
    values = vintage.matrix(*names)
    is_price = [name.startswith(_REAL_PREFIX) for name in names]
    values[:, is_price] = np.log(values[:, is_price])
    months = pd.period_range(end=vintage.month, periods=len(values))
    return pd.DataFrame(values, index=months, columns=names)


def _series_names(config: Config) -> tuple[str, ...]:
    """Return the names of a VAR's series, without repeats. A price stands for its real price.

    They are the config's `var_variables`, or else the oil market's variables and every target that
    is not a crude.
    """
    other_targets = [target for target in config.targets if target not in CRUDES]
    chosen = config.var_variables or [*MARKET_VARIABLES, *other_targets]
    names = [_REAL_PREFIX + name if name in config.prices else name for name in chosen]
    return tuple(dict.fromkeys(names))


def _with_few_draws(config: Config) -> Config:
    """Return a copy of the config with very short chains, for when the draws are not needed."""
    lengths = {"burn_in": 0, "draws": 8, "thin": 1, "target_ess": None, "converge": False}
    short_sampler = config.sampler.model_copy(update=lengths)
    return config.model_copy(update={"sampler": short_sampler})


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
        self.needs = _series_names(config)
        self._price_positions = {
            series.removeprefix(_REAL_PREFIX): position
            for position, series in enumerate(self.needs)
            if series.startswith(_REAL_PREFIX)
        }

    @property
    def varies(self) -> bool:
        """Whether coefficients or volatilities change over time."""
        return False

    @property
    def focus(self) -> int:
        """The position among the series of the first price, which trimming and diagnostics use."""
        return min(self._price_positions.values(), default=0)

    def serves(self, target: str) -> bool:
        """Return whether the target is among the VAR's series, or can follow a crude that is."""
        if target in self._price_positions:
            return True
        has_crude = any(crude in self._price_positions for crude in CRUDES)
        return has_crude and market_of(self, target) is not None

    def settings(self) -> Mapping[str, Any]:
        """Return the settings whose change makes stored fits stale, including the VAR's series."""
        return {**super().settings(), "variables": self.needs}

    def least_months(self) -> int:
        return least_months(series=len(self.needs), lags=self.lags)

    def compile(self) -> None:
        """Have numba compile and cache this model's kernels, by a very short fit to white noise."""
        rng = np.random.default_rng(0)
        noise = pd.DataFrame(rng.normal(size=(self.least_months(), len(self.needs))))
        short_model = type(self)(self.name, _with_few_draws(self.config), self.lags)
        short_model.simulate(noise, rng)

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        """Return the VAR's monthly series at this vintage, with real prices in logs."""
        return market_frame(vintage, self.needs)

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit the VAR to a vintage, and return its forecast draws of the targets' real prices."""
        simulation = self.simulate(self.frame(vintage), rng, focus=self.focus)
        points = None
        if simulation.mean_path is not None:
            mean_log_prices = self._log_prices_by_target(vintage, simulation.mean_path)
            points = {target: np.exp(mean) for target, mean in mean_log_prices.items()}
        return forecast_tree(
            self._log_prices_by_target(vintage, simulation.paths),
            points=points,
            weight=simulation.weight,
            kept=simulation.kept,
            posterior=simulation.posterior,
        )

    def _log_prices_by_target(self, vintage: Vintage, paths: Cube) -> dict[str, Matrix]:
        """Pick each target's log real price out of `paths` (..., horizon, series).

        A target that is not among the series keeps its last ratio to a crude that is.
        """
        prices = {name: paths[..., position] for name, position in self._price_positions.items()}
        return extend_to_targets(self, vintage, prices)

    def simulate(
        self, frame: pd.DataFrame, rng: Generator, *, focus: int | None = None
    ) -> Simulation:
        """Fit the VAR to any monthly series, and simulate their future.

        The series are standardised for the fit. The paths and reduced forms are returned in the
        data's units, while `posterior` stays in those of the fit. `focus` is the position of the
        one series by which paths are trimmed; by default all series count.
        """
        values = frame.to_numpy()
        centre, scale = self._centre_and_scale(values)
        standardised = pd.DataFrame((values - centre) / scale, columns=frame.columns)
        standardised.attrs["scale"] = scale  # for a prior that needs the original units
        simulation = self._simulate_standardised(standardised, rng, focus=focus)
        simulation.paths = centre + scale * simulation.paths
        simulation.history = (
            form.in_units(centre=centre, scale=scale) for form in simulation.history
        )
        if simulation.estimate is not None:
            simulation.estimate = simulation.estimate.in_units(centre=centre, scale=scale)
        if simulation.mean_path is not None:
            simulation.mean_path = centre + scale * simulation.mean_path
        return simulation

    def _centre_and_scale(self, values: Matrix) -> tuple[Vector, Vector]:
        """Return what to subtract from each column, and what to divide it by, before the fit."""
        return values.mean(axis=0), values.std(axis=0)

    def _simulate_standardised(
        self, frame: pd.DataFrame, rng: Generator, *, focus: int | None
    ) -> Simulation:
        """Estimate the VAR by least squares, and simulate paths with normal errors.

        The parameters are held at their estimates. Nothing is trimmed, so `focus` is not used.
        """
        values = frame.to_numpy()
        data = make_data(values, self.lags)
        coefficient, log_variance = fit_least_squares(data)
        # An extra first path has errors of zero variance, and so is the mean.
        count = self.draws + 1
        coefficients = np.tile(coefficient, (count, 1, 1))
        log_variances = np.tile(log_variance, (count, 1))
        log_variances[0] = -np.inf
        paths = simulate_paths(
            recent=np.ascontiguousarray(values[-self.lags :]),
            coefficient=coefficients,
            scale=np.zeros_like(coefficients),
            log_volatility=log_variances,
            volatility_root=np.zeros((count, data.series, data.series)),
            horizons=self.horizons,
            rng=rng,
        )
        estimate = ReducedForm.from_triangular(
            coefficient[None], log_variance[None], shared_columns=data.shared_columns
        )
        return Simulation(
            paths=paths[1:],
            history=flat_prior_draws(data, self.draws, rng),
            estimate=estimate,
            mean_path=paths[0],
        )
