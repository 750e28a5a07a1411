"""The record, one model, target and horizon at a time, and rows that explain their empty cells."""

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
    """Stands in for a figure that cannot be computed."""

    reason: str


Figure = float | Undefined
NO_OUTCOMES, TOO_FEW = Undefined("no outcomes yet"), Undefined("too few outcomes")
LEAST_OUTCOMES = 10


@dataclass(frozen=True)
class Cell:
    """`cell[name]` is one of the record's variables over the origins that have an outcome."""

    model: str
    target: str
    horizon: int
    origins: Mask
    _arrays: dict[str, tuple[tuple[Any, ...], AnyArray]]
    _place: dict[str, int]
    _models: list[str]

    @property
    def key(self) -> dict[str, Any]:
        return {"model": self.model, "target": self.target, "horizon": self.horizon}

    @property
    def n(self) -> int:
        return int(self.origins.sum())

    @property
    def spans(self) -> Spans:
        return Spans(self["vintage"].astype("datetime64[M]").astype(np.int64), self.horizon)

    def path(self) -> AnyArray:
        """The outcomes (origin, month) of every month up to the horizon."""
        place = {"target": self._place["target"]}
        return self._read("outcome", place)[:, : self.horizon]

    def __getitem__(self, name: str) -> AnyArray:
        return self._read(name, self._place)

    def of_model(self, model: str, name: str) -> Vector:
        if model not in self._models:
            return np.full(self.n, np.nan)
        return self._read(name, self._place | {"model": self._models.index(model)})

    def benchmark(self, name: str) -> Vector:
        return self._read("benchmark_point", self._place | {"benchmark": int(name == "month_end")})

    def _read(self, name: str, place: dict[str, int]) -> AnyArray:
        dims, values = self._arrays[name]
        return values[tuple(place.get(dim, slice(None)) for dim in dims)][self.origins]


def summary_horizons_of(record: xr.Dataset) -> tuple[int, ...]:
    return summary_horizons(record.sizes["horizon"])


def cells(record: xr.Dataset, having: str, horizons: Iterable[int] | None = None) -> Iterator[Cell]:
    """Each cell in which the variable `having` was forecast at least once."""
    arrays = {
        str(name): (variable.dims, variable.values) for name, variable in record.variables.items()
    }
    forecast = np.isfinite(record[having].values)
    forecast = forecast.all(axis=-1) if forecast.ndim == 5 else forecast
    known, models = np.isfinite(record["outcome"].values), [str(m) for m in record["model"].values]
    wanted = list(horizons or record["horizon"].values)
    for m, model in enumerate(models):
        for t, target in enumerate(record["target"].values):
            for h in wanted:
                if forecast[m, t, :, h - 1].any():
                    origins = forecast[m, t, :, h - 1] & known[t, :, h - 1]
                    place = {"model": m, "target": t, "horizon": h - 1}
                    yield Cell(model, str(target), int(h), origins, arrays, place, models)


def mean(values: AnyArray) -> Figure:
    return float(np.mean(values)) if len(values) else NO_OUTCOMES


def table(rows: Iterable[dict[str, Any]], *columns: str) -> pd.DataFrame:
    """Undefined figures become empty cells, and `note` says why. `columns` head an empty table."""
    written = []
    for row in rows:
        reasons: dict[str, list[str]] = {}
        for name, value in row.items():
            if isinstance(value, Undefined):
                reasons.setdefault(value.reason, []).append(name)
        note = "; ".join(f"{', '.join(names)}: {reason}" for reason, names in reasons.items())
        written.append(
            {k: np.nan if isinstance(v, Undefined) else v for k, v in row.items()} | {"note": note}
        )
    return pd.DataFrame(written, columns=None if written else [*columns, "note"])
