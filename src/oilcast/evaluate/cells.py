"""A backtest taken one model, target and horizon at a time, and tables that explain their gaps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import AnyArray, Mask, Vector
from oilcast.config.targets import summary_horizons
from oilcast.evaluate.overlap import Spans


class Undefined(NamedTuple):
    """Takes the place of a statistic that cannot be computed, and says why."""

    reason: str


Statistic = float | Undefined
NO_OUTCOMES = Undefined("no outcomes yet")
TOO_FEW = Undefined("too few outcomes")
MIN_OUTCOMES = 10  # No test is reported on a smaller sample.


class _Variable(NamedTuple):
    """A variable of the backtest as a plain array, which is much faster to index than xarray's."""

    dims: tuple[Any, ...]
    values: AnyArray


@dataclass(frozen=True)
class Cell:
    """The part of a backtest that belongs to one model, target and horizon.

    `origins` marks the vintages that have both a forecast and an outcome. `cell[name]` is the
    backtest's variable `name` at those origins, which form its first axis.
    """

    model: str
    target: str
    horizon: int
    origins: Mask
    _variables: dict[str, _Variable]
    _position: dict[str, int]  # the cell's index along the model, target and horizon dimensions
    _models: list[str]

    @property
    def key(self) -> dict[str, Any]:
        """The columns that identify this cell in a table."""
        return {"model": self.model, "target": self.target, "horizon": self.horizon}

    @property
    def n(self) -> int:
        """The number of origins that have both a forecast and an outcome."""
        return int(self.origins.sum())

    @property
    def spans(self) -> Spans:
        """The cell's origins and horizon, from which the tests tell how its forecasts overlap."""
        month_ordinals = self["vintage"].astype("datetime64[M]").astype(np.int64)
        return Spans(month_ordinals, self.horizon)

    def __getitem__(self, name: str) -> AnyArray:
        return self._select(name, self._position)

    def outcome_path(self) -> AnyArray:
        """Return the real prices (origin, month) from one month ahead up to the cell's horizon."""
        all_horizons = self._select("outcome", {"target": self._position["target"]})
        return all_horizons[:, : self.horizon]

    def of_model(self, model: str, name: str) -> Vector:
        """Return another model's variable `name` at this cell's origins: NaN if it did not run."""
        if model not in self._models:
            return np.full(self.n, np.nan)
        return self._select(name, self._position | {"model": self._models.index(model)})

    def benchmark_point(self, benchmark: str) -> Vector:
        """Return the point forecasts of `no_change` or `month_end` at this cell's origins."""
        index = list(self._variables["benchmark"].values).index(benchmark)
        return self._select("benchmark_point", self._position | {"benchmark": index})

    def _select(self, name: str, position: dict[str, int]) -> AnyArray:
        """Index a variable along the dimensions named in `position`, and keep the cell's origins.

        `position` must fix every dimension that comes before `vintage`.
        """
        variable = self._variables[name]
        index = tuple(position.get(dim, slice(None)) for dim in variable.dims)
        return variable.values[index][self.origins]


def summary_horizons_of(backtest: xr.Dataset) -> tuple[int, ...]:
    """Return the few horizons, in months, at which the longer tables and costlier tests report."""
    return summary_horizons(backtest.sizes["horizon"])


def iter_cells(
    backtest: xr.Dataset, *, having: str, horizons: Iterable[int] | None = None
) -> Iterator[Cell]:
    """Yield each model, target and horizon for which the variable `having` was ever forecast.

    `horizons` are in months, and default to all. A cell may have no outcomes yet.
    """
    variables = {
        str(name): _Variable(variable.dims, variable.values)
        for name, variable in backtest.variables.items()
    }
    has_forecast = np.isfinite(backtest[having].values)  # (model, target, vintage, horizon)
    if "probability" in backtest[having].dims:
        has_forecast = has_forecast.all(axis=-1)
    has_outcome = np.isfinite(backtest["outcome"].values)  # (target, vintage, horizon)
    models = [str(model) for model in backtest["model"].values]
    wanted_horizons = list(horizons or backtest["horizon"].values)

    for model_index, model in enumerate(models):
        for target_index, target in enumerate(backtest["target"].values):
            for horizon in wanted_horizons:
                was_forecast = has_forecast[model_index, target_index, :, horizon - 1]
                if not was_forecast.any():
                    continue
                position = {"model": model_index, "target": target_index, "horizon": horizon - 1}
                yield Cell(
                    model=model,
                    target=str(target),
                    horizon=int(horizon),
                    origins=was_forecast & has_outcome[target_index, :, horizon - 1],
                    _variables=variables,
                    _position=position,
                    _models=models,
                )


def mean_or_undefined(values: AnyArray) -> Statistic:
    return float(np.mean(values)) if len(values) else NO_OUTCOMES


def table_with_notes(rows: Iterable[dict[str, Any]], *columns: str) -> pd.DataFrame:
    """Build a table in which `Undefined` values are NaN, and a last column `note` says why.

    `columns` are used only if there are no rows, so that an empty table still has a header.
    """
    explained = [_explain_undefined(row) for row in rows]
    if not explained:
        return pd.DataFrame([], columns=[*columns, "note"])
    return pd.DataFrame(explained)


def _explain_undefined(row: dict[str, Any]) -> dict[str, Any]:
    """Copy a row with NaN for each `Undefined`, and a note like "dm_p, pt_p: too few outcomes"."""
    explained = dict(row)
    columns_by_reason: dict[str, list[str]] = {}
    for column, value in row.items():
        if isinstance(value, Undefined):
            explained[column] = np.nan
            columns_by_reason.setdefault(value.reason, []).append(column)
    remarks = [f"{', '.join(columns)}: {reason}" for reason, columns in columns_by_reason.items()]
    explained["note"] = "; ".join(remarks)
    return explained
