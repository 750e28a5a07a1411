"""Every forecast reduced to the few numbers that the tables need, one vintage at a time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import Array, Matrix, Vector
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.models.benchmarks import MonthEnd, NoChange
from oilcast.models.direct import future_changes, root_mean_square

_LOWER = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.16, 0.2, 0.25, 0.3, 0.32, 0.4])
PROBABILITIES = np.concatenate([_LOWER, [0.5], 1 - _LOWER[::-1]]).round(3)
_GRID = (np.arange(100) + 0.5) / 100
_PER_MODEL = ("point", "crps", "tail_crps", "log_score", "pit", "chance_high", "chance_low")
_EVENT_MONTHS = 25  # T-24 to T
BENCHMARKS = {"no_change": NoChange, "month_end": MonthEnd}


def ahead(prices: pd.DataFrame, month: Month, horizons: int) -> Matrix:
    """The prices (target, horizon) that followed a month."""
    return prices.reindex(pd.period_range(month + 1, periods=horizons)).to_numpy(float).T


def crps(forecast: Predictive, log_outcome: Matrix) -> Matrix:
    import scoringrules  # It takes seconds, which stages that only read scores need not pay.

    options = {"sorted_ensemble": True, "estimator": "qd", "backend": "numpy"}
    return np.asarray(
        scoringrules.crps_ensemble(log_outcome, forecast.draws, ens_w=forecast.weights, **options)
    )


def _normal_crps(log_outcome: Vector, mean: float, deviation: Vector) -> Vector:
    import scoringrules

    with np.errstate(all="ignore"):
        return np.asarray(scoringrules.crps_normal(log_outcome, mean, deviation, backend="numpy"))


def tail_crps(quantiles: Array, log_outcome: Matrix) -> Matrix:
    """Quantile scores weighted by (2q - 1)^2 (Gneiting and Ranjan 2011)."""
    import scoringrules

    scores = scoringrules.quantile_score(log_outcome[..., None], quantiles, _GRID, backend="numpy")
    return np.asarray(np.mean(2 * scores * (2 * _GRID - 1) ** 2, axis=-1))


class Backtest:
    def __init__(
        self, models: Sequence[str], months: Sequence[Month], outcomes: pd.DataFrame, config: Config
    ) -> None:
        self._outcomes, self._months = outcomes, {month: i for i, month in enumerate(months)}
        self._models = {name: i for i, name in enumerate(models)}
        self._config = config
        self._coords = {
            "model": list(models),
            "target": config.targets,
            "vintage": pd.PeriodIndex(months, freq="M").to_timestamp().as_unit("ns"),
            "horizon": np.arange(1, config.horizons + 1),
            "probability": PROBABILITIES,
            "month_offset": np.arange(1 - _EVENT_MONTHS, 1),
            "benchmark": list(BENCHMARKS),
        }
        cell = ("target", "vintage", "horizon")
        self._dims = dict.fromkeys(_PER_MODEL, ("model", *cell)) | {
            "quantiles": ("model", *cell, "probability"),
            "outcome": cell,
            "no_change_crps": cell,
            "benchmark_point": ("benchmark", *cell),
            **dict.fromkeys(("high", "low"), cell[:2]),
            "recent": ("target", "vintage", "month_offset"),
            "recent_cpi": ("vintage", "month_offset"),
            "cpi": ("vintage",),
            "inflation": cell[1:],
        }
        self._values = {
            name: np.full([len(self._coords[dim]) for dim in dims], np.nan)
            for name, dims in self._dims.items()
        }

    def add_vintage(self, vintage: Vintage) -> None:
        """What forecasts from this vintage are judged against. Call it before `add`."""
        values, v = self._values, self._months[vintage.month]
        targets, horizons = self._config.targets, self._config.horizons
        values["outcome"][:, v] = ahead(self._outcomes, vintage.month, horizons)
        for b, (name, benchmark) in enumerate(BENCHMARKS.items()):
            for target, point in benchmark(name, self._config).points(vintage).items():
                values["benchmark_point"][b, targets.index(target), v] = point[:horizons]
        for t, target in enumerate(targets):
            if f"real_{target}" in vintage:
                recent = vintage[f"real_{target}"][-_EVENT_MONTHS:]
                values["low"][t, v], values["high"][t, v] = np.quantile(recent, [0.05, 0.95])
                values["recent"][t, v, -len(recent) :] = recent
                price = np.log(vintage[f"real_{target}"])
                normal = price[-1], root_mean_square(future_changes(price, horizons))
                values["no_change_crps"][t, v] = _normal_crps(
                    np.log(values["outcome"][t, v]), *normal
                )
        if "cpi" in vintage:
            recent_cpi = vintage["cpi"][-_EVENT_MONTHS:]
            values["recent_cpi"][v, -len(recent_cpi) :] = recent_cpi
            values["cpi"][v], values["inflation"][v] = (
                vintage["cpi"][-1],
                vintage.expected_inflation(horizons),
            )

    def add(self, model: str, month: Month, forecast: Predictive) -> None:
        v = self._months[month]
        outcome = np.log(self._values["outcome"][:, v])
        high, low = (np.log(self._values[side][:, v, None]) for side in ("high", "low"))
        quantiles = forecast.quantiles(np.concatenate([_GRID, PROBABILITIES]))
        grid, reported = quantiles[..., : len(_GRID)], quantiles[..., len(_GRID) :]
        found = {
            "point": forecast.point,
            "quantiles": np.exp(reported.clip(-700, 700)),
            "crps": crps(forecast, outcome),
            "tail_crps": tail_crps(grid, outcome),
            "log_score": forecast.log_density(outcome),
            "pit": forecast.below(outcome),
            "chance_high": 1 - forecast.below(np.broadcast_to(high, outcome.shape)),
            "chance_low": forecast.below(np.broadcast_to(low, outcome.shape)),
        }
        for name, values in found.items():
            self._values[name][self._models[model], :, v] = values

    @property
    def values(self) -> dict[str, Array]:
        return self._values

    def insert(self, month: Month, values: dict[str, Array]) -> None:
        """The `values` of a record that has this one vintage."""
        v = self._months[month]
        for name, dims in self._dims.items():
            before = (slice(None),) * dims.index("vintage")
            self._values[name][(*before, slice(v, v + 1))] = values[name]

    def to_dataset(self) -> xr.Dataset:
        variables = {name: (dims, self._values[name]) for name, dims in self._dims.items()}
        return xr.Dataset(variables, self._coords)
