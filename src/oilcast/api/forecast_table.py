"""A fit's draws as a table of forecasts, in the unit that the caller wants."""

from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.predictive import Predictive
from oilcast.common.errors import InputError
from oilcast.common.periods import is_quarter_label
from oilcast.headline.averages import QUANTILES

_PRICE_COLUMNS = ["point", *QUANTILES]


def forecast(
    fitted: xr.DataTree, *, dollars: Literal["real", "nominal"] | None = None, month: bool = False
) -> pd.DataFrame:
    """A fit's forecasts: a row for each target and horizon, laid out as `score` reads them.

    `point` is the point forecast, and `q05` to `q95` are percentiles. By default prices are dollars
    over the CPI, and a fit to a table keeps that table's units.

    - `dollars="real"` gives dollars of the vintage's month.
    - `dollars="nominal"` gives dollars of the month forecast, at the mean inflation since 1986.
    - `month=True` adds the month forecast. Either kind of dollars adds it too, and a column `unit`.
      For a quarterly table, horizons count quarters, and `month` holds labels such as 1990Q1.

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

    table = _summarise_draws(fitted)
    frequency = "Q" if is_quarter_label(fitted.attrs["vintage"]) else "M"
    vintage = pd.Period(fitted.attrs["vintage"], frequency)
    if dollars:
        cpi = _cpi_by_horizon(fitted, table["horizon"], dollars=dollars)
        table[_PRICE_COLUMNS] = table[_PRICE_COLUMNS].mul(cpi, axis=0)
        unit = "nominal" if dollars == "nominal" else f"{vintage} dollars"
        table.insert(table.columns.get_loc("point"), "unit", unit)
    if dollars or month:
        months = pd.PeriodIndex.from_ordinals(vintage.ordinal + table["horizon"], freq=frequency)
        table.insert(table.columns.get_loc("horizon") + 1, "month", months.astype(str))
    return table


def _summarise_draws(fitted: xr.DataTree) -> pd.DataFrame:
    """Tabulate the point forecast and the quantiles of a fit's first chain, in levels.

    There is a row for each target (or series) and horizon that has a forecast. Quantiles use the
    draws' weights, and leave out trimmed draws. If the fit has no point forecast, it is the median.
    """
    group = fitted["forecast"].to_dataset().isel(chain=0)
    is_in_logs = "log_price" in group  # A fit to a vintage has that, and one to a table `value`.
    draws = group["log_price" if is_in_logs else "value"].transpose(..., "horizon", "draw")
    weights = group["weight"] * group["kept"]
    first_draw = draws.isel(draw=0)  # (target, horizon)

    # Only quantiles are needed, so any point will do. Given none, it would compute a median.
    predictive = Predictive.from_draws(draws.values, weights.values, point=first_draw.values)
    probabilities = np.array(list(QUANTILES.values()))
    quantiles = predictive.quantiles(probabilities).reshape(-1, len(probabilities))
    if is_in_logs:
        quantiles = np.exp(quantiles)

    table = pd.DataFrame(quantiles, index=first_draw.to_series().index, columns=list(QUANTILES))
    point = group["point"].to_series() if "point" in group else table["q50"]
    table.insert(0, "point", point)
    table = table.dropna().reset_index()
    table.insert(0, "model", fitted.attrs["model"])
    table.insert(1, "vintage", fitted.attrs["vintage"])
    return table


def _cpi_by_horizon(fitted: xr.DataTree, horizons: pd.Series, *, dollars: str) -> pd.Series:
    """The CPI by which to multiply a real price at each horizon, to get that kind of dollars.

    For "real" dollars it is the vintage's CPI. For "nominal" ones it grows at the mean inflation.
    """
    if "cpi" not in fitted.attrs:
        raise InputError(
            "dollars need a fit that oilcast.fit made from a vintage with the CPI. A fit to a "
            "table is in that table's units, and a run keeps the CPI in forecasts.nc"
        )
    monthly_inflation = fitted.attrs["inflation"] if dollars == "nominal" else 0.0
    return fitted.attrs["cpi"] * (1 + monthly_inflation) ** horizons
