"""What a VAR says of the past: the paths of its parameters, and responses to its shocks."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube
from oilcast.common.errors import InputError
from oilcast.common.months import parse_month
from oilcast.common.quantiles import RunningQuantiles
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.var import Simulation, Var
from oilcast.models.var_forms import ReducedForm, variance_shares

_BANDS = {"q16": 0.16, "q50": 0.5, "q84": 0.84}
_MOST_VALUES = 2_000_000  # months times coefficients; each takes 0.8 kB while it is summarised


def response_dates(config: Config, months: pd.PeriodIndex) -> list[int]:
    """The places, among the months fitted, of those at which responses are wanted."""
    wanted = [parse_month(date) for date in config.paths.dates]
    if outside := [month for month in wanted if month not in months]:
        raise InputError(
            f"paths.dates: {outside[0]} is outside the months fitted, {months[0]} to {months[-1]}"
        )
    usual = {0, len(months) // 2, len(months) - 1}
    return sorted({months.get_loc(month) for month in wanted} or usual)


def _responses(form: ReducedForm, dates: list[int], horizons: int) -> Array:
    responses = form.at(dates).responses(horizons)
    return np.stack([responses, variance_shares(responses)])


def dynamics(model: Var, frame: pd.DataFrame, fitted: Simulation) -> dict[str, xr.Dataset]:
    """The groups `paths` and `responses`, from one draw at a time."""
    config, months, names = model.config, frame.index[model.lags :], list(map(str, frame))
    dates = response_dates(config, months) if model.varies else [len(months) - 1]
    lags = model.lags if config.paths.lags is None else min(config.paths.lags, model.lags)
    terms = ["intercept", *(f"{name} lag {lag}" for lag in range(1, lags + 1) for name in names)]
    if len(months) * len(names) * len(terms) > _MOST_VALUES:
        warnings.warn("too many paths to keep the lags'; lower paths.lags", stacklevel=2)
        terms = terms[:1]
    coefficients, volatilities, responses = (RunningQuantiles() for _ in range(3))
    for form in fitted.history:
        coefficients.add(form.coefficient[..., : len(terms)])
        volatilities.add(form.volatility)
        responses.add(_responses(form, dates, config.horizons))
    levels = list(_BANDS.values())
    parts = coefficients.quantiles(levels), volatilities.quantiles(levels)[..., None]
    whole = [np.broadcast_to(part, (len(levels), len(months), *part.shape[2:])) for part in parts]
    quantities = [f"{name}: {term}" for name in names for term in (*terms, "volatility")]
    low, point, high = responses.quantiles(levels)
    if fitted.estimate:
        point = _responses(fitted.estimate, dates, config.horizons)
    return {
        "paths": _path_group(np.concatenate(whole, axis=3), quantities, months),
        "responses": _response_group(point, low, high, names, months[dates]),
    }


def _path_group(bands: Cube, quantities: list[str], months: pd.PeriodIndex) -> xr.Dataset:
    variables = {
        name: (("quantity", "month"), values.reshape(len(months), -1).T)
        for name, values in zip(_BANDS, bands, strict=True)
    }
    return xr.Dataset(variables, {"quantity": quantities, "month": list(months.astype(str))})


def _response_group(
    point: Array, low: Array, high: Array, names: list[str], dates: pd.PeriodIndex
) -> xr.Dataset:
    variables = {
        name + ending: (("month", "horizon", "series", "shock"), values[i])
        for i, name in enumerate(("response", "share"))
        for ending, values in (("", point), ("_q16", low), ("_q84", high))
    }
    coords = {"month": list(dates.astype(str)), "horizon": np.arange(point.shape[2])}
    return xr.Dataset(variables, coords | {"series": names, "shock": names})


def dynamics_tables(model: str, tree: xr.DataTree) -> dict[str, pd.DataFrame]:
    orders = {"paths": ["quantity", "month"], "responses": ["month", "shock", "series", "horizon"]}
    tables = {
        name: tree[name].to_dataset().to_dataframe(order).reset_index()
        for name, order in orders.items()
    }
    return {name: pd.DataFrame({"model": model} | dict(t.items())) for name, t in tables.items()}


class DynamicsTask(Model):
    """A chain of its own at a run's newest vintage, so that no forecast's file has to grow."""

    def __init__(self, name: str, model: Var) -> None:
        super().__init__(name, model.config, model.lags)
        self.model, self.needs, self.uses = model, model.needs, model.uses

    @property
    def title(self) -> str:
        return f"paths of {self.model.name}"

    def settings(self) -> Mapping[str, Any]:
        own = self.config.paths.model_dump(exclude=None if self.model.varies else {"dates"})
        return {**self.model.settings(), "paths": own, "horizons": self.config.horizons}

    def seconds(self, months: int) -> float:
        return 1 + 2 * self.model.seconds(months)

    def megabytes(self) -> float:
        return 0.1 + 0.2 * self.lags * self.model.varies

    def compile(self) -> None:
        self.model.compile()

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        frame = self.model.frame(vintage)
        fitted = self.model.simulate(frame, rng, self.model.focus)
        return xr.DataTree.from_dict(dynamics(self.model, frame, fitted))
