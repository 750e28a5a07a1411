"""The accuracy of point forecasts against a benchmark's, at the origins that both have.

MSPE is the mean squared prediction error of the real price. In the columns' names, `dm`, `cw` and
`pt` are the Diebold-Mariano, Clark-West and Pesaran-Timmermann tests.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Mask, Vector
from oilcast.common.months import parse_span
from oilcast.evaluate import accuracy_tests, thesis_tests
from oilcast.evaluate.cells import (
    NO_OUTCOMES,
    Cell,
    Statistic,
    Undefined,
    iter_cells,
    mean_or_undefined,
    summary_horizons_of,
    table_with_notes,
)
from oilcast.evaluate.overlap import Spans

_KEY_COLUMNS = ("model", "target", "horizon", "n")
_COMPARISON_COLUMNS = ("mspe_ratio", "dm_p", "dm_p_thesis")
ROUNDING_TOLERANCE = 1e-9  # Forecasts closer than this, relatively, differ by rounding alone.
_CONFIDENCE_SET_SIZE = 0.1  # the significance level of the 90% model confidence set


def compare_squared_errors(
    point: Vector, benchmark: Vector, outcome: Vector, spans: Spans
) -> dict[str, Statistic]:
    """Compare the squared errors of point forecasts with a benchmark's, wherever that is not NaN.

    The arrays have a price for each origin. `mspe_ratio` is the forecasts' mean squared prediction
    error divided by the benchmark's. `dm_p` and `dm_p_thesis` are one-sided Diebold-Mariano
    p-values, which are small if the ratio is significantly below 1.
    """
    if len(point) == 0:
        return dict.fromkeys(_COMPARISON_COLUMNS, NO_OUTCOMES)
    shared = np.isfinite(benchmark)
    if not shared.any():
        return dict.fromkeys(_COMPARISON_COLUMNS, Undefined("no benchmark forecasts"))
    model_loss = (_snap_to_benchmark(point, benchmark) - outcome)[shared] ** 2
    benchmark_loss = (benchmark - outcome)[shared] ** 2
    if not benchmark_loss.any():
        return dict.fromkeys(_COMPARISON_COLUMNS, Undefined("the benchmark is exact"))
    difference = model_loss - benchmark_loss
    return {
        "mspe_ratio": float(model_loss.sum() / benchmark_loss.sum()),
        "dm_p": accuracy_tests.diebold_mariano(difference, spans[shared]),
        "dm_p_thesis": thesis_tests.diebold_mariano(difference, spans.horizon),
    }


def _snap_to_benchmark(point: Vector, benchmark: Vector) -> Vector:
    """Set forecasts equal to the benchmark's where only rounding parts them, lest it be tested."""
    is_same = np.abs(point - benchmark) < ROUNDING_TOLERANCE * benchmark
    return np.where(is_same, benchmark, point)


def _predicts_change(point: Vector, last_price: Vector) -> Mask:
    """Mark the forecasts that differ from the last price by more than rounding."""
    return np.abs(point - last_price) >= ROUNDING_TOLERANCE * last_price


def _has_right_direction(point: Vector, last_price: Vector, outcome: Vector) -> Mask:
    """Mark the forecasts that said rightly whether the price would rise. No change is a miss."""
    same_direction = (point > last_price) == (outcome > last_price)
    return np.asarray(_predicts_change(point, last_price) & same_direction)


def accuracy_against_no_change(
    point: Vector, last_price: Vector, outcome: Vector, spans: Spans
) -> dict[str, Any]:
    """Return the columns that compare point forecasts with the no-change forecast `last_price`.

    They are the ratio of mean squared prediction errors with its Diebold-Mariano p-values, and the
    success ratio, or share of right directions, with its Pesaran-Timmermann p-values.
    """
    comparison = compare_squared_errors(point, last_price, outcome, spans)
    predicts_change = _predicts_change(point, last_price)
    predicted_rise = predicts_change & (point > last_price)
    actual_rise = outcome > last_price

    success_ratio: Statistic
    direction_p_value: Statistic
    if len(point) > 0 and not predicts_change.any():
        success_ratio = Undefined("the forecast has no direction")
        direction_p_value = success_ratio
    else:
        success_ratio = mean_or_undefined(_has_right_direction(point, last_price, outcome))
        direction_p_value = accuracy_tests.pesaran_timmermann(predicted_rise, actual_rise, spans)
    return {
        "n": len(point),
        "mspe_ratio": comparison["mspe_ratio"],
        "success_ratio": success_ratio,
        "dm_p": comparison["dm_p"],
        "pt_p": direction_p_value,
        "dm_p_thesis": comparison["dm_p_thesis"],
        "pt_p_thesis": thesis_tests.pesaran_timmermann(predicted_rise, actual_rise),
    }


