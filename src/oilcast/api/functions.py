"""The functions that `oilcast` exports. Their docstrings are the manual's API reference."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.api.fitted import Fitted
from oilcast.api.single_fit import fit_table, simulate_var
from oilcast.common.errors import InputError, suggest
from oilcast.config.load import configured
from oilcast.data.archive import Archive, open_folder
from oilcast.data.folder import DataFolder
from oilcast.data.read.user_table import monthly_frame
from oilcast.data.vintage import Vintage
from oilcast.evaluate.own_forecasts import score_forecasts
from oilcast.likelihood.fit import MODELS as LIKELIHOOD_MODELS
from oilcast.models.base import Model
from oilcast.models.readiness import Cause, find_obstacle, refusal
from oilcast.models.var_dynamics import dynamics, dynamics_tables
from oilcast.plan.registry import build_model
from oilcast.plan.tasks import checked_fit
from oilcast.report.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Settings = Mapping[str, Any] | None


def load_data(
    folder: str | Path | None = None,
    *,
    public_record: bool | None = None,
    vouch_for: Sequence[str] = (),
    series: Mapping[str, Mapping[str, Any]] | None = None,
) -> DataFolder:
    """Read a data folder, by default `data/`.

    Unless it has files of your own, it lies on top of the public record; `public_record` overrules.
    Series in `vouch_for` are taken as they are, with no check of their unit or base. `series`
    declares columns of your own, as the config does. Oil prices are dollars a barrel.

    >>> data = oilcast.load_data()
    >>> print(data)
    the public record
    """
    path, declared = None if folder is None else Path(folder), configured({"series": series or {}})
    return open_folder(path, public_record, vouch_for, declared.series)


def take_vintage(
    data: DataFolder, month: str | None = None, *, settings: Settings = None
) -> Vintage:
    """The data as known at the end of a month (YYYY-MM), by default the newest.

    Series that were not yet published up to that month are nowcast. In June 2008 that included the
    refiners' cost, here in dollars a barrel:

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> print(vintage.nowcast_months["rac"], vintage["rac"][-1].round(2))
    2 124.81
    """
    return Archive(data, configured(settings).real_time).named(month).vintage


def fit(
    model: str, data: Vintage | pd.DataFrame, *, seed: int = 1, settings: Settings = None
) -> xr.DataTree:
    """Estimate a model on a vintage, as a run does, or on any table with a monthly index.

    `model` is a name such as `outlook` or `sv-4`. On a vintage, the tree's group `forecast` holds
    draws of the log of the price in dollars over the CPI. On a table a VAR gives `forecast`,
    `posterior`, `paths` and `responses` in the table's units, and the other models a group for each
    table of estimates. The same seed gives the same draws.

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> fitted = oilcast.fit("sv-2", vintage, settings={"sampler.draws": 100})
    >>> dict(fitted["forecast/log_price"].sizes)
    {'chain': 1, 'draw': 100, 'target': 3, 'horizon': 24}
    """
    config = configured({**(settings or {}), "seeds": [seed]})
    if isinstance(data, Vintage):
        built = build_model(model, config)
        _refuse_obstacle(built, data)
        tree = checked_fit(built, data, seed)
        if "forecast" in tree:
            tree["forecast"] = tree["forecast"].isel(horizon=slice(config.horizons))
        if not tree.attrs.get("converged", 1):
            warnings.warn(f"{model} did not converge at vintage {data.month}", stacklevel=2)
        if "cpi" in data:
            tree.attrs |= {"cpi": data["cpi"][-1], "inflation": data.expected_inflation(1)[0]}
        return _named(tree, model, data.month)
    frame = monthly_frame(data)
    if model in LIKELIHOOD_MODELS:
        return Fitted.from_dict(fit_table(model, frame, config, "the table")[0].to_tree().to_dict())
    var, result = simulate_var(model, frame, config, "the table")
    coords = {"series": list(frame), "horizon": np.arange(1, var.horizons + 1)}
    count, by_draw = len(result.paths), ("chain", "draw")
    variables: dict[str, Any] = {
        "value": ((*by_draw, "series", "horizon"), result.paths.transpose(0, 2, 1)[None]),
        "weight": (by_draw, [np.ones(count) if result.weight is None else result.weight]),
        "kept": (by_draw, [np.ones(count, bool) if result.kept is None else result.kept]),
    }
    if result.mean_path is not None:
        variables["point"] = (("series", "horizon"), result.mean_path.T)
    groups = {"forecast": xr.Dataset(variables, coords).isel(horizon=slice(config.horizons))}
    groups |= dynamics(var, frame, result)
    if result.posterior is not None:
        groups["posterior"] = result.posterior.expand_dims("chain")
    return _named(xr.DataTree.from_dict(groups), model, frame.index[-1])


def _refuse_obstacle(model: Model, vintage: Vintage) -> None:
    """Raise InputError if the model cannot be fitted on this vintage."""
    obstacle = find_obstacle(model, vintage)
    if obstacle is None:
        return
    # A caller may give a benchmark a short vintage of their own, and take the horizons it allows.
    if obstacle.cause is Cause.TOO_FEW_MONTHS and not model.needs:
        return
    raise InputError(refusal(obstacle, model, vintage))


def _named(tree: xr.DataTree, model: str, month: pd.Period) -> xr.DataTree:
    tree.attrs = {**tree.attrs, "model": model, "vintage": str(month)}
    return Fitted.from_dict(tree.to_dict())


def score(
    forecasts: pd.DataFrame, data: DataFolder, *, settings: Settings = None
) -> dict[str, pd.DataFrame]:
    """Evaluate forecasts against outcomes: the tables of a run, by name.

    `forecasts` come from `forecast`, or are your own, with the columns that `oilcast evaluate`
    reads. They are dollars over the CPI, unless a column `unit` says otherwise. In the table
    `point`, `mspe_ratio` is the mean squared error over that of no change. The column `data`
    describes the benchmarks' data only, since it cannot know what the forecasts rest on.

    >>> import pandas as pd
    >>> mine = {"vintage": "2008-06", "target": "wti", "horizon": 6, "unit": "nominal", "point": 90}
    >>> tables = oilcast.score(pd.DataFrame([mine]), oilcast.load_data())
    >>> tables["point"]["mspe_ratio"].round(2).tolist()
    [0.26]
    """
    rows = forecasts.set_axis([f"row {n}" for n in range(len(forecasts))])
    config = configured(settings)
    tables, label = score_forecasts(rows, Archive(data, config.real_time), config)
    return {name: table.assign(data=label) for name, table in tables.items()}


def open_results(folder: str | Path = "results") -> Results:
    """A finished run: its `forecasts` (xarray), and its `tables` (pandas) by name.

    In `forecasts`, `point` and `quantiles` are dollars over the CPI. Times `cpi` they are dollars
    of the vintage's month, and times `1 + inflation` again they are nominal dollars.

    >>> forecasts = oilcast.open_results("results").forecasts
    >>> (forecasts["point"] * forecasts["cpi"]).dims
    ('model', 'target', 'vintage', 'horizon')
    """
    results = Results(Path(folder))
    _ = results.forecasts  # so that a wrong folder fails here
    return results


def plot(results: Results | xr.DataTree, figure: str = "fan", **choices: object) -> "Figure":
    """One of the report's figures, named as its PDF is, for a target, horizon, model or vintage.

    `fan` and `past_forecasts` are in dollars of the newest vintage's month, unless you choose
    `dollars="nominal"`. A VAR that was fitted to a table has `volatility_paths`,
    `coefficient_paths` (for an `equation`), `var_responses` (a `date` and `shock`) and `var_shares`
    (a `date` and `series`).

    >>> figure = oilcast.plot(oilcast.open_results("results"), target="brent", dollars="nominal")
    >>> figure.axes[0].get_ylabel()
    'nominal dollars a barrel'
    >>> figure.savefig("fan.png")
    """
    from oilcast.report.dynamics_section import dynamics_section
    from oilcast.report.figures import draw
    from oilcast.report.page import sections

    if isinstance(results, Results):
        parts, leading, label = sections(results), results.leading, results.forecasts.attrs["data"]
    elif "paths" in results.children:
        parts = [dynamics_section(dynamics_tables(results.attrs["model"], results))]
        leading, label = {}, "in sample"
    else:
        raise InputError("only a run's results, or a VAR fitted to a table, can be plotted")
    charts = {chart.name: chart for section in parts for chart in section.drawn if chart.layers}
    if figure not in charts:
        raise InputError(f"no figure {figure!r} in these results. {suggest(figure, charts)}")
    chart = charts[figure]
    made = leading | chart.chosen(leading | choices)[1]
    for key, value in choices.items():
        if key == chart.colour == "model":  # All models are drawn, and this one stands out.
            made[key] = value
        elif made.get(key) != value:
            raise InputError(f"the figure {figure!r} has nothing for {key}={value!r}")
    return draw(chart, made, label)
