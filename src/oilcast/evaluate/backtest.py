"""The backtest: every forecast reduced to the few numbers that the tables need."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import Array, Matrix
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.evaluate.scoring_rules import TAIL_CRPS_PROBABILITIES, crps, normal_crps, tail_crps
from oilcast.models.benchmarks import MonthEnd, NoChange
from oilcast.models.direct import future_changes, root_mean_square

_BELOW_MEDIAN = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.16, 0.2, 0.25, 0.3, 0.32, 0.4])
# The probabilities of the stored quantiles, which lie symmetrically about the median.
PROBABILITIES = np.concatenate([_BELOW_MEDIAN, [0.5], 1 - _BELOW_MEDIAN[::-1]]).round(3)
BENCHMARKS = {"no_change": NoChange, "month_end": MonthEnd}

# A price is an extreme event if it is beyond these quantiles of the months T - 24 to T.
_RECENT_MONTHS = 25
_EVENT_PROBABILITIES = [0.05, 0.95]
_MAX_LOG_PRICE = 700  # exp overflows a little above this.

_PER_OUTCOME = ("target", "vintage", "horizon")
_PER_FORECAST = ("model", *_PER_OUTCOME)
# Each stored variable and its dimensions. Prices are real: dollars divided by the CPI.
_DIMENSIONS = {
    "point": _PER_FORECAST,
    "crps": _PER_FORECAST,
    "tail_crps": _PER_FORECAST,
    "log_score": _PER_FORECAST,  # the log predictive density at the outcome
    "pit": _PER_FORECAST,  # the probability integral transform of the outcome
    "chance_high": _PER_FORECAST,  # the probability of a price above `high`
    "chance_low": _PER_FORECAST,  # the probability of a price below `low`
    "quantiles": (*_PER_FORECAST, "probability"),
    "outcome": _PER_OUTCOME,
    "no_change_crps": _PER_OUTCOME,  # for backtests that do not include the model `no_change`
    "benchmark_point": ("benchmark", *_PER_OUTCOME),
    "high": ("target", "vintage"),
    "low": ("target", "vintage"),
    "recent": ("target", "vintage", "month_offset"),  # the prices up to the vintage's month
    "recent_cpi": ("vintage", "month_offset"),
    "cpi": ("vintage",),
    "inflation": ("vintage", "horizon"),  # expected, and cumulative up to the horizon
}


def values_after(monthly: pd.DataFrame, month: Month, horizons: int) -> Matrix:
    """Return each column's values 1 to `horizons` months after `month`, as (column, horizon).

    Months that the table lacks are NaN.
    """
    following_months = pd.period_range(month + 1, periods=horizons)
    return monthly.reindex(following_months).to_numpy(float).T


class Backtest:
    """Collects out-of-sample forecasts, their outcomes and their scores, one vintage at a time.

    For each vintage, call `add_vintage` and then `add_forecast` for each model. `to_dataset` gives
    the result, in which whatever was not added is NaN.
    """

    def __init__(
        self, models: Sequence[str], months: Sequence[Month], outcomes: pd.DataFrame, config: Config
    ) -> None:
        """Allocate a backtest of `models` at the vintages `months`, filled with NaN.

        `outcomes` has the ex post real prices by month, with a column for each of the targets.
        """
        self._outcomes = outcomes
        self._config = config
        self._vintage_index = {month: index for index, month in enumerate(months)}
        self._model_index = {name: index for index, name in enumerate(models)}
        self._coords = {
            "model": list(models),
            "target": config.targets,
            "vintage": pd.PeriodIndex(months, freq="M").to_timestamp().as_unit("ns"),
            "horizon": np.arange(1, config.horizons + 1),
            "probability": PROBABILITIES,
            "month_offset": np.arange(1 - _RECENT_MONTHS, 1),
            "benchmark": list(BENCHMARKS),
        }
        self.arrays: dict[str, Array] = {}
        for name, dims in _DIMENSIONS.items():
            shape = [len(self._coords[dim]) for dim in dims]
            self.arrays[name] = np.full(shape, np.nan)

    def add_vintage(self, vintage: Vintage) -> None:
        """Store what the forecasts from this vintage are judged against.

        That is the outcomes, the benchmarks' forecasts, the thresholds of extreme events and the
        CPI. It must be called before `add_forecast` for the same month.
        """
        origin = self._vintage_index[vintage.month]
        outcome = values_after(self._outcomes, vintage.month, self._config.horizons)
        self.arrays["outcome"][:, origin] = outcome
        self._add_benchmark_points(vintage)
        for target in self._config.targets:
            if f"real_{target}" in vintage:
                self._add_recent_prices(vintage, target)
                self._add_no_change_crps(vintage, target)
        if "cpi" in vintage:
            self._add_cpi(vintage)

    def _add_benchmark_points(self, vintage: Vintage) -> None:
        """Store each benchmark's point forecasts from this vintage, for the targets it serves."""
        origin = self._vintage_index[vintage.month]
        stored = self.arrays["benchmark_point"]
        for benchmark_index, (name, model_class) in enumerate(BENCHMARKS.items()):
            benchmark = model_class(name, self._config)
            for target, point in benchmark.points(vintage).items():
                target_index = self._config.targets.index(target)
                stored[benchmark_index, target_index, origin] = point[: self._config.horizons]

    def _add_recent_prices(self, vintage: Vintage, target: str) -> None:
        """Store a target's latest real prices, and their quantiles that define extreme events."""
        origin = self._vintage_index[vintage.month]
        target_index = self._config.targets.index(target)
        recent = vintage[f"real_{target}"][-_RECENT_MONTHS:]
        low, high = np.quantile(recent, _EVENT_PROBABILITIES)
        self.arrays["low"][target_index, origin] = low
        self.arrays["high"][target_index, origin] = high
        self.arrays["recent"][target_index, origin, -len(recent) :] = recent

    def _add_no_change_crps(self, vintage: Vintage, target: str) -> None:
        """Store the CRPS of a normal no-change forecast of the target's log real price.

        Its standard deviation at each horizon is the root mean square of past changes that long.
        """
        origin = self._vintage_index[vintage.month]
        target_index = self._config.targets.index(target)
        log_price = np.log(vintage[f"real_{target}"])
        changes = future_changes(log_price, self._config.horizons)
        log_outcome = np.log(self.arrays["outcome"][target_index, origin])
        self.arrays["no_change_crps"][target_index, origin] = normal_crps(
            log_outcome, mean=log_price[-1], standard_deviation=root_mean_square(changes)
        )

    def _add_cpi(self, vintage: Vintage) -> None:
        """Store the vintage's CPI and expected inflation, which turn real prices into dollars."""
        origin = self._vintage_index[vintage.month]
        recent_cpi = vintage["cpi"][-_RECENT_MONTHS:]
        self.arrays["recent_cpi"][origin, -len(recent_cpi) :] = recent_cpi
        self.arrays["cpi"][origin] = recent_cpi[-1]
        self.arrays["inflation"][origin] = vintage.expected_inflation(self._config.horizons)

    def add_forecast(self, model: str, month: Month, forecast: Predictive) -> None:
        """Store a model's point forecast and quantiles from the vintage `month`, and score them."""
        origin = self._vintage_index[month]
        log_outcome = np.log(self.arrays["outcome"][:, origin])  # (target, horizon)
        log_high = np.log(self.arrays["high"][:, origin, None])
        log_low = np.log(self.arrays["low"][:, origin, None])

        # One call serves both sets of probabilities, as it must pass over all the draws.
        log_quantiles = forecast.quantiles(np.concatenate([TAIL_CRPS_PROBABILITIES, PROBABILITIES]))
        to_score, to_store = np.split(log_quantiles, [len(TAIL_CRPS_PROBABILITIES)], axis=-1)

        below_high = forecast.probability_below(np.broadcast_to(log_high, log_outcome.shape))
        below_low = forecast.probability_below(np.broadcast_to(log_low, log_outcome.shape))
        summaries = {
            "point": forecast.point,
            "quantiles": np.exp(to_store.clip(-_MAX_LOG_PRICE, _MAX_LOG_PRICE)),
            "crps": crps(forecast, log_outcome),
            "tail_crps": tail_crps(to_score, log_outcome),
            "log_score": forecast.log_density(log_outcome),
            "pit": forecast.probability_below(log_outcome),
            "chance_high": 1 - below_high,
            "chance_low": below_low,
        }
        for name, values in summaries.items():
            self.arrays[name][self._model_index[model], :, origin] = values

    def insert_vintage(self, month: Month, arrays: dict[str, Array]) -> None:
        """Copy in the `arrays` of another backtest, which has only the vintage `month`."""
        origin = self._vintage_index[month]
        for name, dims in _DIMENSIONS.items():
            index = [slice(None)] * len(dims)
            index[dims.index("vintage")] = slice(origin, origin + 1)
            self.arrays[name][tuple(index)] = arrays[name]

    def to_dataset(self) -> xr.Dataset:
        variables = {name: (dims, self.arrays[name]) for name, dims in _DIMENSIONS.items()}
        return xr.Dataset(variables, self._coords)