def _clark_west_p_value(cell: Cell, benchmark: Vector) -> Statistic:
    """Test the cell's point forecasts against a nested benchmark's, wherever that is not NaN."""
    shared = np.isfinite(benchmark)
    point = _snap_to_benchmark(cell["point"], benchmark)
    return accuracy_tests.clark_west(
        point[shared], benchmark[shared], cell.outcome_path()[shared], cell.spans[shared]
    )


def point_table(backtest: xr.Dataset, *, horizons: Sequence[int] | None = None) -> pd.DataFrame:
    """Tabulate the accuracy of point forecasts, with a row for each model, target and horizon.

    Columns that end in `_month_end` compare with the month's last daily price, and the others with
    the no-change forecast. `horizons` are in months, and default to all.
    """
    rows = []
    for cell in iter_cells(backtest, having="point", horizons=horizons):
        point = cell["point"]
        outcome = cell["outcome"]
        spans = cell.spans
        no_change = cell.benchmark_point("no_change")
        month_end = cell.benchmark_point("month_end")

        row = cell.key | accuracy_against_no_change(point, no_change, outcome, spans)
        row["n_month_end"] = np.isfinite(month_end).sum()
        for column, value in compare_squared_errors(point, month_end, outcome, spans).items():
            row[f"{column}_month_end"] = value
        row["mspe"] = mean_or_undefined((point - outcome) ** 2)
        row["cw_p"] = _clark_west_p_value(cell, no_change)
        row["cw_p_month_end"] = _clark_west_p_value(cell, month_end)
        rows.append(row)
    return table_with_notes(rows, *_KEY_COLUMNS, "mspe_ratio", "success_ratio")


def period_table(backtest: xr.Dataset, periods: Sequence[str]) -> pd.DataFrame:
    """Tabulate the accuracy of point forecasts separately for each period of origins.

    A period is written FROM:TO. If none is given, the two halves of the backtest are used.
    """
    if not periods:
        periods = _halves(backtest.indexes["vintage"].to_period("M"))
    tables = [_point_table_for_period(backtest, period) for period in periods]
    with_rows = [part for part in tables if len(part)]
    # If all are empty they still supply the header.
    return pd.concat(with_rows or tables, ignore_index=True)


def _halves(months: pd.PeriodIndex) -> list[str]:
    """Return the first and second half of the months as FROM:TO, leaving out an empty half."""
    middle = len(months) // 2
    halves = [months[:middle], months[middle:]]
    return [f"{half[0]}:{half[-1]}" for half in halves if len(half)]


def _point_table_for_period(backtest: xr.Dataset, period: str) -> pd.DataFrame:
    """Return the point table at the summary horizons, for the origins in `period` (FROM:TO).

    The columns that end in `_within` also leave out outcomes after the period, as the thesis does.
    """
    first, last = parse_span(period)
    horizons = summary_horizons_of(backtest)
    months = backtest.indexes["vintage"].to_period("M")
    in_period = (months >= first) & (months <= last)
    period_backtest = backtest.isel(vintage=in_period)

    origin_ordinal = xr.DataArray(months[in_period].asi8, dims="vintage")
    outcome_ordinal = origin_ordinal + period_backtest["horizon"]
    outcome_within = period_backtest["outcome"].where(outcome_ordinal <= last.ordinal)
    within = point_table(period_backtest.assign(outcome=outcome_within), horizons=horizons)

    result = point_table(period_backtest, horizons=horizons)
    result = result.assign(n_within=within["n"], mspe_ratio_within=within["mspe_ratio"])
    result.insert(0, "period", period)
    return result


