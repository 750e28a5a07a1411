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
from oilcast.common.periods import is_quarterly, parse_period, period_word
from oilcast.common.quantiles import RunningQuantiles
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.var import Simulation, Var
from oilcast.models.var_forms import ReducedForm, intercept_and_lag_labels, variance_shares

_QUANTILES = {"q16": 0.16, "q50": 0.5, "q84": 0.84}  # the median, and a 68% credible interval
_MOST_VALUES = 2_000_000  # months times coefficients; each takes 0.8 kB while it is summarised


def response_positions(config: Config, months: pd.PeriodIndex) -> list[int]:
    """Return the positions, among the `months` fitted, at which impulse responses are wanted.

    They are those of `paths.dates`, or else the first, middle and last. Among quarters, a month
    stands for its quarter. A date outside the sample, or a quarter among months, is an InputError.
    """
    dates = [parse_period(date) for date in config.paths.dates]
    if not dates:
        return sorted({0, len(months) // 2, len(months) - 1})
    for date in dates:
        if is_quarterly(date) and not is_quarterly(months):
            raise InputError(f"paths.dates: {date} is a quarter, and the data are monthly")
    wanted = [date.asfreq(months.freqstr) for date in dates]
    for month in wanted:
        if month not in months:
            raise InputError(
                f"paths.dates: {month} is outside the {period_word(months)}s fitted, "
                f"{months[0]} to {months[-1]}"
            )
    return sorted({months.get_loc(month) for month in wanted})


def _responses_and_shares(form: ReducedForm, dates: list[int], horizons: int) -> Array:
    """Stack the impulse responses and the variance shares at the months with these positions.

    The shape is (2, date, horizon from 0, series, shock).
    """
    responses = form.at_months(dates).impulse_responses(horizons)
    return np.stack([responses, variance_shares(responses)])


def _reported_regressors(model: Var, names: list[str], *, months: int) -> list[str]:
    """Return the labels of the regressors whose coefficients' paths are reported.

    They are the intercept and the lags up to `paths.lags`. If those would take too much memory,
    a warning is given and only the intercept is reported.
    """
    lags = model.lags
    if model.config.paths.lags is not None:
        lags = min(lags, model.config.paths.lags)
    regressors = intercept_and_lag_labels(names, lags)
    if months * len(names) * len(regressors) > _MOST_VALUES:
        warnings.warn(
            "the paths of the coefficients on lags would take too much memory, so only intercepts "
            "and volatilities are kept; lower paths.lags to keep the first lags",
            stacklevel=3,
        )
        return regressors[:1]
    return regressors


def dynamics(model: Var, frame: pd.DataFrame, fitted: Simulation) -> dict[str, xr.Dataset]:
    """Summarise a VAR that was fitted to `frame`, in the datasets `paths` and `responses`.

    `paths` has each month's coefficients and volatilities, and `responses` has impulse responses
    and variance shares, all with 68% credible intervals. The point values are posterior medians,
    except that responses use a least-squares estimate where there is one. The draws in
    `fitted.history` are used up one at a time, so memory does not grow with their number.
    """
    horizons = model.config.horizons
    months = frame.index[model.lags :]
    names = [str(name) for name in frame]
    dates = response_positions(model.config, months) if model.varies else [len(months) - 1]
    regressors = _reported_regressors(model, names, months=len(months))

    coefficients = RunningQuantiles()
    volatilities = RunningQuantiles()
    responses = RunningQuantiles()
    for form in fitted.history:
        coefficients.add(form.coefficient[..., : len(regressors)])
        volatilities.add(form.volatility)
        responses.add(_responses_and_shares(form, dates, horizons))

    levels = list(_QUANTILES.values())
    paths = _paths_dataset(
        coefficients.quantiles(levels),
        volatilities.quantiles(levels),
        names=names,
        regressors=regressors,
        months=months,
    )
    lower, point, upper = responses.quantiles(levels)
    if fitted.estimate is not None:
        point = _responses_and_shares(fitted.estimate, dates, horizons)
    return {
        "paths": paths,
        "responses": _responses_dataset(
            point=point, lower=lower, upper=upper, names=names, dates=months[dates]
        ),
    }


def _paths_dataset(
    coefficients: Array,
    volatilities: Cube,
    *,
    names: list[str],
    regressors: list[str],
    months: pd.PeriodIndex,
) -> xr.Dataset:
    """Label the quantiles of a VAR's parameters over time, as variables (quantity, month).

    `coefficients` is (quantile, month, equation, regressor) and `volatilities` is (quantile, month,
    equation). Either has a single month if it does not vary, which is then repeated.
    """
    leading_shape = (len(_QUANTILES), len(months), len(names))
    monthly_coefficients = np.broadcast_to(coefficients, (*leading_shape, len(regressors)))
    monthly_volatilities = np.broadcast_to(volatilities, leading_shape)
    quantiles = np.concatenate([monthly_coefficients, monthly_volatilities[..., None]], axis=3)
    quantities = []
    for name in names:
        quantities += [f"{name}: {term}" for term in (*regressors, "volatility")]
    variables = {
        label: (("quantity", "month"), values.reshape(len(months), len(quantities)).T)
        for label, values in zip(_QUANTILES, quantiles, strict=True)
    }
    return xr.Dataset(variables, coords={"quantity": quantities, "month": list(months.astype(str))})


def _responses_dataset(
    *, point: Array, lower: Array, upper: Array, names: list[str], dates: pd.PeriodIndex
) -> xr.Dataset:
    """Label impulse responses and variance shares, with their 16% and 84% quantiles.

    Each array is (2, date, horizon, series, shock), with the responses first and then the shares.
    """
    dimensions = ("month", "horizon", "series", "shock")
    variables = {}
    for position, name in enumerate(("response", "share")):
        variables[name] = (dimensions, point[position])
        variables[f"{name}_q16"] = (dimensions, lower[position])
        variables[f"{name}_q84"] = (dimensions, upper[position])
    coords = {
        "month": list(dates.astype(str)),
        "horizon": np.arange(point.shape[2]),
        "series": names,
        "shock": names,
    }
    return xr.Dataset(variables, coords=coords)


def dynamics_tables(model: str, tree: xr.DataTree) -> dict[str, pd.DataFrame]:
    """Flatten a VAR's `paths` and `responses` groups into tables that start with its name."""
    row_orders = {
        "paths": ["quantity", "month"],
        "responses": ["month", "shock", "series", "horizon"],
    }
    tables = {}
    for group, row_order in row_orders.items():
        table = tree[group].to_dataset().to_dataframe(dim_order=row_order).reset_index()
        table.insert(0, "model", model)
        tables[group] = table
    return tables


class DynamicsTask(Model):
    """The task that computes a VAR's parameter paths and responses at a run's newest vintage.

    It runs a chain of its own, so that the files of the VAR's forecasts need not hold them.
    """

    def __init__(self, name: str, model: Var) -> None:
        super().__init__(name, model.config, model.lags)
        self.model = model
        self.needs = model.needs
        self.uses = model.uses

    @property
    def title(self) -> str:
        """What messages call this task."""
        return f"paths of {self.model.name}"

    def settings(self) -> Mapping[str, Any]:
        """Return the settings whose change makes a stored result stale: the VAR's, and `paths`."""
        path_settings = self.config.paths.model_dump()
        if not self.model.varies:
            del path_settings["dates"]  # The responses are the same at every date.
        return {**self.model.settings(), "paths": path_settings, "horizons": self.config.horizons}

    def seconds(self, months: int) -> float:
        """Estimate the time: the VAR's chain runs twice as long as for a forecast."""
        return 1 + 2 * self.model.seconds(months)

    def megabytes(self) -> float:
        """Estimate the size of the result's file, which grows with the lags if parameters vary."""
        if self.model.varies:
            return 0.1 + 0.2 * self.lags
        return 0.1

    def compile(self) -> None:
        self.model.compile()

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit the VAR to a vintage, and return its parameter paths and impulse responses."""
        frame = self.model.frame(vintage)
        fitted = self.model.simulate(frame, rng, focus=self.model.focus)
        return xr.DataTree.from_dict(dynamics(self.model, frame, fitted))
