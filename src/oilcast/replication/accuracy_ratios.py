"""The MSPE and success ratios of chapter 2 of the thesis, for forecasts that no run stores.

The chapter scores pools with other members, and quarterly averages, on outcomes up to fixed months.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.months import Month
from oilcast.evaluate.point import ROUNDING_TOLERANCE
from oilcast.evaluate.quarterly import steo_quarterly_forecasts
from oilcast.replication.cells import Cell, cells_from_table
from oilcast.replication.runs import Run

MEASURES = ("mspe_ratio", "success_ratio")
_FIRST_DRAWN_VINTAGE = "2008-03"  # where the thesis's figures begin
_MONTHS_PER_QUARTER = 3
_NOT_IN_FOUR_MODEL_POOL = ["no_change", "gasoline_spread"]


def recursive_ratios(
    point: xr.DataArray, *, no_change: xr.DataArray, outcome: xr.DataArray
) -> xr.Dataset:
    """Compute the MSPE ratio and the success ratio over all vintages up to each one in turn.

    The arguments and both results are (target, vintage, horizon), and the arguments are real
    prices. `mspe_ratio` is the point forecast's mean squared error divided by that of the no-change
    forecast. `success_ratio` is the share of forecasts that got the direction of change right.
    Vintages at which any argument is missing are not counted, and keep the ratios before them.

    `evaluate.point.recursive_table` has the same formulas, but gives only stored models at the
    summary horizons, and no row for a vintage that is not counted. It also leaves the success ratio
    of a forecast that never moves undefined, where this gives zero.
    """
    is_counted = (point + no_change + outcome).notnull()
    any_counted_so_far = is_counted.cumsum("vintage") > 0

    def running_sum(values: xr.DataArray) -> xr.DataArray:
        """Sum over the counted vintages up to each one. It is NaN before the first of them."""
        return values.where(is_counted, 0).cumsum("vintage").where(any_counted_so_far)

    squared_error = (point - outcome) ** 2
    no_change_squared_error = (no_change - outcome) ** 2
    mspe_ratio = running_sum(squared_error) / running_sum(no_change_squared_error)

    has_direction = abs(point - no_change) >= ROUNDING_TOLERANCE * no_change
    predicts_rise = point > no_change
    price_rose = outcome > no_change
    is_success = has_direction & (predicts_rise == price_rose)
    success_ratio = running_sum(is_success) / running_sum(is_counted)
    return xr.Dataset({"mspe_ratio": mspe_ratio, "success_ratio": success_ratio})


def _outcomes_until(backtest: xr.Dataset, last_outcome: str) -> xr.DataArray:
    """Return the outcomes (target, vintage, horizon), with NaN for months after `last_outcome`.

    `evaluate.point.period_table` makes the same cut, but also drops the vintages outside its
    period. All vintages stay here, so that the result lines up with the forecasts.
    """
    vintage_ordinals = backtest.indexes["vintage"].to_period("M").asi8
    outcome_month = xr.DataArray(vintage_ordinals, dims="vintage") + backtest["horizon"]
    return backtest["outcome"].where(outcome_month <= Month(last_outcome, "M").ordinal)


def _no_change_forecasts(backtest: xr.Dataset) -> xr.DataArray:
    return backtest["benchmark_point"].sel(benchmark="no_change", drop=True)


def member_forecasts(run: Run) -> xr.DataArray:
    """Return the point forecasts (model, target, vintage, horizon) of the pool's members that ran.

    A member that was run without a nowcast, such as `iterated_var`, gets its plain name, `var`.
    """
    members = [name for name in run.plan.config.pools.members if name in run.plan.models]
    points = run.results.forecasts["point"].sel(model=members)
    return points.assign_coords(model=[name.removeprefix("iterated_") for name in members])


def monthly_ratios(run: Run, point: xr.DataArray, *, last_outcome: str) -> xr.Dataset:
    """Score point forecasts (target, vintage, horizon) on a run's outcomes up to a month, YYYY-MM.

    Returns the recursive MSPE and success ratios against the no-change forecast, in that shape.
    """
    backtest = run.results.forecasts
    return recursive_ratios(
        point,
        no_change=_no_change_forecasts(backtest),
        outcome=_outcomes_until(backtest, last_outcome),
    )


def quarterly_ratios(run: Run, *, last_outcome: str) -> dict[str, xr.Dataset]:
    """Score forecasts of quarterly average prices, made at the last vintage of each quarter.

    Returns the recursive MSPE and success ratios (target, vintage, horizon in quarters), on
    outcomes up to the month `last_outcome`. There is one entry each for the equal-weight pools of
    six and of four models, and one for EIA's forecasts if the run has the target RAC.
    """
    backtest = run.results.forecasts
    members = member_forecasts(run)
    four_members = members.drop_sel(model=_NOT_IN_FOUR_MODEL_POOL, errors="ignore")
    points = {
        "six models": _quarterly_averages(members.mean("model")),
        "four models": _quarterly_averages(four_members.mean("model")),
    }
    if "rac" in backtest["target"]:
        points["eia"] = _steo_forecasts(run, template=points["six models"])

    no_change = _quarterly_averages(_no_change_forecasts(backtest))
    outcome = _quarterly_averages(_outcomes_until(backtest, last_outcome))
    return {
        name: recursive_ratios(point, no_change=no_change, outcome=outcome)
        for name, point in points.items()
    }


def _quarterly_averages(monthly: xr.DataArray) -> xr.DataArray:
    """Keep the vintages that end a quarter, and average their horizons in groups of three months.

    The result's `horizon` counts quarters from 1. A quarter with a missing month is missing.
    """
    ends_quarter = monthly.indexes["vintage"].month % _MONTHS_PER_QUARTER == 0
    at_quarter_ends = monthly.isel(vintage=ends_quarter)
    by_quarter = at_quarter_ends.coarsen(horizon=_MONTHS_PER_QUARTER, boundary="trim")
    averages = by_quarter.reduce(np.mean)  # Unlike xarray's mean, NumPy's does not skip NaN.
    return averages.assign_coords(horizon=np.arange(1, averages.sizes["horizon"] + 1))


def _steo_forecasts(run: Run, *, template: xr.DataArray) -> xr.DataArray:
    """Return EIA's quarterly forecasts of real RAC, from the STEO of the month after each vintage.

    The result is (target, vintage, horizon in quarters), with the vintages and horizons of
    `template`. It is NaN for other targets, and where the data lack that STEO release.
    """
    backtest = run.results.forecasts
    rac_backtest = backtest.sel(target="rac", vintage=template["vintage"])
    rac_by_release = {
        month: release.series("rac") for month, release in run.plan.folder.steo_releases.items()
    }
    forecasts = steo_quarterly_forecasts(
        rac_backtest, rac_by_release, delay=1
    )  # (vintage, quarter)
    rac_template = template.sel(target=["rac"]).transpose("target", "vintage", "horizon")
    return rac_template.copy(data=forecasts[np.newaxis]).reindex(target=backtest["target"])


def final_ratio_cells(
    ratios: xr.Dataset, *, column: str, horizons: Iterable[int]
) -> Iterator[Cell]:
    """Turn recursive ratios at their last vintage, which cover the whole backtest, into cells.

    They fill the named column, with a panel for each target and measure and a row for each horizon.
    """
    final = ratios.isel(vintage=-1).reindex(horizon=list(horizons))
    table = final.to_dataframe().reset_index()
    for measure in MEASURES:
        yield from cells_from_table(
            table, panel="{target}, " + measure, row="{horizon}", column=column, value=measure
        )


def ratio_chart_data(ratios_by_name: dict[str, xr.Dataset], *, name_column: str) -> pd.DataFrame:
    """Stack recursive ratios into one long table for a chart, with their names in `name_column`.

    The table begins at the first vintage that the thesis draws, unless the run ends before that.
    """
    parts = []
    for name, ratios in ratios_by_name.items():
        part = ratios.to_dataframe().reset_index()
        part[name_column] = name
        parts.append(part)
    rows = pd.concat(parts).dropna(subset="mspe_ratio")
    rows["vintage"] = rows["vintage"].dt.strftime("%Y-%m")
    as_in_thesis = rows[rows["vintage"] >= _FIRST_DRAWN_VINTAGE]
    return as_in_thesis if len(as_in_thesis) > 0 else rows