def recursive_table(backtest: xr.Dataset) -> pd.DataFrame:
    """Tabulate the MSPE ratio and success ratio against no change, over expanding samples.

    Each row uses the origins from the first up to its `vintage`, at one of the summary horizons.
    """
    parts = []
    for cell in iter_cells(backtest, having="point", horizons=summary_horizons_of(backtest)):
        point = cell["point"]
        outcome = cell["outcome"]
        no_change = cell.benchmark_point("no_change")
        count = np.arange(1, cell.n + 1)
        model_loss = np.cumsum((point - outcome) ** 2)
        benchmark_loss = np.cumsum((no_change - outcome) ** 2)
        successes = np.cumsum(_has_right_direction(point, no_change, outcome))
        has_direction = _predicts_change(point, no_change).any()
        columns = {
            "n": count,
            "vintage": np.datetime_as_string(cell["vintage"], unit="M"),
            "mspe_ratio": model_loss / np.where(benchmark_loss > 0, benchmark_loss, np.nan),
            "success_ratio": successes / count if has_direction else np.nan,
        }
        parts.append(pd.DataFrame(cell.key | columns))
    if not parts:
        return pd.DataFrame(columns=[*_KEY_COLUMNS, "vintage", "mspe_ratio", "success_ratio"])
    return pd.concat(parts, ignore_index=True)


def leave_one_out_table(
    backtest: xr.Dataset, equal_pools: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """Tabulate the accuracy of each equal-weight pool with one of its members left out.

    `equal_pools` maps each pool to its members. A member helps if the MSPE ratio without it is
    above `mspe_ratio_of_pool`.
    """
    rows = []
    for cell in iter_cells(backtest, having="point", horizons=summary_horizons_of(backtest)):
        members = equal_pools.get(cell.model, ())
        member_points = {member: cell.of_model(member, "point") for member in members}
        if len(member_points) < 2:
            continue
        for left_out in member_points:
            others = [points for member, points in member_points.items() if member != left_out]
            accuracy = _reduced_pool_accuracy(cell, others)
            rows.append({**cell.key, "left_out": left_out, **accuracy})
    return table_with_notes(rows, *_KEY_COLUMNS, "left_out", "mspe_ratio")


def _reduced_pool_accuracy(pool: Cell, member_points: list[Vector]) -> dict[str, Any]:
    """Score the mean of some members' point forecasts, and compare the whole pool with that mean.

    Only the origins at which at least one of these members has a forecast are used.
    """
    points = np.array(member_points)  # (member, origin)
    usable = np.asarray(np.isfinite(points).any(axis=0))
    reduced_pool = np.nanmean(points[:, usable], axis=0)
    whole_pool = pool["point"][usable]
    outcome = pool["outcome"][usable]
    no_change = pool.benchmark_point("no_change")[usable]
    spans = pool.spans[usable]
    return {
        **accuracy_against_no_change(reduced_pool, no_change, outcome, spans),
        "mspe_ratio_of_pool": compare_squared_errors(whole_pool, no_change, outcome, spans)[
            "mspe_ratio"
        ],
        "dm_p_pool_better": compare_squared_errors(whole_pool, reduced_pool, outcome, spans)[
            "dm_p"
        ],
    }


def confidence_set_table(backtest: xr.Dataset) -> pd.DataFrame:
    """Tabulate the 90% model confidence set by squared error and by CRPS, at summary horizons."""
    losses_by_name = {
        "squared_error": (backtest["point"] - backtest["outcome"]) ** 2,
        "crps": backtest["crps"],
    }
    rows = []
    for loss_name, all_losses in losses_by_name.items():
        for target in backtest["target"].values:
            for horizon in summary_horizons_of(backtest):
                losses = _common_sample(all_losses.sel(target=target, horizon=horizon))
                spans = Spans(losses.index.to_period("M").asi8, horizon)
                for model, p_value in accuracy_tests.model_confidence_set(losses, spans).items():
                    rows.append(
                        {
                            "model": model,
                            "target": target,
                            "horizon": horizon,
                            "n": len(losses),
                            "loss": loss_name,
                            "p_value": p_value,
                            "in_90_percent_set": _is_in_confidence_set(p_value),
                        }
                    )
    return table_with_notes(rows, *_KEY_COLUMNS, "loss", "p_value")


def _common_sample(losses: xr.DataArray) -> pd.DataFrame:
    """Turn losses (model, vintage) into a table without gaps, with a column for each model.

    A model with at most half as many losses as the fullest is dropped first, since it would cost
    all the others most of their origins.
    """
    by_origin = losses.T.to_pandas()
    counts = by_origin.count()
    has_enough = counts > counts.max() / 2
    return by_origin.loc[:, has_enough].dropna()


def _is_in_confidence_set(p_value: Statistic) -> bool | Undefined:
    if isinstance(p_value, Undefined):
        return p_value
    return p_value >= _CONFIDENCE_SET_SIZE
