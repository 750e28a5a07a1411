"""A fit's draws as a table of forecasts, in the unit that the caller wants."""

from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.predictive import Predictive
from oilcast.common.errors import InputError
from oilcast.headline.averages import QUANTILES

_PRICES = ["point", *QUANTILES]


def forecast(
    fitted: xr.DataTree, *, dollars: Literal["real", "nominal"] | None = None, month: bool = False
) -> pd.DataFrame:
    """A fit's forecasts: a row for each target and horizon, laid out as `score` reads them.

    `point` is the point forecast, and `q05` to `q95` are percentiles. By default prices are dollars
    over the CPI, and a fit to a table keeps that table's units.

    - `dollars="real"` gives dollars of the vintage's month.
    - `dollars="nominal"` gives dollars of the month forecast, at the mean inflation since 1986.
    - `month=True` adds the month forecast. Either kind of dollars adds it too, and a column `unit`.

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> fitted = oilcast.fit("no_change", vintage, settings={"targets": ["wti"], "horizons": 2})
    >>> oilcast.forecast(fitted)["point"].round(2).tolist()
    [0.62, 0.62]
    >>> oilcast.forecast(fitted, dollars="nominal")[["month", "unit", "point"]].round(2)
         month     unit   point
    0  2008-07  nominal  134.23
    1  2008-08  nominal  134.57
    """
    if dollars not in (None, "real", "nominal"):
        raise InputError(f"dollars must be 'real' or 'nominal', not {dollars!r}")
    if "forecast" not in fitted.children:
        raise InputError("this fit is in sample only; fit the model to a vintage to forecast")
    table, vintage = _levels(fitted), pd.Period(fitted.attrs["vintage"], "M")
    if dollars:
        table[_PRICES] = table[_PRICES].mul(_price_level(fitted, table["horizon"], dollars), axis=0)
        unit = "nominal" if dollars == "nominal" else f"{vintage} dollars"
        table.insert(table.columns.get_loc("point"), "unit", unit)
    if dollars or month:
        months = pd.PeriodIndex.from_ordinals(vintage.ordinal + table["horizon"], freq="M")
        table.insert(table.columns.get_loc("horizon") + 1, "month", months.astype(str))
    return table


def _levels(fitted: xr.DataTree) -> pd.DataFrame:
    group = fitted["forecast"].to_dataset().isel(chain=0)
    in_logs = "log_price" in group
    draws = group["log_price" if in_logs else "value"].transpose(..., "horizon", "draw")
    predictive = Predictive.of(
        draws.values, (group["weight"] * group["kept"]).values, draws.values[..., 0]
    )
    quantiles = np.concatenate([*predictive.quantiles(np.array(list(QUANTILES.values())))])
    cells = draws[..., 0].to_series().index
    table = pd.DataFrame(np.exp(quantiles) if in_logs else quantiles, cells, list(QUANTILES))
    table.insert(0, "point", group["point"].to_series() if "point" in group else table["q50"])
    rows = table.dropna().reset_index()
    labels = {name: fitted.attrs[name] for name in ("model", "vintage")}
    return pd.DataFrame(labels | dict(rows.items()))


def _price_level(fitted: xr.DataTree, horizons: pd.Series, dollars: str) -> pd.Series:
    if "cpi" not in fitted.attrs:
        raise InputError(
            "dollars need a fit that oilcast.fit made from a vintage with the CPI. A fit to a "
            "table is in that table's units, and a run keeps the CPI in forecasts.nc"
        )
    inflation = fitted.attrs["inflation"] if dollars == "nominal" else 0.0
    return fitted.attrs["cpi"] * (1 + inflation) ** horizons
