"""`oilcast.fit`: one model on one vintage or table, in this process."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.api.arguments import config_for
from oilcast.api.fitted import Fitted
from oilcast.api.single_fit import fit_table, frequency_remarks, simulate_var
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.common.periods import parse_period
from oilcast.config.run import Config
from oilcast.data.read.user_table import UserTable, read_user_table
from oilcast.data.vintage import Vintage
from oilcast.likelihood.fit import MODELS as LIKELIHOOD_MODELS
from oilcast.models.base import Model
from oilcast.models.readiness import Cause, find_obstacle, refusal
from oilcast.models.var import Simulation
from oilcast.models.var_dynamics import dynamics
from oilcast.plan.registry import build_model
from oilcast.plan.tasks import checked_fit


def fit(
    model: str,
    data: Vintage | pd.DataFrame | np.ndarray | str | os.PathLike[str],
    *,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    columns: Sequence[str] | None = None,
    sample: str | None = None,
    start: str | None = None,
    sheet: str | None = None,
) -> xr.DataTree:
    """Estimate a model on a vintage, as a run does, or on any monthly or quarterly table.

    `model` is a name such as `outlook` or `sv-4`. On a vintage, the tree's group `forecast` holds
    draws of the log of the price in dollars over the CPI. On a table a VAR gives `forecast`,
    `posterior`, `paths` and `responses` in the table's units, and the other models a group for each
    table of estimates. The same seed gives the same draws.

    A table is a DataFrame, a file's path or a two-dimensional array. Its dates may be in its index
    or its columns, in any order. Without dates, its rows are taken in the order given, from the
    month or quarter `start`, with a warning. `columns` chooses the series (by default all columns
    of numbers), `sample` the periods, as in "1990Q1:2019Q4", and `sheet` a workbook's sheet. On a
    quarterly table, lags and horizons count quarters.

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> fitted = oilcast.fit("sv-2", vintage, settings={"sampler.draws": 100})
    >>> dict(fitted["forecast/log_price"].sizes)
    {'chain': 1, 'draw': 100, 'target': 3, 'horizon': 24}
    """
    config = config_for(data, settings, {"seeds": [seed]})
    if isinstance(data, Vintage):
        if any(option is not None for option in (columns, sample, start, sheet)):
            raise InputError("columns, sample, start and sheet are for a table, not for a vintage")
        tree = _fit_vintage(model, data, config, seed=seed)
        if not tree.attrs.get("converged", True):
            warnings.warn(f"{model} did not converge at vintage {data.month}", stacklevel=2)
        return _label_fit(tree, model=model, vintage=data.month)

    if isinstance(columns, str):
        columns = [name.strip() for name in columns.split(",")]
    table = read_user_table(
        data,
        None if columns is None else [str(name) for name in columns],
        start=None if start is None else parse_period(start),
        span=None if sample is None else str(sample),
        sheet=None if sheet is None else str(sheet),
    )
    for remark in table.remarks:
        warnings.warn(remark, stacklevel=2)
    if model in LIKELIHOOD_MODELS:
        estimate, _ = fit_table(model, table.frame, config, source=table.source)
        estimate.remarks += table.remarks
        return Fitted.from_dict(estimate.to_tree().to_dict())
    tree = _fit_var_to_table(model, table, config)
    return _label_fit(tree, model=model, vintage=table.frame.index[-1])


def _fit_vintage(name: str, vintage: Vintage, config: Config, *, seed: int) -> xr.DataTree:
    """Fit the named model to a vintage as a run does, and keep the config's horizons.

    If the vintage has the CPI, the tree gets the attributes `cpi` (its last value) and `inflation`
    (the rate expected in a month), by which `oilcast.forecast` turns real prices into dollars.
    """
    model = build_model(name, config)
    _refuse_obstacle(model, vintage)
    tree = checked_fit(model, vintage, seed)
    if "forecast" in tree:
        tree["forecast"] = tree["forecast"].isel(horizon=slice(config.horizons))
    if "cpi" in vintage:
        tree.attrs["cpi"] = vintage["cpi"][-1]
        tree.attrs["inflation"] = vintage.expected_inflation(horizons=1)[0]
    return tree


def _refuse_obstacle(model: Model, vintage: Vintage) -> None:
    """Raise InputError if the model cannot be fitted on this vintage."""
    obstacle = find_obstacle(model, vintage)
    if obstacle is None:
        return
    # A caller may give a benchmark a short vintage of their own, and take the horizons it allows.
    if obstacle.cause is Cause.TOO_FEW_MONTHS and not model.needs:
        return
    raise InputError(refusal(obstacle, model, vintage))


def _fit_var_to_table(name: str, table: UserTable, config: Config) -> xr.DataTree:
    """Fit the named VAR to a table.

    The tree has the groups `forecast`, `paths` and `responses`, and for a Bayesian VAR `posterior`.
    Anything that the user should know of how the table was taken is in the attribute `remarks`.
    """
    frame = table.frame
    var, simulation = simulate_var(name, frame, config, source=table.source)
    forecast = _forecast_group(simulation, series=list(frame))
    groups = {"forecast": forecast.isel(horizon=slice(config.horizons))}
    groups |= dynamics(var, frame, simulation)
    if simulation.posterior is not None:
        groups["posterior"] = simulation.posterior.expand_dims("chain")
    tree = xr.DataTree.from_dict(groups)
    if remarks := table.remarks + frequency_remarks(var, frame):
        tree.attrs["remarks"] = " ".join(remarks)
    return tree


def _forecast_group(simulation: Simulation, *, series: list[str]) -> xr.Dataset:
    """Lay out a VAR's simulated paths as a fit's group `forecast`, with a single chain.

    `value` is (chain, draw, series, horizon), in the series' own units. Draws have equal `weight`
    and are all `kept`, unless the simulation says otherwise. `point` is its mean path, if any.
    """
    draw_count, horizon_count, _ = simulation.paths.shape
    paths = simulation.paths.transpose(0, 2, 1)
    weight = np.ones(draw_count) if simulation.weight is None else simulation.weight
    kept = np.ones(draw_count, dtype=bool) if simulation.kept is None else simulation.kept
    variables: dict[str, Any] = {
        "value": (("chain", "draw", "series", "horizon"), paths[np.newaxis]),
        "weight": (("chain", "draw"), weight[np.newaxis]),
        "kept": (("chain", "draw"), kept[np.newaxis]),
    }
    if simulation.mean_path is not None:
        variables["point"] = (("series", "horizon"), simulation.mean_path.T)
    coords = {"series": series, "horizon": np.arange(1, horizon_count + 1)}
    return xr.Dataset(variables, coords=coords)


def _label_fit(tree: xr.DataTree, *, model: str, vintage: Month) -> Fitted:
    """Add the attributes `model` and `vintage` to a tree, and return it as a `Fitted`."""
    tree.attrs = {**tree.attrs, "model": model, "vintage": str(vintage)}
    return Fitted.from_dict(tree.to_dict())
